"""A smooth space curve with a frame that does not twist. A straight axis is one kind of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.smoothing import interpolate_cubic, interpolate_rows, smooth

_NODES_PER_DIAMETER = 48  # chords of a tight hook then stray by under 0.001 mm
_KNOTS_PER_DIAMETER = 8
_RUN_OUT = 2  # diameters beyond each end, so that the cut faces have stations too
_BENT = 0.04  # curvature times diameter above which the line must be supple


@dataclass(frozen=True)
class Centreline:
    start: float  # station of the first node
    step: float
    poles: Array  # (n, 3): where each slice's polar coordinates are centred
    frames: Array  # (n, 3, 3), rows: the directions of angle 0 and of 90°, and the slice's normal
    diameter: float
    axis: Array | None = None  # (n, 3): the straight best-fit axis, if slices are square to that

    @cached_property
    def stations(self) -> Array:
        return self.start + self.step * np.arange(len(self.poles))

    def poles_at(self, stations: Array) -> Array:
        return interpolate_rows(stations, self.stations, self.poles)

    def points_at(self, stations: Array) -> Array:
        return interpolate_rows(stations, self.stations, self.poles if self.axis is None else self.axis)

    def frames_at(self, stations: Array) -> Array:
        frames = interpolate_rows(stations, self.stations, self.frames.reshape(-1, 9)).reshape(-1, 3, 3)
        return np.asarray(frames / np.linalg.norm(frames, axis=2, keepdims=True))

    def place(self, stations: Array, offsets: Array) -> Array:
        """Scan coordinates of one point (x, y) in each slice."""
        return np.asarray(self.poles_at(stations) + np.einsum("ni,nij->nj", offsets, self.frames_at(stations)[:, :2]))

    def curvature(self) -> Array:
        """At each node, in 1/mm."""
        return np.asarray(np.linalg.norm(np.gradient(self.frames[:, 2], self.step, axis=0), axis=1))

    def with_origin(self, station: float) -> "Centreline":
        return replace(self, start=self.start - station)

    def reversed(self) -> "Centreline":
        """The same curve, on which station s has become -s."""
        frames = _frames(-self.frames[::-1, 2])
        return replace(self, start=-float(self.stations[-1]), poles=self.poles[::-1].copy(), frames=frames)

    def straightened(self, first: float, last: float) -> "Centreline":
        """Slices square to the line that best fits this curve between two stations.

        The poles still follow the bar, which changes no area and keeps the outlines comparable.
        """
        inside = self.poles[(self.stations >= first) & (self.stations <= last)]
        middle = inside.mean(axis=0)
        direction = np.linalg.svd(inside - middle, full_matrices=False)[2][0]
        direction *= np.sign(direction @ (inside[-1] - inside[0]))
        along = (self.poles - middle) @ direction
        stations = np.arange(along[0], along[-1], self.step)
        frames = _frames(np.tile(direction, (len(stations), 1)))
        poles, axis = interpolate_rows(stations, along, self.poles), middle + np.outer(stations, direction)
        return Centreline(float(stations[0]), self.step, poles, frames, self.diameter, axis)


def fit_centreline(stations: Array, centres: Array, weights: Array, diameter: float) -> tuple[Centreline, float, float]:
    """The curve through weighted centres (n, 3), and the new stations of the first and last of them."""
    spacing = diameter / _KNOTS_PER_DIAMETER
    count = max(round((stations[-1] - stations[0]) / spacing), 3) + 1
    at = np.linspace(stations[0], stations[-1], count)
    margin = _RUN_OUT * _KNOTS_PER_DIAMETER
    centres = np.pad(interpolate_rows(at, stations, centres), ((margin, margin), (0, 0)), "edge")
    weights = np.pad(np.interp(at, stations, weights / weights.max()), margin)
    # Stiff where the bar is straight, so that it cannot swerve at a pit, and supple in a bend.
    supple, stiff = 0.22 * _KNOTS_PER_DIAMETER, 0.8 * _KNOTS_PER_DIAMETER
    trial = smooth(centres, weights, 0.5 * _KNOTS_PER_DIAMETER)
    bending = np.linalg.norm(np.diff(trial, 2, axis=0), axis=1) / spacing**2 * diameter
    bent = ndimage.maximum_filter(np.pad(bending, 1), _KNOTS_PER_DIAMETER + 1) / _BENT
    knots = smooth(centres, weights, supple + (stiff - supple) / (1 + bent**4))

    position = np.linspace(0, len(knots) - 1, 4 * len(knots) - 3)
    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(interpolate_cubic(position, knots), axis=0), axis=1))]
    step = diameter / _NODES_PER_DIAMETER
    at_nodes = np.interp(np.arange(0, arc[-1], step), arc, position)
    tangents = interpolate_cubic(at_nodes, np.gradient(knots, axis=0))
    frames = _frames(tangents / np.linalg.norm(tangents, axis=1, keepdims=True))
    first, last = np.interp([margin, margin + count - 1], position, arc)
    return Centreline(0.0, step, interpolate_cubic(at_nodes, knots), frames, diameter), float(first), float(last)


def _frames(tangents: Array) -> Array:
    """Angle 0 starts towards the file's next axis, so a bar along z has the thesis's θ = atan2(y, x)."""
    # Each slice first takes any normal, which is then turned to follow the one before it without twist.
    towards = np.eye(3)[(np.abs(tangents).argmax(axis=1) + 1) % 3]
    normals = towards - tangents * np.vecdot(towards, tangents)[:, None]
    normals /= np.sqrt(np.vecdot(normals, normals))[:, None]
    across = np.cross(tangents, normals)
    steps = np.arctan2(np.vecdot(normals[:-1], across[1:]), np.vecdot(normals[:-1], normals[1:]))
    turn = np.cumsum(np.append(0, steps))
    cosine, sine = np.cos(turn)[:, None], np.sin(turn)[:, None]
    return np.stack([cosine * normals + sine * across, cosine * across - sine * normals, tangents], axis=1)
