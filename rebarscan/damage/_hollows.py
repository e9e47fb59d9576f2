"""Kernels that size patches and outline pits.

`cells` is (3, rows, columns) on a coarser grid: the greatest depth, its place on the fine grid, and the volume lost.
"""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel

_STANDS_OUT = 0.2  # of a pit's depth; corroded steel is about a seventh as rough as it is deep
_FEWEST_CELLS = 9  # fewer are the corner of a rib
_SPILT = 0.7  # of the greatest mean depth of water
_AREA, _SUM, _FIRST, _LAST, _LEFT, _RIGHT, _VOLUME, _BEST, _CLOSED = range(9)


@kernel
def measure(
    runs: Array, depth: Array, radius: Array, unthinned: Array, rows: int, columns: int, cells: Array
) -> tuple[float, int, int, float]:
    """A patch's depth before yield with its place, the columns that it covers, and Σ depth · mean radius."""
    deepest, at, volume, width = -1.0, 0, 0.0, 0
    covered = np.zeros(depth.shape[1], np.bool_)
    for run in range(len(runs)):
        row = runs[run, 0]
        for column in range(runs[run, 1], runs[run, 2]):
            lost = depth[row, column]
            own, gone = lost * unthinned[row], lost * (radius[row, column] + lost / 2)
            i, j = row // rows, column // columns
            volume += gone
            cells[2, i, j] += gone
            width += not covered[column]
            covered[column] = True
            if own > cells[0, i, j]:
                cells[0, i, j], cells[1, i, j] = own, row * depth.shape[1] + column
            if own > deepest:
                deepest, at = own, row * depth.shape[1] + column
    return deepest, at, width, volume


@kernel
def outline(cells: Array, order: Array, least: float, step: float, longest: float) -> Array:
    """Fills the hollows as if with water, from the deepest cell in `order` to the shallowest.

    A pool is a pit if it is `step` deep when it meets a deeper one, or `least` deep if it never does. Its rim is the
    level at which its water was deepest on average, before it spilt over its surroundings or met another pit.
    Returns for each pit its deepest cell, first and last row, columns, volume, and whether it fills its patch.
    """
    rows, columns = cells.shape[1], cells.shape[2]
    rank, parent = np.full(rows * columns, -1), np.empty(len(order), np.int64)
    level, pool = np.empty(len(order)), np.zeros((len(order), 9))
    rims, count = np.zeros((len(order), 6)), 0
    is_pit = np.zeros(len(order), np.bool_)
    for new in range(len(order)):
        row, column = order[new] // columns, order[new] % columns
        rank[order[new]] = parent[new] = own = new
        level[new] = now = cells[0, row, column]
        pool[new, _AREA], pool[new, _SUM], pool[new, _VOLUME] = 1, now, cells[2, row, column]
        pool[new, _FIRST] = pool[new, _LAST] = row
        for side in range(9):
            i, j = row + side // 3 - 1, (column + side % 3 - 1 + columns) % columns
            other = rank[i * columns + j] if 0 <= i < rows else -1
            if other < 0:
                continue
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            if other == own:
                continue
            own, other = min(own, other), max(own, other)
            parent[other] = own
            if level[other] - now >= max(step, _STANDS_OUT * level[other]) and pool[other, _AREA] >= _FEWEST_CELLS:
                is_pit[other] = True
                pool[own, _CLOSED] = pool[other, _CLOSED] = 1
            apart = (order[other] - order[own] + columns // 2) % columns - columns // 2
            pool[own, _AREA] += pool[other, _AREA]
            pool[own, _SUM] += pool[other, _SUM]
            pool[own, _VOLUME] += pool[other, _VOLUME]
            pool[own, _FIRST] = min(pool[own, _FIRST], pool[other, _FIRST])
            pool[own, _LAST] = max(pool[own, _LAST], pool[other, _LAST])
            pool[own, _LEFT] = min(pool[own, _LEFT], pool[other, _LEFT] + apart)
            pool[own, _RIGHT] = max(pool[own, _RIGHT], pool[other, _RIGHT] + apart)
        water = pool[own, _SUM] / pool[own, _AREA] - now
        spilt = water < _SPILT * pool[own, _BEST] and level[own] - now >= max(step, _STANDS_OUT * level[own])
        if spilt or pool[own, _LAST] - pool[own, _FIRST] > longest:
            pool[own, _CLOSED] = 1
        if water >= pool[own, _BEST] and not pool[own, _CLOSED]:
            pool[own, _BEST] = water
            rims[own, 1], rims[own, 2], rims[own, 4] = pool[own, _FIRST], pool[own, _LAST], pool[own, _VOLUME]
            rims[own, 3] = pool[own, _RIGHT] - pool[own, _LEFT] + 1
    for each in range(len(order)):
        whole = parent[each] == each
        if is_pit[each] or (whole and (each == 0 or (level[each] >= least and pool[each, _AREA] >= _FEWEST_CELLS))):
            for part in range(1, 5):
                rims[count, part] = rims[each, part]
            rims[count, 0], rims[count, 5] = order[each], whole and not pool[each, _CLOSED]
            count += 1
    return rims[:count]
