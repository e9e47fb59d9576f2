"""A scan as it was read, and the limits on its size."""

from dataclasses import dataclass, field

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice, sentences

MOST_POINTS = 50_000_000
MOST_FACES = 100_000_000
MOST_BYTES = 8_000_000_000
_FEWEST_SCANNED = 100  # vertices; a smaller mesh was drawn


@dataclass(frozen=True, eq=False)
class Scan:
    """Points (n, 3) in the file's own coordinates, and triangles (m, 3) if it is a mesh."""

    points: Array
    faces: Array | None = None
    name: str = "scan"
    units: str | None = None  # as the file states them
    sha256: str | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()  # the same, with their codes
    _rounding: float = field(default=0.0, repr=False)  # of coordinates that were since moved, which hides it
    _bar: int | None = field(default=None, repr=False)  # the one that is meant, of several


def finite_scan(points: Array, faces: Array | None = None, units: str | None = None, *notices: Notice) -> Scan:
    """A scan without the points that are not numbers, nor the faces that use them."""
    if len(points) == 0:
        raise RebarScanError("holds no points")
    if faces is not None and len(faces) == 0:
        faces = None
    if faces is not None and (faces.min() < 0 or faces.max() >= len(points)):
        raise RebarScanError(f"a face uses a vertex that is not among the {len(points):,} there are")
    with np.errstate(all="ignore"):
        points = np.ascontiguousarray(points, np.float64)
        all_finite = np.isfinite(points.sum())
    if not all_finite and not (finite := np.asarray(np.isfinite(points).all(axis=1))).all():
        if not finite.any():
            raise RebarScanError("holds no points: every coordinate is NaN or infinite")
        text = f"Dropped {(~finite).sum():,} of {len(points):,} points whose coordinates are NaN or infinite."
        (points, faces), notices = _only(finite, points, faces), (*notices, notice("points_not_finite", text))
    if faces is not None and len(faces) and (missed := _missed_vertices(points, faces)) is not None:
        text = (
            f"Dropped {missed.sum():,} vertices at 0 0 0, where a scanner puts those that it missed, and their faces."
        )
        (points, faces), notices = _only(~missed, points, faces), (*notices, notice("missed_vertices", text))
    faces = None if faces is None or len(faces) == 0 else np.ascontiguousarray(faces, np.int64)
    return Scan(points, faces, units=units, warnings=tuple(sentences(notices)), notices=notices)


def _only(kept: Array, points: Array, faces: Array | None) -> tuple[Array, Array | None]:
    return points[kept], None if faces is None else (np.cumsum(kept) - 1)[faces[kept[faces].all(axis=1)]]


def _missed_vertices(points: Array, faces: Array) -> Array | None:
    """A true vertex may lie at the origin too. It then lies by the rest, amid one fan of faces."""
    zero = points[:, 0] == 0
    zero[zero] = ~points[zero].any(axis=1)
    if not zero.any() or zero.all():
        return None
    others = points.T.compress(~zero, axis=1)  # by coordinate, as each is then far quicker to search
    low, high = others.min(axis=1), others.max(axis=1)
    with np.errstate(all="ignore"):
        if others.shape[1] > _FEWEST_SCANNED and np.maximum(low, -high).max() > 0.5 * (high - low).min():
            return np.asarray(zero)
    touching, corners = np.unique(np.flatnonzero(zero.take(faces)) // 3, return_counts=True)
    around = faces[touching[corners == 1]]
    rims, ends = np.unique(points[around[~zero[around]]], axis=0, return_inverse=True)
    if not len(rims):
        return None
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(around)), ends.reshape(-1, 2).T.astype(np.int32)), (len(rims),) * 2)
    return zero if csgraph.connected_components(links, directed=False)[0] > 2 else None


def fan_triangles(corners: Array, counts: Array) -> Array:
    """Triangles (m, 3) from polygons given as their corners one after another."""
    if (counts == 3).all():
        return corners.reshape(-1, 3)
    per_polygon = np.maximum(counts - 2, 0)
    first = np.repeat(np.cumsum(counts) - counts, per_polygon)
    step = np.arange(len(first)) - np.repeat(np.cumsum(per_polygon) - per_polygon, per_polygon)
    return np.asarray(corners[np.stack([first, first + step + 1, first + step + 2], axis=1)])
