"""Reads the damage off the scanned surface and the intact one."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage.corrosion import AS_ROLLED_SPREAD, COVERAGE, Losses, other_readings
from rebarscan.damage.mass import Mass, mass_of
from rebarscan.damage.nominal import Chalmers, KnownSection, Nominal, chalmers_rule, fitted_section, nominal_of
from rebarscan.damage.nominal_notices import notices_on_nominal
from rebarscan.damage.pits import Pit, find_pits
from rebarscan.damage.uncertainty import level_error, slice_error
from rebarscan.damage.yielding import YieldZone, notices_on_yield, plastic_strain, with_hidden_yield, yield_zones
from rebarscan.errors import RebarScanError
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice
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
    strain: Array  # (rows,); NaN where there is no intact surface to read it from
    stretch: Array  # (rows,): 1 + strain in the yield zones, bridged; 1 elsewhere
    expected_area: Array  # (rows,): what the slice would measure without corrosion
    depth: Array  # (rows, columns): steel lost along the radius; zero in rows that do not count
    pits: list[Pit]
    losses: Losses
    mass: Mass
    notices_on_nominal: list[Notice]
    notices_on_yield: list[Notice]

    def unstretched_depth(self, rows: Array) -> Array:
        """Depth lost in these rows as it was before yield, like a pit's; NaN in rows that do not count."""
        factor = np.where(self.bar.measured, np.sqrt(self.stretch), np.nan)
        return np.asarray(self.depth[rows] * factor[rows, None].astype(np.float32))


def assess(
    bar: SlicedBar, intact: IntactSurface, reading: Strain, settings: Settings, known: KnownSection | None
) -> Damage:
    stations, area, reading = (
        bar.stations,
        bar.sections.area,
        with_hidden_yield(bar, intact, reading, settings.yield_zones_mm),
    )
    unyielded = intact.unyielded
    own, fitted_area = fitted_section(bar, intact, settings.angles)
    chalmers = chalmers_rule(bar, unyielded, known.nominal if known else None)
    nominal = _choose_nominal(intact, reading, own, known, chalmers, settings)

    depth = intact.radius - bar.surface.radius
    if nominal.area_mm2 > (1 + LEAST_STRAIN) * own.area_mm2:  # what looks intact has lost a layer all round
        depth += np.float32(np.sqrt(nominal.area_mm2 / own.area_mm2) - 1) * intact.radius
    depth[~bar.measured] = 0
    stretch = np.where(unyielded, 1, np.maximum(own.area_mm2 / fitted_area, 1))
    expected = nominal.area_mm2 * intact.formed**2 / stretch
    if intact.pattern.detail is not None:  # against the intact bar at the same place, or every valley would be a loss
        corners = np.sinc(2 / settings.angles) * np.pi / intact.radius.shape[1]
        expected = corners * np.einsum("ij,ij->i", intact.radius, intact.radius, dtype=float)
        expected *= nominal.area_mm2 / own.area_mm2

    pits, rows, loss = find_pits(bar, intact, depth, stretch), unyielded & bar.counted, (expected - area) * stretch
    counted = bar.counted
    shortfall = expected * stretch - area
    mean_doubt, peak_doubt = other_readings(stations[counted], loss[counted], reading.stretch, shortfall[counted])
    losses = Losses(
        station=stations[rows],
        area=area[rows],
        loss=loss[rows],
        step=settings.slice_step_mm,
        slice_noise=slice_error(bar, intact, nominal),
        deepest=float(depth.max(axis=1)[rows].max(initial=0)) if pits else 0.0,
        level_error=_nominal_error(bar, intact, own, known, nominal, float(loss[rows].mean()) if rows.any() else 0),
        mean_doubt=mean_doubt,
        peak_doubt=peak_doubt,
    )
    strain = plastic_strain(intact, reading, fitted_area * intact.formed**2 / own.area_mm2)
    notices = (
        notices_on_nominal(bar, intact, reading, own, known, nominal),
        notices_on_yield(bar, intact, reading, settings.yield_zones_mm),
    )
    mass = mass_of(bar, expected - area).against(settings.weighed_mass_g)
    zones = yield_zones(reading, stations, strain)
    return Damage(
        bar, intact, reading, nominal, chalmers, zones, strain, stretch, expected, depth, pits, losses, mass, *notices
    )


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
        if intact.found and not reading.wholly_yielded:
            return own
        return replace(known.nominal, area_mm2=own.area_mm2, diameter_mm=own.diameter_mm)
    if known:
        return known.nominal
    if settings.nominal_rule == "chalmers":
        raise RebarScanError(
            "no unyielded slice has the circularity of 0.99 that the thesis's rule needs; give --diameter"
        )
    return own
