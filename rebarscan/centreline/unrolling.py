"""Polar coordinates about a centreline: station, angle and radius for every point, at a cost linear in the points."""

import math
from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, kernel
from rebarscan._numerics.threads import in_parallel
from rebarscan.centreline.curve import Centreline
from rebarscan.fate import Fate

REACH = 1.3  # diameters from the centreline; anything farther is no part of the bar
_MOST_VOXELS = 4e6
_GRAIN, _BLOCK = 20_000, 512
_DUPLICATE = int(Fate.DUPLICATE)


@dataclass(frozen=True)
class Unrolled:
    """The points within reach, grouped in short buckets along the bar so that later passes stay in the cache."""

    station: Array  # float32
    turn: Array  # float32: the angle as a share of a full turn
    radius: Array  # float32
    index: Array  # into the cloud
    fate: Array  # uint8, marked by each step of cleaning
    bucket_starts: Array
    bucket_edges: Array  # stations

    def between(self, first: float, last: float) -> slice:
        """A run of points that includes all between two stations."""
        low, high = np.searchsorted(self.bucket_edges, [first, last], side="right")
        return slice(self.bucket_starts[max(low - 1, 0)], self.bucket_starts[min(high, len(self.bucket_starts) - 1)])

    def drop_outside(self, first: float, last: float, fate: Fate) -> None:
        for part in (self.between(-np.inf, first), self.between(last, np.inf)):
            outside = (self.station[part] < first) | (self.station[part] > last)
            self.fate[part][outside & (self.fate[part] == Fate.KEPT.value)] = fate

    def numbers_of(self, fate: Fate) -> Array:
        """In the cloud, of the points that have that fate."""
        return np.asarray(self.index[self.fate == fate])

    def shift_origin(self, station: float) -> None:
        self.station[:] -= np.float32(station)
        self.bucket_edges[:] -= station


def polar_coordinates(points: Array, line: Centreline, reach: float = REACH) -> Array:
    """Station, turn and radius (3, n) of each point; NaN beyond `reach` diameters or past the line's ends."""
    poles = line.poles - (middle := line.poles.mean(axis=0))
    axes = np.linalg.eigh(poles.T @ poles)[1].T
    boxed, limit = axes @ poles.T, reach * line.diameter
    corner, size = boxed.min(axis=1) - limit, np.ptp(boxed, axis=1) + 2 * limit
    voxel = max(limit / 5, float(size.prod() / _MOST_VOXELS) ** (1 / 3))
    nearest = np.full((size / voxel).astype(int) + 1, -1, np.int32)
    stride = max(int(voxel / line.step), 1)
    marks = np.ascontiguousarray((boxed.T[::stride] - corner) / voxel)
    _mark_nearest(marks, stride, limit / voxel + 1.5, nearest, np.full(nearest.shape, np.inf))
    voxels = np.ascontiguousarray(np.c_[axes, -corner] / voxel), np.array(nearest.shape), nearest.ravel()
    polar = np.empty((3, len(points)), np.float32)
    nodes = np.c_[line.frames.reshape(-1, 9), np.einsum("nij,nj->ni", line.frames, poles)]
    geometry = (middle, nodes, line.start, line.step, limit)
    in_parallel(_project, len(points), points, *voxels, *geometry, polar, grain=_GRAIN)
    return polar


