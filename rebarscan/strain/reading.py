"""One reading of the strain along a bar, with its interval and the other readings that the scan allows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, quantile, runs, spans_of, within
from rebarscan._numerics.filters import running_max, running_mean
from rebarscan.comparison import ComparedBar
from rebarscan.intact import BarFit, Fitter, Sizes, priors, smooth_share
from rebarscan.relief import Spread
from rebarscan.relief.cells import ROWS_PER_DIAMETER, all_round
from rebarscan.settings import Spans
from rebarscan.strain.evidence import STRAINS
from rebarscan.strain.fronts import FRONT_WIDTH
from rebarscan.strain.posterior import POSSIBLE, Posterior
from rebarscan.strain.rolled_size import LEAST_STRAIN
from rebarscan.strain.steels import PROOF_STRAIN
from rebarscan.strain.weighing import Weighed, weigh_bar
from rebarscan.strain.zones import FARTHEST_UNSEEN, Zone, find_zones, given_zone
from rebarscan.surface import ScannedBar

_PLAINLY_INTACT = 1 / 3  # of the circumference, on a fifth of a zone
_ENVELOPE = 1.15  # a fit from above stays a little outside steel that has no intact surface
_SURELY_SPREAD = 0.015  # over twice what rolling varies the pitch by
_UNDER_SIZE = 0.015  # standard deviation of a bar's area about that of its size
_ONE_SIDED = 0.15  # standard error of a strain that only a narrow arc shows, relative: the axis may lie aside


@dataclass(frozen=True)
class Strain:
    stations: Array  # of the rings of cells
    sizes: Sizes
    zones: list[Zone]
    below: Array  # (rings,): how far the strain's interval reaches under it, and over it
    above: Array
    doubtful: Spans  # inside a zone, but perhaps unyielded
    undecided: Spans  # counted as corrosion, though it may have yielded
    even: Spans  # bands of smooth, even loss
    spread: Spread | None
    on_islands: Spans = ()  # zones whose strain only small smooth areas show, which may be the top of corrosion
    from_outside: bool = False  # all of the bar is thinner than another scan of its steel, which gives the rolled size


def read_strain(compared: ComparedBar, zones: Spans | None, loaded: bool | None) -> Strain:
    """The user may have given the yield `zones`, or said whether the bar was `loaded`. None is unknown."""
    known, size = compared.known, compared.known_size
    is_broken = compared.model.bar.broken is not None
    loaded = True if loaded is None and (is_broken or (known and known.yielded)) else loaded
    if zones is None and loaded and (grip := compared.model.grip):
        # Between the jaws and the fracture, one force stretched it all.
        bar = compared.model.bar
        free = (grip[1] - bar.diameter / 2, bar.length) if bar.broken else (0, grip[0] + bar.diameter / 2)
        strain = _read(compared, (free,), True, None)
        # A test strains steel far more than a beam does, so under corrosion it may be all that the envelope allows.
        envelope = _ENVELOPE * ((strain.sizes.rolled / compared.model.free.size) ** 2 - 1)
        above = np.maximum(strain.above, (envelope + 1 - strain.sizes.thinning**-2) * within(strain.stations, [free]))
        return replace(strain, above=above, zones=[replace(zone, rule="grip") for zone in strain.zones])
    strain = _read(compared, zones, loaded, None)
    if compared.registered or not (compared.found and known and size):
        return strain
    if zones is not None:
        thinner = any(zone.start.is_open and zone.end.is_open for zone in strain.zones)
    else:  # against a typed figure that is no sign, since bars are often rolled under size, unless it broke
        spread = known.spread or (_UNDER_SIZE if is_broken else np.inf)
        thinner = compared.model.bar.surface.window is None and (size / strain.sizes.top) ** 2 - 1 > max(
            2 * spread, LEAST_STRAIN
        )
    if not thinner:
        return strain
    against = replace(_read(compared, zones, loaded, size), from_outside=True)
    return against if against.zones else replace(against, sizes=strain.sizes)


def _read(compared: ComparedBar, given: Spans | None, loaded: bool | None, size: float | None) -> Strain:
    bar, weighed = compared.model.bar, weigh_bar(compared, given, loaded, size)
    stations, evidence = weighed.evidence.stations, weighed.evidence
    if given is None:
        zones = _found_zones(weighed, bar)
        if weighed.posterior.gradual > 0.5 and zones and all(zone.rule == "half_jump" for zone in zones):
            zones = _found_zones(weighed := weighed.with_plateau(), bar)
        posterior = weighed.posterior if weighed.spread else weighed.posterior.wary_of_level_bands()
        undecided = _undecided(posterior, weighed, zones, bar) if compared.found or bar.hook else ()
        on_islands = _unspread(zones, weighed, weighed.spread) if weighed.spread else _on_islands(zones, weighed, bar)
        if bar.is_stirrup and not (loaded or weighed.spread):  # on so thin a bar, shallow corrosion passes for yield
            found = tuple((float(zone.start.station), float(zone.end.station)) for zone in zones)
            zones, undecided, on_islands = [], tuple(sorted(undecided + found)), ()
        if bar.surface.window is None:  # on part of a row, leaning ribs cannot be placed well enough
            undecided = tuple(sorted(undecided + _spread_alone(weighed, zones, undecided)))
        sure = [(zone.start.inner, zone.end.inner) for zone in zones]
        doubtful = within(stations, sure) & (posterior.yielded < 1 - POSSIBLE)
    else:
        posterior, undecided, doubtful = weighed.posterior, (), np.zeros(len(stations), bool)
        on_islands = ()
        strained = posterior.strain @ STRAINS > STRAINS[1] / 2
        zones = [given_zone(a, b, strained, stations, bar.length) for a, b in given if a < bar.length and b > 0]

    inside = within(stations, [zone.strained for zone in zones])
    strain = posterior.strain @ STRAINS * inside
    # In an undecided stretch the interval reaches to the strain that it has if it yielded.
    beyond = np.where(within(stations, undecided), posterior.yielded / 8, POSSIBLE)
    axis = COVERAGE * _ONE_SIDED * strain * (1 - evidence.support) ** 2 * (weighed.spread is None)
    below = np.minimum(np.hypot(np.maximum(strain - posterior.quantile(POSSIBLE), 0), axis), strain)
    below = np.where(within(stations, on_islands), strain, below)
    above = np.hypot(np.maximum(posterior.quantile(1 - beyond) - strain, 0), axis) * (
        inside | (posterior.yielded > beyond)
    )
    if weighed.spread:
        above = np.maximum(above, weighed.spread.strain * within(stations, undecided))
    sizes = _sizes(compared, weighed, zones, np.where(evidence.necked & inside, evidence.thinning, strain))
    even = (posterior.even > 0.5) & ~inside & ~weighed.rolled.formed
    doubtful_spans, even_spans = (
        tuple((start, end) for start, end in spans_of(stations, rings) if end - start > bar.diameter)
        for rings in (doubtful, even)
    )
    return Strain(
        stations, sizes, zones, below, above, doubtful_spans, undecided, even_spans, weighed.spread, on_islands
    )


def _on_islands(zones: list[Zone], weighed: Weighed, bar: ScannedBar) -> Spans:
    """Whole zones, and the last part of one that runs off the scan, since no front confirms the load there."""
    stations, support = weighed.evidence.stations, running_mean(weighed.evidence.support, ROWS_PER_DIAMETER)
    strain, spans = weighed.posterior.strain @ STRAINS, []
    for zone in zones:
        start, end = float(zone.start.station), float(zone.end.station)
        inside = within(stations, [(start, end)])
        shown, deepest = (quantile(np.r_[each[inside], 0], 0.8) for each in (support, strain))
        if shown < _PLAINLY_INTACT or deepest < weighed.evidence.faint:
            spans.append((start, end))
            continue
        first, last = stations[inside & (support >= _PLAINLY_INTACT)][[0, -1]].tolist()
        tails = [(start, first)] * (zone.start.is_open and not bar.hook) + [(last, end)] * zone.end.is_open
        spans += [tail for tail in tails if tail[1] - tail[0] > FARTHEST_UNSEEN * bar.diameter]
    return tuple(spans)


def _unspread(zones: list[Zone], weighed: Weighed, spread: Spread) -> Spans:
    """Parts of zones whose ribs or marks have not moved apart, so that only their smooth steel shows a strain."""
    stations, strain = weighed.evidence.stations, weighed.posterior.strain @ STRAINS
    inside = within(stations, [(zone.start.station, zone.end.station) for zone in zones]) & (strain > LEAST_STRAIN)
    # The marks are read over a length, so they lie still for some way to both sides.
    still = running_max(inside & spread.lies_still(strain / 2), 4 * ROWS_PER_DIAMETER + 1)
    return tuple(spans_of(stations, still & inside))


def _spread_alone(weighed: Weighed, zones: list[Zone], undecided: Spans) -> Spans:
    """Stretches whose ribs or marks have moved apart, though the surface shows no yield anywhere in them."""
    if weighed.spread is None:
        return ()
    stations, strain = weighed.evidence.stations, weighed.spread.strain
    known = within(stations, [*undecided, *(zone.strained for zone in zones)]) | weighed.rolled.formed
    return tuple(
        (float(stations[start]), float(stations[stop - 1]))
        for start, stop in runs(strain > PROOF_STRAIN)
        if strain[start:stop].max() > _SURELY_SPREAD and not known[start:stop].any()
    )


def _found_zones(weighed: Weighed, bar: ScannedBar) -> list[Zone]:
    """A thin stretch that lies wholly in a bend is the mandrel's work."""
    stations, zones = (
        weighed.evidence.stations,
        find_zones(weighed.posterior, weighed.evidence, bar.diameter, bar.length),
    )
    return [
        zone
        for zone in zones
        if not weighed.rolled.formed[within(stations, [(zone.start.station, zone.end.station)])].all()
    ]


