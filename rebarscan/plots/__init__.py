"""Figures for papers. Each function draws on the matplotlib `Axes` that it is given, and returns it.

Those of one bar take a `Result`; those of a campaign take its `bars`.
"""

from rebarscan.plots.campaign import (
    hook_force_against_bond,
    hook_force_against_corrosion,
    peak_against_bar_force,
    peak_against_mean_corrosion,
    scanned_against_weighed_loss,
    yielded_bond_against_corrosion,
    yielded_bond_against_length,
)
from rebarscan.plots.capacity import gumbel, steel_curve, tension
from rebarscan.plots.forces import hook_force
from rebarscan.plots.load import load_force, load_strain
from rebarscan.plots.profiles import area, area_and_perimeter, perimeter, plastic_strain
from rebarscan.plots.pullout import load_against_slip, size_effect
from rebarscan.plots.surface import bar_3d, depth_map, removed_points, section
from rebarscan.plots.variability import (
    against_element_length,
    area_distribution,
    autocorrelation,
    bending_and_eccentricity,
    pit_depths,
    pit_shapes,
)

__all__ = [
    "against_element_length",
    "area",
    "area_and_perimeter",
    "area_distribution",
    "autocorrelation",
    "bar_3d",
    "bending_and_eccentricity",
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
    "pit_depths",
    "pit_shapes",
    "plastic_strain",
    "removed_points",
    "scanned_against_weighed_loss",
    "section",
    "size_effect",
    "steel_curve",
    "tension",
    "yielded_bond_against_corrosion",
    "yielded_bond_against_length",
]
