"""Yield zones and their fronts, read off the probability that each ring has yielded."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan._numerics.filters import running_mean
from rebarscan.strain.evidence import STRAINS, RingEvidence
from rebarscan.strain.fronts import FRONT_WIDTH, FrontShape, fit_ramp, fit_step
from rebarscan.strain.posterior import POSSIBLE, Posterior
from rebarscan.strain.rolled_size import LEAST_STRAIN

_LIKELY = 0.7  # the probability of yield down to which a zone is reported
_PLACE_ERROR = 0.04  # diameters, standard, for the same reason
_DEEPEST_DIP = 0.02  # with no jump to show it, less strain may be a dip in the rolled size
_RUST_ERROR = 0.4  # diameters, standard, where no steel is intact: the edge of a patch may pass for the front
_WIDEST_SURE = 1.0  # diameters; a front that is known less well is hidden
FARTHEST_UNSEEN = 3.0  # diameters between a front and the last steel that shows yield; the same
_SHOWS_YIELD = 0.3  # log-likelihood for each ring
_LEAST_PLATEAU = int(np.searchsorted(STRAINS, 0.015))
_SHOWS_FRONT = 0.3  # of the surface intact
_MAY_BE_GRADUAL = 0.002  # the probability from which a ramp is fitted too
_FORCE_ERROR = 0.003  # standard, relative: a front is a gauge no finer than the steel is even


@dataclass(frozen=True)
class Front:
    station: float  # at half the jump, or at the proof strain
    foot: float  # where the strain has died out
    inner: float  # the ends of its 95 % interval, towards the zone and away from it
    outer: float
    force: tuple[float, float] | None = None  # there, over f_y A_n, and its standard deviation
    is_open: bool = False  # the zone runs off the scan
    is_hidden: bool = False  # under corrosion or a gap, and the load does not place it either

    @property
    def uncertainty(self) -> float:
        return max(abs(self.inner - self.station), abs(self.outer - self.station))


@dataclass(frozen=True)
class Zone:
    start: Front
    end: Front
    rule: str  # half_jump, proof_strain or given

    @property
    def strained(self) -> tuple[float, float]:
        return self.start.foot, self.end.foot


def find_zones(posterior: Posterior, evidence: RingEvidence, diameter: float, length: float) -> list[Zone]:
    spans = posterior.stretches(_LIKELY, 1 - POSSIBLE, LEAST_STRAIN + posterior.gradual * (_DEEPEST_DIP - LEAST_STRAIN))
    zones, count = [], len(evidence.stations)
    for number, (start, stop) in enumerate(spans):
        before = (spans[number - 1][1] + start) // 2 if number else 0
        after = (stop + spans[number + 1][0] + 1) // 2 if number + 1 < len(spans) else count
        peak = start + int((posterior.strain[start:stop] @ STRAINS).argmax())
        ends = [
            _End.of(posterior, evidence, np.arange(peak, before - 1, -1), -1, diameter) if start else None,
            _End.of(posterior, evidence, np.arange(peak, after), 1, diameter) if stop < count else None,
        ]
        # The shapes of its ends tell a ramp from a steep jump more finely than the chain does.
        shown = [end.ramp.likelihood - end.step.likelihood for end in ends if end and end.ramp]
        gradual = _gradual(posterior.gradual, sum(shown)) if shown else posterior.gradual
        first, last = (
            end.front(gradual) if end else _open(*open_at)
            for end, open_at in zip(ends, ((0, -1), (length, 1)), strict=True)
        )
        zones.append(Zone(first, last, "proof_strain" if gradual > 0.5 else "half_jump"))
    return [zone for zone in zones if zone.end.station - zone.start.station > FRONT_WIDTH * diameter / 2]


def given_zone(start: float, end: float, strained: Array, stations: Array, length: float) -> Zone:
    """Its strain reaches past the ends that the user gave only over the rings that are `strained`."""
    step = stations[1] - stations[0]

    def front(station: float, outward: int) -> Front:
        beyond = strained[outward * (stations - station) > 0][::outward]
        return Front(station, station + outward * step * int(np.append(beyond, False).argmin()), station, station)

    return Zone(
        front(start, -1) if start > 0 else _open(0, -1), front(end, 1) if end < length else _open(length, 1), "given"
    )


def _open(station: float, outward: int) -> Front:
    return Front(station, station + outward, station, station, is_open=True)


def _gradual(by_chain: float, by_shapes: float) -> float:
    """Both rest on the same rings, so each counts half."""
    chain = np.clip(np.log((by_chain + 1e-12) / (1 - by_chain + 1e-12)), -8, 8)
    return float(0.5 + 0.5 * np.tanh((chain + by_shapes) / 4))


@dataclass(frozen=True)
class _End:
    """One end of a zone, before it is known whether the steel has a plateau."""

    likely: Front  # by the probability of yield alone
    step: FrontShape
    ramp: FrontShape | None
    error: float  # standard, of its place, that no fit shows
    evidence: RingEvidence
    posterior: Posterior

    @classmethod
    def of(cls, posterior: Posterior, evidence: RingEvidence, rings: Array, outward: int, diameter: float) -> _End:
        """Among these rings, which run outwards from inside the zone."""
        stations, yielded = evidence.stations[rings], posterior.yielded[rings]
        inside = np.cumprod(yielded > _LIKELY) > 0
        falling = np.where(
            inside, np.maximum.accumulate((yielded * inside)[::-1])[::-1], np.minimum.accumulate(yielded)
        )
        inner, safe, middle, outer = np.interp([POSSIBLE - 1, -_LIKELY, -0.5, -POSSIBLE], -falling, stations).tolist()
        support = float(evidence.support[np.abs(evidence.stations - middle) < FRONT_WIDTH * diameter].mean())
        error = float(np.hypot(_PLACE_ERROR, _RUST_ERROR * (1 - support) ** 2) * diameter)
        # The load is a prior and no law. So a front may lie just past the last steel that shows yield, or a little
        # farther out than the load puts it, if no steel there shows that it did not yield.
        fits = (evidence.surface + evidence.spread)[rings]
        gain = running_mean((posterior.strain[rings] * fits).sum(axis=1) - fits[:, 0], 5, "nearest")
        is_clear = (posterior.strain[rings] @ STRAINS > evidence.faint) | evidence.spread.any()
        shown = float(stations[np.flatnonzero(inside & is_clear & (gain > _SHOWS_YIELD)).max(initial=0)])
        beyond = (outward * (stations - middle) > 0) & (outward * (stations - middle) < diameter)
        may_be = np.cumprod((fits[:, _LEAST_PLATEAU] > fits[:, 0] - _SHOWS_YIELD)[beyond]) > 0
        outer = outward * max([outward * outer, *(outward * stations[beyond][may_be])])
        is_unplaced = abs(outer - inner) > 2 * _WIDEST_SURE * diameter and support < _SHOWS_FRONT
        if is_hidden := is_unplaced or (abs(middle - shown) > FARTHEST_UNSEEN * diameter and posterior.gradual < 0.5):
            inner = outward * min(outward * inner, outward * shown)
        station = safe if is_hidden else middle
        likely = Front(station, station + outward * FRONT_WIDTH * diameter / 2, inner, outer, is_hidden=is_hidden)
        may_be_gradual = posterior.gradual > _MAY_BE_GRADUAL and not is_hidden
        spread = abs(outer - inner) / 4 + error + may_be_gradual * FRONT_WIDTH * diameter
        shape = evidence, station, outward, spread, diameter, (stations[0], stations[-1]) if may_be_gradual else None
        return cls(
            likely,
            fit_step(*shape),
            fit_ramp(*shape) if may_be_gradual else None,
            error,
            evidence,
            posterior,
        )

    def front(self, gradual: float) -> Front:
        front = self.likely
        outward = np.sign(front.foot - front.station)
        if not front.is_hidden:
            shapes = [self.ramp, self.step][:: 1 if gradual > 0.5 else -1] if self.ramp else [self.step]
            shapes = shapes[: 1 + (POSSIBLE < gradual < 1 - POSSIBLE)]
            # The chain places a jump, and tells little of where a ramp ends.
            ends = [shape.station + way * COVERAGE * shape.error for shape in shapes for way in (-1, 1) if self.ramp]
            ends += [front.inner, front.outer] * (shapes[0] is self.step)
            inner, outer = sorted((min(ends), max(ends)), reverse=bool(outward < 0))
            front = Front(shapes[0].station, shapes[0].station + outward * shapes[0].width / 2, inner, outer)
        inner, outer = (
            float(front.station + way * np.hypot(end - front.station, COVERAGE * self.error))
            for way, end in ((-outward, front.inner), (outward, front.outer))
        )
        front = replace(front, inner=inner, outer=outer)
        return replace(front, force=self._force_at(front))

    def _force_at(self, front: Front) -> tuple[float, float]:
        """From the chain, and from the section there, which was just at f_y. That is worse where the area changes."""
        evidence, posterior = self.evidence, self.posterior
        force, scatter = (np.interp(front.station, evidence.stations, each) for each in posterior.force)
        strain = np.where(evidence.support > _SHOWS_FRONT, evidence.thinning, posterior.strain @ STRAINS)
        near = front.station + front.uncertainty * np.linspace(-0.7, 0.7, 9)
        sections = np.interp(near, evidence.stations, evidence.area * (1 + strain))
        errors = np.hypot([scatter, sections.std()], [3 * _FORCE_ERROR, _FORCE_ERROR])
        # The two share their evidence, so together they are no surer than the better one.
        mean = float(np.average([force, sections[4]], weights=errors**-2))
        return mean, float(np.hypot(errors.min(), (force - sections[4]) / 3))
