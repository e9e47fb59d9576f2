"""Figures for papers. Each function draws on the matplotlib `Axes` that it is given, and returns it.

Those of one bar take a `Result`; those of a campaign take its `bars`.
"""

from rebarscan.plots.campaign import (
    hook_force_against_bond,
    hook_force_against_corrosion,
    peak_against_bar_force,
    peak_against_mean_corrosion,
    yielded_bond_against_corrosion,
    yielded_bond_against_length,
)
from rebarscan.plots.capacity import gumbel, steel_curve, tension
from rebarscan.plots.forces import hook_force
from rebarscan.plots.load import load_force, load_strain
from rebarscan.plots.profiles import area, perimeter, plastic_strain
from rebarscan.plots.pullout import load_against_slip, size_effect
from rebarscan.plots.surface import bar_3d, depth_map, removed_points, section

__all__ = [
    "area",
    "bar_3d",
    "depth_map",
    "gumbel",
    "hook_force",
    "hook_force_against_bond",
    "hook_force_against_corrosion",
    "load_against_slip",
    "load_force",
    "load_strain",
    "peak_against_bar_force",
    "peak_against_mean_corrosion",
    "perimeter",
    "plastic_strain",
    "removed_points",
    "section",
    "size_effect",
    "steel_curve",
    "tension",
    "yielded_bond_against_corrosion",
    "yielded_bond_against_length",
]
