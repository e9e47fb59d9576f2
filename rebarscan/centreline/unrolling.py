"""Polar coordinates about a centreline: station, angle and radius for every point, at a cost linear in the points."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel, in_parallel, inlined_kernel, kernel
from rebarscan.centreline.curve import Centreline

REACH = 1.3  # diameters from the centreline; anything farther is no part of the bar
_MOST_VOXELS = 4e6
_GRAIN, _BLOCK = 20_000, 512


class Fate(IntEnum):
    """What became of a point."""

    KEPT = 0
    DUPLICATE = 1
    CUT_END = 2
    STRAY = 3
    OBJECT = 4
    TRIMMED = 5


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
            self.fate[part][outside & (self.fate[part] == Fate.KEPT)] = fate

    def shift_origin(self, station: float) -> None:
        self.station[:] -= np.float32(station)
        self.bucket_edges[:] -= station


def polar_coordinates(points: Array, line: Centreline, reach: float = REACH) -> Array:
    """Station, turn and radius (3, n) of each point; NaN beyond `reach` diameters or past the line's ends."""
    middle = line.poles.mean(axis=0)
    axes = np.ascontiguousarray(np.linalg.eigh(np.cov(line.poles.T))[1].T)
    boxed, limit = (line.poles - middle) @ axes.T, reach * line.diameter
    corner, size = boxed.min(axis=0) - limit, np.ptp(boxed, axis=0) + 2 * limit
    voxel = max(limit / 5, float(size.prod() / _MOST_VOXELS) ** (1 / 3))
    nearest = np.full((size / voxel).astype(int) + 1, -1, np.int32)
    stride = max(int(voxel / line.step), 1)
    _mark_nearest((boxed - corner) / voxel, stride, limit / voxel + 1.5, nearest, np.full(nearest.shape, np.inf))
    to_voxel = np.ascontiguousarray(np.c_[axes, -corner] / voxel)
    polar = np.empty((3, len(points)), np.float32)
    nodes = np.c_[line.frames.reshape(-1, 9), np.einsum("nij,nj->ni", line.frames, line.poles - middle)]
    geometry = (middle, nodes, line.start, line.step, limit)
    in_parallel(_project, len(points), points, to_voxel, nearest, *geometry, polar, grain=_GRAIN)
    return polar


