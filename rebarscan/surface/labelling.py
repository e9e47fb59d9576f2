"""Connected patches of cells, on a grid that wraps in angle."""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inner_kernel, kernel


def patches(mask: Array, seeds: Array) -> list[Array]:
    """Each patch of the mask that holds a seed, as runs (n, 3) in order: row, first column, and last column + 1."""
    padded = np.zeros((len(mask), mask.shape[1] + 1), bool)
    padded[:, :-1] = mask
    edges = np.flatnonzero(np.diff(padded.ravel(), prepend=False))
    row, start = np.divmod(edges[::2], padded.shape[1])
    runs = np.column_stack([row, start, start + edges[1::2] - edges[::2]])
    label = _label_runs(runs, seeds)
    order = np.flatnonzero(label >= 0)
    order = order[np.argsort(label[order], kind="stable")]
    return np.split(runs[order], np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


@inner_kernel
def _root(parent: Array, run: int) -> int:
    while parent[run] != run:
        parent[run] = parent[parent[run]]
        run = parent[run]
    return run


@kernel
def _label_runs(runs: Array, seeds: Array) -> Array:
    """Union-find over the runs that touch. A patch with no seed gets -1."""
    parent, above, first_in_row = np.arange(len(runs)), 0, 0
    for run in range(len(runs)):
        row, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        if runs[first_in_row, 0] != row:
            first_in_row = run
        while runs[above, 0] < row - 1 or (runs[above, 0] == row - 1 and runs[above, 2] <= start):
            above += 1
        other = above
        while runs[other, 0] == row - 1 and runs[other, 1] < stop:
            parent[_root(parent, other)] = _root(parent, run)
            other += 1
        if stop == seeds.shape[1] and runs[first_in_row, 1] == 0:
            parent[_root(parent, first_in_row)] = _root(parent, run)
    seeded, label = np.zeros(len(runs), np.bool_), np.empty(len(runs), np.int64)
    for run in range(len(runs)):
        label[run] = _root(parent, run)
        for column in range(runs[run, 1], runs[run, 2]):
            if seeds[runs[run, 0], column]:
                seeded[label[run]] = True
                break
    for run in range(len(runs)):
        label[run] = label[run] if seeded[label[run]] else -1
    return label
