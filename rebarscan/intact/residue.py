"""Lumps of mortar or rust that cleaning left: small, steep, and above the intact bar. They are not steel."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.filters import ON_BAR, running_max
from rebarscan.surface import Surface, bridged, patches

_LOWEST = 0.08  # mm; less is the steel's own scale
_PEAK_SIGMAS, _FOOT_SIGMAS = 5.5, 2.5
_LARGEST_AREA, _LONGEST = 0.5, 1.25  # diameters squared, and diameters; a larger swelling is the bar's own shape
_GENTLEST = 0.045  # height over radius
_SKIRT = 0.5  # mm round a lump, where it is too low to see


def without_residue(
    surface: Surface, intact: Array, slack: Array, scatter: float, usable: Array
) -> tuple[Surface, Array]:
    """The surface with what lies under each lump bridged from round it, and the volume of each lump in mm³.

    Intact steel scatters about `intact` by `scatter` in mm, and by the variance in `slack`.
    """
    grid, height, least_peak = surface.grid, surface.radius - intact, max(_LOWEST, _PEAK_SIGMAS * scatter)
    rows = np.flatnonzero(running_max(usable & (height.max(axis=1) > least_peak), grid.rows_in(grid.diameter)))
    height, spread = height[rows], np.sqrt(slack[rows] + np.float32(scatter**2))
    peaks = (height > np.maximum(least_peak, _PEAK_SIGMAS * spread)) & surface.seen[rows] & usable[rows, None]
    if not peaks.any():
        return surface, np.zeros(0)
    covered, cell_area = np.zeros(height.shape, bool), grid.step * grid.arc
    volumes = []
    for runs in patches(height > np.maximum(_FOOT_SIGMAS * spread, _LOWEST / 3), peaks):
        area, length = (runs[:, 2] - runs[:, 1]).sum() * cell_area, (rows[runs[-1, 0]] - rows[runs[0, 0]]) * grid.step
        if area < _LARGEST_AREA * grid.diameter**2 and length < _LONGEST * grid.diameter:
            cells = [(row, slice(start, stop)) for row, start, stop in runs.tolist()]
            lump = np.concatenate([height[part] for part in cells])
            if lump.max() > _GENTLEST * np.sqrt(area / np.pi):
                volumes.append(float(lump.sum()) * cell_area)
                for part in cells:
                    covered[part] = True
    if not volumes:
        return surface, np.zeros(0)
    skirt = (2 * round(_SKIRT / grid.step) + 1, 2 * round(_SKIRT / grid.arc) + 1)
    covered = running_max(covered, skirt, ON_BAR)
    under = bridged(replace(grid, rows=len(rows)), height.copy(), ~covered).radius
    radius = surface.radius.copy()
    radius[rows] -= np.maximum(height - under, 0)
    return replace(surface, radius=radius), np.array(volumes)
