"""Kernels that weigh every cell against a fitted bar, and gather the sums that the next fit needs."""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, inner_kernel, kernel

LOWEST, HIGHEST, PER_SIGMA = -8.0, 12.0, 64  # the deviations that a table of densities covers, and its resolution

_HARDEST_PUSH = 2.0  # standard deviations; what stands higher pushes the bar up no harder
_PLAINLY_BELOW = 2.5  # standard deviations
# Rows and columns either way: of neighbours, and of a patch's shallow rim.
_BESIDE, _RIM_REACH = np.array([1, 1]), np.array([5, 3])
# Logarithms of the odds of being intact: gained among intact neighbours, gained far from any patch, lost on a rim.
_NEIGHBOURS, _CLEAR, _RIM = 2.0, 0.7, 3.0
# Rows and columns either way that roughness is pooled over, and the log-odds for each unit of it.
_POOL_REACH, _FAINT = np.array([7, 3]), 5.0
_SHARED_LOSS = 150  # cells; one-sided corrosion is much the same over so many, so it says little about the axis


@inlined_kernel
def _entry(deviation: float) -> int:
    return int((min(max(deviation, LOWEST), HIGHEST) - LOWEST) * PER_SIGMA + 0.5)


@inner_kernel
def _box_mean(values: Array, reach: Array) -> Array:
    """`reach` is an array, as each constant tuple would be compiled on its own."""
    (rows, columns), reach_along, reach_around = values.shape, reach[0], reach[1]
    means, line = np.zeros((rows, columns)), np.zeros(columns + 2 * reach_around)
    per_cell = 1 / ((2 * reach_along + 1) * (2 * reach_around + 1))
    for i in range(rows):
        middle = line[reach_around : reach_around + columns]
        for j in range(columns):
            middle[j] = 0
        for k in range(i - reach_along, i + reach_along + 1):
            source = values[min(max(k, 0), rows - 1)]
            for j in range(columns):
                middle[j] += source[j]
        for j in range(reach_around):
            line[j], line[reach_around + columns + j] = middle[columns - reach_around + j], middle[j]
        for k in range(2 * reach_around + 1):
            source, target = line[k : k + columns], means[i]
            for j in range(columns):
                target[j] += source[j] * per_cell
    return means


@kernel
def doubt_faint_roughness(odds: Array, excess: Array, intact: Array) -> None:
    """Lower the odds where seemingly intact steel is a little rough over a wide area, as shallow corrosion is."""
    weight, weighted = np.zeros(odds.shape), np.zeros(odds.shape)
    for i in range(len(odds)):
        for j in range(odds.shape[1]):
            if not math.isnan(excess[i, j]):
                weight[i, j], weighted[i, j] = intact[i, j], intact[i, j] * excess[i, j]
    weight, weighted = _box_mean(weight, _POOL_REACH), _box_mean(weighted, _POOL_REACH)
    for i in range(len(odds)):
        for j in range(odds.shape[1]):
            odds[i, j] *= math.exp(-_FAINT * min(max(weighted[i, j] / (weight[i, j] + 0.05), -0.1), 0.5))


@kernel
def weigh(
    height: Array, seen: Array, variance: Array, coarseness: Array, odds: Array, earlier: Array, densities: Array,
    mind_rims: bool, intact: Array, weight: Array,
) -> None:  # fmt: skip
    """Each cell's probability of being intact, and its weight in the fit.

    `coarseness` is the variance that a rough cell has besides: it may touch the bar, but is a poor guide to it.
    """
    below = np.zeros(height.shape)
    for i in range(len(height) if mind_rims else 0):
        for j in range(height.shape[1]):
            below[i, j] = seen[i, j] & (height[i, j] < -_PLAINLY_BELOW * math.sqrt(variance[i, j]))
    neighbours, rim = _box_mean(earlier, _BESIDE), _box_mean(below, _RIM_REACH) if mind_rims else below
    by_neighbours, by_rim = np.empty(65), np.empty(65)
    for k in range(65):
        by_neighbours[k] = math.exp(_NEIGHBOURS * (k / 64 - 0.5) + _CLEAR * mind_rims)
        by_rim[k] = math.exp(-_RIM * k / 64)
    for i in range(len(height)):
        for j in range(height.shape[1]):
            deviation, off_rim = height[i, j] / math.sqrt(variance[i, j]), by_rim[int(64 * rim[i, j] + 0.5)]
            k = _entry(deviation)
            sound = densities[k, 0] * odds[i, j] * by_neighbours[int(64 * neighbours[i, j] + 0.5)] * off_rim
            per_total = seen[i, j] / (sound + densities[k, 1] + densities[k, 2])
            intact[i, j] = sound * per_total
            bounded = max(deviation / _HARDEST_PUSH, 1.0) * (variance[i, j] + coarseness[i, j])
            weight[i, j] = (sound + densities[k, 2]) * per_total * off_rim / bounded


