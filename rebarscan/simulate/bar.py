"""A bar of known geometry: a radius ρ(station, angle) swept along straight and circular legs. Lengths in mm."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from rebarscan._numerics.arrays import Array
from rebarscan.simulate.covers import Covering
from rebarscan.simulate.load import STEP, Load, Pulled
from rebarscan.simulate.relief import ReliefSheet, angle_from, ease
from rebarscan.simulate.ribs import Ribs
from rebarscan.simulate.rust import Rust

PROOF_STRAIN = 0.002
_SQUARE_SIZE = (np.pi / 4 * math.gamma(4 / 3) / math.gamma(7 / 6) ** 2) ** 0.5  # gives |x|⁶ + |y|⁶ = 1 the area π


@dataclass(frozen=True)
class Leg:
    length: float
    turn_deg: float = 0.0
    towards_deg: float = 0.0  # the angle of the section that lies inside the bend
    flattening: float = 0.0  # share of the radius lost in the plane of the bend
    thinning: float = 0.0  # share of the area lost by bending


@dataclass(frozen=True)
class Pit:
    """A bowl with an elliptical mouth."""

    station: float
    angle_deg: float
    length: float
    width: float
    depth: float
    roughness: float = 0.05


@dataclass(frozen=True)
class Dent:
    """A blow of a hammer: a hollow, and round it a lip that holds the steel which the hollow lacks."""

    station: float
    angle_deg: float
    length: float
    width: float
    depth: float

    def height(self, station: Array, angle: Array, radius: float) -> Array:
        out = np.hypot(
            2 * (station - self.station) / self.length, 2 * radius * angle_from(angle, self.angle_deg) / self.width
        )
        # The hollow's volume is π/3 for a unit mouth, and that of a lip of unit height out to 2 is 8π/5.
        hollow, lip = np.maximum(1 - out**2, 0) ** 2, np.maximum(1 - (2 * out - 3) ** 2, 0) ** 2
        return np.asarray(self.depth * (5 / 24 * lip - hollow))


@dataclass(frozen=True)
class Patch:
    """General corrosion of even depth; all round if the arc is 360°."""

    start: float
    end: float
    depth: float
    angle_deg: float = 0.0
    arc_deg: float = 360.0
    roughness: float = 0.08


@dataclass(frozen=True)
class Zone:
    """Plastic strain: half the plateau at each end, and `peak` at the crack."""

    start: float
    end: float
    plateau: float = 0.02
    peak: float = 0.04
    crack: float | None = None
    front: float = 7.0
    gradual: bool = False  # steel with no plateau: the strain rises through 0.2 % at each end, with no jump

    def strain(self, station: Array) -> Array:
        crack = (self.start + self.end) / 2 if self.crack is None else self.crack
        inward = np.minimum(station - self.start, self.end - station)
        if self.gradual:
            reach = np.where(station < crack, crack - self.start, self.end - crack)
            return np.asarray(
                PROOF_STRAIN * (self.peak / PROOF_STRAIN) ** np.tanh(1.6 * inward / reach) * ease(inward / 40 + 1.5)
            )
        hardening = np.interp(station, [self.start, crack, self.end], [0, 1, 0]) ** 2
        return np.asarray(ease(inward / self.front + 0.5) * (self.plateau + (self.peak - self.plateau) * hardening))


@dataclass(frozen=True)
class Neck:
    station: float
    strain: float
    length: float

    def strain_at(self, station: Array) -> Array:
        return np.asarray(self.strain * np.exp(-(((station - self.station) / self.length) ** 2)))


@dataclass(frozen=True)
class Severance:
    """Corrosion has eaten through the bar. Each piece narrows to a point over about `taper`."""

    station: float
    taper: float = 25.0
    gap: float = 2.0

    def left(self, station: Array) -> Array:
        """The share of the radius."""
        away = np.maximum(np.abs(station - self.station) - self.gap / 2, 0)
        return np.asarray(np.sqrt(ease(away / self.taper) * 0.9 + 0.1 * np.minimum(away / self.taper, 1)))


@dataclass(frozen=True)
class Grip:
    """Two jaws with sharp teeth, from the bar's start. The bar ends in a fracture."""

    length: float
    pitch: float = 2.0
    depth: float = 0.3

    def height(self, station: Array, angle: Array) -> Array:
        saw = 0.5 - 2 * np.abs(station / self.pitch % 1 - 0.5)
        return np.asarray(self.depth * saw * (station < self.length) * ease(5 * np.abs(np.sin(angle)) - 3.5))


