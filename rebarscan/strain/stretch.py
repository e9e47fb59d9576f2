"""The size of the bar before yield, and how far yield has thinned it at each ring."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, ease, spans_of, within
from rebarscan._numerics.smoothing import solve_bands
from rebarscan.centreline import Arc
from rebarscan.comparison import ComparedBar
from rebarscan.intact import Sizes, priors
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.relief.cells import Cells, all_round
from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.spread import Spread
from rebarscan.settings import Spans
from rebarscan.strain.evidence import (
    LEAST_STRAIN,
    RingEvidence,
)
from rebarscan.strain.fronts import given_front, open_front
from rebarscan.strain.zones import Stretch, StretchedZone, find_zones
from rebarscan.surface import ScannedBar

_AS_ROLLED_BAND = 0.009  # of the area, below the largest stretch
_DEEPEST_ROLLED = 5 * priors.ROLLED_DRIFT
_SCANNER_DRIFT = 0.0005  # of the area, between two scans of one bar
_BLURS = np.array([0.006, 0.003, 0.0015, 0])


@dataclass(frozen=True)
class Strain:
    stretch: Stretch
    rolled: Array  # (rows,): the size before yield
    top: float  # its mean
    thinning: Array  # (rows,): the size over that
    start: BarFit  # for the last fit
    spread: Spread | None
    wholly_yielded: bool = False  # its size before yield is the one that was given

    @property
    def sizes(self) -> Sizes:
        strained = tuple((zone.start.foot, zone.end.foot) for zone in self.stretch.zones)
        return Sizes(self.rolled, self.top, self.thinning, strained, self.start)


@dataclass(frozen=True)
class Unyielded:
    """What an earlier scan shows of the bar before yield."""

    size: Array  # (rows,)
    spread: Spread


def read_strain(compared: ComparedBar, zones: Spans | None) -> Strain:
    """`zones` are the yield zones that the user gave; None finds them."""
    model, known, size = compared.model, compared.known, compared.known_size
    free = model.free if compared.found else replace(model.free, intact=np.zeros_like(model.free.intact))
    read = model.fitter, free, model.bar, model.pattern, zones
    if compared.registered and compared.earlier_size is not None:
        spread = compared.registered.spread(model.bar.stations, model.fitter.cells.stations)
        return _decide(*read, Unyielded(compared.earlier_size, spread))
    strain = _decide(*read, None)
    if not (compared.found and known and size):
        return strain
    if zones is not None:
        all_over = any(zone.start.is_open and zone.end.is_open for zone in strain.stretch.zones)
    else:
        all_over = known.spread is not None and (size / strain.top) ** 2 - 1 > max(2 * known.spread, LEAST_STRAIN)
    return replace(_decide(*read, size), wholly_yielded=True) if all_over else strain


def _decide(
    fitter: Fitter,
    free: BarFit,
    bar: ScannedBar,
    pattern: RolledPattern,
    given: Spans | None,
    before: Unyielded | float | None,
) -> Strain:
    """From the fit whose size is free. `before` is the size before yield, where that is known from another scan."""
    cells, stations = fitter.cells, fitter.cells.stations
    intact, formed = smooth_share(fitter, free), _formed_spans(bar.bends, bar.diameter)
    support, around = intact.mean(axis=1), all_round(intact)
    unyielded, known = ~within(stations, given or ()), cells.seen.any(axis=1)
    baseline = next(
        rows for rows in (known & unyielded & ~within(stations, formed), known & unyielded, known) if rows.any()
    )
    if isinstance(before, Unyielded):
        rolled, top, drift, strain = (
            before.size,
            float(before.size.mean()),
            _SCANNER_DRIFT,
            (before.size / free.size) ** 2 - 1,
        )
        spread: Spread | None = before.spread
    else:
        top = before or _largest_size(free.size[baseline], around[baseline], cells.diameter / cells.step)
        rolled, drift = _rolled_size(fitter, free, support * baseline, top), priors.ROLLED_DRIFT
        strain = (rolled / free.size) ** 2 - 1
        # Where the whole scan has yielded, its ribs do not show their own pitch as it was rolled.
        spread = None if before else Spread.of_ribs(pattern, stations, support * baseline * (strain < LEAST_STRAIN / 2))
        if spread and (spread.strain > LEAST_STRAIN).any():  # or the drift would follow a zone that has no fronts
            tight = support * baseline * (spread.strain < LEAST_STRAIN / 2)
            top = _largest_size(free.size[baseline], (around * tight)[baseline], cells.diameter / cells.step)
            rolled = _rolled_size(fitter, free, tight, top)
            strain = (rolled / free.size) ** 2 - 1
    bends = priors.forming_shares(bar.bends, stations, bar.diameter)

    def without_zones() -> Stretch:
        unaided = given is None and not (before or spread)
        return Stretch([], _dips(cells, free.size, top, baseline & (around > 0.5)) if unaided else [])

    if not given and max(strain.max(), spread.strain.max() if spread else 0) < LEAST_STRAIN:
        start = _with_thinned_bends(fitter, free, rolled, bends)
        return Strain(without_zones(), rolled, top, np.ones_like(rolled), start, spread)
    corroded = fitter.centred(free, rolled, _BLURS)
    evidence = RingEvidence.of(fitter, free, rolled, corroded, spread, drift)
    stretch = find_zones(fitter, free, rolled, evidence, bar, formed)
    if not (stretch.zones or stretch.undecided):
        stretch = without_zones()
    if given is not None:
        zones = [_given_zone(evidence, *span, bar) for span in given if span[0] < bar.length and span[1] > 0]
        thin = spans_of(stations, ~stretch.unyielded(stations) & Stretch(zones).unyielded(stations))
        stretch = Stretch(zones, overruled=[(a, b) for a, b in thin if b - a > bar.diameter / 2])
    gradual = any(zone.start.is_gradual or zone.end.is_gradual for zone in stretch.zones)
    if gradual and not isinstance(before, Unyielded):  # the drift has followed their feet
        rolled = _rolled_size(fitter, free, support * baseline * stretch.unyielded(stations), top)
        strain = (rolled / free.size) ** 2 - 1
    if spread:
        strain, support = np.where(support > 0.1, strain, spread.strain), np.ones_like(support)
    # Where the loss is corrosion after all, the free size has drawn the axis after it.
    start = _with_thinned_bends(fitter, free, rolled, bends * stretch.unyielded(stations))
    start = start if stretch.zones else replace(start, centre=corroded.centre)
    return Strain(
        stretch, rolled, top, 1 / np.sqrt(1 + _zone_strain(stretch, stations, strain, support)), start, spread
    )


def _dips(cells: Cells, size: Array, top: float, shown: Array) -> list[tuple[float, float]]:
    """Intact steel that is thinner than rolling leaves it, but so gently that the drift has followed it down."""
    strain = ndimage.median_filter((top / size) ** 2 - 1, int(cells.diameter / cells.step) | 1, mode="nearest")
    deep = cells.stations[shown & (strain > _DEEPEST_ROLLED)]
    return [span for span in spans_of(cells.stations, strain > priors.ROLLED_DRIFT) if within(deep, [span]).any()]


def _with_thinned_bends(fitter: Fitter, free: BarFit, rolled: Array, bends: Array) -> BarFit:
    """What the free size lacks in a bend that is intact all round becomes that bend's own thinning."""
    weights = bends**4 * all_round(smooth_share(fitter, free)) ** 2
    thinning = weights @ (free.size - rolled) / (weights.sum(axis=1) + 1)
    return replace(free, forming=free.forming + np.outer(thinning, [1, 0, 0, 0, 0]))