def unroll(points: Array, line: Centreline) -> Unrolled:
    polar = polar_coordinates(points, line)
    width = line.diameter / 8
    edges = line.start + width * np.arange(int(len(line.poles) * line.step / width) + 2)
    # A counting sort, in which each block of points fills its own part of every bucket.
    index = np.empty(len(points), np.int32)
    counts = np.zeros((min(len(points) // _GRAIN + 1, 16), len(edges)), np.int64)
    in_parallel(_group_by_station, len(counts), polar[0], line.start, width, counts, index[:0])
    places = np.ascontiguousarray(np.cumsum(counts.T).reshape(counts.T.shape).T - counts)
    starts = places[0].copy()
    in_parallel(_group_by_station, len(counts), polar[0], line.start, width, places, index)
    count = starts[-1]
    grouped = np.empty((3, count), np.float32)
    in_parallel(_gather, count, polar, index, grouped, grain=_GRAIN)
    fate = np.zeros(count, np.uint8)
    slots = 16 + 16 * np.diff(starts).max()
    in_parallel(_mark_duplicates, len(starts) - 1, starts, grouped.view(np.uint32), fate, slots, grain=64)
    return Unrolled(grouped[0], grouped[1], grouped[2], index[:count], fate, starts, edges)


@kernel
def _mark_nearest(nodes: Array, stride: int, reach: float, nearest: Array, distances: Array) -> None:
    """The nodes are every `stride`th of the line."""
    for node in range(len(nodes)):
        x, y, z = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for i in range(max(int(x - reach), 0), min(int(x + reach) + 1, nearest.shape[0])):
            for j in range(max(int(y - reach), 0), min(int(y + reach) + 1, nearest.shape[1])):
                for k in range(max(int(z - reach), 0), min(int(z + reach) + 1, nearest.shape[2])):
                    dx, dy, dz = i + 0.5 - x, j + 0.5 - y, k + 0.5 - z
                    distance = dx * dx + dy * dy + dz * dz
                    if distance < distances[i, j, k]:
                        distances[i, j, k], nearest[i, j, k] = distance, node * stride


@inlined_kernel
def _turn(x: float, y: float) -> float:
    """atan2 as a share of a turn, by Abramowitz and Stegun 4.4.49 (error 2e-8): five times faster than libm."""
    t = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + 1e-30)
    q = t * t
    tail = 0.1065626393 + q * (-0.0752896400 + q * (0.0429096138 + q * (-0.0161657367 + q * 0.0028662257)))
    turn = t * (1 + q * (-0.3333314528 + q * (0.1999355085 + q * (-0.1420889944 + q * tail)))) / (2 * math.pi)
    turn = 0.125 - math.copysign(0.125 - turn, abs(x) - abs(y))
    turn = 0.25 - math.copysign(0.25 - turn, x)
    return min(0.5 - math.copysign(0.5 - turn, y), 0.9999999)


@inlined_kernel
def _along(nodes: Array, node: int, axis: int | np.int64, x: float, y: float, z: float) -> float:
    """A point's coordinate on one axis of a node's frame."""
    n = np.uint32(node)
    return float(x * nodes[n, 3 * axis] + y * nodes[n, 3 * axis + 1] + z * nodes[n, 3 * axis + 2] - nodes[n, 9 + axis])


@kernel
def _project(
    start: int, stop: int, points: Array, to_voxel: Array, shape: Array, nearest: Array, middle: Array,
    nodes: Array, first_station: float, step: float, reach: float, polar: Array,
) -> None:  # fmt: skip
    """Nodes (n, 12) hold a frame, and its pole's coordinates in it. Short passes over a block pipeline well."""
    last, tangent, (x0, y0, z0) = len(nodes) - 2, np.int64(2), (middle[0], middle[1], middle[2])
    found = np.empty(_BLOCK, np.int64)
    across = np.empty((2, _BLOCK))
    for first in range(start, stop, _BLOCK):
        count, offset = np.uint32(min(_BLOCK, stop - first)), np.uint32(first)
        for p in range(count):
            x, y, z = points[offset + p, 0] - x0, points[offset + p, 1] - y0, points[offset + p, 2] - z0
            voxel, inside = 0, True
            for axis in range(3):
                place = to_voxel[axis, 0] * x + to_voxel[axis, 1] * y + to_voxel[axis, 2] * z + to_voxel[axis, 3]
                inside &= (place >= 0) & (place < shape[axis])
                voxel = voxel * shape[axis] + int(place)
            n = int(nearest[np.uint32(voxel)]) if inside else -1
            found[p] = min(max(int(n + _along(nodes, n, tangent, x, y, z) / step), 0), last) if n >= 0 else -1
        for p in range(count):
            x, y, z = points[offset + p, 0] - x0, points[offset + p, 1] - y0, points[offset + p, 2] - z0
            n, across[0, p] = found[p], np.nan
            for _ in range(12 if n >= 0 else 0):
                ahead = _along(nodes, n, tangent, x, y, z)
                if -0.3 * step < ahead < 1.3 * step:
                    share = ahead / (ahead - _along(nodes, n + 1, tangent, x, y, z))
                    if 0 < n + share < last:
                        polar[0, offset + p] = first_station + (n + share) * step
                        for axis in range(2):
                            here = _along(nodes, n, axis, x, y, z)
                            across[axis, p] = here + share * (_along(nodes, n + 1, axis, x, y, z) - here)
                    break
                n = min(max(int(n + ahead / step), 0), last)
        for p in range(count):
            u, v = across[0, p], across[1, p]
            polar[1, offset + p], polar[2, offset + p] = _turn(u, v), math.sqrt(u * u + v * v)
        for p in range(count):
            if not polar[2, offset + p] < reach:
                polar[0, offset + p] = polar[1, offset + p] = polar[2, offset + p] = np.nan


@kernel
def _group_by_station(
    start: int, stop: int, station: Array, first: float, width: float, places: Array, index: Array
) -> None:
    """Put each point's number in `index`, at the next of the `places` (blocks, buckets). With no room, only count."""
    count = len(station)
    for block in range(start, stop):
        for p in range(np.uint32(count * block // len(places)), np.uint32(count * (block + 1) // len(places))):
            if not math.isnan(station[p]):
                bucket = np.uint32((station[p] - first) / width)
                to = np.uint32(places[block, bucket])
                places[block, bucket] += 1
                if len(index):
                    index[to] = p


@kernel
def _gather(start: int, stop: int, polar: Array, index: Array, grouped: Array) -> None:
    """The coordinates in the order of `index`. One at a time, they stay in the cache."""
    for coordinate in range(3):
        for p in range(np.uint32(start), np.uint32(stop)):
            grouped[coordinate, p] = polar[coordinate, np.uint32(index[p])]


@kernel
def _mark_duplicates(start: int, stop: int, starts: Array, bits: Array, fate: Array, slots: int) -> None:
    """The hash table holds one more than a point's number. What earlier buckets left in it counts as empty."""
    table = np.zeros(slots, np.int32)
    for bucket in range(start, stop):
        size, first = 16, starts[bucket]
        while size < 8 * (starts[bucket + 1] - first):
            size *= 2
        for p in range(np.uint32(first), np.uint32(starts[bucket + 1])):
            station, turn, radius = bits[0, p], bits[1, p], bits[2, p]
            slot = (int(station) * 73856093 + int(turn) * 19349663 + int(radius) * 83492791) >> 12 & (size - 1)
            while table[slot] > first:
                q = table[slot] - 1
                if bits[0, q] == station and bits[1, q] == turn and bits[2, q] == radius:
                    fate[p] = _DUPLICATE
                    break
                slot = (slot + 1) & (size - 1)
            else:
                table[slot] = p + 1
