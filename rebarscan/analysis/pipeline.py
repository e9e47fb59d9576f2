"""Points → centreline → surface → intact surface → strain → damage → forces."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rebarscan._numerics.blas import one_blas_thread
from rebarscan._numerics.jit import in_background
from rebarscan._version import VERSION
from rebarscan.analysis.findings import build_result
from rebarscan.analysis.forces import with_forces
from rebarscan.analysis.known import known_section
from rebarscan.analysis.result import Provenance, Result
from rebarscan.centreline import PointSample, find_bar
from rebarscan.comparison import compare
from rebarscan.damage import KnownSection, assess
from rebarscan.errors import RebarScanError, naming
from rebarscan.intact import RolledBar, settle_axis
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import file_version
from rebarscan.reading.scans import as_scan, read_scan
from rebarscan.reading.scans.rounding import rounding_of
from rebarscan.reading.scans.scan import Scan
from rebarscan.reading.trim_file import Review, Trimmed, apply_trim
from rebarscan.settings import Settings
from rebarscan.sizes import check_size
from rebarscan.strain import read_strain
from rebarscan.surface import ScannedBar, sample_faces, scan_surface, start_slicing
from rebarscan.units import MM_PER_UNIT

_COARSE_ROUNDING = 0.045  # mm; its steps then stand out from the texture of steel
_FARTHEST = 1e12  # in the file's unit; doubles then still resolve 0.0001

# Once it has freed so large a block, glibc keeps smaller ones for use again. Mapping them anew for each array would
# take a tenth of an analysis. The block is never touched, so it costs no memory.
np.empty(31 << 20, np.uint8)


def analyze(source: Any, **options: Any) -> Result:
    """Analyse one bar. Writes no file and prints nothing.

    `source` is a path, a `Scan`, an (n, 3) array in mm, or an Open3D cloud or mesh. The options are those of
    `rebarscan analyze`, with their unit in the name: `fy_MPa`, `bond_stress_MPa`, `diameter_mm`, `reference`
    and the others in `docs/python.md`. Raises `RebarScanError` for any input that it refuses.
    """
    return measure(source, Settings.of(options)).result()


@dataclass(frozen=True)
class Measured:
    """A scan's surface, ready to be assessed against its own nominal section or another."""

    name: str
    bar: ScannedBar
    settings: Settings
    known: KnownSection | None
    provenance: Provenance
    notices: list[Notice]

    def result(self, known: KnownSection | None = None) -> Result:
        return with_forces(self.geometry(known), self.settings)

    def geometry(self, known: KnownSection | None = None) -> Result:
        """The result without anything that depends on the materials."""
        known, settings = known or self.known, self.settings
        with naming(self.provenance.file or self.name), one_blas_thread():
            finish_slicing = start_slicing(self.bar, settings)
            compared = compare(RolledBar.fitted_to(self.bar, settings.bar_surface), known.outside if known else None)
            strain = read_strain(compared, settings.given_zones, settings.loaded)
            intact = compared.intact_surface(strain.sizes)
            sliced = finish_slicing(intact.steel, intact.squashed)
            damage = assess(sliced, intact, strain, settings, known)
            return build_result(self.name, damage, compared.registered, settings, self.provenance, self.notices)


def measure(source: Any, settings: Settings, *, diameter_is_nominal: bool = True) -> Measured:
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    scan = read_scan(path) if path else as_scan(source)
    trimmed = apply_trim(path, scan.sha256, settings) if path else Trimmed(settings, None, [], Review())
    settings, trim_file, notes, review, _ = trimmed
    with naming(path or scan.name), one_blas_thread():
        other = _other_scan(settings)
        units = settings.units or scan.units
        notes += [*scan.notices, *_notes_on_units(scan, settings)]
        points, mesh = _in_millimetres(scan, units or "mm")
        with _minding_rounding(max(scan._rounding, rounding_of(scan.points)), units or "mm", notes):
            cloud = PointSample.of(points)
            track = find_bar(cloud)
            notes += check_size(2 * track.radius, units, settings.diameter_mm)
            # The axis is fitted on one core.
            sha256 = in_background(lambda: scan.sha256 or hashlib.sha256(scan.points.data).hexdigest())
            scanned = scan_surface(points, mesh, track, settle_axis(cloud, track), settings)
        given = settings if diameter_is_nominal else replace(settings, diameter_mm=None)
        known = known_section(given, other, scanned, notes)
    provenance = Provenance(
        version=VERSION,
        file=path.name if path else None,
        sha256=sha256(),
        units=units or "mm",
        settings=settings.without_materials().to_dict(),
        trim_file=trim_file,
        reference_sha256=other.provenance.sha256 if other and settings.reference else None,
        before_sha256=other.provenance.sha256 if other and settings.before else None,
        checked=review.checked,
        comment=review.comment,
    )
    return Measured(scan.name, scanned, settings, known, provenance, notes)


def _in_millimetres(scan: Scan, units: str) -> tuple[Any, tuple[Any, Any] | None]:
    """The cloud, and the mesh that it was spread over."""
    if scan.units not in (None, *MM_PER_UNIT):
        raise RebarScanError(f"units must be one of {', '.join(MM_PER_UNIT)}, not {scan.units!r}")
    points = scan.points
    if max(points.max(), -points.min()) > _FARTHEST:  # some scanners write 1e38 where they saw nothing
        points = np.clip(points, -_FARTHEST, _FARTHEST)
    if units != "mm":
        points = points * MM_PER_UNIT[units]
    points = np.require(points, requirements=["C", "W"])
    if scan.faces is None:
        return points, None
    faces = np.require(scan.faces, requirements=["C", "W"])
    return sample_faces(points, faces), (points, faces)


def _notes_on_units(scan: Scan, settings: Settings) -> list[Notice]:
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
def _minding_rounding(step: float, units: str, notes: list[Notice]) -> Iterator[None]:
    """Coarse rounding raises a doubt, or is named in the refusal that it may have caused."""
    if (step := step * MM_PER_UNIT[units]) < _COARSE_ROUNDING:
        yield
        return
    advice = "export it with more decimals, a finer LAS scale, or nearer the origin"
    try:
        yield
    except RebarScanError as error:
        raise RebarScanError(f"{error}. Its coordinates are rounded to {step:.2g} mm; {advice}") from None
    text = f"The coordinates are rounded to {step:.2g} mm, which hides shallow corrosion and can invent pits; {advice}."
    notes.append(notice("coarse_rounding", text))


def _other_scan(settings: Settings) -> Result | None:
    """The reference, or the earlier scan."""
    for name, path in settings.other_scans.items():
        with naming("its reference" if name == "reference" else "its earlier scan"):
            return _analyze_other(path.absolute(), file_version(path), settings.units)
    return None


@lru_cache(maxsize=1)
def _analyze_other(path: Path, version: object, units: str | None) -> Result:
    """A batch shares one reference."""
    return measure(path, Settings(units=units)).geometry()
