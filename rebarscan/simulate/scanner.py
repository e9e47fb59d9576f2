"""What a scanner makes of a simulated bar: a noisy cloud or a mesh, with whatever else stood in view."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.tubes import tube_faces
from rebarscan.simulate.bar import Bar
from rebarscan.simulate.relief import angle_from


@dataclass(frozen=True)
class Hole:
    """A part of the surface that the scanner did not see."""

    start: float
    end: float
    angle_deg: float = 0.0
    arc_deg: float = 360.0

    def hides(self, station: Array, angle: Array) -> Array:
        within = np.abs(angle_from(angle, self.angle_deg)) <= np.radians(self.arc_deg / 2)
        return np.asarray(within & (station > self.start) & (station < self.end))


@dataclass(frozen=True)
class Scanner:
    spacing: tuple[float, float] = (0.2, 0.2)  # along and around, mm
    noise: float = 0.02
    shared_noise: float = 0.0  # the part of the error that neighbouring points have in common
    pass_offset: float = 0.0  # between the two passes that each saw half of the bar, sideways
    residue: int = 0  # lumps of mortar or rust that cleaning left
    jitter: float = 0.8  # of the spacing; 0 gives scan lines
    posed: bool = True  # False leaves the bar along z
    cut_faces: bool = True
    strays: int = 0
    supports: tuple[float, ...] = ()  # stations of plates under the bar
    clamps: tuple[float, ...] = ()  # stations of collars round it
    loose_objects: int = 0
    holes: tuple[Hole, ...] = ()
    steepest_flank: float = np.inf  # steeper surface along the bar is missed, as on rib flanks
    thinning: float = 0.0  # its software drops points where flat facets would miss the surface by less than this
    seed: int = 0

    def cluttered(self, bar: Bar) -> "Scanner":
        """With what usually stands in view: strays, two supports and a loose object."""
        supports = (0.15 * bar.legs[0].length, 0.8 * bar.legs[0].length)
        return replace(self, strays=int(3 * bar.length), supports=supports, loose_objects=1)

    def realistic(self) -> "Scanner":
        """With the errors that a structured-light scanner has besides white noise."""
        return replace(self, shared_noise=0.007, pass_offset=0.03)

    def cloud(self, bar: Bar) -> Array:
        """Points (n, 3), in no order."""
        draw = np.random.default_rng([self.seed, 3])
        overhang = bar.diameter * np.tan(np.radians(max(bar.slant_deg)))
        columns = round(np.pi * bar.diameter / self.spacing[1])
        rows = np.arange(self.spacing[0] / 2 - overhang, bar.length + overhang, self.spacing[0])
        station, angle = (grid.ravel() for grid in np.meshgrid(rows, np.arange(columns) * 2 * np.pi / columns))
        station = station + self.jitter * self.spacing[0] * draw.uniform(-0.5, 0.5, station.size)
        angle = angle + self.jitter * 2 * np.pi / columns * draw.uniform(-0.5, 0.5, angle.size)
        radius = bar.outer_radius(station, angle)
        first, last = _cut_planes(bar, radius * np.cos(angle))
        seen = (station >= first) & (station <= last) & (radius > 1e-6)
        if np.isfinite(self.steepest_flank):
            seen &= np.abs(bar.outer_radius(station + 0.01, angle) - radius) < 0.01 * self.steepest_flank
        if self.thinning:
            seen &= draw.random(len(seen)) < np.prod(self.spacing) / self._facet_sides(bar, station, angle, radius) ** 2
        shadows = [Hole(at - 7, at + 7, 270, 36) for at in self.supports] + [Hole(a - 6, a + 6) for a in self.clamps]
        for hole in (*self.holes, *shadows):
            seen &= ~hole.hides(station, angle)
        radius = radius + draw.normal(0, self.noise, radius.size) + self._false_height(bar, station, angle)
        parts = [_from_polar(bar, station[seen], angle[seen], radius[seen]), *self._clutter(bar, draw)]
        if self.cut_faces:
            parts += [self._cut_face(bar, end, draw) for end in (0, 1)]
        return self.pose(draw.permutation(np.vstack(parts)))

    def mesh(self, bar: Bar) -> tuple[Array, Array]:
        """Vertices (n, 3) and triangles (m, 3); closed if the cut faces are seen."""
        columns = round(np.pi * bar.diameter / self.spacing[1])
        rows = np.linspace(0, bar.length, round(bar.length / self.spacing[0]) + 1)
        station, angle = (g.ravel() for g in np.meshgrid(rows, np.arange(columns) * 2 * np.pi / columns, indexing="ij"))
        radius = bar.outer_radius(station, angle)
        radius += np.random.default_rng([self.seed, 3]).normal(0, self.noise, station.size)
        vertices = _from_polar(bar, station, angle, radius + self._false_height(bar, station, angle))
        if self.cut_faces:
            vertices = np.vstack([vertices, bar.place(rows[[0, -1]], np.zeros(2), np.zeros(2))])
        faces = tube_faces(len(rows), columns, self.cut_faces)
        for hole in self.holes:
            faces = faces[~np.append(hole.hides(station, angle), [False, False])[faces].any(axis=1)]
        return self.pose(vertices), faces

    def pose(self, points: Array) -> Array:
        """From the bar's own frame to the scanner's."""
        if not self.posed:
            return points
        draw = np.random.default_rng([self.seed, 4])
        return np.asarray(Rotation.from_quat(draw.normal(size=4)).apply(points) + draw.uniform(-500, 500, 3))

    def _false_height(self, bar: Bar, station: Array, angle: Array) -> Array:
        """What the scan shows that is neither steel nor white noise."""
        draw, height = np.random.default_rng([self.seed, 10]), np.zeros(len(station))
        if self.shared_noise:
            height += self.shared_noise * bar.sheet.at(bar.sheet.noise(draw, 6, 1.5), station, angle)
        if self.pass_offset:
            border = draw.uniform(0, 2 * np.pi)
            second = np.sin(angle - border) > draw.uniform(-0.2, 0.2, len(angle))
            height += self.pass_offset * (second - 0.5) * np.cos(angle - border)
        margin = min(10, bar.length / 2)
        for at, side, size, top in draw.uniform(
            [margin, 0, 1.5, 0.15], [bar.length - margin, 360, 4, 0.6], (self.residue, 4)
        ):
            near = np.flatnonzero(np.abs(station - at) < size)
            apart = (station[near] - at) ** 2 + (angle_from(angle[near], side) * bar.diameter / 2) ** 2
            height[near] += top * np.maximum(1 - apart / size**2, 0) ** 0.7
        return height

    def _facet_sides(self, bar: Bar, station: Array, angle: Array, radius: Array) -> Array:
        """A chord of length L misses an arc by L² / 8 times its curvature."""
        step, turn = 0.4, 0.8 / bar.diameter
        sides = [bar.radius(station + way * step, angle) + bar.radius(station, angle + way * turn) for way in (-1, 1)]
        curvature = np.abs(sum(sides) - 4 * radius) / step**2 + 0.6 / bar.diameter
        return np.asarray(np.minimum(np.sqrt(8 * self.thinning / curvature), 1.8))

    def _count(self, area: float) -> int:
        return int(area / (self.spacing[0] * self.spacing[1]))

    def _cut_face(self, bar: Bar, end: int, draw: np.random.Generator) -> Array:
        count = self._count(np.pi * bar.diameter**2 / 4)
        angle = draw.uniform(0, 2 * np.pi, count)
        radius = bar.outer_radius(np.full(count, end * bar.length), angle) * draw.random(count) ** 0.5
        station = _cut_planes(bar, radius * np.cos(angle))[end] + draw.normal(0, self.noise, count)
        if end and bar.grip:  # a cone, with a torn top
            station += np.minimum(radius.max() - radius, 0.12 * bar.diameter) + draw.normal(0, 0.08, count)
        return _from_polar(bar, station, angle, radius)[radius > 1e-6]  # a pointed end has no face

    def _clutter(self, bar: Bar, draw: np.random.Generator) -> list[Array]:
        radius = bar.diameter / 2
        across = draw.uniform(-3 * radius, 3 * radius, (2, self.strays))
        parts = [bar.place(draw.uniform(-10, bar.length + 10, self.strays), *across)]
        for at in self.supports:
            count = self._count(14 * 5 * radius)
            x = draw.uniform(0.33, 2.8, count) * radius * draw.choice([-1, 1], count)
            y = draw.normal(-radius - (max(bar.ribs.height, 0) if bar.ribs else 0), self.noise, count)
            parts.append(bar.place(at + draw.uniform(-7, 7, count), x, y))
        for at in self.clamps:
            count = self._count(2 * np.pi * (radius + 5) * 22)
            path = draw.uniform(-11, 11, count)  # up one wall, over the collar and down the other
            height = np.minimum(11 - np.abs(path), 5)
            angle = draw.uniform(0, 2 * np.pi, count)
            parts.append(_from_polar(bar, at + np.clip(path, -6, 6), angle, radius + height))
        for _ in range(self.loose_objects):
            ball = draw.normal(size=(self._count(4 * np.pi * 36), 3))
            centre = bar.place(draw.uniform(0, bar.length, 1), np.zeros(1), np.array([radius + draw.uniform(8, 30)]))
            parts.append(centre + 6 * ball / np.linalg.norm(ball, axis=1, keepdims=True))
        return parts


def _from_polar(bar: Bar, station: Array, angle: Array, radius: Array) -> Array:
    return bar.place(station, radius * np.cos(angle), radius * np.sin(angle))


def _cut_planes(bar: Bar, x: Array) -> tuple[Array, Array]:
    first, last = np.tan(np.radians(bar.slant_deg))
    return first * x, bar.length + last * x
