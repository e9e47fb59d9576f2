"""Points → centreline → surface → covers → intact surface → strain → damage → forces."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.blas import one_blas_thread
from rebarscan._numerics.threads import in_background
from rebarscan.analysis.assembly import build_result, provenance_of, with_forces
from rebarscan.analysis.known import check_known, known_section
from rebarscan.analysis.result import Provenance, Result
from rebarscan.analysis.survey import Place, Rod, Survey, minding_rounding
from rebarscan.centreline import PointSample, Track, find_bars
from rebarscan.comparison import compare, size_fits_of
from rebarscan.covers import bare_steel
from rebarscan.damage import KnownSection, assess
from rebarscan.damage.scanner import minding_scanner
from rebarscan.errors import naming
from rebarscan.forces.materials import steel_of
from rebarscan.intact import settle_axis
from rebarscan.notices import Notice
from rebarscan.reading.files import file_version
from rebarscan.reading.scanner_record import scanner_of
from rebarscan.reading.scans import as_scan, read_scan
from rebarscan.reading.trim_file import Review, Trimmed, apply_trim, trim_hashes
from rebarscan.settings import Settings
from rebarscan.sizes import check_size
from rebarscan.strain import read_strain
from rebarscan.surface import ScannedBar, Traced, check_arc, invented_points, scan_surface, start_slicing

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


def measure(
    source: Any, settings: Settings, *, diameter_is_nominal: bool = True, draft: bytes | None = None
) -> Measured:
    """The surface of the one bar that a source names. A `draft` takes the place of its trim file."""
    survey = survey_of(source, settings)
    return measure_bar(survey, survey.only_number(), diameter_is_nominal=diameter_is_nominal, draft=draft)


def survey_of(source: Any, settings: Settings) -> Survey:
    """Points → the bars among them."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    scan = read_scan(path) if path else as_scan(source)
    with naming(path or scan.name), one_blas_thread():
        return Survey.of(path, scan, settings, _other_scan(settings))


def measure_bar(
    survey: Survey, number: int | None, *, diameter_is_nominal: bool = True, draft: bytes | None = None
) -> Measured:
    """One of those bars → its centreline → its surface."""
    name, path = survey.names_of(number)
    scan, units = survey.scan, survey.settings.units or survey.scan.units
    trimmed = Trimmed(survey.settings, None, [], Review())
    if path:
        trimmed = apply_trim(path, scan.sha256, survey.settings, draft)
    settings, notices = trimmed.settings, trimmed.notices + survey.notices_on(number)
    sha256 = in_background(lambda: scan.sha256 or hashlib.sha256(scan.points.data).hexdigest())
    with naming(path or name), one_blas_thread():
        cloud, track = survey.bar(number)
        with minding_rounding(survey.rounding, notices):
            if track.cover < _NARROW_ARC and not survey.diameter:  # its size, and so its unit, would be a guess
                check_arc(360 * track.cover, False)
            traced = _trace(cloud, survey.mesh, track, survey.diameter)
            notices += check_size(2 * traced.track.radius, units, settings.diameter_mm)
            bar = scan_surface(traced, settings)
        given = settings if diameter_is_nominal else replace(settings, diameter_mm=None)
        known = known_section(given, survey.other, bar.length, notices)
    provenance = provenance_of(path, sha256(), units, trimmed, survey.other)
    return Measured(name, bar, settings, known, provenance, notices, survey.place_of(number), survey.set_aside)


def _trace(cloud: PointSample, mesh: tuple[Array, Array] | None, track: Track, diameter: float | None) -> Traced:
    """Track → axis → polar coordinates. Surface that software invented misleads the track, so that is found again."""
    traced = Traced.of(cloud.points, mesh, track, settle_axis(cloud, track))
    invented = invented_points(traced.points, mesh[0] if mesh else None, traced.axis)
    if not len(invented):
        return traced
    measured = PointSample.of(np.delete(cloud.points, invented, axis=0))
    track = find_bars(measured, diameter and diameter / 2).nearest(track)
    return Traced.of(cloud.points, mesh, track, settle_axis(measured, track), invented)


@dataclass(frozen=True)
class Measured:
    """A bar's surface, ready to be assessed against its own nominal section or another."""

    name: str
    bar: ScannedBar
    settings: Settings
    known: KnownSection | None
    provenance: Provenance
    notices: list[Notice]
    place: Place | None
    set_aside: list[Rod]

    def knowing(self, more: KnownSection) -> Measured:
        """With more that is known of its original size."""
        return replace(self, known=self.known.and_also(more) if self.known else more)

    def geometry(self, known: KnownSection | None = None) -> Result:
        """Surface → bare steel → the bar as it was rolled → strain → damage."""
        known, settings = known or self.known, self.settings
        outside = known.outside if known else None
        curve, scanner = steel_of(settings).measured, scanner_of(settings)
        with naming(self.provenance.file or self.name), one_blas_thread():
            finish_slicing = start_slicing(self.bar, settings)  # now, as cutting a mesh takes as long as all the fits
            bare = bare_steel(self.bar, settings, size_fits_of(outside))
            if bare.scan is not self.bar:  # a cover had drawn its centreline aside
                finish_slicing = start_slicing(bare.scan, settings)
            if known:
                check_known(known, bare.model.bar)
            compared = compare(bare.model, outside)
            strain = read_strain(compared, settings, curve)
            intact = compared.intact_surface(strain.sizes)
            sliced = finish_slicing(bare.model.bar, intact.steel, intact.squashed)
            damage = assess(sliced, bare, intact, strain, settings, known)
            damage = minding_scanner(damage, scanner) if scanner else damage
            found = build_result(self.name, damage, compared.registered, settings, self.provenance, self.notices)
        among_bars = self.place if self.place and self.place.bars > 1 else None
        return replace(found, place=among_bars, set_aside=self.set_aside, scanner=scanner, _plan=self.place)

    def result(self, known: KnownSection | None = None) -> Result:
        """The same, and then → forces."""
        return with_forces(self.geometry(known), self.settings)


def _other_scan(settings: Settings) -> Result | None:
    """The reference, or the earlier scan."""
    for name, path in settings.other_scans.items():
        with naming("its reference" if name == "reference" else "its earlier scan"):
            return _analyze_other(path.absolute(), settings.units, (file_version(path), trim_hashes(path)))
    return None


@lru_cache(maxsize=1)
def _analyze_other(path: Path, units: str | None, version: object) -> Result:
    """A batch shares one reference, for as long as the `version` of its file and its corrections stays the same."""
    return measure(path, Settings(units=units)).geometry()
