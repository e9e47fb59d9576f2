"""Lumps of mortar or rust that cleaning left: small, steep, and above the intact bar. They are not steel."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.intact import priors
from rebarscan.surface import Surface, bridged, patches


def without_residue(
    surface: Surface, height: Array, slack: Array, scatter: float, usable: Array
) -> tuple[Surface, Array]:
    """The surface with what lies under each lump bridged from round it, and the volume of each lump in mm³.

    `height` is above the intact bar, about which steel scatters by `scatter` in mm, and by the variance in `slack`.
    """
    grid, least_peak = surface.grid, max(priors.LOWEST_LUMP, priors.LUMP_PEAK * scatter)
    rows = np.flatnonzero(
        ndimage.maximum_filter(usable & (height.max(axis=1) > least_peak), grid.rows_in(grid.diameter))
    )
    height, spread = height[rows], np.sqrt(slack[rows] + np.float32(scatter**2))
    peaks = (height > np.maximum(least_peak, priors.LUMP_PEAK * spread)) & surface.seen[rows] & usable[rows, None]
    if not peaks.any():
        return surface, np.zeros(0)
    covered, cell_area = np.zeros(height.shape, bool), grid.step * grid.arc
    volumes = []
    labels, _ = patches(height > np.maximum(priors.LUMP_FOOT * spread, priors.LOWEST_LUMP / 3), peaks)
    for number, (along, around) in enumerate(ndimage.find_objects(labels), 1):
        own = labels[along, around] == number
        lump = height[along, around][own]
        area = len(lump) * cell_area
        length = (rows[along.stop - 1] - rows[along.start]) * grid.step
        is_small = area < priors.LARGEST_LUMP * grid.diameter**2 and length < priors.LONGEST_LUMP_D * grid.diameter
        if is_small and lump.max() > priors.GENTLEST_LUMP * np.sqrt(area / np.pi):
            volumes.append(float(lump.sum()) * cell_area)
            covered[along, around] |= own
    if not volumes:
        return surface, np.zeros(0)
    under = bridged(replace(grid, rows=len(rows)), height.copy(), ~covered).radius
    radius = surface.radius.copy()
    radius[rows] -= np.maximum(height - under, 0)
    return replace(surface, radius=radius), np.array(volumes)
