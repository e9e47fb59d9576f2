"""Statistics of a few bars: a mean, a fitted line, and whether groups differ. Intervals are 95 %."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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
    p = float(_special().betainc((count - 2) / 2, 0.5, 1 - r * r))
    return Line(count, (float(centre[0]), float(centre[1])), float(x @ y / (x @ x)), *intervals, r, p)


def chance_of_difference(samples: Sequence[Sample]) -> float | None:
    """The p-value of Welch's analysis of variance, which lets groups scatter unequally. Each needs some scatter."""
    if len(samples) < 2 or not all(each.std for each in samples):
        return None
    count, mean, std = np.array([(each.count, each.mean, each.std) for each in samples], float).T
    weight, groups = count / std**2, len(samples)
    between = weight @ (mean - np.average(mean, weights=weight)) ** 2 / (groups - 1)
    unequal = ((1 - weight / weight.sum()) ** 2 / (count - 1)).sum() / (groups**2 - 1)
    return float(_special().fdtrc(groups - 1, 1 / (3 * unequal), between / (1 + 2 * (groups - 2) * unequal)))


def _student(freedom: int) -> float:
    return float(_special().stdtrit(freedom, 0.975))


def _special() -> Any:
    """SciPy's special functions. They are slow to import, and the list of a folder's results needs none."""
    from scipy import special

    return special
