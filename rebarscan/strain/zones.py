"""Finds the stretches that yield explains better than corrosion does, and those where the scan cannot decide."""

from dataclasses import dataclass, field, replace

import numpy as np

from rebarscan._numerics.arrays import Array, runs, spans_of, within
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.settings import Spans
from rebarscan.strain.evidence import (
    LEAST_STRAIN,
    ROUGHER,
    RingEvidence,
    excess_roughness,
    front_reach,
    opposite_sides,
)
from rebarscan.strain.fronts import Front, find_front, open_front
from rebarscan.strain.ramps import gradual_fronts
from rebarscan.surface import ScannedBar

# What a zone must earn in log-likelihood for each ring and each front: on the evidence as it stands, and on what
# shallow corrosion leaves of it. A zone that runs off the scan has one front less.
_PLAIN_COSTS, _DISCOUNTED_COSTS, _OPEN_COST = (0.25, 9.0), (0.08, 5.0), 3.0
_FAINT_COSTS = (0.05, 5.5)  # enough to raise a doubt, if both ends are steps
_BARELY_SHOWN, _PLAINLY_SHOWN = 0.12, 1.3  # diameters of bar that intact steel on opposite sides is worth
_WELL_SUPPORTED = 0.25  # of the surface at a front; with less, the edge of a patch may pass for it
_CLEAR_STEP = 4.2  # log-likelihood
_SHARP, _GRADUAL = 1.1, 1.3  # widths of a front, in reaches
_LEAST_PLATEAU, _CERTAIN_STRAIN = 0.015, 0.021  # the second is more than rolling gives, even with no front
_LONGEST_HIDDEN = 2.5  # diameters inside a zone; two zones could end under a longer patch


@dataclass(frozen=True)
class StretchedZone:
    start: Front
    end: Front
    given: bool = False


@dataclass(frozen=True)
class Stretch:
    zones: list[StretchedZone]
    undecided: list[tuple[float, float]] = field(default_factory=list)  # thinner, and counted as corrosion
    hidden: list[tuple[float, float]] = field(default_factory=list)  # in a zone, but with no intact steel to show it
    overruled: list[tuple[float, float]] = field(default_factory=list)  # looks yielded, but the user says not

    def unyielded(self, stations: Array) -> Array:
        free = np.ones(len(stations), bool)
        for zone in self.zones:
            free &= (stations < zone.start.foot) | (stations > zone.end.foot)
        return free


@dataclass(frozen=True)
class _ThinStretch:
    """What the rings of a thinner stretch show."""

    shown: float  # diameters of bar that its intact steel on opposite sides is worth
    floor: float  # the same for intact steel that lies level, and not on a slope
    share: float  # of its rings that have any intact steel
    rougher: float  # that steel, than the rest of the bar
    step: float  # the log-likelihood of the weaker of its two ends as a front
    strain: float  # the greatest
    spread: float | None  # the mean strain that its ribs show, if it has enough of them

    @property
    def has_spread(self) -> bool:
        return self.spread is not None and self.spread > 1.15 * LEAST_STRAIN

    @property
    def has_not_spread(self) -> bool:
        return self.spread is not None and self.spread < LEAST_STRAIN / 2

    @property
    def is_bounded_by_steps(self) -> bool:
        """Yield's own mark, unless it is only the two slopes of a waist that are smooth."""
        return self.step > _CLEAR_STEP and self.share > 0.5

    @property
    def is_as_smooth(self) -> bool:
        return self.rougher < ROUGHER and self.shown > _BARELY_SHOWN

    @property
    def has_floor(self) -> bool:
        return self.floor > _BARELY_SHOWN / 3

    @property
    def is_waist(self) -> bool:
        """Smooth only on its slopes."""
        return self.share < 0.5 and not self.has_floor

    @property
    def may_be_yield(self) -> bool:
        if self.has_spread or self.has_not_spread:
            return self.has_spread
        return self.strain > _LEAST_PLATEAU and (self.is_bounded_by_steps or self.is_as_smooth or self.has_floor)


