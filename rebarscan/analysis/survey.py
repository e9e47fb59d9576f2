"""A scan in millimetres, with the bars that it holds and where each of them lies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from pathlib import Path
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.centreline import PointSample, Scene, Track, find_bars
from rebarscan.centreline.scene import BRANCH, CROSSES, SHORT, THIN
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import bar_in
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import Scan
from rebarscan.settings import Settings
from rebarscan.surface import sample_faces
from rebarscan.units import MM_PER_UNIT

if TYPE_CHECKING:
    from rebarscan.analysis.result import Result

_COARSE_ROUNDING = 0.045  # mm; its steps then stand out from the texture of steel
_FARTHEST = 1e12  # in the file's unit; doubles then still resolve 0.0001
_CORNERS_IN_PLAN = 24
_SET_ASIDE_AS = {
    CROSSES: "cross the bars, and were set aside as stirrups, cross wires or supports",
    SHORT: "were set aside as too short beside the bar",
    THIN: "were set aside as too thin beside the bar",
    BRANCH: "branch off a bar, and were set aside",
}


@dataclass(frozen=True)
class Place:
    """Of one bar among several. The plan runs along the bars and across them."""

    number: int
    bars: int
    plan_mm: list[list[list[float]]]  # of each bar
    diameters_mm: list[float]
    plan_axes: list[list[float]]  # in the file's coordinates


@dataclass(frozen=True)
class Rod:
    """One that was found in the scan, and not measured."""

    label: str
    diameter_mm: float
    length_mm: float
    reason: str
    plan_mm: list[list[float]]  # as in a `Place`


@dataclass(frozen=True)
class Survey:
    """What all the bars of one scan share. A bar is named by its number, from 1, or by None if it is the only one."""

    path: Path | None  # as it was given, so perhaps with a bar's number
    scan: Scan
    settings: Settings
    other: Result | None  # the reference, or the earlier scan
    diameter: float | None  # as far as it is known beforehand
    points: Array
    only_bar: PointSample | None  # those points, if they are of one bar
    mesh: tuple[Array, Array] | None
    scene: Scene
    rounding: float  # of the coordinates, mm

    @classmethod
    def of(cls, path: Path | None, scan: Scan, settings: Settings, other: Result | None) -> Survey:
        """Find the bars."""
        units = settings.units or scan.units or "mm"
        area = other.nominal.area_mm2 if other else settings.nominal_area_mm2
        diameter = settings.diameter_mm or (area and float(np.sqrt(4 * area / np.pi)))
        points, mesh = _in_millimetres(scan, units)
        rounding = max(scan._rounding, rounding_of(scan.points)) * MM_PER_UNIT[units]
        with minding_rounding(rounding, []):
            cloud = PointSample.of(points)
            scene = find_bars(cloud, diameter and diameter / 2)
        only_bar = cloud if len(scene.bars) == 1 else None
        return cls(path, scan, settings, other, diameter, points, only_bar, mesh, scene, rounding)

    @property
    def numbers(self) -> list[int | None]:
        """Of the bars that the source names."""
        count = len(self.scene.bars)
        return [self.scan._bar] if self.scan._bar or count == 1 else list(range(1, count + 1))

    def only_number(self) -> int | None:
        """Refuses a source that names several bars."""
        number, *others = self.numbers
        if others:
            count, file = len(self.numbers), self.path and self.path.name
            advice = f", or name one, from {file}#1 to {file}#{count}" if file else ""
            raise RebarScanError(
                f"{self.path or self.scan.name}: the scan holds {count} bars; analyze_many gives them all{advice}"
            )
        return number

    def names_of(self, number: int | None) -> tuple[str, Path | None]:
        """That bar's name and its path."""
        if number == self.scan._bar or number is None:
            return self.scan.name, self.path
        return f"{self.scan.name}#{number}", self.path and bar_in(self.path, number)

    def bar(self, number: int | None) -> tuple[PointSample, Track]:
        """Its points and its track."""
        bars = self.scene.bars
        if (number or 1) > len(bars):
            raise RebarScanError(f"the scan holds only {len(bars)} bar{'s' * (len(bars) > 1)}")
        if not number or self.only_bar:
            return self.only_bar or PointSample.of(self.points), bars[0]
        return PointSample.of(self.points.take(self._points_of_each[number - 1], axis=0)), bars[number - 1]

    def place_of(self, number: int | None) -> Place | None:
        """None if no other rod lies in the scan."""
        bars = self.scene.bars
        if len(bars) == 1 and not self.set_aside:
            return None
        plans, diameters = [self._in_plan(bar) for bar in bars], [round(2 * bar.radius, 1) for bar in bars]
        return Place(number or 1, len(bars), plans, diameters, self.scene.axes[:2].round(4).tolist())

    @cached_property
    def set_aside(self) -> list[Rod]:
        """Lettered as a spreadsheet's columns are, along the bars and then across them."""
        rods = sorted(self.scene.set_aside, key=lambda each: np.mean(self._in_plan(each.rod), axis=0).tolist())
        labels = chain.from_iterable(product(ascii_uppercase, repeat=letters) for letters in (1, 2, 3))
        return [
            Rod("".join(label), round(2 * rod.radius, 1), float(round(rod.length)), reason, self._in_plan(rod))
            for label, (rod, reason) in zip(labels, rods, strict=False)
        ]

    def _in_plan(self, rod: Track) -> list[list[float]]:
        axes = self.scene.axes[:2].T
        corner = np.vstack([bar.centres @ axes for bar in self.scene.bars]).min(axis=0)
        corners = rod.centres[np.linspace(0, len(rod.centres) - 1, _CORNERS_IN_PLAN).astype(int)]
        return list(np.round(corners @ axes - corner, 1).tolist())

    def notices_on(self, number: int | None) -> list[Notice]:
        """From reading the file, and on what lies about that bar."""
        notices = [*self.scan.notices, *_on_units(self.scan, self.settings)]
        for reason in dict.fromkeys(rod.reason for rod in self.set_aside):
            own = [rod for rod in self.set_aside if rod.reason == reason]
            sizes = ", ".join(f"{rod.label} ({rod.diameter_mm:.0f} by {rod.length_mm:.0f} mm)" for rod in own)
            text = f"{len(own)} rod(s) {_SET_ASIDE_AS[reason]}: {sizes}. To measure one, export it by itself."
            notices.append(notice("crossing_rods" if reason == CROSSES else "rods_set_aside", text))
        in_line = [str(a + b + 2 - number) for a, b in self.scene.in_line if number and number - 1 in (a, b)]
        if in_line:
            text = (
                f"This piece lies in one line with bar {' and '.join(in_line)}, and is taken as a bar of its own. If "
                "they are one bar, name them together in a campaign."
            )
            notices.append(notice("pieces_in_line", text))
        return notices

    @cached_property
    def _points_of_each(self) -> list[Array]:
        return self.scene.points_of_each(self.points)


