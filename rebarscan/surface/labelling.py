"""Connected patches of cells."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inner_kernel, kernel


def patches(mask: Array, seeds: Array) -> list[Array]:
    """Each patch of the mask that holds a seed, as runs (n, 3) in order: row, first column, and last column + 1.

    The grid wraps in angle.
    """
    runs, edges, label = _labelled_runs(mask, wraps=True, by_corners=False)
    if not len(runs):
        return []
    seeded = np.zeros(len(runs), bool)
    seeded[label[np.logical_or.reduceat(_in_one_line(seeds)[1:], edges)[::2]]] = True
    order = np.flatnonzero(seeded[label])
    order = order[np.argsort(label[order], kind="stable")]
    return np.split(runs[order], np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


def labels_of(mask: Array, by_corners: bool = False) -> Array:
    """A number for each patch, and 0 outside the mask. The grid does not wrap."""
    runs, _, label = _labelled_runs(mask, wraps=False, by_corners=by_corners)
    labels = np.zeros(mask.shape, np.intp)
    labels[mask] = np.repeat(label + 1, runs[:, 2] - runs[:, 1])
    return labels


def _in_one_line(mask: Array) -> Array:
    """With an empty cell before it, and one after each row."""
    line = np.zeros(1 + len(mask) * (mask.shape[1] + 1), bool)
    line[1:].reshape(len(mask), mask.shape[1] + 1)[:, :-1] = mask
    return line


def _labelled_runs(mask: Array, wraps: bool, by_corners: bool) -> tuple[Array, Array, Array]:
    """The runs, their starts and stops in one line, and their labels."""
    line = _in_one_line(mask)
    edges = np.flatnonzero(line[1:] != line[:-1])
    row, start = np.divmod(edges[::2], mask.shape[1] + 1)
    runs, label = np.column_stack([row, start, start + edges[1::2] - edges[::2]]), np.arange(len(row))
    _join_runs(runs, mask.shape[1] if wraps else -1, int(by_corners), label)
    return runs, edges, label


@inner_kernel
def _root(parent: Array, run: int) -> int:
    while parent[run] != run:
        parent[run] = parent[parent[run]]
        run = parent[run]
    return run


@kernel
def _join_runs(runs: Array, seam: int, reach: int, parent: Array) -> None:
    """Union-find over the runs that touch. One that stops at the `seam` touches one that starts its row."""
    above = first_in_row = 0
    for run in range(len(runs)):
        row, start, stop = runs[run, 0], runs[run, 1] - reach, runs[run, 2]
        if runs[first_in_row, 0] != row:
            first_in_row = run
        while runs[above, 0] < row - 1 or (runs[above, 0] == row - 1 and runs[above, 2] <= start):
            above += 1
        other = above
        while runs[other, 0] == row - 1 and runs[other, 1] < stop + reach:
            parent[_root(parent, other)] = _root(parent, run)
            other += 1
        if stop == seam and runs[first_in_row, 1] == 0:
            parent[_root(parent, first_in_row)] = _root(parent, run)
    for run in range(len(runs)):
        parent[run] = _root(parent, run)
