"""Points that lie in two layers: the walls of a tube, or two passes of the scanner that do not meet."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, masked_quantile, median, quantile
from rebarscan.errors import RebarScanError

_THINNEST_WALL = 0.035  # diameters
_TWO_VALUED = 1.35  # kurtosis less the square of the skewness is 1 for two values, and 1.8 for an even slope
_SEEN_SHARE = 0.85  # of the gap: each point pulls the surface towards itself, and the calmer cells are chosen
_STEPS_IN_A_GAP = 3  # the least scatter that is no relief, in steps
_LEAST_CALM = 0.1  # of the length, for a sector to show its layers
_LEAST_GAP = 0.05  # mm; a scanner's noise may vary round the bar by nearly this


@dataclass(frozen=True)
class Overlap:
    offset: float  # between two passes, square to the bar, mm; 0 if they meet
    variance: Array  # (sectors,): what the two layers add to the scatter of the points, mm²


def _central(sums: Array) -> tuple[Array, Array, Array]:
    """The second, third and fourth central moments, from the sums (..., 5) of the powers."""
    mean, second, third, fourth = np.moveaxis(sums[..., 1:] / np.maximum(sums[..., :1], 1), -1, 0)
    square = mean * mean
    return (
        np.maximum(second - square, 1e-12),
        third - mean * (3 * second - 2 * square),
        fourth - 4 * mean * third + square * (6 * second - 3 * square),
    )


def refuse_a_tube(sums: Array, diameter: float) -> None:
    """From the sums (rings, sectors, 5) of the heights above the bar's radius. Four rings are half a diameter."""
    variance, third, fourth = _central(sums)
    gap = np.sqrt(4 * variance + (third / variance) ** 2)
    layered = (fourth / variance**2 - third**2 / variance**3 < _TWO_VALUED) & (gap > _THINNEST_WALL * diameter)
    # A tube's second layer lies inside the bar's surface, and that of wire which is wound round it lies outside.
    layered &= (sums[..., 0] > 5) & (sums[..., 1] < sums[..., 0] * gap / 5)
    if ndimage.minimum_filter(np.pad(layered.mean(axis=1) > 0.7, 1), 4).any():
        raise RebarScanError(
            f"the bar is hollow: the scan shows a tube with a wall of about {median(gap[layered]):.1f} mm; "
            "to measure its outside, export that alone"
        )


def find_overlap(sums: Array, steps: Array) -> Overlap:
    """From the sums (rings, sectors, 5) of the heights above the surface.

    `steps` (rings, sectors) is how far the surface rises from one point to the next, in mm. Points on relief scatter
    by as much, so only a scatter beyond it shows a second skin.

    Where two passes overlap they scatter more, all along the bar and in two or more bands. Their distance there is the
    offset's part along the radius.
    """
    variance, filled, sectors = _central(sums)[0], sums[..., 0] > 3, sums.shape[1]
    none = Overlap(0.0, np.zeros(sectors))
    calm = filled & (variance <= np.nan_to_num(masked_quantile(variance, filled, 0.5)))  # no rough pit
    calm &= (_STEPS_IN_A_GAP * steps) ** 2 < variance
    is_shown = calm.sum(axis=0) > _LEAST_CALM * len(calm)
    if not filled.any(axis=0).all() or not is_shown.any():
        return none
    variance, third, fourth = _central((sums * calm[..., None]).sum(axis=0))
    noise = float(quantile(variance[is_shown], 0.3))
    excess = np.maximum(variance - noise, 0) * is_shown
    gap = np.sqrt(4 * excess + (third / (excess + noise)) ** 2)
    # Two layers give flatter tails than noise or a sharp edge does.
    banded = (excess > 0.6 * noise) & (fourth / variance**2 - third**2 / variance**3 < 2.9) & (gap > _LEAST_GAP / 2)
    angle = (np.arange(sectors) + 0.5) * 2 * np.pi / sectors
    if not banded.any() or gap[banded].max() < _LEAST_GAP or np.abs(np.exp(1j * angle[banded]).mean()) > 0.8:
        return none
    along = np.abs(np.cos(angle[banded] - np.linspace(0, np.pi, 90)[:, None]))
    weight = excess[banded] ** 2
    offsets = along * weight @ gap[banded] / (along**2 @ weight)
    best = ((offsets[:, None] * along - gap[banded]) ** 2 @ weight + 1e-3 * offsets**2 * weight.sum()).argmin()
    return Overlap(float(offsets[best]) / _SEEN_SHARE, ndimage.maximum_filter(excess * banded, 3, mode="wrap"))