def _sizes(compared: ComparedBar, weighed: Weighed, zones: list[Zone], strain: Array) -> Sizes:
    model, rolled, stations = compared.model, weighed.rolled, weighed.evidence.stations
    strained, thinning = tuple(zone.strained for zone in zones), 1 / np.sqrt(1 + strain)
    corroded = weighed.thin & ~within(stations, strained) & ~rolled.formed
    corroded &= weighed.fit.size < rolled.size / np.sqrt(1 + LEAST_STRAIN)
    bends = priors.forming_shares(model.bar.bends, stations, model.bar.diameter) * compared.found
    start = _with_thinned_bends(
        model.fitter, replace(model.free, centre=weighed.fit.centre), rolled.size * thinning, bends
    )
    return Sizes(rolled.size, rolled.top, thinning, strained, tuple(spans_of(stations, corroded)), start)


def _with_thinned_bends(fitter: Fitter, free: BarFit, size: Array, bends: Array) -> BarFit:
    """What the free size lacks in a bend that is intact all round becomes that bend's own thinning."""
    weights = bends**4 * all_round(smooth_share(fitter, free)) ** 2
    thinning = weights @ (free.size - size) / (weights.sum(axis=1) + 1)
    return replace(free, forming=free.forming + np.outer(thinning, [1, 0, 0, 0, 0]))


def _undecided(posterior: Posterior, weighed: Weighed, zones: list[Zone], bar: ScannedBar) -> Spans:
    """Stretches outside the zones that may have yielded.

    Where no zone shows the load, less is enough at the smallest section, which yields first, and on a hooked bar.
    """
    stations, least, spans = weighed.evidence.stations, POSSIBLE if zones else POSSIBLE / 6, []
    clear = ~within(stations, [(zone.start.outer, zone.end.outer) for zone in zones]) & ~weighed.rolled.formed
    for start, stop in replace(posterior, yielded=posterior.yielded * clear).stretches(least / 4, least):
        own = posterior.yielded[start:stop]
        if own.max() < POSSIBLE and not (bar.hook or start <= weighed.evidence.area.argmin() < stop):
            continue
        first, last = stations[start:stop][own > own.max() / 4][[0, -1]].tolist()
        spans += [(first, last)] * bool(last - first > FRONT_WIDTH * bar.diameter)
    return tuple(spans)
