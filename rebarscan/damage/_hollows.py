"""Kernels that size patches and outline pits.

`cells` is (3, rows, columns) on a coarser grid: the greatest depth, its place on the fine grid, and the volume lost.
"""

from typing import NamedTuple

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel

_STANDS_OUT = 0.2  # of a pit's depth; corroded steel is about a seventh as rough as it is deep
_FEWEST_CELLS = 9  # fewer are the corner of a rib
_SPILT = 0.7  # of the greatest mean depth of water
_AREA, _SUM, _VOLUME, _LEVEL, _FIRST, _LAST, _LEFT, _RIGHT, _BEST, _CLOSED, _IS_PIT = range(11)


class PatchSizes(NamedTuple):
    """One entry for each label."""

    deepest: Array  # depth before yield, mm
    place: Array  # of that, in the flat grid
    volume: Array  # Σ depth · mean radius, mm²
    first_row: Array
    last_row: Array
    covered: Array  # (labels, columns)

    @classmethod
    def empty(cls, labels: int, columns: int) -> "PatchSizes":
        """Before any cell is counted."""
        place, first_row, last_row = np.full((3, labels), -1)
        return cls(np.zeros(labels), place, np.zeros(labels), first_row, last_row, np.zeros((labels, columns), bool))


@kernel
def measure(
    labels: Array, depth: Array, radius: Array, unthinned: Array, rows: int, cell_of: Array, cells: Array,
    sizes: PatchSizes,
) -> None:  # fmt: skip
    """Add each labelled cell of the fine grid to its patch's `sizes`, and to its coarse cell.

    The steel lost at a cell is depth · (radius + depth / 2) for each unit of angle and length. A row's depths are
    multiplied by `unthinned` to give those before yield. A coarse cell spans `rows`, and `cell_of` gives its column.
    """
    deepest, place, volume, first_row, last_row, covered = sizes
    for row in range(len(labels)):
        i = row // rows
        for column in range(labels.shape[1]):
            patch = np.uint32(labels[row, column])
            if patch == 0:
                continue
            j = cell_of[column]
            before_yield = depth[row, column] * unthinned[row]
            gone = depth[row, column] * (radius[row, column] + depth[row, column] / 2)
            volume[patch] += gone
            cells[2, i, j] += gone
            covered[patch, column] = True
            last_row[patch] = row
            if first_row[patch] < 0:
                first_row[patch] = row
            if before_yield > cells[0, i, j]:
                cells[0, i, j] = before_yield
                cells[1, i, j] = row * labels.shape[1] + column
            if before_yield > deepest[patch]:
                deepest[patch] = before_yield
                place[patch] = row * labels.shape[1] + column


def outline(cells: Array, order: Array, least: float, step: float, longest: float) -> Array:
    """Fills the hollows as if with water, from the deepest cell in `order` to the shallowest.

    A pool is a pit if it is `step` deep when it meets a deeper one, or `least` deep if it never does. Its rim is the
    level at which its water was deepest on average, before it spilt over its surroundings or met another pit.
    Returns for each pit its deepest cell, first and last row, columns, volume, and whether it fills its patch.
    """
    depth, _, volume = cells.reshape(3, -1)
    row, column = np.divmod(order, cells.shape[2])
    pools, rims = np.zeros((len(order), _IS_PIT + 1)), np.zeros((len(order), 4))
    pools[:, _AREA], pools[:, _VOLUME] = 1, volume[order]
    pools[:, _LEVEL] = pools[:, _SUM] = depth[order]
    pools[:, _FIRST] = pools[:, _LAST] = row
    rank, parent = np.full((cells.shape[1] + 2, cells.shape[2]), len(order)), np.arange(len(order))
    rank[row + 1, column] = parent
    _flood(row, column, rank.take(np.arange(-1, rank.shape[1] + 1), 1, mode="wrap"), step, longest, parent, pools, rims)
    whole = parent == np.arange(len(order))
    stands_alone = (pools[:, _LEVEL] >= least) & ((pools[:, _AREA] >= _FEWEST_CELLS) | (parent == 0))
    pits = np.flatnonzero((pools[:, _IS_PIT] > 0) | (whole & stands_alone))
    return np.column_stack([order[pits], rims[pits], whole[pits] & (pools[pits, _CLOSED] == 0)])


@kernel
def _flood(
    rows: Array, columns: Array, rank: Array, step: float, longest: float, parent: Array, pools: Array, rims: Array
) -> None:
    """Each cell starts as a pool of its own. `rank` is its place in the order, on a grid with a border."""
    around = rank.shape[1] - 2
    for new in range(len(parent)):
        own, now = new, pools[new, _LEVEL]
        for side in range(9):
            other = rank[rows[new] + side // 3, columns[new] + side % 3]
            if other >= new:
                continue
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            if other == own:
                continue
            own, other = min(own, other), max(own, other)
            parent[other], pool, lesser = own, pools[own], pools[other]
            if lesser[_LEVEL] - now >= max(step, _STANDS_OUT * lesser[_LEVEL]) and lesser[_AREA] >= _FEWEST_CELLS:
                lesser[_IS_PIT] = pool[_CLOSED] = lesser[_CLOSED] = 1
            apart = (columns[other] - columns[own] + around // 2) % around - around // 2
            for part in range(_AREA, _VOLUME + 1):
                pool[part] += lesser[part]
            pool[_FIRST], pool[_LAST] = min(pool[_FIRST], lesser[_FIRST]), max(pool[_LAST], lesser[_LAST])
            pool[_LEFT] = min(pool[_LEFT], lesser[_LEFT] + apart)
            pool[_RIGHT] = max(pool[_RIGHT], lesser[_RIGHT] + apart)
        pool = pools[own]
        water, top, bottom = pool[_SUM] / pool[_AREA] - now, pool[_FIRST], pool[_LAST]
        spilt = water < _SPILT * pool[_BEST] and pool[_LEVEL] - now >= max(step, _STANDS_OUT * pool[_LEVEL])
        if spilt or bottom - top > longest:
            pool[_CLOSED] = 1
        elif water >= pool[_BEST] and not pool[_CLOSED]:
            pool[_BEST], rims[own, 0], rims[own, 1] = water, top, bottom
            rims[own, 2], rims[own, 3] = pool[_RIGHT] - pool[_LEFT] + 1, pool[_VOLUME]
