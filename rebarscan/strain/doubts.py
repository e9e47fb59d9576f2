"""Where the scan allows another reading of the strain. All of it is read off the posterior, and alters nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from rebarscan._numerics.arrays import Array, spans_of, within
from rebarscan.settings import Spans
from rebarscan.strain import priors
from rebarscan.strain.evidence import RingEvidence
from rebarscan.strain.load import Posterior
from rebarscan.strain.zones import Zone, possible_stretches, shows_yield
from rebarscan.surface import ScannedBar, Status


@dataclass(frozen=True)
class Doubts:
    """Stretches of the bar, in mm."""

    undecided: Spans = ()  # counted as corrosion, though they may have yielded
    partly_hidden: Spans = ()  # inside a zone, but perhaps unyielded
    on_islands: Spans = ()  # inside a zone, but shown only by what may be the top of corrosion
    hidden_fronts: Spans = ()  # in which a front lies, under corrosion or a gap

    @classmethod
    def of(cls, posterior: Posterior, evidence: RingEvidence, zones: list[Zone], bar: ScannedBar) -> Doubts:
        """For zones that were found."""
        stations, diameter = evidence.stations, bar.diameter
        can_tell = evidence.support.any() or bar.hook  # otherwise a notice says that yield cannot be seen
        cores = within(stations, [(zone.start.inner, zone.end.inner) for zone in zones])
        unsure = spans_of(stations, cores & (posterior.yielded < 1 - priors.POSSIBLE))
        fronts = [front for zone in zones for front in (zone.start, zone.end)]
        intervals = [(min(front.inner, front.outer), max(front.inner, front.outer)) for front in fronts]
        return cls(
            undecided=tuple(_undecided(posterior, stations, zones, bar)) if can_tell else (),
            partly_hidden=_longer(unsure, diameter),
            on_islands=tuple(span for zone in zones for span in _on_islands(zone, posterior, evidence, diameter)),
            hidden_fronts=_longer(intervals, priors.HIDDEN_FRONT_D * diameter * (1 + posterior.gradual)),
        )

    def within(self, of_zones: list[list[float]], unsettled: Spans) -> Doubts:
        """Those on these parts of the zones, and the undecided stretches that are still unsettled."""

        def centred_in(spans: Spans, others: Iterable[Sequence[float]]) -> Spans:
            return tuple(span for span in spans if any(start <= sum(span) / 2 <= end for start, end in others))

        on_zones = (centred_in(each, of_zones) for each in (self.partly_hidden, self.on_islands, self.hidden_fronts))
        return Doubts(centred_in(self.undecided, unsettled), *on_zones)


def _longer(spans: list[tuple[float, float]], least: float) -> Spans:
    return tuple((start, end) for start, end in spans if end - start > least)


def _undecided(posterior: Posterior, stations: Array, zones: list[Zone], bar: ScannedBar) -> list[tuple[float, float]]:
    """Outside the zones and the intervals of their fronts, each stretch that may have yielded."""
    chance = posterior.yielded * ~within(stations, [(zone.start.outer, zone.end.outer) for zone in zones])
    chance *= bar.status[bar.row_at(stations)] != Status.TRIMMED
    spans = []
    for start, stop in possible_stretches(replace(posterior, yielded=chance), priors.POSSIBLE / 4, priors.POSSIBLE):
        likeliest = stations[start:stop][chance[start:stop] > min(chance[start:stop].max() / 4, priors.POSSIBLE)]
        spans.append((float(likeliest[0]), float(likeliest[-1])))
    return spans


def _on_islands(zone: Zone, posterior: Posterior, evidence: RingEvidence, diameter: float) -> list[tuple[float, float]]:
    """All of a zone that no plainly intact steel shows; or each end that runs on far past the last such steel."""
    inside = within(evidence.stations, [zone.span])
    shown = evidence.stations[inside & shows_yield(posterior, evidence)]
    if len(shown) < max(inside.sum() / 5, 1):
        return [zone.span]
    tails = [(zone.start.station, float(shown[0])), (float(shown[-1]), zone.end.station)]
    return list(_longer(tails, priors.FARTHEST_UNSEEN_D * diameter))
