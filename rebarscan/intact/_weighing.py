"""Kernels that weigh every cell against a fitted bar, and gather the sums that the next fit needs."""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, kernel

LOWEST, HIGHEST, PER_SIGMA = -8.0, 12.0, 64  # the deviations that a table of densities covers, and its resolution

_HARDEST_PUSH = 2.0  # standard deviations; what stands higher pushes the bar up no harder
# Logarithms of the odds of being intact: gained among intact neighbours, and lost on a patch's rim.
_NEIGHBOURS, _RIM = 2.0, 3.0
_SHARES = np.arange(65) / 64
_BY_NEIGHBOURS, _BY_RIM = np.exp(_NEIGHBOURS * (_SHARES - 0.5)), np.exp(-_RIM * _SHARES)
_SHARED_LOSS = 150  # cells; one-sided corrosion is much the same over so many, so it says little about the axis


@inlined_kernel
def _entry(deviation: float) -> np.uint32:
    """Inside the table, even for NaN."""
    return np.uint32((min(HIGHEST, max(LOWEST, deviation)) - LOWEST) * PER_SIGMA + 0.5)


@kernel
def weigh(
    height: Array, seen: Array, variance: Array, coarseness: Array, odds: Array, neighbours: Array, rim: Array,
    densities: Array, patch: float, intact: Array, weight: Array,
) -> None:  # fmt: skip
    """Each cell's probability of being intact, and its weight in the fit.

    `coarseness` is the variance that a rough cell has besides: it may touch the bar, but is a poor guide to it.
    `neighbours` and `rim` are the shares round it that are intact, and that lie plainly below the bar. The cells
    of a `patch` count as one.
    """
    for i in range(len(height)):
        for j in range(height.shape[1]):
            deviation, off_rim = height[i, j] / math.sqrt(variance[i, j]), _BY_RIM[int(64 * rim[i, j] + 0.5)]
            k = _entry(deviation)
            sound = densities[k, 0] * odds[i, j] * _BY_NEIGHBOURS[int(64 * neighbours[i, j] + 0.5)] * off_rim
            per_total = seen[i, j] / (sound + densities[k, 1] + densities[k, 2])
            intact[i, j] = sound * per_total
            bounded = max(deviation / _HARDEST_PUSH, 1.0) * (variance[i, j] + coarseness[i, j])
            weight[i, j] = (sound + densities[k, 2]) * per_total * off_rim / (bounded * patch)


@kernel
def ring_equations(
    height: Array, seen: Array, weight: Array, intact: Array, circle: Array, scatter: float, normal: Array,
    right: Array, shares: Array,
) -> None:  # fmt: skip
    """Each ring's normal equations for its size and centre, and its intact shares: all round, and at all."""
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
        shares[0, i], shares[1, i] = (p - (px * px + py * py) / (p + 1e-9)) / height.shape[1], p / height.shape[1]


@kernel
def ring_likelihoods(
    deviation: Array, per_mm: Array, drops: Array, odds: Array, seen: Array, densities: Array, table: Array
) -> None:
    """Multiply into `table` (rows, drops) each ring's likelihood, if the bar were smaller there by its drops in mm."""
    for i in range(len(table)):
        for j in range(deviation.shape[1]):
            own, scale, sound = deviation[i, j], per_mm[i, j], odds[i, j]
            for level in range(drops.shape[1] if seen[i, j] else 0):
                k = _entry(own + drops[i, level] * scale)
                table[i, level] *= sound * densities[k, 0] + densities[k, 1] + densities[k, 2]
