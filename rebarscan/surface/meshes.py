"""Uses the faces of a mesh: even points on them to find and clean the bar, then exact cuts for its sections."""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import in_parallel, inlined_kernel, kernel
from rebarscan.centreline import Centreline
from rebarscan.centreline.unrolling import polar_coordinates
from rebarscan.errors import RebarScanError

_AREA_PER_POINT = 0.05  # mm²
_POINT_COUNTS = (100_000, 8_000_000)  # the least serves a file in the wrong unit, until that is found out


def sample_faces(vertices: Array, faces: Array) -> Array:
    """Points spread evenly by area, however long the triangles."""
    areas = np.empty(len(faces))
    in_parallel(_areas, len(faces), vertices, faces, areas, grain=50_000)
    if not (total := float(areas.sum())) > 0:
        raise RebarScanError("no bar found: the faces of the mesh have no area")
    count = int(np.clip(total / _AREA_PER_POINT, *_POINT_COUNTS))
    _share_out(areas, count / total, bounds := np.empty(len(faces) + 1, np.int64))
    points = np.empty((bounds[-1], 3))
    in_parallel(_scatter, len(faces), vertices, faces, bounds, points, grain=20_000)
    return points


def cut_mesh(vertices: Array, faces: Array, line: Centreline, stations: Array, guide: Array, band: float) -> Array:
    """Radii (slices, angles) at which the faces cut evenly spaced slices.

    Of several faces on one ray, that nearest the guide is the bar. A ray with none within `band` keeps the guide.
    """
    position = (polar_coordinates(vertices, line)[0] - stations[0]) / (stations[1] - stations[0])
    planes = np.concatenate([line.frames_at(stations), line.poles_at(stations)[:, None]], axis=1)
    angles = np.arange(guide.shape[1]) * 2 * np.pi / guide.shape[1]
    heights = np.full(guide.shape, band, np.float32)
    arguments = (vertices, faces, position.astype(np.float32), planes, np.cos(angles), np.sin(angles), guide, heights)
    in_parallel(_cut, len(stations), *arguments, grain=100)
    heights[heights == np.float32(band)] = 0
    heights += guide
    return heights


@kernel
def _areas(start: int, stop: int, vertices: Array, faces: Array, areas: Array) -> None:
    for f in range(start, stop):
        a, b, c = faces[f, 0], faces[f, 1], faces[f, 2]
        ux, uy, uz = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1], vertices[b, 2] - vertices[a, 2]
        vx, vy, vz = vertices[c, 0] - vertices[a, 0], vertices[c, 1] - vertices[a, 1], vertices[c, 2] - vertices[a, 2]
        x, y, z = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        areas[f] = math.sqrt(x * x + y * y + z * z) / 2


@kernel
def _share_out(areas: Array, density: float, bounds: Array) -> None:
    running, bounds[0] = 0.0, 0
    for f in range(len(areas)):
        running += areas[f]
        bounds[f + 1] = int(running * density + 0.5)


@kernel
def _scatter(start: int, stop: int, vertices: Array, faces: Array, bounds: Array, points: Array) -> None:
    """Equal steps of area from the corner opposite the shortest edge, and golden-ratio steps across."""
    for f in range(start, stop):
        count = bounds[f + 1] - bounds[f]
        apex, shortest = 0, np.inf
        for corner in range(3 if count > 1 else 0):
            edge = 0.0
            for axis in range(3):
                edge += (vertices[faces[f, corner - 1], axis] - vertices[faces[f, corner - 2], axis]) ** 2
            if edge < shortest:
                apex, shortest = corner, edge
        for p in range(bounds[f], bounds[f + 1]):
            offset, across = f * 0.7548776662466927, p * 0.6180339887498949
            out, across = math.sqrt((p - bounds[f] + offset - math.floor(offset)) / count), across - math.floor(across)
            for axis in range(3):
                base = across * vertices[faces[f, apex - 1], axis] + (1 - across) * vertices[faces[f, apex - 2], axis]
                points[p, axis] = (1 - out) * vertices[faces[f, apex], axis] + out * base


