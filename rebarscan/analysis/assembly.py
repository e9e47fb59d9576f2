"""Puts a `Result` together: first the geometry and the damage, and then the forces."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan._version import VERSION
from rebarscan.analysis.result import Provenance, Result, Weakest
from rebarscan.comparison import Registered
from rebarscan.covers import covered_length
from rebarscan.damage import Corrosion, Damage
from rebarscan.damage.corrosion import corrosion_levels, holding
from rebarscan.damage.mass import notices_on_mass
from rebarscan.damage.pits import notices_on_pits
from rebarscan.damage.variability import variability_of
from rebarscan.findings.fracture import fracture_of
from rebarscan.findings.parts import parts_of
from rebarscan.findings.profile import build_profile
from rebarscan.findings.sampling import least_second_moment
from rebarscan.findings.scan_notices import notices_on_scan
from rebarscan.findings.shape import Bend, axis_angle_of, before_of, code_diameter, hook_of, kind_of, notices_on_kind
from rebarscan.forces import forces_of
from rebarscan.forces.residual import Errors, Pull, ResidualBar, Slices
from rebarscan.intact import notices_on_fit
from rebarscan.notices import Notice, gravest_first, notice, sentences
from rebarscan.reading.files import file_sha256
from rebarscan.reading.trim_file import Trimmed
from rebarscan.relief import measure_ribs
from rebarscan.settings import MATERIALS, Settings
from rebarscan.surface import cleaning_of

_SAME_LOSS = 0.01  # points
_WORST_OF_MANY = 3.0  # standard deviations that the greatest of twenty errors passes once in twenty bars


def provenance_of(
    path: Path | None, sha256: str, units: str | None, trimmed: Trimmed, other: Result | None
) -> Provenance:
    """What the geometry was made from. `other` is the reference, or the earlier scan."""
    settings, other_sha256 = trimmed.settings, other.provenance.sha256 if other else None
    return Provenance(
        version=VERSION,
        file=path.name if path else None,
        sha256=sha256,
        units=units or "mm",
        settings=settings.without_materials().to_dict(),
        trim_file=trimmed.file,
        reference_sha256=other_sha256 if settings.reference else None,
        before_sha256=other_sha256 if settings.before else None,
        checked=trimmed.review.checked,
        comment=trimmed.review.comment,
        scanner_sha256=file_sha256(record) if (record := settings.other_files.get("scanner")) else None,
    )


def build_result(
    name: str,
    damage: Damage,
    registered: Registered | None,
    settings: Settings,
    provenance: Provenance,
    notes: list[Notice],
) -> Result:
    """The result without anything that needs the materials. `notes` are those from reading the scan."""
    bar, nominal, intact = damage.bar, damage.nominal, damage.intact
    corrosion, cleaning = corrosion_levels(damage.losses, nominal), cleaning_of(bar)
    zones = damage.zones
    hook = hook_of(bar, code_diameter(nominal, settings))
    notices = [*notes, *damage.notices_on_nominal, *damage.notices_on_yield, *notices_on_mass(damage.mass, bar.length)]
    notices += notices_on_fit(intact, bar.measured, settings.size_advice) + notices_on_kind(intact, settings)
    notices += notices_on_scan(bar, damage.intact, cleaning, corrosion, settings) + notices_on_pits(
        damage.hollows.pits, bar.surface
    )
    if settings.intact_patches or settings.corroded_patches:
        text = "Patches of the surface were marked as intact or corroded; the intervals take those marks as right."
        notices.append(notice("surface_marked", text))
    if settings.aside_patches or settings.steel_patches:
        notices.append(notice("surface_marked", "Patches of the scan were marked as the bar's, or as not the bar's."))
    unstretched, profile, exposure = bar.sections.area * damage.stretch, build_profile(damage), damage.exposure
    kind, (fracture, on_fracture) = (
        settings.bar_surface or kind_of(intact),
        fracture_of(damage, registered, settings.size_advice),
    )
    notices += on_fracture
    mean_area = corrosion.mean_area_mm2 if corrosion else float(unstretched[bar.counted].mean())
    bends = [Bend(bend.angle_deg, bend.radius, float(bend.start), bend.end) for bend in bar.bends]
    residual = ResidualBar(
        nominal,
        mean_area=nominal.area_mm2 * (1 - exposure.alike_mean_percent / 100) if exposure else mean_area,
        kind=kind,
        slices=Slices.of(profile, nominal, settings.slice_step_mm, kind),
        errors=Errors.of(damage.losses),
        hook=hook,
        zones=zones,
        undecided=list(damage.reading.doubts.undecided),
        seen_share=exposure.seen_share if exposure else 1.0,
        pull=Pull.of(damage),
        is_severed=bool(bar.cuts),
        broke_at=fracture.station_mm if fracture else None,
    )
    corrosion, weakest = with_one_interval(corrosion, _weakest(damage, unstretched, profile))
    radii = intact.radius, intact.steel.radius
    ribs = measure_ribs(intact.pattern, radii, intact.thinning, bar.measured, intact.marks, nominal.diameter_mm)
    result = Result(
        name=name,
        length_mm=bar.length,
        axis_angle_deg=axis_angle_of(bar),
        nominal=nominal,
        original_size=damage.original,
        corrosion=corrosion,
        chalmers=damage.chalmers,
        weakest=weakest,
        pits=damage.hollows.pits,
        patches=damage.hollows.patches,
        dents=intact.dents,
        covers=damage.covers,
        covered_length_mm=covered_length(damage.covers),
        severed_mm=[cut.station for cut in bar.cuts],
        yield_zones=zones,
        other_readings=damage.other_readings,
        hook=hook,
        bends=bends,
        kind=kind,
        twist_pitch_mm=damage.intact.pattern.twist_pitch,
        ribs=ribs and (replace(ribs, rows=[]) if exposure else ribs),  # no row is seen whole
        mass=damage.mass,
        before=before_of(registered, bar),
        place=None,
        set_aside=[],
        exposure=exposure,
        fracture=fracture,
        parts=parts_of(bends, bar.length, profile),
        tensile_test=None,
        anchorage=None,
        load=None,
        codes=None,
        capacity=None,
        extremes=None,
        cleaning=cleaning,
        scanner=None,
        warnings=sentences(gravest_first(notices)),
        notices=gravest_first(notices),
        provenance=provenance,
        profile=profile,
        _residual=residual,
        _live=damage,
    )
    return with_variability(result, least_second_moment(damage, settings.angles))


def with_variability(result: Result, second_moment: float | None) -> Result:
    """That result with the statistics of its profile and its pits."""
    return replace(result, variability=variability_of([result._sampled(second_moment)]))


def with_forces(geometry: Result, settings: Settings) -> Result:
    """That result, completed for these materials."""
    forces, weakest = forces_of(geometry._residual, settings), geometry.weakest
    notices, curve = gravest_first([*geometry.notices, *forces.notices]), settings.other_files.get("steel_curve")
    given, (force, interval) = settings.to_dict(), forces.yield_force_now
    return replace(
        geometry,
        weakest=replace(weakest, residual_yield_force_kN=force, residual_yield_force_uncertainty_kN=interval),
        tensile_test=forces.test,
        anchorage=forces.anchorage,
        load=forces.load,
        codes=forces.codes,
        capacity=forces.capacity,
        extremes=forces.extremes,
        warnings=sentences(notices),
        notices=notices,
        provenance=replace(
            geometry.provenance,
            settings=geometry.provenance.settings | {name: given[name] for name in MATERIALS},
            steel_curve_sha256=file_sha256(curve) if curve else None,
        ),
    )


def with_one_interval(corrosion: Corrosion | None, weakest: Weakest) -> tuple[Corrosion | None, Weakest]:
    """Where the peak corrosion is also the worst loss, that one section has one interval: the wider."""
    if not (corrosion and corrosion.peak_uncertainty_percent and weakest.loss_uncertainty_percent):
        return corrosion, weakest
    if abs(corrosion.peak_percent - (weakest.loss_percent or 0)) > _SAME_LOSS:
        return corrosion, weakest
    interval = max(corrosion.peak_uncertainty_percent, weakest.loss_uncertainty_percent)
    return replace(corrosion, peak_uncertainty_percent=interval), replace(weakest, loss_uncertainty_percent=interval)


def _weakest(damage: Damage, unstretched: Array, profile: dict[str, Array]) -> Weakest:
    bar, losses, nominal = damage.bar, damage.losses, damage.nominal
    row, loss = (
        int(np.where(bar.counted, unstretched, np.inf).argmin()),
        max(float(np.nanmax(profile["loss_percent"])), 0.0),
    )
    interval = holding(np.hypot(COVERAGE * losses.level_error, _WORST_OF_MANY * losses.slice_noise), losses.worst_doubt)
    known = None if nominal.area_uncertainty_mm2 is None else 100 * interval / nominal.area_mm2
    if losses.is_gone:
        return Weakest(float(bar.stations[row]), 0.0, 0.0, None, 100.0, 0.0)
    if damage.exposure:
        row, least = bar.stride * int(np.nanargmax(profile["alike_loss_percent"])), damage.exposure.alike_min_area_mm2
        return Weakest(
            float(bar.stations[row]),
            least / damage.stretch[row],
            least,
            None,
            100 * (1 - least / nominal.area_mm2),
            known,
        )
    return Weakest(float(bar.stations[row]), float(bar.sections.area[row]), float(unstretched[row]), None, loss, known)
