"""Puts geometry and damage together as a `Result` that has no forces yet."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.analysis.fracture import fracture_of
from rebarscan.analysis.parts import parts_of
from rebarscan.analysis.profile import build_profile
from rebarscan.analysis.residual import Errors, ResidualBar, Slices
from rebarscan.analysis.result import Provenance, Result, Weakest
from rebarscan.analysis.scan_notices import notices_on_scan
from rebarscan.analysis.shape import Bend, axis_angle_of, before_of, code_diameter, hook_of, kind_of, notices_on_kind
from rebarscan.comparison import Registered
from rebarscan.damage import Damage
from rebarscan.damage.corrosion import corrosion_levels, holding
from rebarscan.damage.mass import notices_on_mass
from rebarscan.intact import notices_on_fit
from rebarscan.notices import Notice, gravest_first, notice, sentences
from rebarscan.relief import measure_ribs
from rebarscan.settings import Settings
from rebarscan.surface import cleaning_of

_WORST_OF_MANY = 3.0  # standard deviations that the greatest of twenty errors passes once in twenty bars


def build_result(
    name: str,
    damage: Damage,
    registered: Registered | None,
    settings: Settings,
    provenance: Provenance,
    notes: list[Notice],
) -> Result:
    bar, nominal, intact = damage.bar, damage.nominal, damage.intact
    corrosion, cleaning = corrosion_levels(damage.losses, nominal), cleaning_of(bar)
    zones = damage.zones
    hook = hook_of(bar, code_diameter(nominal, settings))
    notices = [*notes, *damage.notices_on_nominal, *damage.notices_on_yield, *notices_on_mass(damage.mass, bar.length)]
    notices += notices_on_fit(intact, bar.measured) + notices_on_kind(intact, settings)
    notices += notices_on_scan(bar, damage.intact, cleaning, corrosion, settings)
    if settings.intact_patches or settings.corroded_patches:
        text = "Patches of the surface were marked as intact or corroded; the intervals take those marks as right."
        notices.append(notice("surface_marked", text))
    if settings.aside_patches or settings.steel_patches:
        notices.append(notice("surface_marked", "Patches of the scan were marked as the bar's, or as not the bar's."))
    unstretched, profile, exposure = bar.sections.area * damage.stretch, build_profile(damage), damage.exposure
    kind, (fracture, on_fracture) = settings.bar_surface or kind_of(intact), fracture_of(damage, registered)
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
        undecided=list(damage.reading.undecided),
        seen_share=exposure.seen_share if exposure else 1.0,
    )
    radii = intact.radius, intact.steel.radius
    ribs = measure_ribs(intact.pattern, radii, intact.thinning, bar.measured, intact.marks, nominal.diameter_mm)
    return Result(
        name=name,
        length_mm=bar.length,
        axis_angle_deg=axis_angle_of(bar),
        nominal=nominal,
        corrosion=corrosion,
        chalmers=damage.chalmers,
        weakest=_weakest(damage, unstretched, profile),
        pits=damage.hollows.pits,
        patches=damage.hollows.patches,
        dents=intact.dents,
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
        warnings=sentences(gravest_first(notices)),
        notices=gravest_first(notices),
        provenance=provenance,
        profile=profile,
        _residual=residual,
        _live=damage,
    )


def _weakest(damage: Damage, unstretched: Array, profile: dict[str, Array]) -> Weakest:
    bar, losses, nominal = damage.bar, damage.losses, damage.nominal
    row, loss = (
        int(np.where(bar.counted, unstretched, np.inf).argmin()),
        max(float(np.nanmax(profile["loss_percent"])), 0.0),
    )
    interval = holding(np.hypot(COVERAGE * losses.level_error, _WORST_OF_MANY * losses.slice_noise), losses.worst_doubt)
    known = None if nominal.area_uncertainty_mm2 is None else 100 * interval / nominal.area_mm2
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