def unroll(points: Array, line: Centreline) -> Unrolled:
    polar = polar_coordinates(points, line)
    width = line.diameter / 8
    edges = line.start + width * np.arange(int(len(line.poles) * line.step / width) + 2)
    # A counting sort, in which each block of points fills its own part of every bucket.
    grouped, index = np.empty_like(polar), np.empty(len(points), np.int32)
    counts = np.zeros((min(len(points) // _GRAIN + 1, 16), len(edges)), np.int64)
    in_parallel(_count_by_station, len(counts), polar[0], line.start, width, counts)
    places = np.ascontiguousarray(np.cumsum(counts.T).reshape(counts.T.shape).T - counts)
    starts = places[0].copy()
    in_parallel(_group_by_station, len(counts), polar, line.start, width, places, grouped, index)
    count = starts[-1]
    fate = np.zeros(count, np.uint8)
    in_parallel(_mark_duplicates, len(starts) - 1, starts, grouped.view(np.uint32), fate, grain=64)
    return Unrolled(grouped[0, :count], grouped[1, :count], grouped[2, :count], index[:count], fate, starts, edges)


@kernel
def _mark_nearest(nodes: Array, stride: int, reach: float, nearest: Array, distances: Array) -> None:
    for node in range(0, len(nodes), stride):
        x, y, z = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for i in range(max(int(x - reach), 0), min(int(x + reach) + 1, nearest.shape[0])):
            for j in range(max(int(y - reach), 0), min(int(y + reach) + 1, nearest.shape[1])):
                for k in range(max(int(z - reach), 0), min(int(z + reach) + 1, nearest.shape[2])):
                    distance = (i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2 + (k + 0.5 - z) ** 2
                    if distance < distances[i, j, k]:
                        distances[i, j, k], nearest[i, j, k] = distance, node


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
def _along(nodes: Array, node: int, axis: int, x: float, y: float, z: float) -> float:
    """A point's coordinate on one axis of a node's frame."""
    n = np.uint32(node)
    return float(x * nodes[n, 3 * axis] + y * nodes[n, 3 * axis + 1] + z * nodes[n, 3 * axis + 2] - nodes[n, 9 + axis])


@kernel
def _project(
    start: int, stop: int, points: Array, to_voxel: Array, nearest: Array,
    middle: Array, nodes: Array, first_station: float, step: float, reach: float, polar: Array,
) -> None:  # fmt: skip
    """Nodes (n, 12) hold a frame, and its pole's coordinates in it. Short passes over a block pipeline well."""
    last, found = len(nodes) - 2, np.empty(_BLOCK, np.int32)
    u, v = np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(start, stop, _BLOCK):
        block, stations = points[first : min(first + _BLOCK, stop)], polar[0, first:]
        for p in range(len(block)):
            x, y, z = block[p, 0] - middle[0], block[p, 1] - middle[1], block[p, 2] - middle[2]
            i = to_voxel[0, 0] * x + to_voxel[0, 1] * y + to_voxel[0, 2] * z + to_voxel[0, 3]
            j = to_voxel[1, 0] * x + to_voxel[1, 1] * y + to_voxel[1, 2] * z + to_voxel[1, 3]
            k = to_voxel[2, 0] * x + to_voxel[2, 1] * y + to_voxel[2, 2] * z + to_voxel[2, 3]
            found[p] = -1
            if 0 <= i < nearest.shape[0] and 0 <= j < nearest.shape[1] and 0 <= k < nearest.shape[2]:
                n = nearest[np.uint32(i), np.uint32(j), np.uint32(k)]
                if n >= 0:
                    found[p] = min(max(int(n + _along(nodes, n, 2, x, y, z) / step), 0), last)
        for p in range(len(block)):
            x, y, z = block[p, 0] - middle[0], block[p, 1] - middle[1], block[p, 2] - middle[2]
            n, u[p], v[p] = found[p], np.nan, np.nan
            for _ in range(12 if n >= 0 else 0):
                ahead = _along(nodes, n, 2, x, y, z)
                if -0.3 * step < ahead < 1.3 * step:
                    share = ahead / (ahead - _along(nodes, n + 1, 2, x, y, z))
                    if 0 < n + share < last:
                        stations[p] = first_station + (n + share) * step
                        u[p] = (1 - share) * _along(nodes, n, 0, x, y, z) + share * _along(nodes, n + 1, 0, x, y, z)
                        v[p] = (1 - share) * _along(nodes, n, 1, x, y, z) + share * _along(nodes, n + 1, 1, x, y, z)
                    break
                n = min(max(int(n + ahead / step), 0), last)
        turns, radii = polar[1, first:], polar[2, first:]
        for p in range(len(block)):
            turns[p], radii[p] = _turn(u[p], v[p]), math.sqrt(u[p] * u[p] + v[p] * v[p])
        for p in range(len(block)):
            if not radii[p] < reach:
                stations[p] = turns[p] = radii[p] = np.nan


@exact_kernel  # both passes must round alike
def _count_by_station(start: int, stop: int, stations: Array, first: float, width: float, counts: Array) -> None:
    for block in range(start, stop):
        for station in stations[len(stations) * block // len(counts) : len(stations) * (block + 1) // len(counts)]:
            if not math.isnan(station):
                counts[block, np.uint32((station - first) / width)] += 1


@exact_kernel
def _group_by_station(
    start: int, stop: int, polar: Array, first: float, width: float, places: Array, grouped: Array, index: Array
) -> None:
    for block in range(start, stop):
        for p in range(len(index) * block // len(places), len(index) * (block + 1) // len(places)):
            at = np.uint32(p)
            if not math.isnan(polar[0, at]):
                bucket = np.uint32((polar[0, at] - first) / width)
                to = np.uint32(places[block, bucket])
                places[block, bucket] += 1
                grouped[0, to], grouped[1, to], grouped[2, to], index[to] = polar[0, at], polar[1, at], polar[2, at], p


@kernel
def _mark_duplicates(start: int, stop: int, starts: Array, bits: Array, fate: Array) -> None:
    for bucket in range(start, stop):
        size = 16
        while size < 8 * (starts[bucket + 1] - starts[bucket]):
            size *= 2
        table = np.zeros(size, np.int32)
        for p in range(starts[bucket], starts[bucket + 1]):
            mixed = np.int64(bits[0, p]) * 73856093 + np.int64(bits[1, p]) * 19349663 + np.int64(bits[2, p]) * 83492791
            slot = (mixed >> 12) & (size - 1)
            while table[slot] > 0:
                q = table[slot] - 1
                if bits[0, q] == bits[0, p] and bits[1, q] == bits[1, p] and bits[2, q] == bits[2, p]:
                    fate[p] = Fate.DUPLICATE.value
                    break
                slot = (slot + 1) & (size - 1)
            else:
                table[slot] = p + 1
