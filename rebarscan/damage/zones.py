"""Yield zones as a result gives them, and what a reader must know of how they were told from corrosion."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, spans_of
from rebarscan.damage import priors
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.settings import Settings, Spans
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar


@dataclass(frozen=True)
class YieldZone:
    start_mm: float
    end_mm: float
    peak_strain: float | None
    mean_strain: float | None
    open_start: bool
    open_end: bool
    start_uncertainty_mm: float
    end_uncertainty_mm: float
    source: str
    rule: str
    rib_strain: float | None
    start_area_mm2: float | None = None
    start_area_uncertainty_mm2: float | None = None
    end_area_mm2: float | None = None
    end_area_uncertainty_mm2: float | None = None


def yield_zones(reading: Strain, stations: Array, strain: Array, area: float) -> list[YieldZone]:
    """`area` is that of the bar as it was rolled."""
    zones, spread = [], reading.evidence.spread
    for zone in reading.zones:
        start, end = zone.start, zone.end
        own = strain[(stations >= start.station) & (stations <= end.station) & np.isfinite(strain)]
        zones.append(
            YieldZone(
                start_mm=float(start.station),
                end_mm=float(end.station),
                peak_strain=float(own.max()) if len(own) else None,
                mean_strain=float(own.mean()) if len(own) else None,
                open_start=start.is_open,
                open_end=end.is_open,
                start_uncertainty_mm=start.uncertainty,
                end_uncertainty_mm=end.uncertainty,
                source="given" if zone.rule == "given" else "found",
                rule=zone.rule,
                rib_strain=spread.mean_strain(start.station, end.station) if spread else None,
                start_area_mm2=start.force and area * start.force,
                start_area_uncertainty_mm2=start.force_error and COVERAGE * area * start.force_error,
                end_area_mm2=end.force and area * end.force,
                end_area_uncertainty_mm2=end.force_error and COVERAGE * area * end.force_error,
            )
        )
    return zones


def notices_on_yield(bar: SlicedBar, intact: IntactSurface, reading: Strain, settings: Settings) -> list[Notice]:
    """The strain's doubts, in words."""
    notices, given = _on_even_loss(reading, bar, settings), settings.given_zones
    if given is not None:
        outside = notice("zone_outside_bar", "A yield zone that was given lies outside the bar, and was ignored.")
        notices += [outside] * (len(reading.zones) < len(given)) + _on_zone_past_the_hook(given, bar)
    doubts = reading.doubts
    if doubts.partly_hidden:
        text = (
            f"From {listed(doubts.partly_hidden)}, inside a yield zone, the bar may not have yielded. The corrosion "
            "there is left out of the levels, but their intervals hold it. If the zone is two, give them with "
            "--yield-zone."
        )
        notices.append(notice("zone_partly_hidden", text))
    if doubts.on_islands:
        text = (
            f"The yield from {listed(doubts.on_islands)} shows only in small or shallow smooth areas, which may be "
            "high spots of a corroded surface. Then less has yielded and more has corroded, which the intervals "
            "of the loss hold. If you can see the zone on the bar, give it with --yield-zone."
        )
        notices.append(notice("zone_on_islands", text))
    for span in doubts.hidden_fronts:
        text = (
            f"A yield front lies somewhere from {listed([span])}, where corrosion or a gap hides it. The zone ends on "
            "the safe side of that, and the intervals hold the rest. If you can see the front, give it with "
            "--yield-zone."
        )
        notices.append(notice("front_hidden", text))
    if given is not None:
        return notices
    shows_nothing = (intact.intact_share < priors.SHOWS_STRAIN) & (reading.evidence.spread is None)
    bare = bar.measured & shows_nothing & ~intact.unyielded
    if spans := [
        (a, b) for a, b in spans_of(bar.stations, bare) if b - a > priors.LONGEST_BARE_IN_ZONE_D * bar.diameter
    ]:
        text = (
            f"No intact steel shows the strain from {listed(spans)}. There it follows from the area and from the force "
            "that the rest of the zone shows, and so does the loss before yield."
        )
        notices.append(notice("strain_from_load", text))
    if not (reading.evidence.support.any() or reading.evidence.spread):
        text = "Without intact surface, yield cannot be seen; give any zones with --yield-zone, or --loaded no."
        notices.append(notice("yield_unseen", text))
    return notices


def _on_zone_past_the_hook(given: Spans, bar: SlicedBar) -> list[Notice]:
    """Friction in the bend keeps the tail from yielding, so such a zone is more likely a slip of the keyboard."""
    if not (bar.hook and given and given[-1][0] < bar.hook.start and given[-1][1] > bar.length):
        return []
    text = (
        f"A yield zone that was given ends at {given[-1][1]:g} mm, past the hook and the end of the bar at "
        f"{bar.length:.0f} mm. That leaves no length for bond, and gives the highest hook force; check the figure."
    )
    return [notice("zone_past_the_hook", text)]


def _on_even_loss(reading: Strain, bar: SlicedBar, settings: Settings) -> list[Notice]:
    bands = [(start, end) for start, end in reading.sizes.even if not bar.tapers[bar.row_at((start + end) / 2)]]
    if settings.given_zones is not None and settings.loaded is not False:
        text = (
            "From {}, outside the zones that were given, the bar is smooth and as thin as if it had yielded; that "
            "counts as corrosion."
        )
        return [notice("thin_outside_zones", text.format(listed([span]))) for span in bands]
    spans = [(a, b) for a, b in bands if not any(start < b and a < end for start, end in reading.doubts.undecided)]
    reason = "Its ribs have not spread" if reading.evidence.spread else "A load does not thin a bar in that shape"
    text = f"From {listed(spans)} the bar has lost an even, smooth layer all round, as under impressed current."
    if settings.loaded is not False:
        text += f" {reason}, so this counts as corrosion and not as yield."
    return [notice("even_loss", text)] * bool(spans)
