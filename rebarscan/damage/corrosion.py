"""Corrosion levels over the unyielded length (Zheng and Liu 2021, eq. 3.1 and 3.2)."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.damage import priors
from rebarscan.damage.nominal import Nominal


@dataclass(frozen=True)
class Corrosion:
    mean_percent: float
    peak_percent: float
    peak_station_mm: float
    mean_uncertainty_percent: float | None
    peak_uncertainty_percent: float | None
    is_lower_bound: bool
    length_mm: float
    mean_area_mm2: float
    min_area_mm2: float
    mean_to_min_area: float | None
    pitting_factor: float | None


@dataclass(frozen=True)
class Losses:
    """The unyielded slices of a bar, or of its joined segments."""

    station: Array
    area: Array
    loss: Array  # mm² below the nominal section at that place
    step: float
    slice_noise: float  # of one slice's area, mm²
    deepest: float
    level_error: float  # standard uncertainty of the nominal area, mm²
    mean_doubt: float  # how far the other readings of the yield zones move the mean loss, mm²
    peak_doubt: float
    worst_doubt: float  # and the worst loss of all, in the yield zones too
    is_lower_bound: bool = False  # part of the surface is hidden, or the bar may have been larger
    is_gone: bool = False  # somewhere nothing at all is left, so no slice shows the worst loss
    size_error: float = 0.0  # what a hidden side adds to the uncertainty of every area, but of no loss
    scanner_bias: float = 0.0  # the most by which the scanner's own errors move every area, mm²


def area_spread(nominal: Nominal) -> float:
    """The standard deviation of the area along a sound bar, in mm²."""
    return priors.AS_ROLLED_SPREAD * nominal.area_mm2 if nominal.area_std_mm2 is None else nominal.area_std_mm2


def corrosion_levels(losses: Losses, nominal: Nominal) -> Corrosion | None:
    """C = (A_intact - A) / A_n, at its mean and its peak. None if no slice is unyielded."""
    if len(losses.loss) == 0:
        return None
    mean, worst, percent = float(losses.loss.mean()), int(losses.loss.argmax()), 100 / nominal.area_mm2
    lower_bound = nominal.source == "largest_sections"
    mean_error = holding(COVERAGE * losses.level_error, losses.mean_doubt)
    peak_error = holding(COVERAGE * np.hypot(losses.level_error, losses.slice_noise), losses.peak_doubt)
    corroded = mean > priors.LEAST_MEAN_LOSS * nominal.area_mm2 and losses.deepest > 0
    return Corrosion(
        mean_percent=max(mean * percent, 0.0),
        peak_percent=100.0 if losses.is_gone else max(float(losses.loss[worst]) * percent, 0.0),
        peak_station_mm=float(losses.station[worst]),
        mean_uncertainty_percent=None if lower_bound else mean_error * percent,
        peak_uncertainty_percent=None if lower_bound else peak_error * percent,
        is_lower_bound=lower_bound or losses.is_lower_bound,
        length_mm=len(losses.loss) * losses.step,
        mean_area_mm2=float(losses.area.mean()),
        min_area_mm2=0.0 if losses.is_gone else float(losses.area.min()),
        mean_to_min_area=None if losses.is_gone else float(losses.area.mean() / losses.area.min()),
        pitting_factor=losses.deepest / _even_depth(mean, nominal) if corroded else None,
    )


def holding(interval: float, other_reading: float) -> float:
    """A half-width that also holds a reading so far off, with some of that reading's own interval."""
    return float(max(np.hypot(interval, other_reading), other_reading + interval / 2))


def _even_depth(loss: float, nominal: Nominal) -> float:
    """The depth of even corrosion that would take the same area."""
    return float(nominal.diameter_mm / 2 * (1 - np.sqrt(1 - loss / nominal.area_mm2)))
