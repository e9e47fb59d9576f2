"""The hook force over the range of bond stresses that might have acted."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rebarscan import mechanics
from rebarscan._numerics.arrays import Array
from rebarscan.errors import collecting_range_warnings
from rebarscan.plots._style import (
    BLUE,
    BOND_STRESS,
    GREEN,
    GREY,
    INK,
    VERMILION,
    legend_above,
    say_instead,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result

BOND_STRESSES = np.linspace(0, 12, 121)  # MPa; the thesis sweeps from 1 to 12
CODE_LINES = {
    "marques_jirsa_kN": ("Marques–Jirsa", VERMILION, "--"),
    "marques_jirsa_capped_kN": ("M–J capped at $f_y$", VERMILION, ":"),
    "bbk04_kN": ("BBK 04", GREEN, "-."),
}


def swept_hook_force(yield_force_kN: float, unyielded_length: float, perimeter: float) -> Array:
    with collecting_range_warnings([]):  # the line shows where bond alone anchors the bar
        return np.asarray(mechanics.hook_force(1000 * yield_force_kN, BOND_STRESSES, unyielded_length, perimeter) / 1e3)


def can_sweep(result: Result) -> bool:
    return result.anchorage is not None and result.anchorage.unyielded_length_mm is not None


def hook_force(result: Result, ax: Axes) -> Axes:
    """The hook's force against the assumed bond stress, with the codes' capacities if the concrete is known."""
    ax.set(xlabel=BOND_STRESS, ylabel="Hook force (kN)")
    if (anchorage := result.anchorage) is None:
        return say_instead(ax, "Needs the yield strength (--fy)")
    if anchorage.unyielded_length_mm is None:
        return say_instead(ax, "Needs a hook and a yield zone,\nor --unyielded-length")
    lengths = anchorage.unyielded_length_mm, result.nominal.perimeter_mm
    found = anchorage.hook_force_kN, anchorage.hook_force_uncertainty_kN
    if anchorage.front_area_mm2:
        at_front = anchorage.yield_force_kN * anchorage.front_area_mm2 / result.nominal.area_mm2
        ax.plot(BOND_STRESSES, swept_hook_force(at_front, *lengths), color=BLUE, linewidth=2, label="This bar, $F_a$")
        found = anchorage.corroded_hook_force_kN, anchorage.corroded_hook_force_uncertainty_kN
    uncorroded = swept_hook_force(anchorage.yield_force_kN, *lengths)
    ax.plot(BOND_STRESSES, uncorroded, color=GREY, linewidth=1, label="Uncorroded, the thesis's $F_h$")
    if found[0] is not None and anchorage.bond_stress_MPa is not None:
        ax.errorbar(anchorage.bond_stress_MPa, found[0], found[1], fmt="o", color=INK, markersize=4)
    for key, (label, colour, line) in CODE_LINES.items():
        if (capacity := getattr(result.codes, key, None)) is not None:
            ax.axhline(capacity, color=colour, linestyle=line, linewidth=1.2, label=label)
    ax.set(xlim=(0, None), ylim=(0, 1.05 * ax.get_ylim()[1]))
    legend_above(ax)
    return ax
