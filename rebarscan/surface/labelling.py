"""Connected patches of cells, on a grid that wraps round the bar."""

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array, csgraph

from rebarscan._numerics.arrays import Array


def patches(mask: Array, seeds: Array, fewest_cells: int = 1) -> tuple[Array, int]:
    """A number from 1 for the cells of each patch of the mask that holds a seed, and 0 elsewhere; and their count."""
    if not seeds.any():
        return np.zeros(mask.shape, np.int32), 0
    labels, count = ndimage.label(mask)
    at_seam = labels[:, [0, -1]][mask[:, 0] & mask[:, -1]]
    links = coo_array((np.ones(len(at_seam)), at_seam.T), (count + 1, count + 1))
    _, patch_of = csgraph.connected_components(links, directed=False)
    own, is_seeded = labels[mask].astype(np.intp), np.zeros(count + 1, bool)
    is_seeded[own[seeds[mask]]] = True
    cells = np.bincount(patch_of, np.bincount(own, minlength=count + 1))
    is_kept = (cells >= fewest_cells) & (np.bincount(patch_of, is_seeded) > 0)
    labels[mask] = (np.cumsum(is_kept, dtype=labels.dtype) * is_kept)[patch_of].take(own)
    return labels, int(is_kept.sum())
