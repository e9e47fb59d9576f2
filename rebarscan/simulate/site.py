"""Scans that are not one loose bar: a bar in its concrete, a tray, a stirrup, and half of a tensile specimen."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from rebarscan._numerics.arrays import Array
from rebarscan.simulate.bar import Bar, Grip, Leg, Neck, Zone
from rebarscan.simulate.relief import angle_from
from rebarscan.simulate.scanner import Scanner

_STIRRUP, _CLEAR = 8.0, 0.5  # mm: the diameter of one that crosses, and its distance from the bar


@dataclass(frozen=True)
class Opening:
    """Cover that was broken out, on the side of angle 90°. With no `width` of concrete, the bar lies loose."""

    arc_deg: float = 200.0
    width: float = 40.0  # on each side of the bar
    crossings: int = 0
    seed: int = 0

    def edges(self, bar: Bar, station: Array) -> Array:
        """How far round each of the two edges (2, ...) lies, in radians."""
        knots = np.random.default_rng([self.seed, 20]).normal(0, 6, (2, int(bar.length / 15) + 3))
        ragged = [
            ndimage.map_coordinates(each, [np.clip(station, 0, bar.length) / 15], mode="nearest") for each in knots
        ]
        return np.asarray(np.radians(self.arc_deg / 2 + np.array(ragged) * bool(self.width)))

    def shows(self, bar: Bar, station: Array, angle: Array) -> Array:
        off, (left, right) = angle_from(angle, 90), self.edges(bar, station)
        crossed = (np.abs(station[..., None] - self._crossed(bar)) < _STIRRUP / 2 + 1).any(axis=-1)
        return np.asarray((off < left) & (-off < right) & ~crossed)

    def cloud(self, bar: Bar, scanner: Scanner) -> Array:
        """Of a straight bar. Its concrete closes round it at both ends."""
        draw, per_mm2 = np.random.default_rng([self.seed, 21]), 1 / np.prod(scanner.spacing)
        steel = replace(scanner, posed=False, cut_faces=False).cloud(bar)
        parts = [steel[self.shows(bar, steel[:, 2], np.arctan2(steel[:, 1], steel[:, 0]))]]
        stones = ndimage.gaussian_filter(draw.normal(size=(int(bar.length) + 2, 2 * int(self.width) + 2)), 2.5)
        for number, side in enumerate((-1, 1)):
            along, away = draw.uniform(0, [bar.length, self.width], (int(bar.length * self.width * per_mm2), 2)).T
            angle = np.pi / 2 - side * self.edges(bar, along)[number]
            foot = bar.radius(along, angle) + 0.15
            rough = ndimage.map_coordinates(stones / stones.std(), [along, self.width + side * away], order=1)
            rise = 25 * np.tanh(away / 60) + np.minimum(away / 3, 1.3) * rough
            parts.append(
                np.c_[foot * np.cos(angle) + side * away, foot * np.sin(angle) + rise * np.minimum(away / 12, 1), along]
            )
        for station in (0, bar.length) if self.width else ():
            x, y = draw.uniform([-2, -0.2], [2, 1.6], (int(7 * bar.diameter**2 * per_mm2), 2)).T * bar.diameter
            wall = np.c_[x, y, station + (1 if station else -1) * np.abs(draw.normal(0, 0.1, len(x)))]
            parts.append(wall[np.hypot(x, y) > bar.diameter / 2])
        for station in self._crossed(bar):
            x, angle = draw.uniform([-30, -1.8], [30, 1.8], (int(60 * 1.8 * _STIRRUP * per_mm2), 2)).T
            height = 0.57 * bar.diameter + _CLEAR + _STIRRUP / 2 * (1 + np.cos(angle))
            parts.append(np.c_[x, height, station + _STIRRUP / 2 * np.sin(angle)])
        return scanner.pose(draw.permutation(np.vstack(parts)))

    def _crossed(self, bar: Bar) -> Array:
        return bar.length * (np.arange(self.crossings) + 0.5) / max(self.crossings, 1)


def tray_cloud(bars: list[Bar], scanner: Scanner, gap: float = 25.0) -> tuple[Array, Array]:
    """Straight bars side by side on two flat rails. Also the middle of each, in the scan's frame."""
    draw, parts, middles, across = np.random.default_rng([scanner.seed, 22]), [], [], 0.0
    for number, bar in enumerate(bars):
        own = replace(scanner, posed=False, seed=scanner.seed + number).cloud(bar)
        turn, shift = (
            Rotation.from_rotvec([0, draw.uniform(-0.02, 0.02), 0]),
            [across + bar.diameter / 2, -own[:, 1].min(), draw.uniform(-10, 10)],
        )
        parts.append(turn.apply(own) + shift)
        middles.append(turn.apply([0, 0, bar.length / 2]) + shift)
        across += bar.diameter + gap
    count, shortest = int(12 * across / np.prod(scanner.spacing)), min(bar.length for bar in bars)
    along = draw.choice([0.2, 0.8], count) * shortest + draw.uniform(-3, 3, count)
    parts.append(np.c_[draw.uniform(-gap, across, count), draw.normal(0, scanner.noise, count), along])
    return scanner.pose(draw.permutation(np.vstack(parts))), scanner.pose(np.array(middles))


def stirrup_legs(diameter: float, corners: int, side: float) -> tuple[Leg, ...]:
    """Right angles round a mandrel of four diameters. The two outer legs are cut short, so they never meet."""
    corner, legs = Leg(np.pi / 2 * 2.5 * diameter, 90), [Leg(0.4 * side)]
    for number in range(corners):
        legs += [corner, Leg(side * (0.3 if number == corners - 1 else (0.7, 1.0)[number % 2]))]
    return tuple(legs)


def broken(bar: Bar, strain: float, reduction: float, grip: float = 60.0) -> Bar:
    """Gripped from its start, stretched evenly from there on, and broken at its end."""
    even, neck = Zone(grip + 10, 10 * bar.length, strain, strain, front=12), 1 / (1 - reduction) - 1 - strain
    return replace(bar, zones=(even,), neck=Neck(bar.length, max(neck, 0), 0.85 * bar.diameter), grip=Grip(grip))
