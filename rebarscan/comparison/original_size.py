"""The area that a bar was rolled with. Each thing that is known of it is one reading, with its error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rebarscan.sizes import DRAWN_SIZE_ERROR

# The standard deviation of a bar's area about each kind of reading, relative.
SPREADS = {
    "original_mass": 0.002,  # the scales, the piece's length, and the density of its steel
    "mass_per_length": 0.005,  # of the batch, from which one piece departs
    "before": 0.0055,  # between pieces of one bar; a scan that is matched point by point does better
    "joined_segments": 0.0055,
    "reference": 0.013,  # between the bars of one bridge
    "batch": 0.013,
    "diameter": DRAWN_SIZE_ERROR,
    "nominal_area": DRAWN_SIZE_ERROR,
}
TYPED = ("diameter", "nominal_area")
_APART = 2.0  # standard errors of their difference, from which two readings disagree
_LEAST_APART = 0.011  # relative; a matting spray and the scanner's scale can give less


@dataclass(frozen=True)
class SizeReading:
    source: str
    area: float  # mm²
    spread: float  # standard and relative

    @classmethod
    def of(cls, source: str, area: float) -> SizeReading:
        return cls(source, float(area), SPREADS[source])

    def agrees_with(self, other: SizeReading) -> bool:
        return abs(self.area / other.area - 1) <= max(_APART * math.hypot(self.spread, other.spread), _LEAST_APART)


def combined(readings: Sequence[SizeReading]) -> tuple[SizeReading, list[float]]:
    """Their mean, weighted by 1 / spread² and named after the heaviest; and the weight of each, from 0 to 1.

    The most direct reading leads, and one that disagrees with it gets no weight. Nor does the size on the drawing,
    once anything was measured: a batch is rolled over or under it as a whole.
    """
    leader = min(readings, key=lambda each: each.spread)
    counts = [each is leader or (each.agrees_with(leader) and each.source not in TYPED) for each in readings]
    precisions = np.array([each.spread**-2 for each in readings]) * counts
    weights = precisions / precisions.sum()
    areas = np.array([each.area for each in readings])
    area = float(weights @ areas)
    scatter = math.sqrt(weights @ (areas / area - 1) ** 2)  # readings that lie apart were less sure than they seemed
    return SizeReading(leader.source, area, math.hypot(precisions.sum() ** -0.5, scatter)), weights.tolist()
