"""The array type of the package, and small functions on arrays."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

COVERAGE = 1.96  # standard uncertainties in a 95 % interval
MAD_TO_SIGMA = 1.4826  # for normal scatter
ON_BAR = ("nearest", "wrap")  # what SciPy's filters find beyond a grid that runs along and round the bar


def quantile(values: Any, fraction: float) -> Any:
    """Of all the values, as `np.quantile` gives it, in a tenth of the time on short arrays."""
    ordered = np.sort(values, axis=None)
    if not len(ordered) or np.isnan(ordered[-1]):
        return np.float64(np.nan)
    place, share = divmod(fraction * (len(ordered) - 1), 1)
    return ordered[int(place)] * (1 - share) + (ordered[int(place) + 1] * share if share else 0)


def median(values: Any) -> Any:
    """Of all the values."""
    return quantile(values, 0.5)


def masked_quantile(values: Array, mask: Array, fraction: float, axis: int = 0) -> Array:
    """Quantile of the masked values along an axis of a table, or NaN for none. Far faster than `nanquantile`."""
    ordered = np.where(mask, values, np.nan)
    ordered = ordered if axis else ordered.T.copy()
    ordered.sort()
    position = fraction * np.maximum(np.count_nonzero(mask, axis=axis) - 1, 0)
    lines, lower = np.arange(len(ordered)), position.astype(np.intp)
    below, above = ordered[lines, lower], ordered[lines, lower + (position > lower)]
    return np.asarray(below + (above - below) * (position - lower))


def everywhere(value: bool, like: Array) -> Array:
    """A read-only mask that takes no memory. Its one row is a real one, which NumPy goes through far faster."""
    return np.broadcast_to(np.full(like.shape[-1], value), like.shape)


def runs(mask: Array) -> list[tuple[int, int]]:
    """Start and stop index of each stretch of True."""
    padded = np.concatenate([[False], mask, [False]])
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def ease(x: Array) -> Array:
    """A smooth step from 0 at x = 0 to 1 at x = 1."""
    x = np.clip(x, 0, 1)
    return np.asarray(x * x * (3 - 2 * x))


def spans_of(stations: Array, mask: Array) -> list[tuple[float, float]]:
    """First and last station of each stretch of True."""
    return [(float(stations[start]), float(stations[stop - 1])) for start, stop in runs(mask)]


def within(stations: Array, spans: Iterable[Sequence[float]]) -> Array:
    """Which stations lie in any of the spans, ends included."""
    inside = np.zeros(len(stations), bool)
    for start, end in spans:
        inside |= (stations >= start) & (stations <= end)
    return inside
