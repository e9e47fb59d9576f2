"""Ends that the cutter has squashed: wider one way, and narrower the other, than the intact outline."""

import numpy as np

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan.intact import priors
from rebarscan.intact.fitting import BarFit, Fitter
from rebarscan.relief.cells import COLUMNS


def squashed_rows(fitter: Fitter, free: BarFit, stations: Array) -> Array:
    """Which of these stations lie in a squashed end."""
    cells, half = fitter.cells, COLUMNS // 2
    reach = min(int(priors.LONGEST_SQUASH_D * cells.diameter / cells.step), len(free.size) // 3)
    radius = fitter.heights(free) + free.size[:, None]

    def deformation(radius: Array, size: Array) -> Array:
        widths = (radius[:, :half] + radius[:, half:]) / cells.diameter  # free of the centre's position
        oval = np.abs(widths @ np.exp(2j * np.pi * np.arange(half) / half)) * 2 / half
        return np.asarray(np.minimum(np.sort(widths, axis=1)[:, -2] - 2 * size / cells.diameter, 1.5 * oval))

    # A size that is free grows to hold the bulge, so near an end it may be no larger than further in.
    size = free.size.copy()
    size[:reach], size[-reach:] = np.minimum(size[:reach], size[reach]), np.minimum(size[-reach:], size[-reach - 1])
    # A short end that has not yielded is wider too, and corrosion would make it oval; so that is filled in.
    thickest = quantile(free.size[reach:-reach], 0.9)
    unyielded = (free.size * (free.size < (1 + priors.UNYIELDED_END) * thickest))[:, None]
    filled = np.where(free.texture.odds(cells) < 1, np.maximum(radius, unyielded), radius)
    deformed, beyond_any = deformation(radius, size), deformation(filled, thickest)
    squashed, seen = np.zeros(len(stations), bool), np.flatnonzero(cells.seen.mean(axis=1) > 0.6)
    if len(seen) <= 8:
        return squashed
    # A rod that is uneven all over has no one outline to bulge from.
    usual = float(quantile(deformed[seen[len(seen) // 3 : -(len(seen) // 3)]], 0.8))
    uneven = 2 * priors.PLAINLY_ABOVE * free.texture.height / cells.diameter
    for outward in (-1, 1):
        rows = seen[::-outward]
        inward = np.abs(cells.stations[rows] - cells.stations[rows[0]]) / cells.diameter
        outermost = inward <= 0.15
        if (
            median(deformed[rows[outermost]]) > max(priors.BULGE, 4 * usual, uneven)
            and beyond_any[rows[0]] > priors.BULGE
        ):
            faded = ((deformed[rows] < max(priors.BULGE / 4, 1.5 * usual)) & ~outermost) | (
                inward >= min(priors.LONGEST_SQUASH_D, inward[-1] / 3)
            )
            last = faded.argmax()
            # The deformation tails off below what can be seen.
            until = cells.stations[rows[last]] - outward * (0.05 + 0.1 * inward[last]) * cells.diameter
            squashed |= outward * (stations - until) > 0
    return squashed
