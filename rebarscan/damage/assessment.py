"""Reads the damage off the scanned surface and the intact one."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.covers import BareSteel, Cover
from rebarscan.damage import priors
from rebarscan.damage.corrosion import Losses, holding
from rebarscan.damage.covered import hiding_corrosion, notices_on_covers
from rebarscan.damage.exposure import Exposure, exposure_of, notices_on_exposure
from rebarscan.damage.mass import Mass, mass_of
from rebarscan.damage.nominal import Chalmers, KnownSection, Nominal, fitted_section
from rebarscan.damage.nominal_notices import notices_on_nominal
from rebarscan.damage.original import ENVELOPE, OriginalSize
from rebarscan.damage.pits import Hollows, find_hollows
from rebarscan.damage.readings import (
    CountedSlices,
    OtherReading,
    cover_reading,
    notice_on,
    size_reading,
    strain_readings,
)
from rebarscan.damage.sizing import size_up
from rebarscan.damage.uncertainty import slice_error
from rebarscan.damage.zones import YieldZone, notices_on_yield, yield_zones
from rebarscan.intact import ROLLED_DRIFT, IntactSurface
from rebarscan.notices import Notice
from rebarscan.settings import Settings
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar


@dataclass(frozen=True)
class Damage:
    bar: SlicedBar
    intact: IntactSurface
    reading: Strain
    nominal: Nominal
    original: OriginalSize
    rolled_area: float  # by the fit, which a given nominal section need not be
    chalmers: Chalmers
    zones: list[YieldZone]
    strain: Array  # (rows,); NaN where neither intact steel nor a yield zone gives it
    strain_interval: Array  # (rows,): its half-width
    stretch: Array  # (rows,): 1 + strain in the yield zones, bridged; 1 elsewhere
    expected_area: Array  # (rows,): what the slice would measure without corrosion
    depth: Array  # (rows, columns): steel lost along the radius; zero in rows that do not count
    deepest: Array  # (rows,): the greatest of that in each
    hollows: Hollows
    losses: Losses
    mass: Mass
    exposure: Exposure | None
    covers: list[Cover]
    other_readings: list[OtherReading]
    notices_on_nominal: list[Notice]
    notices_on_yield: list[Notice]

    def unstretched_depth(self, rows: Array) -> Array:
        """Depth lost in these rows as it was before yield, like a pit's; NaN in rows that do not count."""
        factor = np.where(self.bar.measured, np.sqrt(self.stretch), np.nan)
        return np.asarray(self.depth[rows] * factor[rows, None].astype(np.float32))


