"""Running filters on arrays. They give what `scipy.ndimage` gives, which takes longer to import than an analysis runs.

A size is a count of samples along the last axis, or one for each axis. An edge says what lies beyond the array, in
SciPy's words: "reflect", "mirror", "nearest" or "wrap".
"""

import math
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array

Size: TypeAlias = int | tuple[int, ...]
Edge: TypeAlias = str | tuple[str, ...]

ON_BAR = ("nearest", "wrap")  # the edges of a grid along and round the bar
_SORTED_AT_ONCE = 100_000  # values


def running_max(values: ArrayLike, size: Size, edge: Edge = "reflect") -> Array:
    return _running(np.maximum, np.asarray(values), size, edge).copy()


def running_min(values: ArrayLike, size: Size, edge: Edge = "reflect") -> Array:
    return _running(np.minimum, np.asarray(values), size, edge).copy()


def running_mean(values: ArrayLike, size: Size, edge: Edge = "reflect") -> Array:
    given = np.asarray(values)
    sums = _running(np.add, given if given.dtype.kind == "f" else given.astype(float), size, edge)
    return np.asarray(sums * (1 / math.prod(_sizes(size, given))))


def opening(values: Array, size: Size, edge: Edge = "reflect") -> Array:
    """Without the peaks that are narrower than the size."""
    return _running(np.maximum, running_min(values, size, edge), size, edge, leans_ahead=True).copy()


def running_median(values: Array, size: int, edge: str = "reflect") -> Array:
    """Along the first axis. Of an even count it takes the upper."""
    if not len(values):
        return values
    padded = _padded(values, 0, size // 2, (size - 1) // 2, edge)
    windows, medians = sliding_window_view(padded, size, axis=0), np.empty_like(values)
    for start in range(0, len(values), rows := _SORTED_AT_ONCE // windows[0].size + 1):
        medians[start : start + rows] = np.sort(windows[start : start + rows])[..., size // 2]
    return medians


def weighted_mean(values: ArrayLike, weights: Array, axis: int = 0, edge: str = "reflect") -> Array:
    """With an odd number of weights about each sample."""
    given, reach = np.asarray(values), len(weights) // 2
    padded = _padded(given, axis, reach, reach, edge)
    windows = sliding_window_view(padded, len(weights), axis=axis)
    return np.asarray(np.einsum("...k,k", windows, (weights / weights.sum()).astype(np.result_type(given, np.float32))))


def gaussian_mean(values: ArrayLike, sigma: float, axis: int = 0, edge: str = "reflect") -> Array:
    if not (reach := int(4 * sigma + 0.5)):
        return np.asarray(values)
    return weighted_mean(values, np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2), axis, edge)


def _running(combine: np.ufunc, values: Array, size: Size, edge: Edge, leans_ahead: bool = False) -> Array:
    """Windows double in length at each step. On the flat array, a step is one pass whatever the axis."""
    sizes = _sizes(size, values)
    if not values.size:
        return values
    padded = values
    for axis, own in enumerate(sizes):
        if own > 1:
            before = (own - leans_ahead) // 2
            padded = _padded(padded, axis, before, own - 1 - before, edge if isinstance(edge, str) else edge[axis])
    flat = (padded := np.ascontiguousarray(padded)).ravel()
    for own, stride in zip(sizes, padded.strides, strict=True):
        single, step, length = flat, stride // flat.itemsize, 1
        for bit in f"{own:b}"[1:]:
            flat, length = combine(flat[: -length * step], flat[length * step :]), 2 * length
            if bit == "1":
                flat, length = combine(flat[:-step], single[length * step :]), length + 1
    return np.ndarray(values.shape, flat.dtype, flat.data, strides=padded.strides)


def _sizes(size: Size, values: Array) -> list[int]:
    return [max(int(each), 1) for each in (size if isinstance(size, tuple) else (1,) * (values.ndim - 1) + (size,))]


def _padded(values: Array, axis: int, before: int, after: int, edge: str) -> Array:
    places = _places(values.shape[axis], before, after, edge)
    if axis == 0:
        return values.take(places, axis)
    # `take` is slow on the other axes, so it gets only the margins.
    margins = places[:before], places[len(places) - after :]
    return np.concatenate([values.take(margins[0], axis), values, values.take(margins[1], axis)], axis)


@lru_cache(maxsize=256)
def _places(count: int, before: int, after: int, edge: str) -> Array:
    """Where each sample of the padded axis lies in the array."""
    places = np.arange(-before, count + after)
    if edge == "wrap":
        return places % count
    if edge == "nearest" or count == 1:
        return np.minimum(np.maximum(places, 0), count - 1)
    repeats_end = {"reflect": 1, "mirror": 0}[edge]
    places %= (period := 2 * (count - 1 + repeats_end))
    return np.minimum(places, period - repeats_end - places)
