"""One estimate of the bar's original area, from its own surface and from all that is known besides."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import COVERAGE
from rebarscan.comparison import TYPED, SizeReading, combined
from rebarscan.damage import priors

ENVELOPE = "largest_sections"  # as a source: the least that the bar can have been


@dataclass(frozen=True)
class Evidence:
    source: str
    area_mm2: float
    uncertainty_mm2: float | None  # None for a lower bound
    weight_percent: float
    agrees: bool  # with the estimate


@dataclass(frozen=True)
class OriginalSize:
    area_mm2: float
    uncertainty_mm2: float | None  # None for a lower bound
    source: str  # that of the heaviest evidence
    evidence: list[Evidence]


def estimated_size(own: SizeReading, outside: Sequence[SizeReading]) -> OriginalSize:
    """`own` is read from intact surface, or is the envelope of what is left.

    Readings that agree are averaged. Otherwise the larger holds, since corrosion only removes steel, and the interval
    reaches to the other.
    """
    best, weights = own, [1.0] + [0.0] * len(outside)
    if outside:
        known, shares = combined(outside)
        if own.agrees_with(known) and own.source != ENVELOPE:
            best, (share, _) = combined([own, known])
            weights = [share, *((1 - share) * each for each in shares)]
        elif own.agrees_with(known) or own.area < known.area:
            best, weights = known, [0.0, *shares]
    evidence = _evidence([own, *outside], weights, best)
    apart = max((abs(each.area_mm2 - best.area) for each in evidence if not each.agrees), default=0.0)
    return _holding(best, apart, evidence)


def imposed_size(own: SizeReading, imposed: SizeReading) -> OriginalSize:
    """A section that the user chose is as uncertain as bars are uneven, or as it departs from this one."""
    apart = own.area - imposed.area
    if own.source == ENVELOPE:
        return _holding(imposed, max(apart, 0), _evidence([own, imposed], [0, 1], imposed))
    evidence = _evidence([own, imposed], [0, 1], imposed)
    evidence[0] = replace(evidence[0], agrees=abs(apart) <= priors.NOMINAL_MISMATCH * imposed.area)
    return _holding(replace(imposed, spread=min(imposed.spread, priors.AS_ROLLED_SPREAD)), apart, evidence)


def _evidence(readings: list[SizeReading], weights: list[float], best: SizeReading) -> list[Evidence]:
    def agrees(reading: SizeReading) -> bool:
        if reading.source in TYPED:
            reading = replace(reading, spread=2 * reading.spread)  # the standards allow a mill that much
        return reading.agrees_with(best) or (reading.source == ENVELOPE and reading.area < best.area)

    return [
        Evidence(each.source, each.area, _half_width(each), 100.0 * weight, agrees(each))
        for each, weight in zip(readings, weights, strict=True)
    ]


def _holding(best: SizeReading, apart: float, evidence: list[Evidence]) -> OriginalSize:
    interval = _half_width(best)
    return OriginalSize(best.area, interval and float(np.hypot(interval, apart)), best.source, evidence)


def _half_width(reading: SizeReading) -> float | None:
    return None if reading.source == ENVELOPE else COVERAGE * reading.spread * reading.area