@kernel
def ring_equations(
    height: Array, seen: Array, weight: Array, intact: Array, circle: Array, scatter: float, normal: Array,
    right: Array, all_round: Array,
) -> None:  # fmt: skip
    """Each ring's normal equations for its size and centre, and the share of it that is intact all round."""
    for i in range(len(height)):
        w = wx = wy = wxx = wxy = wh = whx = why = n = nx = ny = h = hh = hx = hy = p = px = py = 0.0
        for j in range(height.shape[1]):
            x, y, own, up, known = circle[0, i, j], circle[1, i, j], weight[i, j], height[i, j], 1.0 * seen[i, j]
            w, wx, wy, wxx, wxy = w + own, wx + own * x, wy + own * y, wxx + own * x * x, wxy + own * x * y
            wh, whx, why = wh + own * up, whx + own * up * x, why + own * up * y
            n, nx, ny, h, hh = n + known, nx + known * x, ny + known * y, h + known * up, hh + known * up * up
            hx, hy = hx + known * up * x, hy + known * up * y
            p, px, py = p + intact[i, j], px + intact[i, j] * x, py + intact[i, j] * y
        # Where nothing is intact, the middle of what is left is the best guess at the axis.
        mean = h / (n + 1e-9)
        faint = 1 / (_SHARED_LOSS * (max(hh / (n + 1e-9) - mean * mean, 0.0) + scatter * scatter))
        normal[i, 0, 0], normal[i, 0, 1], normal[i, 0, 2], normal[i, 1, 2] = w, wx, wy, wxy
        normal[i, 1, 1], normal[i, 2, 2] = wxx + faint * n / 2, w - wxx + faint * n / 2
        right[i, 0], right[i, 1], right[i, 2] = wh, whx + faint * (hx - mean * nx), why + faint * (hy - mean * ny)
        all_round[i] = (p - (px * px + py * py) / (p + 1e-9)) / height.shape[1]


@kernel
def texture_sums(height: Array, intact: Array, flatness: Array, excess: Array) -> tuple[float, float, float]:
    """Among cells well inside intact steel: the mean square height, that of a step along the bar, and mean `excess`."""
    inner = _box_mean(intact, _BESIDE)
    total = squares = pairs = steps = known = rougher = 0.0
    for i in range(len(height)):
        for j in range(height.shape[1]):
            own = inner[i, j] ** 2 * flatness[i, j]
            if not math.isnan(excess[i, j]):
                known, rougher = known + own, rougher + own * min(max(excess[i, j], -1.0), 1.0)
            inner[i, j] = own = own * intact[i, j]
            total, squares = total + own, squares + own * height[i, j] ** 2
            if i:
                pairs += own * inner[i - 1, j]
                steps += own * inner[i - 1, j] * (height[i, j] - height[i - 1, j]) ** 2
    return squares / (total + 1e-30), steps / (pairs + 1e-30), rougher / (known + 1e-9)


@kernel
def ring_likelihoods(
    deviation: Array, per_mm: Array, drops: Array, odds: Array, seen: Array, densities: Array
) -> Array:
    """Log-likelihoods (rows, drops) of each ring, if the bar were smaller there by each of its drops in mm."""
    table = np.ones(drops.shape)
    for i in range(len(table)):
        for j in range(deviation.shape[1]):
            for level in range(drops.shape[1] if seen[i, j] else 0):
                k = _entry(deviation[i, j] + drops[i, level] * per_mm[i, j])
                table[i, level] *= odds[i, j] * densities[k, 0] + densities[k, 1] + densities[k, 2]
        for level in range(drops.shape[1]):
            table[i, level] = math.log(table[i, level])
    return table