def find_zones(
    fitter: Fitter, free: BarFit, rolled: Array, plain: RingEvidence, bar: ScannedBar, formed: Spans
) -> Stretch:
    """`formed` are the bends that a mandrel may have thinned without any test."""
    cells, stations, strain = fitter.cells, plain.stations, (rolled / free.size) ** 2 - 1
    intact = smooth_share(fitter, free) * (strain > LEAST_STRAIN)[:, None]
    support, per_ring, reach = intact.mean(axis=1), cells.step / cells.diameter, front_reach(bar.diameter)
    shown = opposite_sides(intact, cells.angle, int(2 / per_ring)) * per_ring
    floor, roughness = support * (plain.steps.max(axis=0) < 1) * per_ring, excess_roughness(fitter, free, intact)

    margin = int(2 / per_ring)

    def candidates(evidence: RingEvidence, ring_cost: float, front_cost: float) -> list[slice]:
        spans = [
            slice(*run) for run in runs(_likeliest_yield(evidence.yielded - ring_cost, front_cost - evidence.steps))
        ]
        return [rows for rows in spans if not any(a < stations[rows][0] and stations[rows][-1] < b for a, b in formed)]

    def described(rows: slice) -> _ThinStretch:
        excess, count = roughness[:, rows].sum(axis=1)
        step = min(
            plain.steps[side, max(row - 3, 0) : row + 3].max() for side, row in enumerate((rows.start, rows.stop))
        )
        known = support[rows] > 0.1
        first, last = stations[rows][[0, -1]]
        spread = (
            plain.spread.mean_strain(first, last)
            if plain.spread and last - first > 2.5 * plain.spread.spacing
            else None
        )
        # The drift dips into a zone that has no fronts, so the strain counts from the size beside it.
        beside = rolled[[max(rows.start - margin, 0), min(rows.stop + margin, len(rolled)) - 1]]
        greatest = ((np.maximum(rolled[rows], np.mean(beside)) / free.size[rows])[known] ** 2 - 1).max(initial=0)
        return _ThinStretch(
            shown[rows].sum(), floor[rows].sum(), known.mean(), excess / (count + 1e-9), step, greatest, spread
        )

    def is_more_than_rolling(zone: StretchedZone, seen: _ThinStretch) -> bool:
        has_fronts = seen.strain > 0.9 * _LEAST_PLATEAU and max(zone.start.width, zone.end.width) < _GRADUAL * reach
        return seen.has_spread or (not seen.has_not_spread and (seen.strain > _CERTAIN_STRAIN or has_fronts))

    # Between two steps, the evidence counts as it stands. A little roughness is then shallow corrosion on the zone;
    # more is allowed only between sharp steps, where yield itself may have roughened the steel.
    zones, thin, evidence = [], candidates(plain, *_PLAIN_COSTS), plain.discounted(fitter, free, rolled)
    for rows in thin:
        if (seen := described(rows)).has_spread or (seen.is_bounded_by_steps and seen.shown > _BARELY_SHOWN):
            zone = _zone(plain, thin, rows, bar)
            if min(zone.start.support, zone.end.support) < _WELL_SUPPORTED:
                wary = _zone(evidence, thin, rows, bar)
                start = zone.start if zone.start.support >= _WELL_SUPPORTED else wary.start
                zone = StretchedZone(start, zone.end if zone.end.support >= _WELL_SUPPORTED else wary.end)
            sharp = seen.shown > _PLAINLY_SHOWN and max(zone.start.width, zone.end.width) < _SHARP * reach
            zones += [zone] * bool(
                (seen.rougher < 1.45 * ROUGHER or sharp or seen.has_spread) and is_more_than_rolling(zone, seen)
            )
    # Elsewhere it must outweigh shallow corrosion.
    outside = Stretch(zones).unyielded(stations)
    if not thin or any(outside[rows].all() for rows in thin):
        spans = candidates(evidence, *_DISCOUNTED_COSTS)
        for rows in spans:
            if outside[rows].all() and (
                (seen := described(rows)).has_spread or (seen.is_as_smooth and not seen.is_waist)
            ):
                zone = _zone(evidence, spans, rows, bar)
                zones += [zone] * bool(is_more_than_rolling(zone, seen))
    zones = sorted(
        (_from_inner_steps(plain, zone, bar.diameter) for zone in zones), key=lambda zone: zone.start.station
    )
    ends = [0, *(front.foot for zone in zones for front in (zone.start, zone.end)), bar.length]
    zones = [_with_gradual_fronts(plain, zone, (ends[2 * n], ends[2 * n + 3]), bar) for n, zone in enumerate(zones)]

    outside = Stretch(zones).unyielded(stations)
    rest = [slice(rows.start + start, rows.start + stop) for rows in thin for start, stop in runs(outside[rows])]
    faint = [rows for rows in candidates(plain, *_FAINT_COSTS) if outside[rows].all()]
    rest += [rows for rows in faint if described(rows).is_bounded_by_steps]
    possible = outside & (plain.yielded > -0.5)
    undecided = {_as_far_as_possible(rows, possible, stations) for rows in rest if described(rows).may_be_yield}
    unspread = plain.spread.strain < LEAST_STRAIN if plain.spread else True
    hidden = [
        (a, b)
        for a, b in spans_of(stations, ~outside & (plain.support < 0.03) & unspread)
        if b - a > _LONGEST_HIDDEN * bar.diameter
    ]
    return Stretch(
        zones, [(max(a - reach / 2, 0), min(b + reach / 2, bar.length)) for a, b in sorted(undecided)], hidden
    )


