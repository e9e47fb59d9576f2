"""Statistics of the loss along one bar, or along several that are pooled. `docs/variability.md` gives the sources."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.correlation import autocorrelation, scale_of_fluctuation
from rebarscan.damage import priors
from rebarscan.damage.laws import Fit, fitted_laws
from rebarscan.damage.pits import Pit

_ELEMENTS = (10, 20, 50, 100, 150, 200, 300, 500, 1000)  # mm
_BINS, _LAGS = 24, 60  # that are kept for the plots


@dataclass(frozen=True)
class Sampled:
    """What the statistics need of one bar, as it was before yield."""

    step: float
    area: Array  # of each slice, without the ripple of ribs; NaN where it does not count
    depth: Array
    nominal_area: float
    noise: float  # of one slice's area on sound steel, mm²
    surface: float  # that was seen, mm²
    pits: list[Pit]
    second_moment: float | None  # the least, in per cent of the sound bar's
    eccentricity: float | None  # the greatest, mm


@dataclass(frozen=True)
class Histogram:
    edges_mm2: list[float]
    shares: list[float]


@dataclass(frozen=True)
class Autocorrelation:
    lag_mm: list[float]
    coefficient: list[float]


@dataclass(frozen=True)
class Element:
    """Means over every stretch of one length."""

    length_mm: float
    count: int  # of those that fit side by side
    mean_to_min_area: float
    pitting_factor: float | None


@dataclass(frozen=True)
class PitStatistics:
    count: int
    per_m2: float
    depths_mm: list[float]
    lengths_mm: list[float]
    widths_mm: list[float]
    mean_depth_mm: float | None
    depth_std_mm: float | None
    length_to_depth: float | None  # these three are medians
    width_to_depth: float | None
    fullness: float | None  # volume over length × width × depth


@dataclass(frozen=True)
class Variability:
    bars: int
    length_mm: float
    mean_area_mm2: float
    area_std_mm2: float
    area_cov_percent: float
    area_skewness: float
    histogram: Histogram
    fits: list[Fit]
    best_fit: str | None
    independent_slices: float | None
    autocorrelation: Autocorrelation
    scale_of_fluctuation_mm: float | None
    scale_of_fluctuation_lower_mm: float | None
    scale_of_fluctuation_upper_mm: float | None
    no_scale_because: str | None
    elements: list[Element]
    min_second_moment_percent: float | None
    max_eccentricity_mm: float | None
    max_eccentricity_percent: float | None  # of the nominal radius
    pits: PitStatistics


def variability_of(bars: Sequence[Sampled]) -> Variability:
    """Each bar's area is scaled to the mean of all, so that what is pooled is the scatter along the bars."""
    step, areas = bars[0].step, [each.area[np.isfinite(each.area)] for each in bars]
    mean, counts = float(np.concatenate(areas).mean()), [len(each) for each in areas]
    area = np.concatenate([each * mean / each.mean() for each in areas])
    std = float(area.std())

    correlation = autocorrelation([each.area / own.mean() for each, own in zip(bars, areas, strict=True)])
    varies = std > priors.STANDS_OUT * np.mean([each.noise for each in bars])
    scale = scale_of_fluctuation(correlation, counts) if varies else None
    because = _why_no_scale(scale.value * step if scale else None, step * np.array(counts))
    independent = max(len(area) / scale.value, 1.0) if scale else None
    fits = fitted_laws(area, independent) if independent else []
    best = [each.law for each in fits if each.weight_percent > priors.BEST_LAW and not because]

    shown = np.arange(min(len(correlation), round(priors.SCALES_SHOWN * scale.value)) if scale else len(correlation))
    lags, (found, edges) = shown[:: len(shown) // _LAGS + 1], np.histogram(area, _BINS)
    moments = [each.second_moment for each in bars if each.second_moment is not None]
    offsets = [(each.eccentricity, each.nominal_area) for each in bars if each.eccentricity is not None]
    return Variability(
        bars=len(bars),
        length_mm=len(area) * step,
        mean_area_mm2=mean,
        area_std_mm2=std,
        area_cov_percent=100 * std / mean,
        area_skewness=float(np.mean((area - mean) ** 3) / std**3) if std else 0.0,
        histogram=Histogram(edges.round(4).tolist(), (found / len(area)).round(5).tolist()),
        fits=fits,
        best_fit=best[0] if best else None,
        independent_slices=independent,
        autocorrelation=Autocorrelation((lags * step).round(3).tolist(), correlation[lags].round(4).tolist()),
        scale_of_fluctuation_mm=scale.value * step if scale and not because else None,
        scale_of_fluctuation_lower_mm=scale.lower * step if scale and not because else None,
        scale_of_fluctuation_upper_mm=scale.upper * step if scale and not because else None,
        no_scale_because=because,
        elements=[each for length in _ELEMENTS if (each := _element(bars, length))],
        min_second_moment_percent=min(moments, default=None),
        max_eccentricity_mm=max((offset for offset, _ in offsets), default=None),
        max_eccentricity_percent=max((100 * offset / _radius(own) for offset, own in offsets), default=None),
        pits=_pit_statistics([pit for each in bars for pit in each.pits], sum(each.surface for each in bars)),
    )


def without_ripple(values: Array, pitches: Sequence[float]) -> Array:
    """Less whatever repeats at these pitches, in slices. A mean over a pitch would blunt the pits too."""
    known, at = np.isfinite(values), np.arange(len(values))

    def summed(each: Array, width: int) -> Array:
        each = np.where(known, each, 0.0)
        for _ in range(3):
            each = ndimage.uniform_filter1d(each, width, mode="constant")
        return each

    for pitch in pitches:
        width = round(priors.RIPPLE_PITCHES * pitch)
        weight = np.maximum(summed(known, width), 1e-9)
        for harmonic in range(1, priors.RIPPLE_HARMONICS + 1):
            wave = np.exp(2j * np.pi * harmonic * at / pitch)
            detail = values - summed(values, width) / weight
            values = values - 2 * (summed(detail / wave, width) * wave).real / weight
    return values


def _why_no_scale(scale: float | None, lengths: Array) -> str | None:
    if scale is None:
        return "The area varies no more than that of a sound bar does."
    each, whole = priors.SCALES_NEEDED
    if lengths.mean() >= each * scale and lengths.sum() >= whole * scale:
        return None
    alike = min(scale, lengths.mean() / 2)
    return (
        f"The loss stays alike over {alike:.0f} mm or more, so {lengths.mean():.0f} mm of bar are too short to give "
        f"its scale. That takes at least {whole * alike:.0f} mm, in pieces of {each * alike:.0f} mm or longer."
    )


def _element(bars: Sequence[Sampled], length: float) -> Element | None:
    """Gaps are closed up. A pitting factor is over the even depth of its whole bar, which a short element may lack."""
    ratios, factors, count = [], [], 0
    for bar in bars:
        known, size = np.isfinite(bar.area), round(length / bar.step)
        area, depth = bar.area[known], bar.depth[known]
        if not 1 < size <= len(area):
            continue
        inside, count = slice(size // 2, len(area) - (size - 1) // 2), count + len(area) // size
        ratios.append((ndimage.uniform_filter1d(area, size) / ndimage.minimum_filter1d(area, size))[inside])
        if bar.pits and area.mean() < (1 - priors.LEAST_MEAN_LOSS) * bar.nominal_area:
            even_depth = _radius(bar.nominal_area) - _radius(float(area.mean()))
            factors.append(ndimage.maximum_filter1d(depth, size)[inside] / even_depth)
    if not ratios:
        return None
    factor = float(np.concatenate(factors).mean()) if factors else None
    return Element(float(length), count, float(np.concatenate(ratios).mean()), factor)


def _pit_statistics(pits: list[Pit], surface: float) -> PitStatistics:
    sizes = [(each.depth_mm, each.length_mm, each.width_mm, each.volume_mm3) for each in pits]
    depth, length, width, volume = np.reshape(sizes, (-1, 4)).T
    shapes = length / depth, width / depth, volume / (length * width * depth)
    return PitStatistics(
        len(pits),
        1e6 * len(pits) / surface,
        depth.round(3).tolist(),
        length.round(2).tolist(),
        width.round(2).tolist(),
        float(depth.mean()) if pits else None,
        float(depth.std(ddof=1)) if len(pits) > 1 else None,
        *(float(np.median(each)) if pits else None for each in shapes),
    )


def _radius(area: float) -> float:
    return float(np.sqrt(area / np.pi))
