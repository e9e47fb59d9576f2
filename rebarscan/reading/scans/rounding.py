"""The step to which a file has rounded its coordinates."""

import numpy as np

from rebarscan._numerics.arrays import Array, median, quantile

_SAMPLE, _FEWEST_VALUES = 3000, 5
_MANY_DIGITS = 50_000  # steps from the origin; past this, a lattice comes from the number's precision


def rounding_of(points: Array) -> float:
    """0 if none shows. A scanner's own raster spaces one or two axes evenly, but rounding takes all three."""
    sample = points[:: max(len(points) // _SAMPLE, 1)]
    sample = sample[np.isfinite(sample).all(axis=1)]
    if len(sample) < 100:
        return 0.0
    steps = np.array([_step(sample[:, axis]) for axis in range(3)])
    far_out = np.abs([median(values) for values in sample.T]) > _MANY_DIGITS * steps
    return float(max(steps.min(), steps[far_out].max(initial=0)))


def _step(values: Array) -> float:
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > 0]
    if not _FEWEST_VALUES <= len(gaps) < 0.9 * len(values):
        return 0.0
    step = float(quantile(gaps, 0.2))
    near = gaps[gaps < 5.5 * step] / step
    return step if np.mean(np.abs(near - np.rint(near)) < 0.1) > 0.95 else 0.0
