"""The size that the bar had before it yielded, at each ring of cells."""

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.smoothing import solve_bands
from rebarscan.intact import Fitter, priors

LEAST_STRAIN = 0.011  # more than rolling thins a bar by, and less than any plateau
_AS_ROLLED_BAND = 0.009  # of the area, below the largest stretch
_RING_ERROR = 0.001  # diameters, of the size of a ring that is intact all round


def largest_size(size: Array, support: Array, rows_per_diameter: float) -> float:
    """The mean size of the thickest stretch: what the bar was before it yielded, if any of it did not.

    A swelling that no steel all round supports may be a wave of the axis, and counts for 1 % less.
    """
    window = min(int(0.8 * rows_per_diameter) | 1, len(size))
    doubt = 0.01 * np.exp(-ndimage.uniform_filter1d(support, window) / 0.1)
    level = float((ndimage.median_filter(size, window, mode="mirror") * (1 - doubt)).max())
    for _ in range(5):
        near = size > level * (1 - _AS_ROLLED_BAND / 2)
        level = float(np.average(size[near], weights=support[near] + 1e-3))
    return level


def drifting_size(fitter: Fitter, size: Array, support: Array, top: float) -> Array:
    """The slow drift of the size, followed for as long as it neither steps down nor leaves what rolling gives."""
    rolled, prior = np.full(len(support), top), priors.rolled_size(fitter.cells)
    weight = support * (top / size < np.sqrt(1 + LEAST_STRAIN)) / (_RING_ERROR * fitter.cells.diameter) ** 2
    for _ in range(3):
        bands = prior.copy()
        bands[0] += (near := weight * (rolled / size < np.sqrt(1 + LEAST_STRAIN / 2)))
        rolled = top + solve_bands(bands, near * (size - top))
    return rolled
