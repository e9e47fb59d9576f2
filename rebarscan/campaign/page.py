"""A campaign's page and its figures."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from rebarscan import plots
from rebarscan._numerics.statistics import Line
from rebarscan.batch.folders import free_name
from rebarscan.campaign.questions import Bars, Comparison, grouped, known, main_results, numbers_in, trend
from rebarscan.campaign.short_table import short_columns
from rebarscan.plots.scatter import by_casting, by_group, in_groups, scatter
from rebarscan.quantities import Quantity, quantity_of
from rebarscan.report.chart import Drawing, inline
from rebarscan.report.drawings import of_extremes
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
        "nominal_area_mm2", "mass_lost_percent", "weakest_loss_percent", "yield_force_kN", "residual_yield_force_kN",
        "ultimate_force_kN", "ultimate_force_share_percent",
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


def pictured(campaign: Campaign, groups: dict[str, Bars], outputs: Outputs, beside: list[str]) -> dict[str, bytes]:
    questions, bars, taken = campaign._questions, campaign.bars, set[str]()
    by_groups = [_between(groups, quantity_of(column), bars, "by", taken) for column in [questions.group_by] if column]
    sections = by_groups + [_against(campaign, quantity_of(column), groups, taken) for column in questions.against]
    drawings = of_extremes(campaign) | {plot.__name__: partial(plot, bars) for plot in _OF_THE_THESIS}
    drawings["steel_curve"] = partial(plots.steel_curve, campaign)
    drawings |= {name: drawing for section in sections for name, drawing in section.drawings.items()}
    pictures, files = {name: drawn for name, drawing in drawings.items() if (drawn := inline(drawing))}, {}
    if outputs.figures:
        from rebarscan.report.figures import figure_files

        files = figure_files({name: drawings[name] for name in pictures}, outputs.figures)
    if outputs.report:
        tables = {title: known(bars, keys) for title, keys in _TABLES.items()}
        files["report.html"] = render(
            "campaign.html", campaign=campaign, pictures=pictures, titles=outputs.titles, files=beside, groups=groups,
            sections=sections, columns=short_columns(bars, questions), tables=tables,
        )  # fmt: skip
    return files


def _results(bars: Bars, column: Quantity) -> list[Quantity]:
    """The thesis's hook force stands back where the anchored force is known."""
    results = [each for each in main_results(bars) if each != column]
    return results[:-1] if [each.key for each in results[-2:]] == ["anchored_force_kN", "hook_force_kN"] else results


def _between(groups: dict[str, Bars], column: Quantity, bars: Bars, word: str, taken: set[str]) -> Against:
    results = _results(bars, column)
    drawings: dict[str, Drawing] = {
        _file(each, word, column, taken): partial(in_groups, groups, column, each) for each in results
    }
    return Against(column, drawings, results, [], [Comparison.of(each, groups) for each in results])


def _against(campaign: Campaign, column: Quantity, groups: dict[str, Bars], taken: set[str]) -> Against:
    bars, separator = campaign.bars, campaign._table.separator
    if (numbers := numbers_in(bars, column.key, separator)) is None:
        return _between(grouped(bars, column.key, separator), column, bars, "against", taken)
    placed = {id(bar): bar | {column.key: number} for bar, number in zip(bars, numbers, strict=True)}
    bars, results = list(placed.values()), _results(bars, column)
    series = by_group({name: [placed[id(bar)] for bar in own] for name, own in groups.items()}) or by_casting(bars)
    drawings: dict[str, Drawing] = {
        _file(each, "against", column, taken): partial(scatter, series=series, x=column, y=each, fitted=True)
        for each in results
    }
    return Against(column, drawings, results, [trend(bars, column, each) for each in results], [])


def _file(result: Quantity, word: str, column: Quantity, taken: set[str]) -> str:
    return free_name(re.sub(r"\W+", "_", f"{result.key}_{word}_{column.key}").strip("_"), taken)
