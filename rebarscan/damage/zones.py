"""Yield zones as a result gives them, and what a reader must know of how they were told from corrosion."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, spans_of
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.settings import Settings
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar

SHOWS_STRAIN = 0.05  # of the circumference intact
_SHORTEST_ZONE = 1.5  # diameters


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
    zones = []
    for zone in reading.zones:
        start, end = zone.start, zone.end
        own = strain[(stations >= start.station) & (stations <= end.station) & np.isfinite(strain)]
        first, last = (
            (area * each[0], COVERAGE * area * each[1]) if each else (None, None) for each in (start.force, end.force)
        )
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
                rib_strain=reading.spread.mean_strain(start.station, end.station) if reading.spread else None,
                start_area_mm2=first[0],
                start_area_uncertainty_mm2=first[1],
                end_area_mm2=last[0],
                end_area_uncertainty_mm2=last[1],
            )
        )
    return zones


def notices_on_yield(bar: SlicedBar, intact: IntactSurface, reading: Strain, settings: Settings) -> list[Notice]:
    notices, given = _on_even_loss(reading, settings), settings.given_zones
    if given is not None:
        outside = notice("zone_outside_bar", "A yield zone that was given lies outside the bar, and was ignored.")
        return notices + [outside] * (len(reading.zones) < len(given))
    if reading.doubtful:
        text = (
            f"From {listed(reading.doubtful)}, inside a yield zone, the bar may not have yielded. The corrosion there "
            "is left out of the levels, but their intervals hold it. If the zone is two, give them with --yield-zone."
        )
        notices.append(notice("zone_partly_hidden", text))
    if reading.on_islands:
        text = (
            f"The yield from {listed(reading.on_islands)} shows only in small or shallow smooth areas, which may be "
            "high spots of a corroded surface. Then less has yielded and more has corroded, which the intervals "
            "of the loss hold. If you can see the zone on the bar, give it with --yield-zone."
        )
        notices.append(notice("zone_on_islands", text))
    for front in (front for zone in reading.zones for front in (zone.start, zone.end) if front.is_hidden):
        text = (
            f"A yield front lies somewhere from {min(front.inner, front.outer):.0f} to "
            f"{max(front.inner, front.outer):.0f} mm, where corrosion or a gap hides it. The zone ends on the safe "
            "side of that, and the intervals hold the rest. If you can see the front, give it with --yield-zone."
        )
        notices.append(notice("front_hidden", text))
    bare = bar.measured & (intact.intact_share < SHOWS_STRAIN) & (reading.spread is None) & ~intact.unyielded
    if spans := [(a, b) for a, b in spans_of(bar.stations, bare) if b - a > _SHORTEST_ZONE * bar.diameter]:
        text = (
            f"No intact steel shows the strain from {listed(spans)}. There it follows from the area and from the force "
            "that the rest of the zone shows, and so does the loss before yield."
        )
        notices.append(notice("strain_from_load", text))
    if not (intact.found or reading.spread):
        text = "Without intact surface, yield cannot be seen; give any zones with --yield-zone, or --loaded no."
        notices.append(notice("yield_unseen", text))
    return notices


def _on_even_loss(reading: Strain, settings: Settings) -> list[Notice]:
    if settings.given_zones is not None and settings.loaded is not False:
        text = (
            "From {}, outside the zones that were given, the bar is smooth and as thin as if it had yielded; that "
            "counts as corrosion."
        )
        return [notice("thin_outside_zones", text.format(listed([span]))) for span in reading.even]
    spans = [(a, b) for a, b in reading.even if not any(start < b and a < end for start, end in reading.undecided)]
    reason = "Its ribs have not spread" if reading.spread else "A load does not thin a bar in that shape"
    text = f"From {listed(spans)} the bar has lost an even, smooth layer all round, as under impressed current."
    if settings.loaded is not False:
        text += f" {reason}, so this counts as corrosion and not as yield."
    return [notice("even_loss", text)] * bool(spans)
