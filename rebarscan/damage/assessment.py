"""Reads the damage off the scanned surface and the intact one."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.damage.corrosion import AS_ROLLED_SPREAD, Losses, holding
from rebarscan.damage.exposure import Exposure, exposure_of, notice_on_exposure, notices_on_bare_ends
from rebarscan.damage.mass import Mass, mass_of
from rebarscan.damage.nominal import Chalmers, KnownSection, Nominal, chalmers_rule, fitted_section, nominal_of
from rebarscan.damage.nominal_notices import notices_on_nominal
from rebarscan.damage.pits import Hollows, find_hollows
from rebarscan.damage.readings import CountedSlices, OtherReading, notice_on, size_reading, strain_readings
from rebarscan.damage.uncertainty import completion_error, level_error, slice_error
from rebarscan.damage.zones import SHOWS_STRAIN, YieldZone, notices_on_yield, yield_zones
from rebarscan.errors import RebarScanError
from rebarscan.intact import ROLLED_DRIFT, IntactSurface
from rebarscan.notices import Notice
from rebarscan.relief import is_indented
from rebarscan.settings import Settings
from rebarscan.strain import LEAST_STRAIN, Strain
from rebarscan.surface import SlicedBar

_TWO_SCANS = 0.0006  # standard deviation of the area between two scans of one bar


@dataclass(frozen=True)
class Damage:
    bar: SlicedBar
    intact: IntactSurface
    reading: Strain
    nominal: Nominal
    chalmers: Chalmers
    zones: list[YieldZone]
    strain: Array  # (rows,); NaN where neither intact steel nor a yield zone gives it
    strain_interval: Array  # (rows,): its half-width
    stretch: Array  # (rows,): 1 + strain in the yield zones, bridged; 1 elsewhere
    expected_area: Array  # (rows,): what the slice would measure without corrosion
    depth: Array  # (rows, columns): steel lost along the radius; zero in rows that do not count
    hollows: Hollows
    losses: Losses
    mass: Mass
    exposure: Exposure | None
    other_readings: list[OtherReading]
    notices_on_nominal: list[Notice]
    notices_on_yield: list[Notice]

    def unstretched_depth(self, rows: Array) -> Array:
        """Depth lost in these rows as it was before yield, like a pit's; NaN in rows that do not count."""
        factor = np.where(self.bar.measured, np.sqrt(self.stretch), np.nan)
        return np.asarray(self.depth[rows] * factor[rows, None].astype(np.float32))


def assess(
    bar: SlicedBar, intact: IntactSurface, reading: Strain, settings: Settings, known: KnownSection | None
) -> Damage:
    stations, area, unyielded = bar.stations, bar.sections.area, intact.unyielded
    own, fitted_area = fitted_section(bar, intact, settings.angles)
    chalmers = chalmers_rule(bar, unyielded & (bar.surface.window is None), known.nominal if known else None)
    nominal = _choose_nominal(intact, reading, own, known, chalmers, settings)

    depth = intact.radius - bar.surface.radius
    in_view, window, completing = bar.surface.share_in_view, bar.surface.window, completion_error(bar, intact, own)
    lost_layer = nominal.area_mm2 > (1 + LEAST_STRAIN) * own.area_mm2 + COVERAGE * completing
    if lost_layer:  # all round, and where it looks intact too
        depth += (
            np.float32(np.sqrt(nominal.area_mm2 / own.area_mm2) - 1)
            * intact.radius
            * (True if window is None else window)
        )
    depth[~bar.measured] = 0
    stretch = np.where(unyielded, 1, np.maximum(own.area_mm2 / fitted_area, 1))
    expected = nominal.area_mm2 * intact.formed**2 / stretch
    if intact.pattern.detail is not None:  # against the intact bar at the same place, or every valley would be a loss
        corners = np.sinc(2 / settings.angles) * np.pi / intact.radius.shape[1]
        expected = corners * np.einsum("ij,ij->i", intact.radius, intact.radius, dtype=float)
        expected *= nominal.area_mm2 / own.area_mm2

    if window is not None:  # the hidden side has lost nothing, whatever the size that it is taken to have
        expected = (
            area
            + np.einsum("ij,ij->i", depth, bar.surface.radius + depth / 2, dtype=float) * 2 * np.pi / depth.shape[1]
        )

    hollows, counted = find_hollows(bar, intact, depth, stretch), bar.counted
    original = expected * stretch
    slices = CountedSlices(
        stations[counted], area[counted], original[counted], stretch[counted], unyielded[counted], nominal.area_mm2
    )
    loss, (ends, as_yield), percent = slices.loss(), strain_readings(slices, reading), 100 / nominal.area_mm2
    as_larger = size_reading(slices, _sizes_sold(intact, own, completing)) if nominal is own and not known else None
    others = [other for other in (as_larger, as_yield) if other]
    # What rolling took off a slice counts as its loss, but is no corrosion.
    rolled_away = np.where(
        unyielded & (intact.pattern.detail is None and window is None),
        nominal.area_mm2 * (1 - fitted_area / own.area_mm2),
        0,
    )
    as_rolled = replace(slices, original=slices.original - rolled_away[counted]).loss()
    ends.append(replace(loss, worst_loss_percent=as_rolled.worst_loss_percent))
    doubt, rows = loss.farthest([*ends, *others]), unyielded & counted
    losses = Losses(
        station=stations[rows],
        area=area[rows],
        loss=(expected - area)[rows],
        step=settings.slice_step_mm,
        slice_noise=slice_error(bar, intact, nominal),
        deepest=float(depth.max(axis=1)[rows].max(initial=0)) if hollows.patches else 0.0,
        level_error=_nominal_error(
            bar, intact, own, known, nominal if window is None or lost_layer else own, loss.mean_percent / percent
        ),
        is_partial=window is not None,
        mean_doubt=doubt.mean_percent / percent,
        peak_doubt=doubt.peak_percent / percent,
        worst_doubt=doubt.worst_loss_percent / percent,
    )
    on_nominal = notices_on_nominal(bar, intact, reading, own, known, nominal)
    on_yield = [notice_on(other, loss, own.diameter_mm) for other in others] + notices_on_yield(
        bar, intact, reading, settings
    )
    mass = mass_of(bar, expected - area).against(settings.weighed_mass_g)
    if nominal.source != "largest_sections":
        level, larger = COVERAGE * losses.level_error, as_larger.nominal_area_mm2 - own.area_mm2 if as_larger else 0
        mass = replace(mass, lost_uncertainty_percent=holding(level * percent, doubt.lost_percent))
        nominal = replace(nominal, area_uncertainty_mm2=holding(np.hypot(level, COVERAGE * completing), larger))
    exposure = None
    if window is not None:
        lost = ((expected - area) * stretch * percent)[counted]
        exposure = exposure_of(lost, in_view[counted], unyielded[counted], nominal.area_mm2)
        both = nominal.area_mm2 - exposure.alike_min_area_mm2 - max(lost.max(), 0) / percent
        losses = replace(losses, worst_doubt=max(losses.worst_doubt, both), size_error=completing)
        on_nominal.append(notice_on_exposure(exposure))
        if intact.found:
            on_nominal += notices_on_bare_ends(stations[counted], intact.intact_share[counted], bar.diameter)
    shown = (intact.intact_share > SHOWS_STRAIN) | (~unyielded & (intact.found or reading.spread is not None))
    strain = np.where(shown, own.area_mm2 / (fitted_area * intact.formed**2) - 1, np.nan)
    interval = np.where(shown, np.interp(stations, reading.stations, np.maximum(reading.below, reading.above)), np.nan)
    interval = np.maximum(interval, COVERAGE * ROLLED_DRIFT)
    zones = yield_zones(reading, stations, strain, own.area_mm2)
    return Damage(
        bar, intact, reading, nominal, chalmers, zones, strain, interval, stretch, expected, depth, hollows, losses,
        mass, exposure, others, on_nominal, on_yield,
    )  # fmt: skip


