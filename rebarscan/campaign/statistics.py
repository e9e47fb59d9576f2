"""Means, correlations and extremes over the bars of a campaign."""

from typing import Any

import numpy as np

from rebarscan._numerics.statistics import Sample, fit_line
from rebarscan.forces.extremes import Extremes, extremes_of
from rebarscan.forces.residual import ResidualBar
from rebarscan.notices import Notice, notice
from rebarscan.quantities import Figure, Quantity, is_its_own, quantity_of
from rebarscan.settings import Settings

_ONE_SIZE = 0.87  # of the area; the next bar size is smaller

_MEANS = (
    "marques_jirsa_ratio", "bbk04_ratio", "hook_force_kN", "yielded_bond_stress_MPa", "mean_corrosion_percent",
    "peak_corrosion_percent", "corroded_hook_force_kN", "anchored_force_kN", "anchored_marques_jirsa_ratio",
    "anchored_bbk04_ratio",
)  # fmt: skip
_PAIRS = (
    ("hook_force_kN", "marques_jirsa_kN"),
    ("hook_force_kN", "bbk04_kN"),
    ("hook_force_kN", "mean_corrosion_percent"),
    ("hook_force_kN", "peak_corrosion_percent"),
    ("yielded_bond_stress_MPa", "yielded_length_mm"),
    ("yielded_bond_stress_MPa", "mean_corrosion_percent"),
    ("peak_corrosion_percent", "mean_corrosion_percent"),
    ("anchored_force_kN", "marques_jirsa_kN"),
    ("anchored_force_kN", "bbk04_kN"),
    ("anchored_force_kN", "mean_corrosion_percent"),
    ("anchored_force_kN", "peak_corrosion_percent"),
)


def means(bars: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of all bars, and of each casting position."""
    rows = []
    for column in (each for each in _MEANS if is_its_own(each, bars)):
        for casting in ("all", "top", "bottom"):
            own = [bar for bar in bars if casting in ("all", bar["casting"])]
            if figures := quantity_of(column).figures(own):
                mean, std = Figure.mean(figures), Sample.of([each.value for each in figures]).std
                row = {"quantity": column, "casting": casting, "bars": len(figures), "mean": mean.value, "std": std}
                rows.append(row | {"bound": mean.bound, "in_doubt": mean.is_doubted})
    return rows


def correlations(bars: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Pearson's r with its two-sided p-value, wherever three bars or more vary in both."""
    rows = []
    for first, second in (pair for pair in _PAIRS if is_its_own(pair[0], bars)):
        if line := fit_line([(b[second], b[first]) for b in bars if None not in (b[first], b[second])], 3):
            row = {"quantity": first, "against": second, "bars": line.count, "r": line.r, "p": line.p}
            rows.append(row | {"bars_in_doubt_or_bounds": count_unsure(bars, quantity_of(first), quantity_of(second))})
    return rows


def count_unsure(bars: list[dict[str, Any]], x: Quantity, y: Quantity) -> int:
    """Of the bars that have both figures, those of which either is in doubt or a bound."""
    pairs = [(x.of(bar), y.of(bar)) for bar in bars]
    return sum(not (first.is_sure and second.is_sure) for first, second in pairs if first and second)


def pooled_extremes(
    scanned: list[tuple[ResidualBar, dict[str, Any]]], given: Settings
) -> tuple[Extremes | None, list[Notice]]:
    """Of the scanned bars, each with its row of campaign.csv. Forces are given only if they are one kind of bar."""
    extremes, notices = extremes_of([bar for bar, _ in scanned], given)
    if extremes is None:
        return None, notices
    if doubted := sum("corrosion" in row["doubted_figures"].split() for _, row in scanned):
        notices.append(notice("extremes_misfit", f"The corrosion of {doubted} of the pooled bars is itself in doubt."))
    areas = np.array([bar.nominal.area_mm2 for bar, _ in scanned])
    if areas.min() < _ONE_SIZE * areas.max():
        text = "The pooled bars differ in size, so one pit takes unlike shares of them; pool each size on its own."
        return extremes, [*notices, notice("extremes_misfit", text)]
    fy, fu = ({row[name] for _, row in scanned} for name in ("fy_MPa", "fu_MPa"))
    return extremes.with_forces(
        float(areas.mean()), *(each.pop() if len(each) == 1 else None for each in (fy, fu))
    ), notices