@dataclass(frozen=True)
class Bar:
    diameter: float = 16.0
    legs: tuple[Leg, ...] = (Leg(200.0),)
    pits: tuple[Pit, ...] = ()
    patches: tuple[Patch, ...] = ()
    zones: tuple[Zone, ...] = ()
    neck: Neck | None = None
    grip: Grip | None = None
    load: Load | None = None
    dents: tuple[Dent, ...] = ()
    rust: Rust | None = None
    severance: Severance | None = None
    covers: tuple[Covering, ...] = ()
    ribs: Ribs | None = None
    square: bool = False  # with rounded corners, and the area of that diameter
    ovality: float = 0.008  # of the radius
    twist_deg_per_m: float = 0.0  # of the rolled section
    wander: float = 0.0005  # standard deviation of the as-rolled area, relative
    texture: float = 0.0  # root mean square of the uncorroded surface
    seam: float = 0.0  # height of the two fins where the rolls met
    squashed: tuple[float, float] = (0.0, 0.0)  # length that the cutter deformed at each end
    slant_deg: tuple[float, float] = (0.0, 0.0)  # of each cut face
    seed: int = 0

    @property
    def length(self) -> float:
        return sum(leg.length for leg in self.legs)

    def place(self, station: Array, x: Array, y: Array) -> Array:
        """Coordinates (n, 3) of points given in their sections. The bar starts at the origin, along z."""
        placed = np.empty((len(station), 3))
        origin, frame, start = np.zeros(3), Rotation.identity(), 0.0
        for number, leg in enumerate(self.legs):
            chosen = (station >= start) | (number == 0)
            along = np.append(station[chosen] - start, leg.length)
            section = np.c_[np.append(x[chosen], 0), np.append(y[chosen], 0), np.zeros(len(along))]
            inward = np.array([np.cos(np.radians(leg.towards_deg)), np.sin(np.radians(leg.towards_deg)), 0])
            hinge = np.cross([0, 0, 1], inward) * np.radians(leg.turn_deg)
            if leg.turn_deg:
                pivot = inward * leg.length / np.radians(leg.turn_deg)
                local = pivot + Rotation.from_rotvec(np.outer(along / leg.length, hinge)).apply(section - pivot)
            else:
                local = section + np.outer(along, [0, 0, 1])
            moved = origin + frame.apply(local)
            placed[chosen] = moved[:-1]
            origin, frame, start = moved[-1], frame * Rotation.from_rotvec(hinge), start + leg.length
        return placed

    def strain(self, station: Array) -> Array:
        strain = sum((zone.strain(station) for zone in self.zones), np.zeros(np.shape(station)))
        if self.load:
            strain = strain + np.interp(station, self.pulled.stations, self.pulled.strain)
        if self.neck:
            strain = strain + self.neck.strain_at(station)
        return np.asarray(strain)

    def unstretched(self, station: Array) -> Array:
        """Where the steel at each station lay before the bar yielded."""
        fine = np.arange(0, self.length + 0.1, 0.1)
        strain = self.strain(fine)
        return np.asarray(station - np.interp(station, fine, np.cumsum(0.1 * strain / (1 + strain))))

    def before(self) -> "Bar":
        """As it was before it corroded or yielded. It keeps its length, so this bar is a piece of it."""
        sound = replace(self, pits=(), patches=(), rust=None, severance=None, dents=(), covers=())
        return replace(sound, zones=(), neck=None, grip=None, load=None)

    def rolled_radius(self, station: Array, angle: Array) -> Array:
        """The surface as it left the mill."""
        station = self.unstretched(station)
        draw = np.random.default_rng([self.seed, 1])
        if self.twist_deg_per_m:
            angle = angle - np.radians(self.twist_deg_per_m) * station / 1000
        oval, lobed = draw.uniform(0, 2 * np.pi, 2)
        waves = zip(draw.uniform(60, 240, 3), draw.uniform(0, 2 * np.pi, 3), strict=True)
        wander = sum(np.sin(2 * np.pi * station / length + phase) for length, phase in waves) * self.wander / 1.5**0.5
        shape = self.ovality * (np.cos(2 * angle + oval) + 0.2 * np.cos(3 * angle + lobed))
        radius = self.diameter / 2 * (1 + shape + wander / 2)
        if self.square:
            radius = radius * _SQUARE_SIZE * (np.cos(angle) ** 6 + np.sin(angle) ** 6) ** (-1 / 6)
        if self.seam:
            radius = radius + self.seam * ease(1 - np.abs(np.sin(angle + oval / 2)) * self.diameter / 3)
        if self.texture:
            radius = radius + self.texture * self.sheet.at(self._mill_scale, station, angle)
        if self.ribs:
            along, around = np.broadcast_arrays(station + 50.1, angle)
            radius = radius + self.ribs.relief(along, around, self.diameter / 2, self.seed)
        return np.asarray(radius)

    def depth_lost(self, station: Array, angle: Array) -> Array:
        stations, angles = np.broadcast_arrays(station, angle)
        depth, roughness = np.zeros(stations.shape), np.zeros(stations.shape)
        for pit in self.pits:
            near = np.broadcast_to(np.abs(station - pit.station) < pit.length / 2, depth.shape)
            arc = angle_from(angles[near], pit.angle_deg) * self.diameter / 2
            bowl = ease(1.15 * (1 - np.hypot(2 * (stations[near] - pit.station) / pit.length, 2 * arc / pit.width)))
            roughness[near] = np.where(pit.depth * bowl > depth[near], pit.roughness, roughness[near])
            depth[near] = np.maximum(depth[near], pit.depth * bowl)
        for patch in self.patches:
            cover = ease(np.minimum(station - patch.start, patch.end - station) / 6)
            if patch.arc_deg < 360:
                cover = cover * ease((patch.arc_deg / 2 - np.degrees(np.abs(angle_from(angle, patch.angle_deg)))) / 40)
            roughness = np.where(patch.depth * cover > depth, patch.roughness, roughness)
            depth = np.maximum(depth, patch.depth * cover)
        hit = depth > 0
        where = [stations[hit] / 1.2, angles[hit] / (2 * np.pi) * self._pit_floor.shape[1]]
        texture = ndimage.map_coordinates(self._pit_floor, where, mode="grid-wrap")
        depth[hit] += np.minimum(roughness[hit], depth[hit] / 3) * np.clip(texture, -3, 3)
        if self.rust:
            depth = np.maximum(depth, self.sheet.at(self._rust_depth, station, angle))
        for covering in self.covers:
            depth *= 1 - covering.shields(station, angle, self.diameter / 2)
        if self.severance:
            left, rough = self.severance.left(stations), self.sheet.at(self._mill_scale, station, angle)
            depth += (self.rolled_radius(station, angle) - depth) * (1 - left) * (1 + 0.06 * left * rough)
        return depth

    def radius(self, station: Array, angle: Array) -> Array:
        """The surface of the steel: corroded, then stretched at constant volume, bent and cut."""
        return self.deformed(self.rolled_radius(station, angle) - self.depth_lost(station, angle), station, angle)

    def outer_radius(self, station: Array, angle: Array) -> Array:
        """The surface as scanned: that of the steel, or of what covers it."""
        radius = self.radius(station, angle)
        for cover, face in zip(self.covers, self._faces_of_covers, strict=True):
            is_covered = cover.inside(station, angle, self.diameter / 2) > 0
            radius = np.maximum(radius, self.sheet.at(face, station, angle) * is_covered)
        return radius

    def deformed(self, corroded: Array, station: Array, angle: Array) -> Array:
        radius = corroded / np.sqrt(1 + self.strain(station))
        if self.grip:
            radius = radius + self.grip.height(station, angle)
        for dent in self.dents:
            radius = radius + dent.height(station, angle, self.diameter / 2)
        start = 0.0
        for leg in self.legs:
            if leg.flattening or leg.thinning:
                share = ease(np.minimum(station - start, start + leg.length - station) / self.diameter + 0.5)
                oval = 1 - share * leg.flattening * np.cos(2 * angle_from(angle, leg.towards_deg))
                radius = radius * oval * np.sqrt(1 - share * leg.thinning)
            start += leg.length
        for reach, from_end in zip(self.squashed, (station, self.length - station), strict=True):
            if reach:
                radius = radius * (1 + ease(1 - from_end / reach) * (0.1 * np.sin(2 * angle) - 0.03))
        return np.asarray(radius)

    def areas(self, stations: Array, *, rolled: bool = False) -> Array:
        """True area at each station, ½∮ρ² dθ."""
        grid = np.meshgrid(stations, np.linspace(0, 2 * np.pi, 360, endpoint=False), indexing="ij", sparse=True)
        return np.asarray(np.pi * ((self.rolled_radius if rolled else self.radius)(*grid) ** 2).mean(axis=1))

    @property
    def sheet(self) -> ReliefSheet:
        return ReliefSheet(self.length, self.diameter)

    @cached_property
    def pulled(self) -> Pulled:
        """The force and the strain that the load gives the corroded bar."""
        assert self.load
        unloaded, stations = replace(self, load=None, zones=(), neck=None), np.arange(0, self.length + STEP, STEP)
        grid = np.meshgrid(stations, np.linspace(0, 2 * np.pi, 120, endpoint=False), indexing="ij", sparse=True)
        rolled = unloaded.rolled_radius(*grid)
        whole, left = (np.pi * (each**2).mean(axis=1) for each in (rolled, rolled - unloaded.depth_lost(*grid)))
        ends, turns = np.cumsum([(0, 0), *((leg.length, np.radians(leg.turn_deg)) for leg in self.legs)], axis=0).T
        area = left + (whole.mean() - whole) * bool(self.ribs)
        return self.load.on(area, np.interp(stations, ends, turns), self.diameter, self.seed)

    @cached_property
    def _mill_scale(self) -> Array:
        return self.sheet.noise(np.random.default_rng([self.seed, 8]), 12, 0.8, 1.5)

    @cached_property
    def _rust_depth(self) -> Array:
        assert self.rust
        draw = np.random.default_rng([self.seed, 9])
        return self.rust.depth(self.sheet, lambda: self._on_sheet(self.rolled_radius), draw)

    @cached_property
    def _faces_of_covers(self) -> list[Array]:
        draw = np.random.default_rng([self.seed, 14])
        return [cover.outside(self.sheet, self._on_sheet(self.radius), draw) for cover in self.covers]

    def _on_sheet(self, radius: Callable[[Array, Array], Array]) -> Array:
        along, around = self.sheet.coordinates
        return radius(*np.broadcast_arrays(np.minimum(along, self.length), around * 2 / self.diameter))

    @cached_property
    def _pit_floor(self) -> Array:
        """Roughness of pits and patches, with grains of about 1.2 mm."""
        shape = (int(self.length / 1.2) + 2, int(np.pi * self.diameter / 1.2))
        return np.random.default_rng([self.seed, 2]).normal(size=shape)
