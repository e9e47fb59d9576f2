"""Means, correlations and extremes over the bars of a campaign."""

from typing import Any

import numpy as np

from rebarscan._numerics.statistics import Sample, fit_line
from rebarscan.analysis.extremes import Extremes, extremes_of
from rebarscan.analysis.residual import ResidualBar
from rebarscan.notices import Notice, notice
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
            if values := [b[column] for b in bars if b[column] is not None and casting in ("all", b["casting"])]:
                each = Sample.of(values)
                rows.append(
                    {"quantity": column, "casting": casting, "bars": each.count, "mean": each.mean, "std": each.std}
                )
    return rows


def correlations(bars: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Pearson's r with its two-sided p-value, wherever three bars or more vary in both."""
    rows = []
    for first, second in (pair for pair in _PAIRS if is_its_own(pair[0], bars)):
        if line := fit_line([(b[second], b[first]) for b in bars if None not in (b[first], b[second])], 3):
            rows.append({"quantity": first, "against": second, "bars": line.count, "r": line.r, "p": line.p})
    return rows


def is_its_own(column: str, bars: list[dict[str, Any]]) -> bool:
    """With no corroded section at any yield front, the anchored force only repeats the thesis's."""
    return not column.startswith("anchored") or any(bar["corroded_hook_force_kN"] is not None for bar in bars)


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
