"""Many bars at once, as Zheng and Liu (2021) plot them in their chapter 4."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rebarscan.plots._style import BOND_STRESS, GREY, legend_above, say_instead
from rebarscan.plots.forces import BOND_STRESSES, CODE_LINES, swept_hook_force
from rebarscan.plots.scatter import Bars, by_casting, having, scatter
from rebarscan.quantities import QUANTITIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = {"^": "-", "o": (0, (6, 1.5)), "s": "-"}  # by the casting's marker, so that they differ in grey too


def peak_against_mean_corrosion(bars: Bars, ax: Axes) -> Axes:
    """With the line on which corrosion is even."""
    return _against(bars, ax, "mean_corrosion_percent", "peak_corrosion_percent", "Even corrosion")


def peak_against_bar_force(bars: Bars, ax: Axes) -> Axes:
    """The greatest force that the strain shows, against F_t from the beam's load, with the line where they agree."""
    return _against(bars, ax, "bar_force_kN", "peak_force_kN", "Equal")


def scanned_against_weighed_loss(bars: Bars, ax: Axes) -> Axes:
    """The mass lost by the scan against that by the scales, with the line where they agree."""
    return _against(bars, ax, "weighed_lost_percent", "mass_lost_percent", "Equal")


def yielded_bond_against_length(bars: Bars, ax: Axes) -> Axes:
    """τ_y against L_y."""
    return _against(bars, ax, "yielded_length_mm", "yielded_bond_stress_MPa")


def yielded_bond_against_corrosion(bars: Bars, ax: Axes) -> Axes:
    """τ_y against the mean corrosion."""
    return _against(bars, ax, "mean_corrosion_percent", "yielded_bond_stress_MPa")


def hook_force_against_corrosion(bars: Bars, ax: Axes) -> Axes:
    """The anchored force by casting position, with the thesis's F_h beside it where the two differ.

    With no bond stress given, F_h is that at Model Code 2010's for each position.
    """
    if corroded := having(bars, "mean_corrosion_percent", "corroded_hook_force_kN", "hook_force_kN"):
        thesis = ([bar[key] for bar in corroded] for key in ("mean_corrosion_percent", "hook_force_kN"))
        _against(bars, ax, "mean_corrosion_percent", "anchored_force_kN")
        ax.plot(*thesis, "+", color=GREY, label="Thesis's $F_h$, uncorroded")
        ax.set_ylim(0, max(ax.get_ylim()[1], *(1.08 * bar["hook_force_kN"] for bar in corroded)))
        legend_above(ax)
        return ax
    at_model_code = not having(bars, "hook_force_kN") and having(bars, "hook_force_model_code_kN")
    return _against(
        bars, ax, "mean_corrosion_percent", "hook_force_model_code_kN" if at_model_code else "hook_force_kN"
    )


def hook_force_against_bond(bars: Bars, ax: Axes) -> Axes:
    """A line for each bar, from its corroded section where that is known. For each code, the mean and the range."""
    ax.set(
        xlabel=BOND_STRESS,
        ylabel=QUANTITIES["anchored_force_kN" if having(bars, "front_area_mm2") else "hook_force_kN"].label,
    )
    if not (known := having(bars, "yield_force_kN", "unyielded_length_mm", "nominal_perimeter_mm")):
        return say_instead(ax, "No bar has both\nyield_force_kN and unyielded_length_mm")
    for (label, colour, marker), group in by_casting(known):
        for bar in group:
            left = bar["front_area_mm2"] / bar["nominal_area_mm2"] if bar.get("front_area_mm2") else 1
            forces = swept_hook_force(
                left * bar["yield_force_kN"], bar["unyielded_length_mm"], bar["nominal_perimeter_mm"]
            )
            ax.plot(BOND_STRESSES, forces, color=colour, linestyle=_LINES[marker], linewidth=0.8, label=label)
    for key, (label, colour, line) in CODE_LINES.items():
        if capacities := [bar[key] for bar in having(known, key)]:
            ax.axhline(float(np.mean(capacities)), color=colour, linestyle=line, label=label)
            ax.axhspan(min(capacities), max(capacities), color=colour, alpha=0.1, linewidth=0)
    ax.set(xlim=(0, BOND_STRESSES[-1]), ylim=(0, None))
    legend_above(ax)
    return ax


def _against(bars: Bars, ax: Axes, x: str, y: str, diagonal: str = "") -> Axes:
    if scatter(ax, by_casting(bars), QUANTITIES[x], QUANTITIES[y]) and diagonal:
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label=diagonal)
        legend_above(ax)
    return ax
