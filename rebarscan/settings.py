"""Every option of an analysis, with its default and the range in which it makes sense."""

import math
import os
import re
from dataclasses import dataclass, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from rebarscan.errors import RebarScanError, naming
from rebarscan.units import FACTORS, MM_PER_UNIT, in_other_units, quantity

LARGEST_GRID = 100_000_000  # cells: 27 m of bar at the default resolution

OTHER_SCANS = ("reference", "before")
OTHER_FILES = (*OTHER_SCANS, "steel_curve", "scanner")

Spans: TypeAlias = tuple[tuple[float, float], ...]
Patches: TypeAlias = tuple[tuple[float, float, float, float], ...]  # from and to station, then angle in degrees

# Only a measured curve among these enters the geometry, so that need not be measured again when the others change.
MATERIALS = (
    "fy_MPa", "fy_std_MPa", "fu_MPa", "agt_percent", "modulus_MPa", "steel_curve", "gauge_mm", "member_length_mm",
    "block_length_mm", "fc_MPa", "fcm_MPa", "fck_MPa", "bond_stress_MPa", "unyielded_length_mm", "test_area_mm2",
    "test_gauge_mm", "test_stress", "test_strain", "test_values",
)  # fmt: skip
TEST = ("test_area_mm2", "test_gauge_mm", "test_stress", "test_strain", "test_values")  # what is said of a tensile test
STEEL_CURVE = ("steel_curve", *TEST, "gauge_mm", "modulus_MPa")  # those that shape it
CONCRETE = ("fc_MPa", "fcm_MPa", "fck_MPa")
PATCHES = ("intact_patches", "corroded_patches", "aside_patches", "steel_patches", "covered_patches")

# Wide enough for any bar, steel or concrete, and narrow enough to catch a value in another unit.
RANGES: dict[str, tuple[float, float]] = {
    "diameter_mm": (1, 200),
    "rolled_diameter_mm": (1, 200),
    "nominal_area_mm2": (0.5, 32_000),
    "weighed_mass_g": (0.1, 200_000),
    "original_mass_g": (0.1, 200_000),
    "mass_per_length_kg_m": (0.004, 250),
    "fy_MPa": (50, 3000),
    "fy_std_MPa": (0, 500),
    "fu_MPa": (50, 3500),
    "agt_percent": (0.3, 50),
    "modulus_MPa": (20_000, 400_000),
    "gauge_mm": (5, 100_000),
    "member_length_mm": (10, 10_000_000),
    "block_length_mm": (10, 10_000),
    "fc_MPa": (1, 300),
    "fcm_MPa": (9, 300),
    "fck_MPa": (1, 300),
    "test_area_mm2": (0.5, 32_000),
    "test_gauge_mm": (5, 5000),
    "bond_stress_MPa": (0, 60),
    "unyielded_length_mm": (0, 100_000),
    "slice_step_mm": (0.02, 10),
    "angles": (72, 7200),
    "min_circularity": (0, 0.999),
    "station_min_mm": (-1000, 100_000),
    "station_max_mm": (0, 100_000),
    "radius_min_mm": (0, 200),
    "radius_max_mm": (0.1, 1000),
}
# Outside these a strength is questioned, as it may be in ksi or in kp/cm².
USUAL = {"fy_MPa": (150, 2200), "fu_MPa": (200, 2500), "modulus_MPa": (100_000, 250_000)}
USUAL |= dict.fromkeys(CONCRETE, (10, 140))
_MEAN_OVER_CHARACTERISTIC = 8  # MPa (EN 1992-1-1, table 3.1)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "ja"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "nein", "nej"), False
)
BAR_SURFACES = ("plain", "ribbed", "indented", "twisted")
_CHOICES = {
    "test_values": (None, "true", "engineering"),
    "units": (None, *MM_PER_UNIT),
    "bar_surface": (None, *BAR_SURFACES),
    "nominal_rule": ("intact", "chalmers"),
    "axis": ("curved", "straight"),
}


