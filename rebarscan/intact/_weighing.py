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
def above_rings(radius: Array, circle: Array, size: Array, centre: Array, outline: Array) -> Array:
    """Each cell's height, radius - size · outline - x cos θ - y sin θ, in mm. `circle` holds cos θ and sin θ."""
    height = np.empty(radius.shape)
    for i in range(len(radius)):
        for j in range(radius.shape[1]):
            aside = centre[i, 0] * circle[0, i, j] + centre[i, 1] * circle[1, i, j]
            height[i, j] = radius[i, j] - size[i] * outline[j] - aside
    return height


@kernel
def weigh(
    height: Array, seen: Array, variance: Array, relief: Array, usual: float, odds: Array, neighbours: Array,
    rim: Array, densities: Array, texture: float, patch: float, intact: Array, weight: Array,
) -> None:  # fmt: skip
    """Fill in each cell's probability of being intact, and its weight in the fit in 1/mm².

    With z = height / √variance, and the `densities` f of intact steel, corrosion and residue at z:

        intact = seen · odds · f_intact / (odds · f_intact + f_corroded + f_residue)

    The odds rise with the share of intact `neighbours`, and fall with the share round the cell that is a patch's `rim`.
    A cell whose `relief` passes the `usual` may touch the bar, but is a poor guide to it. Its variance grows by
    texture² · (relief / usual - 1), in mm². The cells of a `patch` count as one.
    """
    for i in range(len(height)):
        for j in range(height.shape[1]):
            deviation = height[i, j] / math.sqrt(variance[i, j])
            k = _entry(deviation)
            off_rim = _BY_RIM[int(64 * rim[i, j] + 0.5)]
            sound = densities[k, 0] * odds[i, j] * _BY_NEIGHBOURS[int(64 * neighbours[i, j] + 0.5)] * off_rim
            per_total = seen[i, j] / (sound + densities[k, 1] + densities[k, 2])
            intact[i, j] = sound * per_total
            coarseness = texture**2 * max(relief[i, j] / usual - 1, 0.0)
            bounded = max(deviation / _HARDEST_PUSH, 1.0) * (variance[i, j] + coarseness)
            weight[i, j] = (sound + densities[k, 2]) * per_total * off_rim / (bounded * patch)


@kernel
def ring_equations(
    height: Array, seen: Array, weight: Array, circle: Array, scatter: float, normal: Array, right: Array
) -> None:
    """Fill in each ring's normal equations for height = size + x cos θ + y sin θ, all in mm, by weighted least squares.

    `circle` holds cos θ and sin θ.
    """
    for i in range(len(height)):
        # Sums over the ring: w by the weight, and n and h by what is seen.
        w = wx = wy = wxx = wxy = wh = whx = why = n = nx = ny = h = hh = hx = hy = 0.0
        for j in range(height.shape[1]):
            x = circle[0, i, j]
            y = circle[1, i, j]
            up = height[i, j]
            w += weight[i, j]
            wx += weight[i, j] * x
            wy += weight[i, j] * y
            wxx += weight[i, j] * x * x
            wxy += weight[i, j] * x * y
            wh += weight[i, j] * up
            whx += weight[i, j] * up * x
            why += weight[i, j] * up * y
            n += seen[i, j]
            nx += seen[i, j] * x
            ny += seen[i, j] * y
            h += seen[i, j] * up
            hh += seen[i, j] * up * up
            hx += seen[i, j] * up * x
            hy += seen[i, j] * up * y
        # Where nothing is intact, the middle of what is left is the best guess at the axis.
        mean = h / (n + 1e-9)
        faint = 1 / (_SHARED_LOSS * (max(hh / (n + 1e-9) - mean**2, 0.0) + scatter**2))
        normal[i, 0, 0] = w
        normal[i, 0, 1] = wx
        normal[i, 0, 2] = wy
        normal[i, 1, 1] = wxx + faint * n / 2
        normal[i, 1, 2] = wxy
        normal[i, 2, 2] = w - wxx + faint * n / 2
        right[i, 0] = wh
        right[i, 1] = whx + faint * (hx - mean * nx)
        right[i, 2] = why + faint * (hy - mean * ny)


@kernel
def shared_equations(height: Array, weight: Array, shapes: Array) -> tuple[Array, Array]:
    """The normal matrix (its upper triangle) and right-hand side for height = outline + Σ amplitude · shape, in mm.

    The unknowns are the outline's columns, and then the amplitudes of the `shapes` (count, rings, columns).
    """
    rings, columns = height.shape
    normal = np.zeros((columns + len(shapes), columns + len(shapes)))
    right = np.zeros(len(normal))
    for i in range(rings):
        for j in range(columns):
            normal[j, j] += weight[i, j]
            right[j] += weight[i, j] * height[i, j]
    for k in range(len(shapes)):
        weighted = weight * shapes[k]
        for i in range(rings):
            for j in range(columns):
                normal[j, columns + k] += weighted[i, j]
        right[columns + k] = _sum_of_products(weighted.ravel(), height.ravel())
        for other in range(k, len(shapes)):
            normal[columns + k, columns + other] = _sum_of_products(weighted.ravel(), shapes[other].ravel())
    return normal, right


@inlined_kernel
def _sum_of_products(first: Array, second: Array) -> float:
    """Σ first · second, over all cells."""
    total = 0.0
    for cell in range(len(first)):
        total += first[cell] * second[cell]
    return total


@kernel
def texture_means(
    inner: Array, intact: Array, height: Array, roughness: Array, usual: float
) -> tuple[float, float, float]:
    """Three means over the cells, each of which counts by how far it lies in the `inner` part of intact steel.

    They are of the roughness less the `usual`, held to ±1; and, for intact cells, of height² and of the square of the
    step in height from the ring before, both in mm².
    """
    shown = rougher = cells = squares = pairs = steps = 0.0
    for i in range(len(height)):
        before = max(i - 1, 0)
        for j in range(height.shape[1]):
            if not math.isnan(roughness[i, j]):
                shown += inner[i, j]
                rougher += inner[i, j] * min(max(roughness[i, j] - usual, -1.0), 1.0)
            weight = inner[i, j] * intact[i, j]
            cells += weight
            squares += weight * height[i, j] ** 2
            pair = weight * inner[before, j] * intact[before, j] * (i - before)
            pairs += pair
            steps += pair * (height[i, j] - height[before, j]) ** 2
    return rougher / (shown + 1e-9), squares / (cells + 1e-30), steps / (pairs + 1e-30)


@kernel
def ring_likelihoods(
    start: int, stop: int, deviation: Array, per_mm: Array, drops: Array, odds: Array, seen: Array, densities: Array,
    table: Array,
) -> None:  # fmt: skip
    """Multiply into `table` (rings, drops) each ring's likelihood, if the bar were smaller there by its drops in mm.

    With the `densities` f over that of corrosion, at z = deviation + drop · per_mm, each cell gives the factor:

        seen · (odds · f_intact + f_corroded + f_residue) + 1 - seen
    """
    for i in range(start, stop):
        for j in range(deviation.shape[1]):
            own = deviation[i, j]
            scale = per_mm[i, j]
            sound = odds[i, j]
            share = seen[i, j]
            for level in range(drops.shape[1] if share else 0):
                k = _entry(own + drops[i, level] * scale)
                table[i, level] *= share * (sound * densities[k, 0] + densities[k, 1] + densities[k, 2]) + 1 - share