def _sizes_sold(intact: IntactSurface, own: Nominal, error: float) -> tuple[float, float]:
    """The diameters between which the bar's size lies: with its ribs and without, or the same for indents."""
    floor, top = np.quantile(intact.pattern.template, [0.1, 0.9], axis=0).mean(axis=1) / intact.pattern.mean_radius
    core = top if intact.pattern.is_ribbed and is_indented(intact.pattern.template) else floor
    reach = COVERAGE * error / own.area_mm2 / 2
    return (min(core, 1) - reach) * own.diameter_mm, (max(core, 1) + reach) * own.diameter_mm


def _nominal_error(
    bar: SlicedBar, intact: IntactSurface, own: Nominal, known: KnownSection | None, nominal: Nominal, mean_loss: float
) -> float:
    """A section that was given is as uncertain as bars are uneven, or as it disagrees with this one."""
    if intact.scanned_before:
        return _TWO_SCANS * nominal.area_mm2
    if nominal is own:
        return level_error(bar, intact, own, mean_loss)
    spread = (known and known.outside.spread) or AS_ROLLED_SPREAD
    return float(np.hypot(spread * nominal.area_mm2, (own.area_mm2 - nominal.area_mm2) / COVERAGE))


def _choose_nominal(
    intact: IntactSurface,
    reading: Strain,
    own: Nominal,
    known: KnownSection | None,
    chalmers: Chalmers,
    settings: Settings,
) -> Nominal:
    if settings.nominal_rule == "chalmers" and chalmers.circular_slices:
        area, perimeter = chalmers.nominal_area_mm2 or 0, chalmers.nominal_perimeter_mm or 0
        return nominal_of(area, perimeter, "chalmers", chalmers.area_std_mm2, chalmers.perimeter_std_mm)
    if intact.scanned_before and settings.nominal_rule != "chalmers":
        return replace(own, source="before")
    if known and known.nominal.source in ("reference", "before") and settings.nominal_rule != "chalmers":
        # The size of another bar, or of an unknown part of this one, is only a guide.
        if intact.found and not reading.from_outside:
            return own
        if intact.found and not reading.zones:  # it has lost a layer
            return known.nominal
        return replace(known.nominal, area_mm2=own.area_mm2, diameter_mm=own.diameter_mm)
    if known:
        return known.nominal
    if settings.nominal_rule == "chalmers":
        raise RebarScanError(
            "no unyielded slice has the circularity of 0.99 that the thesis's rule needs; give --diameter"
        )
    return own
