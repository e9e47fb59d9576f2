"""The strain along a bar: evidence, then the posterior of the load, then what is read off it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, spans_of, within
from rebarscan.comparison import ComparedBar
from rebarscan.intact import MAY_BE_WORN, BarFit, Sizes, rolling
from rebarscan.mechanics import Steel
from rebarscan.settings import Settings, Spans
from rebarscan.strain import priors
from rebarscan.strain.doubts import Doubts
from rebarscan.strain.evidence import History, RingEvidence
from rebarscan.strain.load import Posterior, weigh_loads
from rebarscan.strain.rolled_size import RolledSize, outside_level, rolled_size
from rebarscan.strain.steel import steels
from rebarscan.strain.zones import Zone, as_found, found_zones, given_zones, possible_stretches


@dataclass(frozen=True)
class Strain:
    """One reading of a bar's strain. Each array has one entry a ring of cells."""

    evidence: RingEvidence
    posterior: Posterior
    zones: list[Zone]
    doubts: Doubts
    sizes: Sizes  # what the intact surface is fitted to
    below: Array  # how far the strain's interval reaches under the reading
    above: Array  # and over it
    if_yielded: Array  # the strain that the undecided stretches would have as given zones
    from_outside: bool  # all of the bar is thinner than another scan of its steel, which gives the rolled size
    may_be_worn: bool  # its smooth surface suits a larger bar that lost a layer all over


def read_strain(compared: ComparedBar, settings: Settings, curve: Steel | None) -> Strain:
    """How far each ring was stretched. `curve` is the steel's, if it was measured."""
    reading = _read(compared, settings, curve)
    if settings.yield_zones_mm is None or not settings.unsettled_mm or settings.loaded is False:
        return reading
    found = _read(compared, replace(settings, yield_zones_mm=None), curve)
    return _with_doubts_of(found, reading, settings.unsettled_mm)


def _with_doubts_of(found: Strain, given: Strain, unsettled: Spans) -> Strain:
    """To correct one front says nothing of the others. Those keep their intervals and their doubts."""
    fronts = [front for zone in found.zones for front in (zone.start, zone.end)]
    zones, reaches = [], []
    for zone in given.zones:
        start, end = (as_found(own, fronts, unsettled) for own in (zone.start, zone.end))
        middle = (start.station + end.station) / 2
        reaches += [sorted((middle, own.outer)) for own in (start, end) if own in fronts]
        zones.append(replace(zone, start=start, end=end))
    doubts = found.doubts.within(reaches, unsettled)
    is_open = within(given.evidence.stations, [*reaches, *doubts.undecided])
    return replace(
        given,
        zones=zones,
        doubts=doubts,
        below=np.maximum(given.below, found.below * is_open),
        above=np.maximum(given.above, found.above * is_open),
        if_yielded=found.if_yielded * is_open,
    )