def _formed_spans(bends: list[Arc], diameter: float) -> Spans:
    return tuple((b.start - 0.75 * diameter, b.end + 0.75 * diameter) for b in priors.formed_bends(bends, diameter))


def _largest_size(size: Array, support: Array, rows_per_diameter: float) -> float:
    """The mean size of the thickest stretch: what the bar was before it yielded, if any of it did not.

    A swelling that no steel all round supports may be a wave of the axis, and counts for 1 % less.
    """
    window = min(int(0.8 * rows_per_diameter) | 1, len(size))
    doubt = 0.01 * np.exp(-ndimage.uniform_filter1d(support, window) / 0.1)
    level = float((ndimage.median_filter(size, window, mode="mirror") * (1 - doubt)).max())
    for _ in range(5):
        near = size > level * (1 - _AS_ROLLED_BAND / 2)
        level = float(np.average(size[near], weights=support[near] + 1e-3))
    return level


def _rolled_size(fitter: Fitter, free: BarFit, support: Array, top: float) -> Array:
    """The slow drift of the size, followed for as long as it neither steps down nor leaves what rolling gives."""
    rolled, prior = np.full(len(support), top), priors.rolled_size(fitter.cells)
    weight = support * (top / free.size < np.sqrt(1 + LEAST_STRAIN)) / (0.001 * fitter.cells.diameter) ** 2
    for _ in range(3):
        bands = prior.copy()
        bands[0] += (near := weight * (rolled / free.size < np.sqrt(1 + LEAST_STRAIN / 2)))
        rolled = top + solve_bands(bands, near * (free.size - top))
    return rolled


def _given_zone(evidence: RingEvidence, start: float, end: float, bar: ScannedBar) -> StretchedZone:
    return StretchedZone(
        given_front(evidence, start, -1, bar.diameter) if start > 0 else open_front(0, -1),
        given_front(evidence, end, 1, bar.diameter) if end < bar.length else open_front(bar.length, 1),
        given=True,
    )


def _zone_strain(stretch: Stretch, stations: Array, strain: Array, support: Array) -> Array:
    """The strain that intact steel shows in each zone, bridged where it is hidden, and none outside the zones."""
    total = np.zeros(len(stations))
    for zone in stretch.zones:
        inside = ~Stretch([zone]).unyielded(stations)
        shown = inside & (support > 0.1)
        at, values = list(stations[shown]), list(np.maximum(strain[shown], 0))
        for front, inward in ((zone.start, 1), (zone.end, -1)):
            if not front.is_open:  # the front's own curve stands in where no intact steel shows it
                for share in np.linspace(0, 1, 5):
                    place = front.foot + inward * share * front.width
                    if not shown.any() or np.abs(stations[shown] - place).min() > stations[1] - stations[0]:
                        at, values = [*at, place], [*values, front.plateau * ease(share)]
        if at:
            order = np.argsort(at)
            total[inside] = np.interp(stations[inside], np.take(at, order), np.take(values, order))
    return total
