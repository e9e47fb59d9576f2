"""One reading of the strain along a bar, with its interval and the other readings that the scan allows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, spans_of, within
from rebarscan.comparison import ComparedBar
from rebarscan.intact import BarFit, Fitter, Sizes, priors, smooth_share
from rebarscan.relief import Spread
from rebarscan.relief.cells import all_round
from rebarscan.settings import Spans
from rebarscan.strain.evidence import STRAINS, RingEvidence
from rebarscan.strain.fronts import FRONT_WIDTH
from rebarscan.strain.posterior import LoadPrior, Posterior, weigh_loads
from rebarscan.strain.rolled_size import LEAST_STRAIN, drifting_size, largest_size
from rebarscan.strain.zones import POSSIBLE, Zone, find_zones, given_zone
from rebarscan.surface import ScannedBar

_LOADED, _LOADED_IF_HOOKED = 0.5, 0.98  # priors; a hook is scanned for the force that it anchored
_BEND_FRICTION = 0.5  # the coefficient between a bend and its concrete
_UNSTRAINED_IN_GIVEN = 0.3  # weight of a ring with no strain, inside a zone that the user gave
_SETTLING = np.array([0.004, 0.002, 0])  # blurs under which the axis moves to a reading
_FIRST_READING = 0.015  # how far its strain may be off, where the axis is not yet known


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
    from_outside: bool = False  # all of the bar is thinner than another scan of its steel, which gives the rolled size


def read_strain(compared: ComparedBar, zones: Spans | None, loaded: bool | None) -> Strain:
    """`zones` are the yield zones that the user gave, and `loaded` is whether the bar carried a load. None is unknown."""
    known, size = compared.known, compared.known_size
    strain = _read(compared, zones, loaded, None)
    if compared.registered or not (compared.found and known and size):
        return strain
    if zones is not None:
        thinner = any(zone.start.is_open and zone.end.is_open for zone in strain.zones)
    else:  # against a typed figure that is no sign, since bars are often rolled under size
        thinner = known.spread is not None and (size / strain.sizes.top) ** 2 - 1 > max(2 * known.spread, LEAST_STRAIN)
    if not thinner:
        return strain
    against = replace(_read(compared, zones, loaded, size), from_outside=True)
    return against if against.zones else replace(against, sizes=strain.sizes)


def _read(compared: ComparedBar, given: Spans | None, loaded: bool | None, size: float | None) -> Strain:
    """Twice: the first reading shows which rings give the rolled size, and where the axis lies."""
    model, bar, fitter = compared.model, compared.model.bar, compared.model.fitter
    stations, free = fitter.cells.stations, model.free
    # A mandrel thins a bend without any test.
    formed = within(
        stations,
        [
            (b.start - 0.75 * bar.diameter, b.end + 0.75 * bar.diameter)
            for b in priors.formed_bends(bar.bends, bar.diameter)
        ],
    )
    prior, mute = _prior(bar, stations, given, loaded), formed | (not compared.found)
    fit, unyielded = free, ~within(stations, given or ())
    for _ in range(2):
        top, rolled, spread = _before_yield(compared, fit, unyielded, formed, size)
        evidence = RingEvidence.of(fitter, fit, rolled, spread, mute)
        posterior = weigh_loads(evidence, prior)
        thin = posterior.even > POSSIBLE
        for start, stop in posterior.stretches(POSSIBLE / 2, POSSIBLE):
            thin[start:stop] = True
        reach = int((1 + 3 * posterior.gradual) * FRONT_WIDTH * bar.diameter / fitter.cells.step)
        unyielded &= ~ndimage.maximum_filter1d(thin & (posterior.yielded + posterior.even > 0.5), 2 * reach + 1)
        if fit is free:
            share = np.maximum(posterior.yielded + posterior.even, POSSIBLE)
            envelope = rolled / np.sqrt(1 + thin * (posterior.strain @ STRAINS + posterior.floor) / share)
            envelope = np.where(formed, free.size, envelope)
            loose = priors.rolled_size(fitter.cells, tuple(spans_of(stations, thin | formed)), _FIRST_READING)
            fit = fitter.stiff(free, envelope, envelope, loose, _SETTLING)

    if given is None and spread is None:
        posterior = posterior.wary_of_level_bands()
    mean = posterior.strain @ STRAINS
    if given is None:
        zones = find_zones(posterior, evidence, bar.diameter, bar.length)
    else:
        spans = [(start, end) for start, end in given if start < bar.length and end > 0]
        zones = [given_zone(*span, mean > STRAINS[1] / 2, stations, bar.length) for span in spans]
    strained = tuple(zone.strained for zone in zones)
    inside = within(stations, strained)
    thinning = 1 / np.sqrt(1 + mean * inside)
    bends = priors.forming_shares(bar.bends, stations, bar.diameter)
    start = _with_thinned_bends(fitter, replace(free, centre=fit.centre), rolled * thinning, bends * compared.found)
    doubtful = (
        within(stations, [(z.start.inner, z.end.inner) for z in zones])
        & (posterior.yielded < 1 - POSSIBLE)
        & (given is None)
    )
    undecided = (
        _undecided(posterior, stations, zones, bar.diameter) if given is None and (compared.found or bar.hook) else ()
    )
    # In an undecided stretch the interval reaches to the strain that it has if it yielded.
    beyond = np.where(within(stations, undecided), posterior.yielded / 5, POSSIBLE)
    return Strain(
        stations,
        Sizes(
            rolled,
            top,
            thinning,
            strained,
            tuple(spans_of(stations, thin & ~inside & (fit.size < rolled / np.sqrt(1 + LEAST_STRAIN)) & ~formed)),
            start,
        ),
        zones,
        np.maximum(mean - posterior.quantile(POSSIBLE), 0) * inside,
        np.maximum(posterior.quantile(1 - beyond) - mean * inside, 0) * (inside | (posterior.yielded > beyond)),
        tuple(span for span in spans_of(stations, doubtful) if span[1] - span[0] > FRONT_WIDTH * bar.diameter),
        undecided,
        tuple(
            span for span in spans_of(stations, (posterior.even > 0.5) & ~inside) if span[1] - span[0] > bar.diameter
        ),
        spread,
    )


def _prior(bar: ScannedBar, stations: Array, given: Spans | None, loaded: bool | None) -> LoadPrior:
    hook, rings = bar.hook, len(stations)
    friction = _BEND_FRICTION * np.maximum(stations - hook.start, 0) / hook.radius if hook else np.zeros(rings)
    allowed, inside = np.ones((rings, len(STRAINS))), within(stations, given or ())
    if given is None:
        chance = float(loaded) if loaded is not None else _LOADED_IF_HOOKED if hook else _LOADED
        return LoadPrior(chance, bool(hook), friction, allowed, np.ones(rings), np.zeros(rings, bool))
    reach = FRONT_WIDTH * bar.diameter
    at_front = within(stations, [(start - reach, end + reach) for start, end in given])
    allowed[~inside] = np.where(at_front[~inside], LEAST_STRAIN, 0)[:, None] >= STRAINS
    allowed[inside, 0] = _UNSTRAINED_IN_GIVEN
    return LoadPrior(
        float(bool(given)), False, 0 * friction, allowed + 1e-9, 1e-3**inside, np.diff(inside, prepend=inside[0])
    )


def _before_yield(
    compared: ComparedBar, fit: BarFit, unyielded: Array, formed: Array, size: float | None
) -> tuple[float, Array, Spread | None]:
    """The rolled size's level and its drift, and the spread of the ribs, from the rings that may be unyielded."""
    model, fitter, cells = compared.model, compared.model.fitter, compared.model.fitter.cells
    if compared.registered and compared.earlier_size is not None:
        spread = compared.registered.spread(model.bar.stations, cells.stations)
        return float(compared.earlier_size.mean()), compared.earlier_size, spread
    intact, known = smooth_share(fitter, fit) * compared.found, cells.seen.any(axis=1)
    rows = next(rows for rows in (known & unyielded & ~formed, known & unyielded, known) if rows.any())
    top = size or largest_size(fit.size[rows], all_round(intact)[rows], cells.diameter / cells.step)
    top = top if compared.found else max(top, compared.known_size or 0)
    support = intact.mean(axis=1) * rows
    rolled = drifting_size(fitter, fit.size, support, top)
    if size:  # where the whole scan has yielded, its ribs do not show their own pitch as it was rolled
        return top, rolled, None
    as_rolled = support * ((rolled / fit.size) ** 2 - 1 < LEAST_STRAIN / 2)
    return top, rolled, Spread.of_ribs(model.pattern, cells.stations, as_rolled)


def _with_thinned_bends(fitter: Fitter, free: BarFit, size: Array, bends: Array) -> BarFit:
    """What the free size lacks in a bend that is intact all round becomes that bend's own thinning."""
    weights = bends**4 * all_round(smooth_share(fitter, free)) ** 2
    thinning = weights @ (free.size - size) / (weights.sum(axis=1) + 1)
    return replace(free, forming=free.forming + np.outer(thinning, [1, 0, 0, 0, 0]))


def _undecided(posterior: Posterior, stations: Array, zones: list[Zone], diameter: float) -> Spans:
    """Stretches outside the zones that may have yielded."""
    clear, spans = ~within(stations, [(zone.start.outer, zone.end.outer) for zone in zones]), []
    for start, stop in replace(posterior, yielded=posterior.yielded * clear).stretches(POSSIBLE / 8, POSSIBLE / 2):
        own = posterior.yielded[start:stop]
        first, last = stations[start:stop][own > own.max() / 4][[0, -1]].tolist()
        spans += [(first, last)] * bool(last - first > FRONT_WIDTH * diameter)
    return tuple(spans)
