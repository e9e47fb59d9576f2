"""The steel's volume and mass, and the laboratory's scales as a check on the scan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.comparison import SPREADS
from rebarscan.covers import Cover
from rebarscan.damage import priors
from rebarscan.notices import Notice, notice
from rebarscan.settings import Settings
from rebarscan.surface import SlicedBar, Status

DENSITY = 7.85e-3  # g/mm³


@dataclass(frozen=True)
class Mass:
    volume_mm3: float
    mass_g: float
    lost_g: float
    lost_percent: float
    estimated_length_mm: float
    weighed_g: float | None = None
    difference_percent: float | None = None
    lost_uncertainty_percent: float | None = None
    covers_g: float = 0.0
    covers_uncertainty_g: float = 0.0
    original_g: float | None = None
    weighed_lost_percent: float | None = None
    weighed_lost_uncertainty_percent: float | None = None

    def against(self, settings: Settings, length: float) -> "Mass":
        """Compared with the scales, on which the covers lay too. `length` is the piece's before it yielded, in mm."""
        weighed, original, spread = settings.weighed_mass_g, settings.original_mass_g, 0.0
        if original is None and settings.mass_per_length_kg_m:  # which is in g/mm too
            original, spread = settings.mass_per_length_kg_m * length, SPREADS["mass_per_length"]
        if weighed is None:
            return replace(self, weighed_g=None, difference_percent=None, original_g=original)
        steel = max(weighed - self.covers_g, 0.01 * weighed)
        compared = replace(self, weighed_g=weighed, difference_percent=100 * (self.mass_g / steel - 1))
        if original is None:
            return compared
        interval = math.hypot(self.covers_uncertainty_g, priors.SCALES, COVERAGE * spread * steel)
        return replace(
            compared,
            original_g=original,
            weighed_lost_percent=100 * (1 - steel / original),
            weighed_lost_uncertainty_percent=100 * interval / original,
        )


def mass_of(bar: SlicedBar, expected: Array, covers: Sequence[Cover]) -> tuple[Mass, float]:
    """Of the whole piece, whose slices would have the `expected` areas without corrosion.

    Also by how much more or less what is covered, or is gone beyond a point, may have lost, in per cent of the whole.
    """
    stations, whole, is_covered = bar.stations, bar.status <= Status.EXCLUDED, bar.status == Status.COVERED
    loss = expected - bar.sections.area
    usual = max(float(loss[bar.measured].mean()), 0.0)
    loss = np.interp(stations, stations[bar.measured], loss[bar.measured])
    # A cover shields the steel more often than not, so corrosion at its edge is not carried on under it.
    loss = np.where(is_covered, np.minimum(loss, usual), loss)
    is_near = ndimage.maximum_filter(bar.measured, bar.surface.grid.rows_in(2 * bar.diameter))
    loss = np.where(is_near | is_covered, loss, usual)  # one slice says little of a long stretch beyond it
    # Other slices that were not measured take their neighbours' area. Ribs average out over two diameters.
    reach = bar.surface.grid.rows_in(2 * bar.diameter)
    nearby = ndimage.uniform_filter(bar.sections.area[whole], min(reach, whole.sum()))
    area = np.select(
        [whole, is_covered], [bar.sections.area, expected - loss], np.interp(stations, stations[whole], nearby)
    )
    volume, lost = float(area.mean() * bar.length), max(float(loss.mean() * bar.length), 0.0)
    unknown = float((np.maximum(loss, usual - loss) * is_covered).mean() * bar.length)
    unknown += (
        priors.LOST_TIP_D * bar.diameter * float(np.median(expected)) * sum(not cut.has_stump for cut in bar.cuts)
    )
    least, most = (sum(cover.volume_mm3 * _densities(cover)[end] for cover in covers) for end in (0, 1))
    mass = Mass(
        volume, DENSITY * volume, DENSITY * lost, 100 * lost / (volume + lost), float((~whole).mean() * bar.length)
    )
    return replace(mass, covers_g=(least + most) / 2, covers_uncertainty_g=(most - least) / 2), 100 * unknown / (
        volume + lost
    )


def _densities(cover: Cover) -> tuple[float, float]:
    """The least and the most that it can be, in g/mm³."""
    if cover.thickness_mm > priors.THINNEST_STEEL_COVER:
        return priors.FILM_DENSITIES[0], DENSITY
    return priors.CRUST_DENSITIES if cover.is_rough else priors.FILM_DENSITIES


def total_mass(pieces: list[Mass]) -> Mass:
    """Of a bar's segments together."""

    def total(name: str) -> float:
        return float(sum(getattr(each, name) for each in pieces))

    mass, lost = total("mass_g"), total("lost_g")
    intervals = [each.lost_uncertainty_percent for each in pieces if each.lost_uncertainty_percent is not None]
    weights = [each.mass_g for each in pieces]
    return Mass(
        volume_mm3=total("volume_mm3"),
        mass_g=mass,
        lost_g=lost,
        lost_percent=100 * lost / (mass + lost),
        estimated_length_mm=total("estimated_length_mm"),
        lost_uncertainty_percent=float(np.average(intervals, weights=weights))
        if len(intervals) == len(pieces)
        else None,
        covers_g=total("covers_g"),
        covers_uncertainty_g=total("covers_uncertainty_g"),
    )


def notices_on_mass(mass: Mass, length: float) -> list[Notice]:
    """If the scan and the scales disagree."""
    if mass.difference_percent is None or mass.weighed_g is None:
        return []
    if abs(mass.difference_percent) <= priors.MASS_MISMATCH + 100 * mass.covers_uncertainty_g / mass.mass_g:
        return []
    causes = (
        "spray, residue, or passes that lie apart"
        if mass.difference_percent > 0
        else "a part that was not scanned, or passes that overlap"
    )
    if mass.estimated_length_mm > priors.MOST_UNMEASURED * length:
        causes = f"the {mass.estimated_length_mm:.0f} mm that were not measured"
    less = f", less {mass.covers_g:.1f} g for its covers" * (mass.covers_g > 0)
    text = (
        f"The scan gives {mass.mass_g:.1f} g, {mass.difference_percent:+.1f} % from the weighed {mass.weighed_g:g} g"
        f"{less}. Check the scanner's scale, and look for {causes}."
    )
    if mass.weighed_lost_percent is None:
        return [notice("mass_mismatch", text)]
    losses = f"By weighing the bar lost {mass.weighed_lost_percent:.1f} %, and by the scan {mass.lost_percent:.1f} %."
    return [notice("weighed_loss_differs", f"{losses} {text}")]
