"""Yield zones as a result gives them, and what is doubtful about them."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, spans_of
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.settings import Spans
from rebarscan.strain import Strain
from rebarscan.surface import SlicedBar

_LONGEST_UNSEEN = 1.5  # diameters without intact steel; the shortest zones are about as long
_SHOWING = 0.05  # of the circumference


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


def plastic_strain(intact: IntactSurface, reading: Strain, size: Array) -> Array:
    """Of each slice, from its intact area over the nominal one; NaN where neither intact steel nor ribs show it."""
    spread = reading.spread is not None and intact.thinning < 1
    return np.where((intact.intact_share > _SHOWING) | spread, 1 / size - 1, np.nan)


def yield_zones(reading: Strain, stations: Array, strain: Array) -> list[YieldZone]:
    zones = []
    for zone in reading.stretch.zones:
        own = strain[(stations >= zone.start.station) & (stations <= zone.end.station) & np.isfinite(strain)]
        zones.append(
            YieldZone(
                start_mm=float(zone.start.station),
                end_mm=float(zone.end.station),
                peak_strain=float(own.max()) if len(own) else None,
                mean_strain=float(own.mean()) if len(own) else None,
                open_start=zone.start.is_open,
                open_end=zone.end.is_open,
                start_uncertainty_mm=zone.start.uncertainty,
                end_uncertainty_mm=zone.end.uncertainty,
                source="given" if zone.given else "found",
                rule="given"
                if zone.given
                else "proof_strain"
                if zone.start.is_gradual or zone.end.is_gradual
                else "half_jump",
                rib_strain=reading.spread.mean_strain(zone.start.station, zone.end.station) if reading.spread else None,
            )
        )
    return zones


def notices_on_yield(bar: SlicedBar, intact: IntactSurface, reading: Strain, given: Spans | None) -> list[Notice]:
    stretch = reading.stretch
    if given is not None:
        outside = notice("zone_outside_bar", "A yield zone that was given lies outside the bar, and was ignored.")
        return [outside] * (len(stretch.zones) < len(given)) + [
            notice(
                "thin_outside_zones",
                f"From {start:.0f} to {end:.0f} mm, outside the zones that were given, the bar is smooth and as thin "
                "as if it had yielded; that counts as corrosion.",
            )
            for start, end in stretch.overruled
        ]
    if not (intact.found or reading.spread):
        return [
            notice("yield_unseen", "Without intact surface, yield cannot be seen; give any zones with --yield-zone.")
        ]
    notices = [
        notice(
            "yield_undecided",
            f"From {start:.0f} to {end:.0f} mm the bar is thinner, but the scan cannot tell yield from corrosion "
            "there. The loss counts as corrosion, and the intervals hold both readings. A crack there in the test, or "
            "the bar's hardness, would settle it; then give --yield-zone.",
        )
        for start, end in stretch.undecided
    ]
    if stretch.hidden:
        text = (
            "No intact steel shows that the bar yielded from {}, inside a yield zone. The corrosion there is left out "
            "of the levels, but their intervals hold it. If the zone is two, give them with --yield-zone."
        )
        notices.append(notice("zone_partly_hidden", text.format(listed(stretch.hidden))))
    for front in (front for zone in stretch.zones for front in (zone.start, zone.end) if front.is_hidden):
        notices.append(
            notice(
                "front_hidden",
                f"A yield front lies somewhere from {min(front.inner, front.outer):.0f} to "
                f"{max(front.inner, front.outer):.0f} mm, where corrosion or a gap hides it, or it is gradual. The "
                "zone ends where the scan last shows it, and the intervals hold the rest. If you can see the "
                "front on the bar, give it with --yield-zone.",
            )
        )
    if spans := _unseen(bar, intact, reading):
        text = "Too little surface is intact to show yield, so all that is lost counts as corrosion: {}."
        notices.append(notice("yield_unseen", text.format(listed(spans))))
    return notices


def with_hidden_yield(bar: SlicedBar, intact: IntactSurface, reading: Strain, given: Spans | None) -> Strain:
    """A hook is scanned for the force that it anchored. If no zone shows, one may lie where no steel is intact."""
    stretch, hook = reading.stretch, bar.hook
    if given is not None or hook is None or not intact.found or stretch.zones or stretch.undecided:
        return reading
    spans = [
        (start, min(end, hook.start))
        for start, end in _unseen(bar, intact, reading)
        if start < hook.start - bar.diameter
    ]
    return replace(reading, stretch=replace(stretch, undecided=[(spans[0][0], spans[-1][1])] if spans else []))


def _unseen(bar: SlicedBar, intact: IntactSurface, reading: Strain) -> list[tuple[float, float]]:
    unread = (reading.spread is None) & (intact.intact_share < _SHOWING) & intact.unyielded
    spans = spans_of(bar.stations, bar.measured & unread)
    return [(start, end) for start, end in spans if end - start > _LONGEST_UNSEEN * bar.diameter]
