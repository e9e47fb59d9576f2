"""Penalised least squares along the bar (Whittaker smoothing): smooths where there is data, bridges where not."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel

_DIFFERENCES = {0: (1.0,), 1: (-1.0, 1.0), 2: (1.0, -2.0, 1.0), 3: (-1.0, 3.0, -3.0, 1.0)}


def penalty_bands(count: int, order: int, stiffness: Array | float) -> Array:
    """Lower bands (4, count) of the matrix of Σ stiffness·(difference of that order)²."""
    bands, terms, taps = np.zeros((4, count)), count - order, np.array(_DIFFERENCES[order])
    weights = (np.zeros(count) + stiffness)[order // 2 : order // 2 + terms]
    for offset in range(order + 1 if terms > 0 else 0):
        bands[offset, : count - offset] = np.convolve(weights, taps[: order + 1 - offset] * taps[offset:])
    return bands


def band_product(bands: Array, values: Array) -> Array:
    """The symmetric matrix of these lower bands, times a vector."""
    product = bands[0] * values
    for offset in range(1, len(bands)):
        product[offset:] += bands[offset, :-offset] * values[:-offset]
        product[:-offset] += bands[offset, :-offset] * values[offset:]
    return np.asarray(product)


def solve_bands(bands: Array, right: Array) -> Array:
    """The solution, (n,) or (n, k), for the positive definite matrix of these lower bands."""
    width, count = bands.shape
    system = np.zeros((count + width, width + right.size // count))
    system[:count, :width], system[:count, width:] = bands.T, right.reshape(count, -1)
    if not _eliminate(system, width):
        raise np.linalg.LinAlgError("the bands are not positive definite")
    return system[:count, width:].reshape(right.shape).copy()


@kernel
def _eliminate(system: Array, width: int) -> bool:
    """Gauss's, in place. Each row holds its band and then its right-hand sides, and `width` rows of zeros follow."""
    count, band, columns = len(system) - width, np.uint32(width), np.uint32(system.shape[1])
    for i in range(count):
        pivot = np.uint32(i)
        if system[pivot, 0] <= 0:
            return False
        for below in range(np.uint32(1), np.uint32(min(width, count - i))):
            factor, row = system[pivot, below] / system[pivot, 0], pivot + below
            for k in range(below, columns):
                system[row, k - below if k < band else k] -= factor * system[pivot, k]
    for i in range(count):
        pivot = np.uint32(count - 1 - i)
        for side in range(band, columns):
            rest = system[pivot, side]
            for k in range(np.uint32(1), band):
                rest -= system[pivot, k] * system[pivot + k, side]
            system[pivot, side] = rest / system[pivot, 0]
    return True


def smooth(values: Array, weights: Array, length: Array | float, order: int = 2) -> Array:
    """Values (n,) or (n, k) smoothed over about `length` samples where their weights are 1."""
    weights = weights + 1e-9  # keeps the system solvable with no data at all
    level = np.average(values, axis=0, weights=weights)
    bands = penalty_bands(len(weights), order, np.asarray(length, float) ** (2 * order))
    bands[0] += weights
    weighted = ((values - level).T * weights).T
    return np.asarray(level + solve_bands(bands, weighted))


def smooth_jointly(normal: Array, right: Array, penalties: list[Array]) -> Array:
    """Parameters (rows, k) from each row's normal equations (their upper triangle) and each parameter's penalty."""
    rows, count = right.shape
    bands = np.zeros((3 * count + 1, rows, count))
    for offset in range(count):
        bands[offset, :, : count - offset] = np.diagonal(normal, offset, axis1=1, axis2=2)
    for parameter, penalty in enumerate(penalties):
        bands[::count, :, parameter] += penalty
    return solve_bands(bands.reshape(len(bands), -1), right.ravel()).reshape(rows, count)


def interpolate_rows(at: Array, stations: Array, values: Array) -> Array:
    """Linear interpolation of each column of values (n, k)."""
    return np.stack([np.interp(at, stations, column) for column in values.T], axis=1)


def interpolate_cubic(at: Array, values: Array) -> Array:
    """Catmull-Rom interpolation of values (n, k) at fractional row numbers."""
    padded = np.vstack([2 * values[0] - values[1], values, 2 * values[-1] - values[-2]])
    row = np.clip(np.floor(at).astype(np.intp), 0, len(values) - 2)
    taps = cubic_taps(at - row)
    return np.asarray((taps[:, None] @ padded.take(row[:, None] + np.arange(4), axis=0))[:, 0])


def cubic_taps(t: Array) -> Array:
    """Catmull-Rom weights (n, 4) of the samples at -1, 0, 1 and 2."""
    doubled = [((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t]
    return np.asarray(np.stack(doubled, axis=1) / 2)


def resample_round(values: Array, count: int, shift: float = 0.0) -> Array:
    """Periodic values (..., n) at `count` equal angles, starting `shift` samples in."""
    position = np.arange(count) * values.shape[-1] / count + shift
    column, taps = np.floor(position).astype(np.intp), cubic_taps(position % 1)
    return np.asarray(sum(taps[:, k] * values.take(column + k - 1, axis=-1, mode="wrap") for k in range(4)))
