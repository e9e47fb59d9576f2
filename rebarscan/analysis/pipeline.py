"""Points → centreline → surface → intact surface → strain → damage → forces."""

import hashlib
import os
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
from rebarscan.analysis.survey import Place, Survey, minding_rounding, notes_on_units
from rebarscan.comparison import compare
from rebarscan.damage import KnownSection, assess
from rebarscan.errors import naming
from rebarscan.intact import RolledBar, settle_axis
from rebarscan.notices import Notice
from rebarscan.reading.files import file_version
from rebarscan.reading.scans import as_scan, read_scan
from rebarscan.reading.trim_file import Review, Trimmed, apply_trim
from rebarscan.settings import Settings
from rebarscan.sizes import check_size
from rebarscan.strain import read_strain
from rebarscan.surface import ScannedBar, check_arc, scan_surface, start_slicing

_NARROW_ARC = 0.43  # of the circumference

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
    place: Place | None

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
            found = build_result(self.name, damage, compared.registered, settings, self.provenance, self.notices)
            return replace(found, place=self.place)


def measure(source: Any, settings: Settings, *, diameter_is_nominal: bool = True) -> Measured:
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    scan = read_scan(path) if path else as_scan(source)
    trimmed = apply_trim(path, scan.sha256, settings) if path else Trimmed(settings, None, [], Review())
    settings, trim_file, notes, review, _ = trimmed
    with naming(path or scan.name), one_blas_thread():
        other = _other_scan(settings)
        units = settings.units or scan.units
        area = other.nominal.area_mm2 if other else settings.nominal_area_mm2
        diameter = settings.diameter_mm or (area and float(np.sqrt(4 * area / np.pi)))
        survey = Survey.of(scan, units or "mm", diameter)
        cloud, track, place = survey.bar(scan._bar, path.name if path else None)
        notes += [*scan.notices, *notes_on_units(scan, settings), *survey.notices_on(scan._bar)]
        with minding_rounding(survey.rounding, notes):
            if track.cover < _NARROW_ARC and not diameter:  # its size, and so its unit, would be a guess
                check_arc(360 * track.cover, False)
            notes += check_size(2 * track.radius, units, settings.diameter_mm)
            # The axis is fitted on one core.
            sha256 = in_background(lambda: scan.sha256 or hashlib.sha256(scan.points.data).hexdigest())
            scanned = scan_surface(cloud.points, survey.mesh, track, settle_axis(cloud, track), settings)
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
    return Measured(scan.name, scanned, settings, known, provenance, notes, place)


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
