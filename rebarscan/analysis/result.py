"""What an analysis finds. `docs/outputs.md` describes every name."""

from copy import deepcopy
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._version import RESULT_SCHEMA
from rebarscan.analysis.survey import Place, Rod
from rebarscan.covers import Cover
from rebarscan.damage import (
    Chalmers,
    Corrosion,
    Damage,
    Exposure,
    Mass,
    Nominal,
    OriginalSize,
    OtherReading,
    Pit,
    YieldZone,
)
from rebarscan.damage.corrosion import area_spread
from rebarscan.damage.variability import Sampled, Variability
from rebarscan.errors import RebarScanError, naming
from rebarscan.findings.fracture import Fracture
from rebarscan.findings.parts import Part
from rebarscan.findings.polar import Surface, section_at
from rebarscan.findings.sampling import sampled
from rebarscan.findings.shape import Before, Bend, Hook
from rebarscan.findings.skin import ANGLES, MOST_SLICES, CloudSample, Skin
from rebarscan.forces.anchorage import Anchorage
from rebarscan.forces.capacity import Capacity
from rebarscan.forces.codes import Codes
from rebarscan.forces.extremes import Extremes
from rebarscan.forces.load import Load
from rebarscan.forces.residual import ResidualBar
from rebarscan.forces.tensile_test import TensileTest
from rebarscan.intact import Dent
from rebarscan.notices import Notice
from rebarscan.reading.scanner_record import ScannerRecord
from rebarscan.relief import Ribs
from rebarscan.summary import summary_row
from rebarscan.surface import Cleaning

if TYPE_CHECKING:
    from shapely import Polygon


@dataclass(frozen=True)
class Weakest:
    station_mm: float
    area_mm2: float
    unstretched_area_mm2: float
    residual_yield_force_kN: float | None
    loss_percent: float | None = None
    loss_uncertainty_percent: float | None = None
    residual_yield_force_uncertainty_kN: float | None = None


@dataclass(frozen=True)
class Provenance:
    version: str
    file: str | None
    sha256: str
    units: str
    settings: dict[str, Any]
    trim_file: str | None
    reference_sha256: str | None
    before_sha256: str | None
    steel_curve_sha256: str | None = None
    checked: str | None = None
    comment: str | None = None
    scanner_sha256: str | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """The findings for one scan. Its attributes are the keys of `result.json`; `profile` holds `profile.csv`."""

    name: str
    length_mm: float
    axis_angle_deg: float
    nominal: Nominal
    original_size: OriginalSize | None
    corrosion: Corrosion | None
    chalmers: Chalmers
    weakest: Weakest
    pits: list[Pit]
    patches: list[Pit]
    dents: list[Dent]
    covers: list[Cover]
    covered_length_mm: float | None
    severed_mm: list[float]
    yield_zones: list[YieldZone]
    other_readings: list[OtherReading]
    hook: Hook | None
    bends: list[Bend]
    kind: str
    twist_pitch_mm: float | None
    ribs: Ribs | None
    mass: Mass
    before: Before | None
    place: Place | None
    set_aside: list[Rod]
    exposure: Exposure | None
    fracture: Fracture | None
    parts: list[Part]
    tensile_test: TensileTest | None
    anchorage: Anchorage | None
    load: Load | None
    codes: Codes | None
    capacity: Capacity | None
    extremes: Extremes | None
    cleaning: Cleaning
    scanner: ScannerRecord | None
    warnings: list[str]
    notices: list[Notice]
    provenance: Provenance
    profile: dict[str, Array] = field(repr=False)
    _residual: ResidualBar = field(repr=False)
    variability: Variability | None = None
    _live: Damage | None = field(default=None, repr=False)  # the cloud and the whole surface
    _skin: Skin | None = field(default=None, repr=False)  # what is kept of those once they are let go
    _cloud: CloudSample | None = field(default=None, repr=False)
    _plan: Place | None = field(default=None, repr=False)  # its place, among rods that were set aside too
    _as_stored: dict[str, Any] | None = field(default=None, repr=False)

    @cached_property
    def surface(self) -> Surface:
        """The radii on a grid of stations and angles. A stored result has up to 3,000 slices by 96 angles."""
        return Surface.of(self._surface(most=len(self.profile["station_mm"]) + 1), self.profile)

    def section(self, station_mm: float) -> "Polygon":
        """The nearest slice as a shapely polygon in mm. Its x points to angle 0, and its y to 90°."""
        first, last = self.profile["station_mm"][[0, -1]]
        with naming(self.name):
            if not (isinstance(station_mm, Real) and first <= station_mm <= first + max(self.length_mm, last - first)):
                raise RebarScanError(
                    f"station {station_mm!r} is not on the bar, which runs from {first:g} to {last:g} mm"
                )
        skin = self._surface(most=1, station=station_mm)
        with naming(self.name):
            return section_at(skin, self.profile, station_mm)

    def _sampled(self, second_moment: float | None) -> Sampled:
        noise = float(np.hypot(self._residual.errors.one_slice, area_spread(self.nominal)))
        return sampled(self.profile, self.nominal, self.ribs, self.pits, noise, second_moment)

    @property
    def _damage(self) -> Damage:
        if self._live is None:
            raise RebarScanError(f"{self.name}: this needs the scan itself, so call analyze on it")
        return self._live

    def _surface(self, most: int = MOST_SLICES, columns: int | None = None, station: float | None = None) -> Skin:
        """Evenly spaced slices, with those of the weakest section and the deepest pits, or of the station given."""
        if self._live:
            marked = [self.weakest.station_mm, *(pit.station_mm for pit in self.pits[:20])]
            return Skin.of(self._live, most, columns, marked if station is None else [station])
        if self._skin is None:
            raise RebarScanError(f"{self.name}: this result was stored without its surface; analyse the scan again")
        return self._skin.thinned(most, columns) if station is None else self._skin

    def _sample(self) -> CloudSample:
        return self._cloud or CloudSample.of(self._damage.bar)

    def _compact(self) -> "Result":
        """With only what its plots need, which is about a megabyte."""
        return replace(self._drawable(), _live=None)

    def _drawable(self) -> "Result":
        """With that at hand, so that it is thinned only once."""
        return self if self._skin else replace(self, _skin=self._surface(columns=ANGLES), _cloud=self._sample())

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return deepcopy(self._as_stored) or {"schema": RESULT_SCHEMA} | {
            f.name: _plain(getattr(self, f.name)) for f in fields(self) if f.repr
        }

    def _repr_html_(self) -> str:
        from rebarscan.templates import render

        return render("notebook.html", result=self, bar=summary_row(self.to_dict(), "")).decode()


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value