def _from_inner_steps(evidence: RingEvidence, zone: StretchedZone, diameter: float) -> StretchedZone:
    """Strain jumps only once. If a zone's corroded end leads to a second jump, that end may be shallow corrosion."""
    stations, reach, fronts = evidence.stations, front_reach(diameter), []
    inside = (stations > zone.start.station + 2.5 * reach) & (stations < zone.end.station - 2.5 * reach)
    for front, steps in zip((zone.start, zone.end), evidence.steps, strict=True):
        place = float(stations[np.where(inside, steps, 0).argmax()])
        near, beyond = np.abs(stations - place) < reach, within(stations, [sorted((front.station, place))])
        last = evidence.strain[beyond & (np.abs(stations - place) < 2.5 * reach)]
        if (
            steps[inside].max(initial=0) > _CLEAR_STEP
            and (np.nanmean(evidence.support[beyond]) < 2 * _WELL_SUPPORTED or np.median(last) < LEAST_STRAIN)
            and np.median(evidence.strain[beyond]) < _CERTAIN_STRAIN
            and np.ptp(evidence.strain[near]) > _LEAST_PLATEAU
            and not evidence.spread
        ):
            half = np.sign(front.station - place) * reach / 2
            front = Front(place, place + half, place - half, front.outer, is_hidden=True)
        fronts.append(front)
    return StretchedZone(fronts[0], fronts[1]) if fronts[0].station < fronts[1].station else zone


def _with_gradual_fronts(
    evidence: RingEvidence, zone: StretchedZone, room: tuple[float, float], bar: ScannedBar
) -> StretchedZone:
    start, end = gradual_fronts(evidence, (zone.start, zone.end), room, bar.diameter)
    return StretchedZone(start, end)


def _as_far_as_possible(rows: slice, possible: Array, stations: Array) -> tuple[float, float]:
    """These rings, and those beside them where nothing speaks against yield."""
    possible = possible.copy()
    possible[rows] = True
    return next(span for span in spans_of(stations, possible) if span[0] <= stations[rows.start] <= span[1])


def _likeliest_yield(gain: Array, costs: Array) -> Array:
    """The rings that gain most as yielded, at these costs of starting and ending a zone at each (Viterbi)."""
    starts, ends = np.pad(np.maximum(costs, 0.5), ((0, 0), (0, 1))).tolist()
    starts[0] = ends[-1] = _OPEN_COST
    lead, leads = -np.inf, []  # of the yielded state over the other
    for ring, start, end in zip(gain.tolist(), starts, ends, strict=False):
        leads.append(lead := max(lead, -start) - max(lead - end, 0) + ring)
    state, states = False, []
    for lead, start, end in zip(leads[::-1], starts[:0:-1], ends[:0:-1], strict=True):
        states.append(state := lead > (-start if state else end))
    return np.array(states[::-1])


def _zone(evidence: RingEvidence, spans: list[slice], rows: slice, bar: ScannedBar) -> StretchedZone:
    """Each front is sought from the middle of its span of rings to halfway to the next."""
    start, stop, number, stations = rows.start, rows.stop, spans.index(rows), evidence.stations
    run_off, middle = int(bar.diameter / (stations[1] - stations[0])), (start + stop) // 2
    before = (spans[number - 1].stop + start) // 2 if number else -run_off
    after = (stop + spans[number + 1].start) // 2 if number + 1 < len(spans) else len(stations) + run_off
    zone = StretchedZone(
        find_front(evidence, middle, min(before, middle - 1), bar.diameter) or open_front(0, -1),
        find_front(evidence, middle, max(after, middle + 1), bar.diameter) or open_front(bar.length, 1),
    )
    return _stopped_at_bend(zone, bar)


def _stopped_at_bend(zone: StretchedZone, bar: ScannedBar) -> StretchedZone:
    """Where a zone merges with the thinning of a bend, it is known to reach the bend and no more."""
    hook = bar.hook
    if hook and zone.start.station < hook.start and abs(zone.end.station - hook.end) < 0.75 * bar.diameter:
        return replace(zone, end=Front(hook.start, hook.start, hook.start, hook.start))
    return zone
