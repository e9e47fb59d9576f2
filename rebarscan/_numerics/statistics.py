"""Statistics of a few bars: a mean, a fitted line, and whether groups differ. Intervals are 95 %."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rebarscan._numerics.arrays import Array

FEWEST_FOR_A_LINE = 5


@dataclass(frozen=True)
class Sample:
    count: int
    mean: float
    std: float | None

    @classmethod
    def of(cls, values: Sequence[float]) -> "Sample":
        return cls(len(values), float(np.mean(values)), float(np.std(values, ddof=1)) if len(values) > 1 else None)

    @property
    def interval(self) -> float | None:
        """Of the mean."""
        return None if self.std is None else _student(self.count - 1) * self.std / self.count**0.5


@dataclass(frozen=True)
class Line:
    """By least squares, through the means of x and y."""

    count: int
    centre: tuple[float, float]
    slope: float
    slope_interval: float
    level_interval: float
    r: float  # Pearson's
    p: float  # two-sided

    def at(self, x: Array) -> tuple[Array, Array]:
        """Its height, and the interval of that."""
        away = x - self.centre[0]
        return self.centre[1] + self.slope * away, np.hypot(self.level_interval, self.slope_interval * away)


def fit_line(pairs: Sequence[tuple[float, float]], fewest: int = FEWEST_FOR_A_LINE) -> Line | None:
    """None unless enough pairs vary in both."""
    if len(pairs) < fewest or np.ptp(pairs, axis=0).min() <= 1e-9:
        return None
    count, centre = len(pairs), np.mean(pairs, axis=0)
    x, y = (pairs - centre).T
    r = float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))
    scatter = _student(count - 2) * np.sqrt((1 - r * r) * (y @ y) / (count - 2))
    intervals = float(scatter / np.sqrt(x @ x)), float(scatter / np.sqrt(count))
    p = max(1 - _within(math.asin(abs(r)), count - 2), 0.0)
    return Line(count, (float(centre[0]), float(centre[1])), float(x @ y / (x @ x)), *intervals, r, p)


def chance_of_difference(samples: Sequence[Sample]) -> float | None:
    """The p-value of Welch's analysis of variance, which lets groups scatter unequally. Each needs some scatter."""
    from scipy.special import fdtrc

    if len(samples) < 2 or not all(each.std for each in samples):
        return None
    count, mean, std = np.array([(each.count, each.mean, each.std) for each in samples], float).T
    weight, groups = count / std**2, len(samples)
    between = weight @ (mean - np.average(mean, weights=weight)) ** 2 / (groups - 1)
    unequal = ((1 - weight / weight.sum()) ** 2 / (count - 1)).sum() / (groups**2 - 1)
    return float(fdtrc(groups - 1, 1 / (3 * unequal), between / (1 + 2 * (groups - 2) * unequal)))


def _within(angle: float, freedom: int) -> float:
    """The chance that Student's t lies within ±√freedom · tan(angle) (Abramowitz and Stegun 26.7.3 and 26.7.4).

    SciPy has it too, but would double the time of a campaign's rerun.
    """
    odd, total = freedom % 2, 0.0
    term = math.cos(angle) if odd else 1.0
    for order in range(odd, freedom - 1, 2):
        total, term = total + term, term * math.cos(angle) ** 2 * (order + 1) / (order + 2)
    return 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total


@cache
def _student(freedom: int) -> float:
    low, high = 0.0, math.pi / 2
    for _ in range(45):
        low, high = ((low + high) / 2, high) if _within((low + high) / 2, freedom) < 0.95 else (low, (low + high) / 2)
    return math.sqrt(freedom) * math.tan(low)