@inlined_kernel
def _in_plane(vertices: Array, v: np.uint32, planes: Array, row: int) -> tuple[float, float, float]:
    x, y, z = vertices[v, 0] - planes[row, 3, 0], vertices[v, 1] - planes[row, 3, 1], vertices[v, 2] - planes[row, 3, 2]
    return (
        x * planes[row, 0, 0] + y * planes[row, 0, 1] + z * planes[row, 0, 2],
        x * planes[row, 1, 0] + y * planes[row, 1, 1] + z * planes[row, 1, 2],
        x * planes[row, 2, 0] + y * planes[row, 2, 1] + z * planes[row, 2, 2],
    )


@inlined_kernel
def _first_ray(x: float, y: float, cosines: Array, sines: Array) -> int:
    """At or after that point, from an arctangent that is within 0.002 and three times as quick as the exact one."""
    t = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + 1e-300)
    angle = t * (math.pi / 4 + (1 - t) * (0.2447 + 0.0663 * t))
    angle = math.pi / 4 - math.copysign(math.pi / 4 - angle, abs(x) - abs(y))
    angle = math.pi - math.copysign(math.pi / 2 + math.copysign(math.pi / 2 - angle, x), y)
    ray = math.ceil((angle - 0.002) * len(cosines) / (2 * math.pi))
    for _ in range(8):
        ray += len(cosines) if ray < 0 else -len(cosines) if ray >= len(cosines) else 0
        if sines[ray] * x - cosines[ray] * y > -1e-9:
            break
        ray += 1
    return ray


@kernel
def _cut(
    start: int, stop: int, vertices: Array, faces: Array, position: Array, planes: Array,
    cosines: Array, sines: Array, guide: Array, heights: Array,
) -> None:  # fmt: skip
    rays = len(cosines)
    for f in range(len(faces)):
        a, b, c = np.uint32(faces[f, 0]), np.uint32(faces[f, 1]), np.uint32(faces[f, 2])
        at_a, at_b, at_c = position[a], position[b], position[c]
        if math.isnan(at_a + at_b + at_c):
            continue
        low, high = min(at_a, min(at_b, at_c)), max(at_a, max(at_b, at_c))
        for row in range(max(math.ceil(low - 0.01), start), min(math.floor(high + 0.01) + 1, stop)):
            p, q, r = (
                _in_plane(vertices, a, planes, row),
                _in_plane(vertices, b, planes, row),
                _in_plane(vertices, c, planes, row),
            )
            if (p[2] > 0) == (q[2] > 0):
                p, r = r, p
            elif (p[2] > 0) == (r[2] > 0):
                p, q = q, p
            if (p[2] > 0) == (q[2] > 0):
                continue
            # p now lies alone on its side of the slice.
            s, t = p[2] / (p[2] - q[2]), p[2] / (p[2] - r[2])
            x0, y0 = p[0] + s * (q[0] - p[0]), p[1] + s * (q[1] - p[1])
            x1, y1 = p[0] + t * (r[0] - p[0]), p[1] + t * (r[1] - p[1])
            cross = x0 * y1 - x1 * y0
            if cross < 0:
                x0, y0, x1, y1, cross = x1, y1, x0, y0, -cross
            ray = _first_ray(x0, y0, cosines, sines)
            for _ in range(rays // 2):
                ray += rays if ray < 0 else -rays if ray >= rays else 0
                if cosines[ray] * y1 - sines[ray] * x1 < -1e-9:
                    break
                height = cross / (cosines[ray] * (y1 - y0) - sines[ray] * (x1 - x0)) - guide[row, ray]
                if abs(height) < abs(heights[row, ray]):
                    heights[row, ray] = height
                ray += 1
