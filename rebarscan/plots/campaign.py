"""Many bars at once, as Zheng and Liu (2021) plot them in their chapter 4."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from rebarscan.plots._style import BLUE, BOND_STRESS, GREY, HOOK_FORCE, INK, ORANGE, legend_above, say_instead
from rebarscan.plots.forces import BOND_STRESSES, CODE_LINES, swept_hook_force

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bars: TypeAlias = Sequence[Mapping[str, Any]]

_CASTINGS = {"top": ("Top-cast", ORANGE, "^"), "bottom": ("Bottom-cast", BLUE, "o"), None: ("Bar", INK, "s")}
_LABELS = {
    "mean_corrosion_percent": "Mean corrosion $C_{mean}$ (%)",
    "peak_corrosion_percent": "Peak corrosion $C_{peak}$ (%)",
    "yielded_length_mm": "Yield penetration $L_y$ (mm)",
    "yielded_bond_stress_MPa": "Bond in the yielded zone $τ_y$ (MPa)",
    "bar_force_kN": "Force from the beam's load $F_t$ (kN)",
    "peak_force_kN": "Force from the strain $F_{max}$ (kN)",
    "hook_force_kN": HOOK_FORCE,
    "hook_force_model_code_kN": "$F_h$ at the Model Code's τ (kN)",
}


def peak_against_mean_corrosion(bars: Bars, ax: Axes) -> Axes:
    """With the line on which corrosion is even."""
    if _scatter(bars, ax, "mean_corrosion_percent", "peak_corrosion_percent"):
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label="Even corrosion")
        legend_above(ax)
    return ax


def peak_against_bar_force(bars: Bars, ax: Axes) -> Axes:
    """The greatest force that the strain shows, against F_t from the beam's load, with the line where they agree."""
    if _scatter(bars, ax, "bar_force_kN", "peak_force_kN"):
        for bar in _having(bars, "bar_force_kN", "peak_force_kN"):
            ax.errorbar(
                bar["bar_force_kN"],
                bar["peak_force_kN"],
                bar["peak_force_uncertainty_kN"],
                fmt="o",
                color=GREY,
                markersize=0,
            )
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label="Equal")
        legend_above(ax)
    return ax


def yielded_bond_against_length(bars: Bars, ax: Axes) -> Axes:
    """τ_y against L_y."""
    _scatter(bars, ax, "yielded_length_mm", "yielded_bond_stress_MPa")
    return ax


def yielded_bond_against_corrosion(bars: Bars, ax: Axes) -> Axes:
    """τ_y against the mean corrosion."""
    _scatter(bars, ax, "mean_corrosion_percent", "yielded_bond_stress_MPa")
    return ax


def hook_force_against_corrosion(bars: Bars, ax: Axes) -> Axes:
    """By casting position. With no bond stress given, F_h is that at Model Code 2010's for each position."""
    at_model_code = not _having(bars, "hook_force_kN") and _having(bars, "hook_force_model_code_kN")
    _scatter(bars, ax, "mean_corrosion_percent", "hook_force_model_code_kN" if at_model_code else "hook_force_kN")
    return ax


def hook_force_against_bond(bars: Bars, ax: Axes) -> Axes:
    """A line for each bar, and for each code the mean and the range of the bars' capacities."""
    ax.set(xlabel=BOND_STRESS, ylabel=HOOK_FORCE)
    keys = ("yield_force_kN", "unyielded_length_mm", "nominal_perimeter_mm")
    if not (known := _having(bars, *keys)):
        return say_instead(ax, "No bar has both\nyield_force_kN and unyielded_length_mm")
    for bar in known:
        label, colour, _ = _style(bar.get("casting"), bars)
        ax.plot(BOND_STRESSES, swept_hook_force(*(bar[key] for key in keys)), color=colour, linewidth=0.8, label=label)
    for key, (label, colour, line) in CODE_LINES.items():
        if capacities := [bar[key] for bar in _having(known, key)]:
            ax.axhline(float(np.mean(capacities)), color=colour, linestyle=line, label=label)
            ax.axhspan(min(capacities), max(capacities), color=colour, alpha=0.1, linewidth=0)
    ax.set(xlim=(0, BOND_STRESSES[-1]), ylim=(0, None))
    legend_above(ax, 3)
    return ax


def _having(bars: Bars, *keys: str) -> Bars:
    return [bar for bar in bars if all(bar.get(key) is not None for key in keys)]


def _style(casting: str | None, bars: Bars) -> tuple[str, str, str]:
    label, colour, marker = _CASTINGS[casting]
    return "Casting not given" if casting is None and _having(bars, "casting") else label, colour, marker


def _scatter(bars: Bars, ax: Axes, x: str, y: str) -> bool:
    ax.set(xlabel=_LABELS[x], ylabel=_LABELS[y])
    if not (known := _having(bars, x, y)):
        say_instead(ax, f"No bar has both\n{x}\nand {y}")
        return False
    for casting in _CASTINGS:
        if group := [bar for bar in known if bar.get("casting") == casting]:
            label, colour, marker = _style(casting, bars)
            ax.plot([b[x] for b in group], [b[y] for b in group], marker, color=colour, label=label, clip_on=False)
    ax.set(xlim=(0, 1.08 * max(bar[x] for bar in known) or 1), ylim=(0, 1.08 * max(bar[y] for bar in known) or 1))
    legend_above(ax)
    return True
