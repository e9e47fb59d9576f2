"""Connected patches of cells, on a grid that wraps round the bar."""

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array, csgraph

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel


def patches(mask: Array, seeds: Array, fewest_cells: int = 1) -> tuple[Array, int]:
    """A number from 1 for the cells of each patch of the mask that holds a seed, and 0 elsewhere; and their count."""
    if not seeds.any():
        return np.zeros(mask.shape, np.int32), 0
    labels, count = ndimage.label(mask)
    at_seam = labels[:, [0, -1]][mask[:, 0] & mask[:, -1]]
    links = coo_array((np.ones(len(at_seam)), at_seam.T), (count + 1, count + 1))
    _, patch_of = csgraph.connected_components(links, directed=False)
    return labels, _keep_seeded(labels.reshape(-1), seeds.ravel(), patch_of, fewest_cells)


@kernel
def _keep_seeded(labels: Array, seeds: Array, patch_of: Array, fewest_cells: int) -> int:
    """Put the number of its patch in place of each label, or 0 if that is too small or has no seed. Count the rest."""
    cells = np.zeros(len(patch_of), np.int64)
    is_seeded = np.zeros(len(patch_of), np.bool_)
    for cell in range(len(labels)):
        if labels[cell]:
            patch = patch_of[labels[cell]]
            cells[patch] += 1
            if seeds[cell]:
                is_seeded[patch] = True
    numbers = np.zeros(len(patch_of), np.int64)
    kept = 0
    for patch in range(len(numbers)):
        if is_seeded[patch] and cells[patch] >= fewest_cells:
            kept += 1
            numbers[patch] = kept
    for cell in range(len(labels)):
        labels[cell] = numbers[np.uint32(patch_of[np.uint32(labels[cell])])]
    return kept
