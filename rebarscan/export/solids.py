"""Triangles round a stack of outlines, or hexahedra within it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.export.outlines import Outlines

_CORE = 0.6  # of the least radius, to the core's corners
_ROUNDING = 0.35  # 0 leaves the core square, and 1 makes it round with flat corners
_MOST_ELEMENTS = 5_000_000
_NEIGHBOURS = ((1, 3, 4), (2, 0, 5), (3, 1, 6), (0, 2, 7), (7, 5, 0), (4, 6, 1), (5, 7, 2), (6, 4, 3))


@dataclass(frozen=True)
class Solid:
    points: Array
    cells: Array  # (n, 3) or (n, 8)
    stations: Array  # of the points
    volume: float


def closed_surface(outlines: Outlines) -> Solid:
    layers, corners = outlines.radius.shape
    points = np.r_[outlines.placed(outlines.radius * outlines.directions).reshape(-1, 3), outlines.poles[[0, -1]]]
    own = np.arange(layers * corners).reshape(layers, corners)
    beside = np.roll(own, -1, axis=1)
    start, end = np.full(corners, own.size), np.full(corners, own.size + 1)
    fans = (
        (own[:-1], beside[:-1], beside[1:]), (own[:-1], beside[1:], own[1:]),
        (start, beside[0], own[0]), (end, own[-1], beside[-1]),
    )  # fmt: skip
    faces = np.concatenate([np.stack(fan, axis=-1).reshape(-1, 3) for fan in fans])
    stations = np.r_[outlines.stations.repeat(corners), outlines.stations[[0, -1]]]
    return Solid(points, faces, stations, _enclosed(points - points[0], faces))


def hexahedra(outlines: Outlines) -> Solid:
    """A square core with rings round it. The rings' nodes lie on the outline's rays, so no pit can fold them."""
    layers, corners = outlines.radius.shape
    side, rings = corners // 4, max(round(corners * (1 - 0.9 * _CORE) / (1.6 * np.pi)), 1)
    if (count := (layers - 1) * (side**2 + rings * corners)) > _MOST_ELEMENTS:
        raise RebarScanError(f"{count:,} elements pass the limit of {_MOST_ELEMENTS:,}; choose a larger --element-size")
    across = np.tan(np.linspace(-np.pi / 4, np.pi / 4, side + 1))
    core = (across[:, None] + 1j * across).ravel()
    squareness = np.maximum(np.abs(core.real), np.abs(core.imag)) / np.maximum(np.abs(core), 1e-12)
    core *= np.where(squareness > 0, squareness, 1) ** _ROUNDING
    core /= np.abs(core).max()
    grid = np.arange(len(core)).reshape(side + 1, side + 1)
    rim = np.r_[grid[:0:-1, -1], grid[0, :0:-1], grid[:-1, 0], grid[-1, :-1]]  # anticlockwise from 45°

    least = ndimage.uniform_filter(ndimage.minimum_filter(outlines.radius.min(axis=1), 3), 3)
    inner = _CORE * least[:, None] * core
    share = np.linspace(0, 1, rings + 1)[1:, None, None]
    outer = (1 - share) * inner[:, rim] + share * outlines.radius * outlines.directions
    points = outlines.placed(np.concatenate([inner, *outer], axis=1))

    ring = np.r_[rim[None], len(core) + np.arange(rings * corners).reshape(rings, corners)]
    quads = np.concatenate([_quads(grid), _quads(np.c_[ring, ring[:, 0]])])
    below = quads + points.shape[1] * np.arange(layers - 1)[:, None, None]
    cells = np.concatenate([below, below + points.shape[1]], axis=2).reshape(-1, 8)
    stations, points = outlines.stations.repeat(points.shape[1]), points.reshape(-1, 3)
    for corner, others in enumerate(_NEIGHBOURS):
        folded = np.linalg.det(points[cells[:, others]] - points[cells[:, [corner]]]) <= 0
        if folded.any():
            at = stations[cells[folded.argmax(), 0]]
            raise RebarScanError(f"at {at:.0f} mm the bend is tighter than the bar is thick, so elements would fold")
    return Solid(points, cells, stations, closed_surface(outlines).volume)


def _quads(nodes: Array) -> Array:
    return np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1).reshape(-1, 4)


def _enclosed(points: Array, faces: Array) -> float:
    return float(np.linalg.det(points[faces]).sum() / 6)