def _read(compared: ComparedBar, settings: Settings, curve: Steel | None) -> Strain:
    bar, free, given = compared.model.bar, compared.model.free, settings.given_zones
    stations, history = compared.model.fitter.cells.stations, History.of(compared, settings)
    unyielded = history.even_allowed == 1
    rolled = rolled_size(compared, free, unyielded, None)
    is_all_yielded = None if given is None else any(start <= 0 and end >= bar.length for start, end in given)
    if outside := outside_level(compared, rolled.level, is_all_yielded):
        rolled = rolled_size(compared, free, unyielded, outside)
    worn = 0.0 if outside else compared.odds_of_wear(rolled.level)

    # A first reading shows where the axis lies under one-sided steel, and which rings give the rolled size.
    evidence = RingEvidence.of(compared, free, rolled)
    if history.loaded < 1 and worn * np.exp(-evidence.jump) > MAY_BE_WORN:  # a yield front shows rolled steel
        compared, history = (unseen := replace(compared, found=False)), History.of(unseen, settings)
        evidence = RingEvidence.of(compared, free, rolled)
    posterior = weigh_loads(evidence, history, steels(curve, few=True))
    fit = free
    if (thin := _may_be_thin(posterior)).any():
        fit = _with_axis_for(compared, posterior, thin, rolled, evidence.necked)
        reach = int(np.interp(posterior.gradual, [0, 1], priors.CLEAR_OF_FRONT_D) * evidence.rings_per_diameter)
        is_thin = thin & (posterior.yielded + posterior.even > 0.5)
        unyielded &= ~ndimage.maximum_filter(is_thin, 2 * reach + 1)
        rolled = rolled_size(compared, fit, unyielded, outside) if compared.found else rolled
        evidence = RingEvidence.of(compared, fit, rolled)
        posterior = weigh_loads(evidence, history, steels(curve))

    if given is None:
        zones = found_zones(posterior, evidence, bar, is_gripped=compared.model.grip is not None)
        doubts = Doubts.of(posterior, evidence, zones, bar)
    else:
        zones, doubts = given_zones(given, posterior, stations, bar.length), Doubts()
    if outside and not zones:  # it lost a layer all over, which is measured from its own surface outwards
        rolled = rolled_size(compared, fit, unyielded, None)

    strained = tuple(zone.strained for zone in zones)
    inside = within(stations, strained)
    strain = posterior.mean_strain * inside
    below, above = _interval(strain, inside, posterior, evidence, doubts)
    if_yielded = np.zeros_like(strain)
    if doubts.undecided:
        as_given = replace(settings, yield_zones_mm=(*(zone.span for zone in zones), *doubts.undecided))
        other = weigh_loads(evidence, History.of(compared, as_given), steels(curve, few=True))
        if_yielded = other.mean_strain * ~inside
    thinning = 1 / np.sqrt(1 + np.where(evidence.necked & inside, evidence.thinning, strain))
    bands = spans_of(stations, (posterior.even > 0.5) & ~inside & ~rolled.formed)
    even = tuple((start, end) for start, end in bands if end - start > bar.diameter)
    return Strain(
        evidence=evidence,
        posterior=posterior,
        zones=zones,
        doubts=doubts,
        sizes=Sizes(rolled.size, rolled.level, thinning, strained, even, fit.centre),
        below=below,
        above=above,
        if_yielded=if_yielded,
        from_outside=outside is not None,
        may_be_worn=worn > MAY_BE_WORN,
    )


def _may_be_thin(posterior: Posterior) -> Array:
    """Rings that may have yielded, or lost an even layer. If yield is nowhere likely, its likeliest place."""
    thin = posterior.even > priors.POSSIBLE
    chance = float(np.clip(posterior.yielded.max() / 2, priors.WORTH_A_SECOND_READING, priors.POSSIBLE))
    for start, stop in possible_stretches(posterior, chance / 2, chance):
        thin[start:stop] = True
    return np.asarray(thin)


def _with_axis_for(
    compared: ComparedBar, posterior: Posterior, thin: Array, rolled: RolledSize, necked: Array
) -> BarFit:
    """The bar fitted again, from the size that its smooth surface has by this reading."""
    fitter, free = compared.model.fitter, compared.model.free
    chance = np.maximum(posterior.yielded + posterior.even, priors.WORTH_A_SECOND_READING)
    thinning = thin * (posterior.mean_strain + posterior.even_depth) / chance
    has_own_size = rolled.formed | necked
    size = np.where(has_own_size, free.size, rolled.size / np.sqrt(1 + thinning))
    loose = tuple(spans_of(fitter.cells.stations, thin | has_own_size))
    drift = rolling.rolled_size(fitter.cells, loose, priors.FIRST_READING_ERROR)
    return fitter.stiff(free, size, size, drift, priors.SETTLING_BLURS_D)


def _interval(
    strain: Array, inside: Array, posterior: Posterior, evidence: RingEvidence, doubts: Doubts
) -> tuple[Array, Array]:
    """How far the strain may lie below the reading, and above it. That holds the other reading of each doubt."""
    is_undecided = within(evidence.stations, doubts.undecided)
    tail = np.where(is_undecided, posterior.yielded / 8, priors.POSSIBLE)
    below = np.maximum(strain - posterior.quantile(priors.POSSIBLE), 0)
    below = np.where(within(evidence.stations, doubts.on_islands), strain, below)
    above = np.maximum(posterior.quantile(1 - tail) - strain, 0)
    return below, above * (inside | (posterior.yielded > tail))
