"""Triangles over a tube of vertices."""

import numpy as np

from rebarscan._numerics.arrays import Array


def tube_faces(rings: int, columns: int, closed: bool) -> Array:
    """Triangles over rings of vertices. If closed, the centres of the two ends follow as the last vertices."""
    here = np.arange(rings * columns).reshape(rings, columns)
    beside, hub = np.roll(here, -1, axis=1), np.full(columns, here.size)
    corners = [(here[:-1], beside[:-1], here[1:]), (beside[:-1], beside[1:], here[1:])]
    corners += [(hub, beside[0], here[0]), (hub + 1, here[-1], beside[-1])] * closed
    return np.vstack([np.stack(triple, axis=-1).reshape(-1, 3) for triple in corners])
