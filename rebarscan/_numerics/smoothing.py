"""Penalised least squares along the bar (Whittaker smoothing): smooths where there is data, bridges where not."""

import math
from functools import cache

import numpy as np
from scipy.linalg import lapack

from rebarscan._numerics.arrays import Array

_CATMULL_ROM = np.array([[0, -1, 2, -1], [2, 0, -5, 3], [0, 1, 4, -3], [0, 0, -1, 1]]) / 2  # by powers of t
_upper_triangle = cache(np.triu_indices)


def penalty_bands(count: int, order: int, stiffness: Array | float) -> Array:
    """Lower bands (4, count) of the matrix of Σ stiffness·(difference of that order)²."""
    weights, terms = np.zeros(count + order), max(count - order, 0)
    weights[order : order + terms] = stiffness[order // 2 :][:terms] if isinstance(stiffness, np.ndarray) else stiffness
    shifted = np.ndarray((order + 1, count), float, weights.data, strides=weights.strides * 2)
    return np.asarray(_tap_products(order) @ shifted)


@cache
def _tap_products(order: int) -> Array:
    """By band, what each difference that takes in a sample adds there, from the earliest."""
    taps = np.array([(-1) ** k * math.comb(order, k) for k in range(order + 4)], float)
    return np.array([(taps[: order + 1] * taps[offset : offset + order + 1])[::-1] for offset in range(4)])


def band_product(bands: Array, values: Array) -> Array:
    """The symmetric matrix of these lower bands, times a vector."""
    product = bands[0] * values
    for offset in range(1, len(bands)):
        product[offset:] += bands[offset, :-offset] * values[:-offset]
        product[:-offset] += bands[offset, :-offset] * values[offset:]
    return np.asarray(product)


def solve_bands(bands: Array, right: Array) -> Array:
    """The solution, (n,) or (n, k), for the positive definite matrix of these lower bands."""
    _, solution, failure = lapack.dpbsv(bands, right, lower=True)  # `solveh_banded` spends as long again on checks
    if failure:
        raise np.linalg.LinAlgError("the bands are not positive definite")
    return np.asarray(solution)


def solve_positive(matrix: Array, right: Array) -> Array:
    """The same for a whole matrix, of which the upper triangle is enough."""
    _, solution, failure = lapack.dposv(matrix, right)
    if failure:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return np.asarray(solution)


def smooth(values: Array, weights: Array, length: Array | float, order: int = 2) -> Array:
    """Values (n,) or (n, k) smoothed over about `length` samples where their weights are 1."""
    weights = weights + 1e-9  # keeps the system solvable with no data at all
    level = weights @ values / weights.sum()
    bands = penalty_bands(len(weights), order, length ** (2.0 * order))
    bands[0] += weights
    weighted = ((values - level).T * weights).T
    return np.asarray(level + solve_bands(bands, weighted))


def smooth_jointly(normal: Array, right: Array, penalties: list[Array]) -> Array:
    """Parameters (rows, k) from each row's normal equations (their upper triangle) and each parameter's penalty."""
    rows, count = right.shape
    bands, (own, other) = np.zeros((rows, count, 3 * count + 1)), _upper_triangle(count)
    bands[:, :, ::count] = np.array(penalties).transpose(2, 0, 1)
    bands[:, own, other - own] += normal[:, own, other]
    return solve_bands(bands.reshape(rows * count, -1).T, right.ravel()).reshape(rows, count)


def interpolate_rows(at: Array, stations: Array, values: Array) -> Array:
    """Linear interpolation of each column of values (n, k)."""
    return np.array([np.interp(at, stations, column) for column in values.T]).T.copy()


def interpolate_cubic(at: Array, values: Array) -> Array:
    """Catmull-Rom interpolation of values (n, k) at fractional row numbers."""
    padded = np.concatenate([2 * values[:1] - values[1:2], values, 2 * values[-1:] - values[-2:-1]]).T
    row = np.minimum(np.maximum(at, 0).astype(np.intp), len(values) - 2)
    return np.asarray((padded.take(row + np.arange(4)[:, None], axis=1) * cubic_taps(at - row).T).sum(axis=1).T.copy())


def cubic_taps(t: Array) -> Array:
    """Catmull-Rom weights (n, 4) of the samples at -1, 0, 1 and 2."""
    square = t * t
    return np.asarray((_CATMULL_ROM @ np.array([np.ones_like(t), t, square, square * t])).T)


def resample_round(values: Array, count: int, shift: float = 0.0) -> Array:
    """Periodic values (..., n) at `count` equal angles, starting `shift` samples in."""
    position = np.arange(count) * values.shape[-1] / count + shift
    column, taps = np.floor(position).astype(np.intp), cubic_taps(position % 1)
    return np.asarray(sum(taps[:, k] * values.take(column + k - 1, axis=-1, mode="wrap") for k in range(4)))