def assess(
    bar: SlicedBar,
    bare: BareSteel,
    intact: IntactSurface,
    reading: Strain,
    settings: Settings,
    known: KnownSection | None,
) -> Damage:
    """What is missing from the scan, once yield is allowed for."""
    stations, area, unyielded, counted = bar.stations, bar.sections.area, intact.unyielded, bar.counted
    in_view, rows = bar.surface.share_in_view, intact.unyielded & bar.counted
    own, fitted_area = fitted_section(bar, intact, settings.angles)
    stretch = np.where(unyielded, 1, np.maximum(own.area_mm2 / fitted_area, 1))
    depth = intact.radius - bar.surface.radius
    depth[~bar.measured] = 0
    if intact.pattern.detail is None and bar.surface.is_whole:  # against one section, as in the thesis
        expected = own.area_mm2 * intact.formed**2 / stretch
        rolled_away = (own.area_mm2 - fitted_area) * unyielded
    else:  # against the intact bar at the same place, or every valley between two ribs would be a loss
        lost = np.einsum("ij,ij->i", depth, bar.surface.radius + depth / 2, dtype=float) * 2 * np.pi / depth.shape[1]
        expected, rolled_away = area + lost, np.zeros(len(area))

    mean_loss = max(float((expected - area)[rows].sum()) / max(rows.sum(), 1), 0.0)
    sizing = size_up(bar, intact, reading, own, mean_loss, known, settings)
    nominal, percent = sizing.nominal, 100 / sizing.nominal.area_mm2
    expected = expected * (1 + (sizing.growth - 1) * in_view)
    if sizing.has_lost_a_layer:
        depth += np.float32(np.sqrt(sizing.growth) - 1) * intact.radius * (bar.surface.in_view & bar.measured[:, None])
    hollows, hiding = find_hollows(bar, intact, depth, stretch), hiding_corrosion(bare.covers, bar, depth)
    deepest = depth.max(axis=1)

    before_yield = (expected * stretch)[counted]
    slices = CountedSlices(
        stations[counted], area[counted], before_yield, stretch[counted], unyielded[counted], nominal.area_mm2
    )
    loss = slices.loss()
    at_ends_of_interval, as_yield = strain_readings(slices, reading, settings)
    is_own_size = not known and settings.nominal_rule != "chalmers"
    as_larger = size_reading(slices, intact, reading, own) if is_own_size else None
    as_covered = cover_reading(slices, bare.undecided, intact)
    others = [other for other in (as_larger, as_covered, as_yield) if other]
    # What rolling took off a slice counts as its loss, but is no corrosion.
    as_rolled = replace(slices, original=slices.original - rolled_away[counted]).loss()
    doubt = loss.farthest(
        [*at_ends_of_interval, replace(loss, worst_loss_percent=as_rolled.worst_loss_percent), *others]
    )
    # Where all is in view, the hidden side adds nothing and there is no exposure to report.
    seen_loss = ((expected - area) * stretch * percent)[counted]
    exposure = exposure_of(seen_loss, in_view[counted], unyielded[counted], nominal.area_mm2)
    if_hidden_is_alike = (seen_loss / in_view[counted]).max() - seen_loss.max()
    on_nominal = notices_on_nominal(bar, intact, reading, sizing, known, settings.size_advice)
    may_be_too_low = any(each.code in ("little_intact_surface", "shallow_corrosion") for each in on_nominal)
    if bar.broken is not None:  # only its grip is unyielded, and that is no sample of the bar
        rows, doubt = counted, replace(doubt, mean_percent=doubt.lost_percent, peak_percent=doubt.worst_loss_percent)
    losses = Losses(
        station=stations[rows],
        area=(area * stretch)[rows],
        loss=((expected - area) * stretch)[rows],
        step=settings.slice_step_mm,
        slice_noise=slice_error(bar, intact, nominal),
        deepest=float(deepest[rows].max(initial=0)) if hollows.patches else 0.0,  # texture is no pit
        level_error=sizing.level_error,
        mean_doubt=doubt.mean_percent / percent,
        peak_doubt=doubt.peak_percent / percent,
        worst_doubt=max(doubt.worst_loss_percent, float(if_hidden_is_alike)) / percent,
        is_lower_bound=bool(exposure or as_larger or may_be_too_low or any(cover.is_rough for cover in hiding)),
        is_gone=any(not cut.has_stump for cut in bar.cuts),
        size_error=sizing.completion_error,
    )

    on_nominal += notices_on_exposure(exposure, bar, intact) if exposure else []
    on_yield = [notice_on(other, loss, intact, own) for other in others]
    on_yield += notices_on_yield(bar, intact, reading, settings) + notices_on_covers(bare.covers, hiding, bar)
    mass, lost_unseen = mass_of(bar, expected, bare.covers)
    if nominal.source != ENVELOPE:
        level = COVERAGE * sizing.level_error
        lost_interval = np.hypot(level * percent, lost_unseen)
        mass = replace(mass, lost_uncertainty_percent=holding(lost_interval, doubt.lost_percent))
        apart = max((abs(each.nominal_area_mm2 - nominal.area_mm2) for each in others), default=0)
        as_typed = nominal.area_mm2 - sizing.original.area_mm2
        interval = np.linalg.norm([level, COVERAGE * sizing.completion_error, COVERAGE * sizing.drift_error, as_typed])
        nominal = replace(nominal, area_uncertainty_mm2=holding(float(interval), apart))
    strain, strain_interval = _strain_of_slices(bar, intact, reading, own.area_mm2 / fitted_area)
    return Damage(
        bar=bar,
        intact=intact,
        reading=reading,
        nominal=nominal,
        original=sizing.original,
        rolled_area=own.area_mm2,
        chalmers=sizing.chalmers,
        zones=yield_zones(reading, stations, strain, own.area_mm2),
        strain=strain,
        strain_interval=strain_interval,
        stretch=stretch,
        expected_area=expected,
        depth=depth,
        deepest=deepest,
        hollows=hollows,
        losses=losses,
        mass=mass.against(settings, bar.length * float(np.mean(1 / stretch))),
        exposure=exposure,
        covers=bare.covers,
        other_readings=others,
        notices_on_nominal=on_nominal,
        notices_on_yield=on_yield,
    )


def _strain_of_slices(bar: SlicedBar, intact: IntactSurface, reading: Strain, thinned: Array) -> tuple[Array, Array]:
    """The strain and its half-width, from the rolled area over the fitted one; NaN where nothing shows it."""
    is_gauged = ~intact.unyielded & (intact.found or reading.evidence.spread is not None)
    is_shown = (intact.intact_share > priors.SHOWS_STRAIN) | is_gauged
    interval = np.interp(bar.stations, reading.evidence.stations, np.maximum(reading.below, reading.above))
    interval = np.maximum(interval, COVERAGE * ROLLED_DRIFT)
    return np.where(is_shown, thinned / intact.formed**2 - 1, np.nan), np.where(is_shown, interval, np.nan)
