"""Uses the faces of a mesh: even points on them to find and clean the bar, then exact cuts for its sections."""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel, inlined_kernel, kernel
from rebarscan._numerics.threads import in_parallel
from rebarscan.centreline import Centreline
from rebarscan.centreline.unrolling import polar_coordinates
from rebarscan.errors import RebarScanError

_AREA_PER_POINT = 0.05  # mm²
_EDGES = 500  # that wait for their rays, which are then found for all at once
_X0, _Y0, _X1, _Y1, _ROW, _FIRST_RAY, _LAST_RAY = range(7)
_ROUGH_TURN = 0.002 / (2 * math.pi)  # the error of `_turn`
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
    position = (polar_coordinates(vertices, line)[0] - np.float32(stations[0])) / np.float32(stations[1] - stations[0])
    frames = line.frames_at(stations)
    planes = np.concatenate([frames, frames @ line.poles_at(stations)[:, :, None]], axis=2)
    angles = np.arange(guide.shape[1]) * 2 * np.pi / guide.shape[1]
    heights = np.full(guide.shape, band, np.float32)
    arguments = (vertices, faces, position, planes, np.column_stack([np.cos(angles), np.sin(angles)]), guide, heights)
    in_parallel(_cut, len(stations), *arguments, grain=100)
    heights[heights == np.float32(band)] = 0
    heights += guide
    return heights


@kernel
def _areas(start: int, stop: int, vertices: Array, faces: Array, areas: Array) -> None:
    """Of each triangle, in mm²: half the length of the cross product of two edges."""
    for f in range(start, stop):
        a, b, c = np.uint32(faces[f, 0]), np.uint32(faces[f, 1]), np.uint32(faces[f, 2])
        ux, uy, uz = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1], vertices[b, 2] - vertices[a, 2]
        vx, vy, vz = vertices[c, 0] - vertices[a, 0], vertices[c, 1] - vertices[a, 1], vertices[c, 2] - vertices[a, 2]
        x, y, z = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
        areas[f] = math.sqrt(x * x + y * y + z * z) / 2


@kernel
def _share_out(areas: Array, density: float, bounds: Array) -> None:
    """Face f gets the points from bounds[f] to bounds[f + 1], at `density` points to the mm²."""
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
def _in_plane(vertices: Array, v: np.uint32, planes: Array, row: np.uint32) -> tuple[float, float, float]:
    """Each plane holds three axes, each with the pole's coordinate on it."""
    x, y, z = vertices[v, 0], vertices[v, 1], vertices[v, 2]
    return (
        x * planes[row, 0, 0] + y * planes[row, 0, 1] + z * planes[row, 0, 2] - planes[row, 0, 3],
        x * planes[row, 1, 0] + y * planes[row, 1, 1] + z * planes[row, 1, 2] - planes[row, 1, 3],
        x * planes[row, 2, 0] + y * planes[row, 2, 1] + z * planes[row, 2, 2] - planes[row, 2, 3],
    )


@inlined_kernel
def _turn(x: float, y: float) -> float:
    """A rough arctangent, from 0 to 1."""
    t = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + 1e-300)
    turn = t * (math.pi / 4 + (1 - t) * (0.2447 + 0.0663 * t)) / (2 * math.pi)
    turn = 0.125 - math.copysign(0.125 - turn, abs(x) - abs(y))
    return 0.5 - math.copysign(0.25 + math.copysign(0.25 - turn, x), y)


@kernel
def _cut(
    start: int, stop: int, vertices: Array, faces: Array, position: Array, planes: Array,
    rays: Array, guide: Array, heights: Array,
) -> None:  # fmt: skip
    """Each face leaves an edge in each slice that it crosses."""
    edges = np.empty((7, _EDGES))
    count = 0
    for f in range(len(faces)):
        a, b, c = np.uint32(faces[f, 0]), np.uint32(faces[f, 1]), np.uint32(faces[f, 2])
        at_a, at_b, at_c = position[a], position[b], position[c]
        if math.isnan(at_a + at_b + at_c):
            continue
        low, high = min(at_a, min(at_b, at_c)), max(at_a, max(at_b, at_c))
        for crossed in range(max(math.ceil(low - 0.01), start), min(math.floor(high + 0.01) + 1, stop)):
            row = np.uint32(crossed)
            p, q = _in_plane(vertices, a, planes, row), _in_plane(vertices, b, planes, row)
            r = _in_plane(vertices, c, planes, row)
            if (p[2] > 0) == (q[2] > 0):
                p, r = r, p
            elif (p[2] > 0) == (r[2] > 0):
                p, q = q, p
            if (p[2] > 0) == (q[2] > 0):
                continue
            # p now lies alone on its side of the slice.
            s, t, e = p[2] / (p[2] - q[2]), p[2] / (p[2] - r[2]), np.uint32(count)
            edges[_X0, e], edges[_Y0, e] = p[0] + s * (q[0] - p[0]), p[1] + s * (q[1] - p[1])
            edges[_X1, e], edges[_Y1, e] = p[0] + t * (r[0] - p[0]), p[1] + t * (r[1] - p[1])
            edges[_ROW, e], count = row, count + 1
            if count == _EDGES:
                _meet_rays(edges, count, rays, guide, heights)
                count = 0
    _meet_rays(edges, count, rays, guide, heights)


@exact_kernel
def _meet_rays(edges: Array, count: int, rays: Array, guide: Array, heights: Array) -> None:
    """The radius in mm at which each ray u meets each edge from p to q: (p × q) / (p × u + u × q)."""
    for e in range(count):
        first = _turn(edges[_X0, e], edges[_Y0, e])
        swept = _turn(edges[_X1, e], edges[_Y1, e]) - first
        swept -= np.floor(swept + 0.5)
        edges[_FIRST_RAY, e] = np.ceil((first + min(swept, 0.0) - _ROUGH_TURN) * len(rays))
        edges[_LAST_RAY, e] = np.floor((first + max(swept, 0.0) + _ROUGH_TURN) * len(rays))
    for e in range(count):
        x0, y0, x1, y1, row = edges[_X0, e], edges[_Y0, e], edges[_X1, e], edges[_Y1, e], np.uint32(edges[_ROW, e])
        cross = x0 * y1 - x1 * y0
        way = math.copysign(1.0, cross)
        for number in range(int(edges[_FIRST_RAY, e]), int(edges[_LAST_RAY, e]) + 1):
            ray = np.uint32(number + len(rays) * (int(number < 0) - int(number >= len(rays))))
            past_first, short_of_last = rays[ray, 1] * x0 - rays[ray, 0] * y0, rays[ray, 0] * y1 - rays[ray, 1] * x1
            height, nearest = cross / (past_first + short_of_last) - guide[row, ray], heights[row, ray]
            meets = (min(way * past_first, way * short_of_last) > -1e-9) & (abs(height) < abs(nearest))
            heights[row, ray] = np.float32(height) if meets else nearest