def _in_millimetres(scan: Scan, units: str) -> tuple[Any, tuple[Any, Any] | None]:
    """The cloud, and the mesh that it was spread over."""
    if scan.units not in (None, *MM_PER_UNIT):
        raise RebarScanError(f"units must be one of {', '.join(MM_PER_UNIT)}, not {scan.units!r}")
    points = scan.points
    if np.vdot(points, points) > _FARTHEST**2:  # some scanners write 1e38 where they saw nothing
        points = np.clip(points, -_FARTHEST, _FARTHEST)
    if units != "mm":
        points = points * MM_PER_UNIT[units]
    points = np.require(points, requirements=["C", "W"])
    if scan.faces is None:
        return points, None
    faces = np.require(scan.faces, requirements=["C", "W"])
    return sample_faces(points, faces), (points, faces)


def _on_units(scan: Scan, settings: Settings) -> list[Notice]:
    if settings.units and scan.units and settings.units != scan.units:
        return [
            notice(
                "unit_overridden",
                f"The file states its unit as {scan.units}, but it was read in {settings.units}, as was asked.",
            )
        ]
    if not settings.units and scan.units not in (None, "mm"):
        return [notice("unit_converted", f"The file states its unit as {scan.units}; it was converted to mm.")]
    return []


@contextmanager
def minding_rounding(step: float, notes: list[Notice]) -> Iterator[None]:
    """Coarse rounding raises a doubt, or is named in the refusal that it may have caused."""
    if step < _COARSE_ROUNDING:
        yield
        return
    advice = "export it with more decimals, a finer LAS scale, or nearer the origin"
    try:
        yield
    except RebarScanError as error:
        raise RebarScanError(f"{error}. Its coordinates are rounded to {step:.2g} mm; {advice}") from None
    text = f"The coordinates are rounded to {step:.2g} mm, which hides shallow corrosion and can invent pits; {advice}."
    notes.append(notice("coarse_rounding", text))
