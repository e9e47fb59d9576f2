"""A scan in millimetres, with the bars that it holds and where each of them lies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.centreline import PointSample, Scene, Track, find_bars
from rebarscan.errors import RebarScanError, SeveralBars
from rebarscan.notices import Notice, notice
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import Scan
from rebarscan.settings import Settings
from rebarscan.surface import sample_faces
from rebarscan.units import MM_PER_UNIT

_COARSE_ROUNDING = 0.045  # mm; its steps then stand out from the texture of steel
_FARTHEST = 1e12  # in the file's unit; doubles then still resolve 0.0001
_CORNERS_IN_PLAN = 24

_last_tray: dict[tuple[str | int, str, float | None], Survey] = {}  # its bars are measured one after another


@dataclass(frozen=True)
class Place:
    """Of one bar among several. The plan runs along the bars and across them."""

    number: int
    bars: int
    plan_mm: list[list[list[float]]]  # of each bar
    diameters_mm: list[float]
    plan_axes: list[list[float]]  # in the file's coordinates


@dataclass(frozen=True)
class Survey:
    source: Array  # the scan's own points
    cloud: PointSample
    mesh: tuple[Array, Array] | None
    scene: Scene
    rounding: float  # mm

    @classmethod
    def of(cls, scan: Scan, units: str, diameter: float | None) -> Survey:
        if known := _last_tray.get(key := (scan.sha256 or id(scan.points), units, diameter)):
            return known
        _last_tray.clear()
        points, mesh = _in_millimetres(scan, units)
        rounding = max(scan._rounding, rounding_of(scan.points)) * MM_PER_UNIT[units]
        with minding_rounding(rounding, []):
            survey = cls(
                scan.points,
                cloud := PointSample.of(points),
                mesh,
                find_bars(cloud, diameter and diameter / 2),
                rounding,
            )
        if len(survey.scene.bars) > 1 and (scan.sha256 or scan._bar is not None):
            _last_tray[key] = survey
        return survey

    def bar(self, number: int | None, file: str | None) -> tuple[PointSample, Track, Place | None]:
        """Its points, its track, and its place if it has company."""
        bars = self.scene.bars
        if not number and len(bars) > 1:
            one = f", or name one, from {file}#1 to {file}#{len(bars)}" if file else ""
            raise SeveralBars(f"the scan holds {len(bars)} bars; analyze_many gives them all{one}", len(bars), file)
        if (number or 1) > len(bars):
            raise RebarScanError(f"the scan holds only {len(bars)} bar{'s' * (len(bars) > 1)}")
        if not number or len(bars) == 1:
            return self.cloud, bars[0], None
        own, axes = self._points_of_each[number - 1], self.scene.axes[:2]
        corner = np.vstack([bar.centres @ axes.T for bar in bars]).min(axis=0)
        plans = (
            bar.centres[np.linspace(0, len(bar.centres) - 1, _CORNERS_IN_PLAN).astype(int)] @ axes.T for bar in bars
        )
        place = Place(
            number, len(bars), [np.round(plan - corner, 1).tolist() for plan in plans],
            [round(2 * bar.radius, 1) for bar in bars], axes.round(4).tolist(),
        )  # fmt: skip
        return PointSample(self.cloud.points.take(own, axis=0), self.cloud.tickets.take(own)), bars[number - 1], place

    def notices_on(self, number: int | None) -> list[Notice]:
        crossing = f"{self.scene.crossing} rod(s) that cross the bar were set aside as stirrups or supports."
        others = [str(a + b + 2 - number) for a, b in self.scene.in_line if number and number - 1 in (a, b)]
        in_line = (
            f"This piece lies in one line with bar {' and '.join(others)}, and is taken as a bar of its own. If they "
            "are one bar, name them together in a campaign."
        )
        return [notice("crossing_rods", crossing)] * bool(self.scene.crossing) + [
            notice("pieces_in_line", in_line)
        ] * bool(others)

    @cached_property
    def _points_of_each(self) -> list[Array]:
        return self.scene.points_of_each(self.cloud.points)


def forget_tray() -> None:
    _last_tray.clear()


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


def notes_on_units(scan: Scan, settings: Settings) -> list[Notice]:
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
