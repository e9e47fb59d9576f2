"""One scan from the parts of a scene, which may be meshes and clouds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import MOST_FACES, MOST_POINTS, Scan, finite_scan

_FEWEST_OF_A_BAR = 500  # points; fewer are markers


class Part(NamedTuple):
    vertices: Array
    faces: Array | None
    transform: Array  # (4, 4)

    def placed(self) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.vertices @ self.transform[:3, :3].T + self.transform[:3, 3])


def joined_parts(parts: list[Part], units: str, *notices: Notice) -> Scan:
    meshes = [(part, part.faces) for part in parts if part.faces is not None]
    check_count(sum(len(part.vertices) for part in parts), "points", MOST_POINTS)
    check_count(sum(len(faces) for _, faces in meshes), "triangles", MOST_FACES)
    if any(faces.min() < 0 or faces.max() >= len(part.vertices) for part, faces in meshes):
        raise RebarScanError("a face uses a vertex that its part lacks")
    vertices, cloud = (
        np.concatenate([np.zeros((0, 3)), *(part.placed() for part in parts if (part.faces is None) == is_cloud)])
        for is_cloud in (False, True)
    )
    if len(vertices) and _adds_nothing(cloud, vertices):
        firsts = np.cumsum([0, *(len(part.vertices) for part, _ in meshes)])
        points, faces = (
            vertices,
            np.concatenate([faces + first for (_, faces), first in zip(meshes, firsts, strict=False)]),
        )
        text = f"The file holds a mesh and {len(cloud):,} loose points. Those add nothing to it, and were left out."
    else:
        points, faces = np.r_[cloud, vertices], None
        text = (
            f"The file holds {len(cloud):,} points and a mesh. They were read as one cloud, without the mesh's faces."
        )
    scan = finite_scan(points, faces, units, *notices, *[notice("points_and_mesh", text)] * bool(len(cloud) and meshes))
    with np.errstate(all="ignore"):
        steps = [rounding_of(part.vertices) * np.linalg.norm(part.transform[:3, 0]) for part in parts]
    return replace(scan, _rounding=float(max(steps)))


def _adds_nothing(cloud: Array, vertices: Array) -> bool:
    """A few markers, or points no denser than the mesh and within its bounds."""
    if len(cloud) < _FEWEST_OF_A_BAR:
        return True
    with np.errstate(all="ignore"):
        low, high = vertices.min(axis=0), vertices.max(axis=0)
        inside = (np.abs(cloud - (low + high) / 2) <= 0.51 * (high - low)).all(axis=1)
    return len(cloud) <= len(vertices) and inside.mean() > 0.99
