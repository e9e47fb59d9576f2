"""A campaign's page and its figures."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from rebarscan import plots
from rebarscan._numerics.statistics import Line
from rebarscan.batch.folders import free_name
from rebarscan.campaign.questions import Bars, Comparison, grouped, known, left_out, main_results, numbers_in, trend
from rebarscan.campaign.short_table import short_columns
from rebarscan.campaign.statistics import count_unsure
from rebarscan.damage.variability import Variability
from rebarscan.plots.scatter import by_casting, by_group, in_groups, scatter
from rebarscan.quantities import Figure, Quantity, quantity_of
from rebarscan.report.chart import Drawing, inline
from rebarscan.report.drawings import of_extremes, of_groups
from rebarscan.report.outputs import Outputs
from rebarscan.templates import render

if TYPE_CHECKING:
    from rebarscan.campaign.running import Campaign

_OF_THE_THESIS = (
    plots.hook_force_against_bond,
    plots.hook_force_against_corrosion,
    plots.peak_against_mean_corrosion,
    plots.peak_against_bar_force,
    plots.yielded_bond_against_length,
    plots.yielded_bond_against_corrosion,
)
_TABLES = {
    "Hooks against the codes": (
        "unyielded_length_mm", "bond_stress_MPa", "anchored_force_kN", "hook_force_kN", "marques_jirsa_kN",
        "marques_jirsa_capped_kN", "bbk04_kN",
    ),
    "The bar as it was and as it is": (
        "nominal_area_mm2", "mass_lost_percent", "weighed_lost_percent", "weakest_loss_percent", "yield_force_kN",
        "residual_yield_force_kN", "ultimate_force_kN", "ultimate_force_share_percent",
    ),
    "In the yield zone": (
        "yielded_length_mm", "bar_force_kN", "peak_force_kN", "yielded_bond_stress_MPa", "bond_from_strain_MPa",
    ),
}  # fmt: skip


@dataclass(frozen=True)
class Against:
    """The main results against one column."""

    column: Quantity
    drawings: dict[str, Drawing]  # by the name of the figure's file
    results: list[Quantity]
    lines: list[Line | None]
    comparisons: list[Comparison]  # in place of lines, for groups
    left_out: str = ""  # the bars that have no number there
    unsure: Sequence[int] = ()  # for each line, its bars that are in doubt or bounds


def pictured(
    campaign: Campaign, groups: dict[str, Bars], pooled: dict[str, Variability], outputs: Outputs, beside: list[str]
) -> dict[str, bytes]:
    questions, bars, taken = campaign._questions, campaign.bars, set[str]()
    by_groups = [
        _between(groups, quantity_of(column), campaign, "by", taken) for column in [questions.group_by] if column
    ]
    sections = by_groups + [_against(campaign, quantity_of(column), groups, taken) for column in questions.against]
    shown = [plot for plot in _OF_THE_THESIS if campaign._has_hooks or "hook" not in plot.__name__]
    drawings = of_extremes(campaign) | {plot.__name__: partial(plot, bars) for plot in shown}
    drawings["scanned_against_weighed_loss"] = partial(plots.scanned_against_weighed_loss, bars)
    drawings["steel_curve"] = partial(plots.steel_curve, campaign)
    drawings |= {name: drawing for section in sections for name, drawing in section.drawings.items()}
    pictures, files = {name: drawn for name, drawing in drawings.items() if (drawn := inline(drawing))}, {}
    along = {f"area_distribution {name}": partial(plots.area_distribution, each) for name, each in pooled.items()}
    statistics = along | of_groups(pooled) if pooled else {}
    if outputs.figures:
        from rebarscan.report.figures import figure_files

        named = {free_name(re.sub(r"\W+", "_", name), taken): drawing for name, drawing in statistics.items()}
        files = figure_files({name: drawings[name] for name in pictures} | named, outputs.figures)
    if outputs.report:
        tables = {title: known(bars, keys) for title, keys in _TABLES.items()}
        files["report.html"] = render(
            "campaign.html", campaign=campaign, pictures=pictures, titles=outputs.titles, files=beside, groups=groups,
            sections=sections, columns=short_columns(bars, questions), tables=tables,
            pooled=_marked(pooled, campaign._scanned_by(questions.group_by)),
            statistics={name: drawn for name, drawing in statistics.items() if (drawn := inline(drawing))},
        )  # fmt: skip
    return files


def _marked(pooled: dict[str, Variability], groups: dict[str, Bars]) -> list[tuple[str, Variability, bool, bool]]:
    """Each with whether it holds a loss that is in doubt, and one that is a lower bound."""
    losses = {name: quantity_of("mass_lost_percent").mean(bars) or Figure(0) for name, bars in groups.items()}
    return [(name, each, losses[name].is_doubted, bool(losses[name].bound)) for name, each in pooled.items()]


def _results(bars: Bars, column: Quantity, columns: Sequence[str]) -> list[Quantity]:
    """Those `columns` that hold numbers, or else the main results. The anchored force displaces the thesis's."""
    asked = [quantity_of(key) for key in columns if quantity_of(key).figures(bars)]
    results = [each for each in dict.fromkeys(asked or main_results(bars)) if each != column]
    return results[:-1] if [each.key for each in results[-2:]] == ["anchored_force_kN", "hook_force_kN"] else results


def _between(groups: dict[str, Bars], column: Quantity, campaign: Campaign, word: str, taken: set[str]) -> Against:
    results = _results(campaign.bars, column, campaign._questions.columns)
    drawings: dict[str, Drawing] = {
        _file(each, word, column, taken): partial(in_groups, groups, column, each) for each in results
    }
    return Against(column, drawings, results, [], [Comparison.of(each, groups) for each in results])


def _against(campaign: Campaign, column: Quantity, groups: dict[str, Bars], taken: set[str]) -> Against:
    bars, separator = campaign.bars, campaign._table.separator
    if (numbers := numbers_in(bars, column.key, separator)) is None:
        return _between(grouped(bars, column.key, separator), column, campaign, "against", taken)
    missing = left_out(bars, column.key, separator)
    placed = {id(bar): bar | {column.key: number} for bar, number in zip(bars, numbers, strict=True)}
    bars, results = list(placed.values()), _results(bars, column, campaign._questions.columns)
    series = by_group({name: [placed[id(bar)] for bar in own] for name, own in groups.items()}) or by_casting(bars)
    drawings: dict[str, Drawing] = {
        _file(each, "against", column, taken): partial(scatter, series=series, x=column, y=each, fitted=True)
        for each in results
    }
    lines, unsure = (
        [trend(bars, column, each) for each in results],
        [count_unsure(bars, column, each) for each in results],
    )
    return Against(column, drawings, results, lines, [], missing, unsure)


def _file(result: Quantity, word: str, column: Quantity, taken: set[str]) -> str:
    return free_name(re.sub(r"\W+", "_", f"{result.key}_{word}_{column.key}").strip("_"), taken)
