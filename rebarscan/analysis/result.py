"""What an analysis finds. `docs/outputs.md` describes every name."""

from copy import deepcopy
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._version import RESULT_SCHEMA
from rebarscan.analysis.anchorage import Anchorage
from rebarscan.analysis.capacity import Capacity
from rebarscan.analysis.codes import Codes
from rebarscan.analysis.extremes import Extremes
from rebarscan.analysis.fracture import Fracture
from rebarscan.analysis.load import Load
from rebarscan.analysis.parts import Part
from rebarscan.analysis.residual import ResidualBar
from rebarscan.analysis.shape import Before, Bend, Hook
from rebarscan.analysis.skin import ANGLES, MOST_SLICES, CloudSample, Skin
from rebarscan.analysis.survey import Place
from rebarscan.analysis.tensile_test import TensileTest
from rebarscan.damage import Chalmers, Corrosion, Damage, Exposure, Mass, Nominal, OtherReading, Pit, YieldZone
from rebarscan.errors import RebarScanError
from rebarscan.intact import Dent
from rebarscan.notices import Notice
from rebarscan.relief import Ribs
from rebarscan.surface import Cleaning


@dataclass(frozen=True)
class Weakest:
    station_mm: float
    area_mm2: float
    unstretched_area_mm2: float
    residual_yield_force_kN: float | None
    loss_percent: float | None = None
    loss_uncertainty_percent: float | None = None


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


@dataclass(frozen=True, eq=False)
class Result:
    """The findings for one scan. Its attributes are the keys of `result.json`; `profile` holds `profile.csv`."""

    name: str
    length_mm: float
    axis_angle_deg: float
    nominal: Nominal
    corrosion: Corrosion | None
    chalmers: Chalmers
    weakest: Weakest
    pits: list[Pit]
    patches: list[Pit]
    dents: list[Dent]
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
    warnings: list[str]
    notices: list[Notice]
    provenance: Provenance
    profile: dict[str, Array] = field(repr=False)
    _residual: ResidualBar = field(repr=False)
    _live: Damage | None = field(default=None, repr=False)  # the cloud and the whole surface
    _skin: Skin | None = field(default=None, repr=False)  # what is kept of those once they are let go
    _cloud: CloudSample | None = field(default=None, repr=False)
    _pictures: dict[str, Any] | None = field(default=None, repr=False)  # those of its page that no material changes
    _as_stored: dict[str, Any] | None = field(default=None, repr=False)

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

        return render("notebook.html", result=self).decode()


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value