class Concrete(NamedTuple):
    """Cylinder strengths, in MPa."""

    given: float
    mean: float
    characteristic: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    units: str | None = None
    diameter_mm: float | None = None
    nominal_area_mm2: float | None = None
    reference: str | os.PathLike[str] | None = None
    before: str | os.PathLike[str] | None = None
    weighed_mass_g: float | None = None
    original_mass_g: float | None = None
    mass_per_length_kg_m: float | None = None
    nominal_rule: str = "intact"
    fy_MPa: float | None = None
    fy_std_MPa: float | None = None
    fu_MPa: float | None = None
    agt_percent: float | None = None
    modulus_MPa: float = 200_000.0
    steel_curve: str | os.PathLike[str] | None = None
    test_area_mm2: float | None = None
    test_gauge_mm: float | None = None
    gauge_mm: float | None = None
    member_length_mm: float | None = None
    block_length_mm: float = 50.0
    fc_MPa: float | None = None
    fcm_MPa: float | None = None
    fck_MPa: float | None = None
    bond_stress_MPa: float | None = None
    unyielded_length_mm: float | None = None
    slice_step_mm: float = 0.2
    angles: int = 720
    axis: str = "curved"
    min_circularity: float = 0.8
    station_min_mm: float | None = None
    station_max_mm: float | None = None
    radius_min_mm: float | None = None
    radius_max_mm: float | None = None
    exclude_mm: Spans = ()
    rolled_diameter_mm: float | None = None  # the nominal section, as a correction; any other that is given comes first
    loaded: bool | None = None  # None is unknown
    bar_surface: str | None = None  # None finds it
    yield_zones_mm: Spans | None = None  # None finds them; () says that there are none
    intact_patches: Patches = ()
    corroded_patches: Patches = ()
    aside_patches: Patches = ()
    steel_patches: Patches = ()
    covered_patches: Patches = ()
    use_trim_file: bool = True
    unsettled_mm: Spans = ()  # where the given zones only repeat what was found, so its doubts stay
    scanner: str | os.PathLike[str] | None = None  # its record, from `rebarscan verify`
    test_stress: str | None = None  # the tensile test's column, as COLUMN or COLUMN:UNIT
    test_strain: str | None = None
    test_values: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in RANGES and not (value is None and field.default is None):
                object.__setattr__(self, field.name, checked(field.name, _with_unit(field.name, value)))
        if self.angles != int(self.angles):
            raise RebarScanError(f"angles must be a whole number, not {self.angles}")
        object.__setattr__(self, "angles", int(self.angles))
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(choice for choice in choices if choice)
                raise RebarScanError(f"{name} must be one of {listed}, not {getattr(self, name)!r}")
        for limit in ("station", "radius"):
            low, high = getattr(self, f"{limit}_min_mm"), getattr(self, f"{limit}_max_mm")
            if low is not None and high is not None and low >= high:
                raise RebarScanError(f"{limit}_min_mm ({low:g}) must be below {limit}_max_mm ({high:g})")
        for name in ("exclude_mm", "unsettled_mm"):
            object.__setattr__(self, name, _spans(name, getattr(self, name)))
        if self.yield_zones_mm is not None:
            object.__setattr__(self, "yield_zones_mm", _spans("yield_zones_mm", self.yield_zones_mm))
        for name in PATCHES:
            object.__setattr__(self, name, _patches(name, getattr(self, name)))
        self._check_materials()
        self._check_loaded()
        for name in OTHER_FILES:
            if not isinstance(path := getattr(self, name), str | os.PathLike | None):
                raise RebarScanError(f"{name} must be the path of a file, not a {type(path).__name__}")
        if self.before is not None and (self.reference is not None or self.nominal_area_mm2 is not None):
            raise RebarScanError(
                "an earlier scan gives the nominal section, so leave out any reference or nominal area"
            )
        if self.nominal_area_mm2 is not None and self.reference is not None:
            raise RebarScanError("give either a nominal area or a reference scan, not both")

    def _check_materials(self) -> None:
        fy, fu, agt = self.fy_MPa, self.fu_MPa, self.agt_percent
        for name in ("test_stress", "test_strain"):  # a column's number may come as one
            object.__setattr__(self, name, None if (column := getattr(self, name)) is None else str(column))
        if self.steel_curve is not None and (fu or agt):
            raise RebarScanError("a steel curve gives fu and agt, so leave those out")
        if fy and fu and fu < fy:
            raise RebarScanError(f"fu ({fu:g} MPa) cannot be below fy ({fy:g} MPa)")
        if self.fcm_MPa and self.fck_MPa and self.fcm_MPa < self.fck_MPa:
            raise RebarScanError(f"fcm ({self.fcm_MPa:g} MPa) cannot be below fck ({self.fck_MPa:g} MPa)")
        if fy and agt and agt <= (at_yield := 100 * fy / self.modulus_MPa):
            raise RebarScanError(f"agt ({agt:g} %) must exceed the strain at yield ({at_yield:.3g} %)")

    def _check_loaded(self) -> None:
        object.__setattr__(self, "loaded", yes_or_no("loaded", self.loaded))
        if self.loaded is False and self.yield_zones_mm:
            raise RebarScanError("a bar that was never loaded has no yield zones; leave out one of the two")

    @property
    def concrete(self) -> Concrete | None:
        """`fc_MPa` serves as both strengths, as in the thesis. Without it, either gives the other."""
        fc, mean, characteristic = self.fc_MPa, self.fcm_MPa, self.fck_MPa
        if (given := fc or mean or characteristic) is None:
            return None
        return Concrete(
            given,
            mean or fc or given + _MEAN_OVER_CHARACTERISTIC,
            characteristic or fc or given - _MEAN_OVER_CHARACTERISTIC,
        )

    @property
    def given_zones(self) -> Spans | None:
        """The yield zones as far as the user has fixed them."""
        return () if self.loaded is False else self.yield_zones_mm

    @property
    def size_advice(self) -> str:
        """A sentence, with a space before it, that names what would give the original size better than all given."""
        better = []
        for flag, given in (
            ("--original-mass", self.original_mass_g or self.before),
            ("--mass-per-length", self.mass_per_length_kg_m),
            ("--reference", self.reference),
            ("--diameter", self.diameter_mm or self.nominal_area_mm2 or self.rolled_diameter_mm),
        ):
            if given:
                break
            better.append(flag)
        return f" Give {' or '.join(filter(None, [', '.join(better[:-1]), *better[-1:]]))}." if better else ""

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Settings":
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            raise RebarScanError(f"unknown option {unknown[0]!r}; the options are {', '.join(known)}")
        return cls(**options)

    @property
    def other_scans(self) -> dict[str, Path]:
        return {name: Path(path) for name in OTHER_SCANS if (path := getattr(self, name)) is not None}

    @property
    def other_files(self) -> dict[str, Path]:
        files = {name: Path(path) for name in OTHER_FILES if (path := getattr(self, name)) is not None}
        if "scanner" in files and files["scanner"].is_dir():
            files["scanner"] /= "scanner.json"
        return files

    def with_absolute_paths(self) -> "Settings":
        """For a worker that stands in another folder."""
        paths: dict[str, Any] = {name: path.absolute() for name, path in self.other_files.items()}
        return replace(self, **paths)

    def without_materials(self) -> "Settings":
        """All that the geometry depends on. The strain is read with the steel's curve, if there is one."""
        kept = STEEL_CURVE if self.steel_curve else ()
        return replace(self, **{name: getattr(Settings, name) for name in MATERIALS if name not in kept})

    def to_dict(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in ("exclude_mm", "yield_zones_mm", "unsettled_mm", *PATCHES):
            values[name] = None if values[name] is None else [list(span) for span in values[name]]
        return values | {name: path.name for name, path in self.other_files.items()}


def checked(name: str, value: object, bounds: tuple[float, float] | None = None) -> float:
    """The value as a float, if it is a number in its range."""
    low, high = bounds or RANGES[name]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise RebarScanError(f"{name} must be a number, not {value!r}")
    number = math.inf if isinstance(value, int) and abs(value) > 1e300 else float(value)
    if not low <= number <= high:
        advice = in_other_units(number, "MPa", USUAL[name]) if name in USUAL else ""
        raise RebarScanError(f"{name} must lie between {low:g} and {high:g}, not {number:g}{advice and '; '}{advice}")
    return number


def _with_unit(name: str, value: object) -> object:
    """Text such as "60ksi" as a number in the unit that the name ends in."""
    if (
        isinstance(value, str)
        and re.fullmatch(r"[\d.]+ ?[^\d.\s].*", value)
        and (unit := "kg_m" if name.endswith("_kg_m") else name.split("_")[-1]) in FACTORS
    ):
        with naming(name):
            return quantity(value, unit)
    return value


def yes_or_no(name: str, given: object) -> bool | None:
    """As people and spreadsheets write it. None is unknown."""
    answer = str(given).strip().casefold()
    if given is not None and answer not in _ANSWERS:
        raise RebarScanError(f"{name} must be yes or no, not {given!r}")
    return _ANSWERS.get(answer)


def _spans(name: str, given: Any) -> Spans:
    """Sorted, with overlapping ones merged."""
    try:
        spans = sorted((float(start), float(end)) for start, end in given)
    except (TypeError, ValueError, OverflowError):
        raise RebarScanError(f"{name} must be pairs of stations, such as [[40, 120]]") from None
    merged: list[tuple[float, float]] = []
    for start, end in spans:
        if not (math.isfinite(start) and math.isfinite(end) and start < end):
            raise RebarScanError(f"{name}: a stretch must start before it ends, not {start:g} to {end:g}")
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)


def _patches(name: str, given: Any) -> Patches:
    try:
        patches = tuple((float(start), float(end), float(low), float(high)) for start, end, low, high in given)
    except (TypeError, ValueError, OverflowError):
        raise RebarScanError(f"{name} must each be two stations and two angles, such as [[40, 60, 90, 180]]") from None
    for start, end, low, high in patches:
        if not (-math.inf < start < end < math.inf and 0 <= low <= 360 and 0 <= high <= 360 and low != high):
            raise RebarScanError(f"{name}: a patch must start before it ends, and lie between two angles of 0 to 360")
    return patches
