"""From the readings of a tensile test, in the order of time, to the rising curve of its steel. Strain is a fraction."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.mechanics._checks import refuse_if

FEWEST_RECORDED = 30  # points; a shorter table was typed, and has no noise to smooth
# Shares of the greatest stress up to which the start may be straight. Each window begins at half of that, above any
# slack in the grips. A lower one serves if it is stiffer, as the steel has then yielded within the higher.
_ELASTIC, _STIFFER = (0.5, 0.35, 0.24), 1.08
_PAST_UPPER_YIELD = 0.005
_STRAINS = np.r_[np.arange(0, 0.01, 2e-4), np.arange(0.01, 0.6, 1e-3)]  # between the points of a curve
_DIP = 0.03  # of the stress; a typed point that lies so far below both neighbours is a bad reading
_STILL_RISING = 0.75  # the slope over the stress; at a true peak it is 0
_NEAR_PEAK = 0.1  # of the strain
_CROWN = 0.002  # of the stress, below the peak
_FLAT = 0.006  # of the stress, gained in the last tenth of the readings before the peak


@dataclass(frozen=True)
class Elastic:
    """The straight start of a record."""

    origin: float  # where it meets no stress, which takes off any slack
    stiffness: float
    top: float  # a stress up to which it is straight

    @classmethod
    def of(cls, stretch: Array, stress: Array) -> "Elastic | None":
        """None if the readings do not grow with the stress."""
        stretch, stress = stretch[known := np.isfinite(stretch)], stress[known]
        if len(stress) < 2 or stress.max() <= 0:
            return None
        greatest = float(np.quantile(stress, 0.98, method="higher"))
        lines = [
            line
            for share in _ELASTIC
            if (line := cls._between(share * greatest / 2, share * greatest, stretch, stress))
        ]
        straight = (
            line
            for n, line in enumerate(lines)
            if all(each.stiffness < _STIFFER * line.stiffness for each in lines[n:])
        )
        return next(straight, None)

    @classmethod
    def _between(cls, low: float, high: float, stretch: Array, stress: Array) -> "Elastic | None":
        first = slice(int((stress > high).argmax()) + 1)
        if (inside := (stress[first] > low) & (stress[first] <= high)).sum() >= 6:
            x, y = stress[first][inside], stretch[first][inside]
        else:
            start = [0] * int(stress[0] > low)
            rising = np.maximum.accumulate(np.r_[start, stress[first]])
            y = np.interp(x := np.linspace(low, high, 9), rising, np.r_[start, stretch[first]])
        for _ in range(2):  # the second time without the worst readings
            if not np.ptp(x) > 0:
                return None
            slope = float((x - x.mean()) @ (y - y.mean()) / ((x - x.mean()) @ (x - x.mean())))
            miss = np.abs(y - (origin := float(y.mean() - slope * x.mean())) - slope * x)
            x, y = x[good := miss <= 4 * np.median(miss) + 1e-12], y[good]
        return cls(origin, 1 / slope, high) if slope > 1e-12 else None

    def plastic(self, stretch: Array, stress: Array) -> Array:
        return np.asarray(stretch - self.origin - stress / self.stiffness)


def without_spikes(values: Array) -> Array:
    """A median leaves readings that only rise, or only fall, as they are. A missing one repeats the last."""
    last = np.maximum.accumulate(np.where(np.isfinite(values), np.arange(len(values)), np.isfinite(values).argmax()))
    return np.asarray(ndimage.median_filter(values[last], 5, mode="nearest"))


def peak_of(stress: Array, plastic: Array) -> tuple[int, float]:
    """The place and size of the greatest stress."""
    smooth = ndimage.uniform_filter(stress, width := max(len(stress) // 100, 1), mode="nearest")
    past = np.maximum.accumulate(plastic) > _PAST_UPPER_YIELD
    smooth = np.where(past | (not past.any()), smooth, -np.inf)
    noise = 1.5 * np.median(np.abs(stress - smooth)[np.isfinite(smooth)]) / np.sqrt(width)
    top = np.flatnonzero(smooth >= smooth.max() - 4 * noise - 1e-9)
    if top[-1] >= len(stress) - width:  # the readings end there
        is_exact = bool((np.diff(stress[-10:]) > 0).all())
        end = stress[-1] if is_exact else np.median(stress[-3:]) - 2 * noise * np.sqrt(width)
        return len(stress) - 1, float(max(smooth.max(), end))
    crown = np.flatnonzero(smooth >= smooth.max() - max(12 * noise, _CROWN * smooth.max()))

    def misfit(place: int) -> float:  # noise hides the top, so each flank is a parabola that ends there
        flanks = np.c_[np.ones(len(crown)), np.minimum(crown - place, 0) ** 2, np.maximum(crown - place, 0) ** 2]
        return float(np.square(flanks @ np.linalg.lstsq(flanks, stress[crown])[0] - stress[crown]).sum())

    return int(min(top[:: len(top) // 40 + 1], key=misfit)), float(smooth.max())


def last_moving(strain: Array, stress: Array) -> int | None:
    """The last reading of an extensometer that came off, or ran out of range, before the end of these."""
    farthest = np.maximum.accumulate(strain)
    noise = 6 * np.median(np.abs(np.diff(strain, 2))) + 1e-4 * np.ptp(strain)
    last = int((farthest >= farthest[-1] - noise).argmax())
    if len(strain) - last < max(0.03 * len(strain), 5) or stress[-1] - stress[last] < 0.002 * stress[-1]:
        return None
    steps = np.diff(farthest[: last + 1])
    usual = np.quantile(steps, 0.9) if last else 0
    while last > 0 and steps[last - 1] > 10 * usual + noise:  # it jumped as it was taken off
        last -= 1
    return last


def rising_curve(strain: Array, stress: Array) -> tuple[Array, Array]:
    """Without unloading loops, noise, dips and the upper yield point: the rising curve that misses by least."""
    from scipy.optimize import isotonic_regression

    noise = 4 * np.median(np.abs(np.diff(strain, 2)))
    onward = (strain >= np.maximum.accumulate(strain) - noise) & (strain > 0)
    refuse_if(onward.sum() < 2, "the curve needs two points or more in tension")
    strain, stress = strain[onward], stress[onward]
    bins = np.searchsorted(_STRAINS, strain)
    strain, stress = (np.array(ndimage.median(each, bins, np.unique(bins))) for each in (strain, stress))
    lengths = weights = np.diff(strain, prepend=0) + 1e-12
    for _ in range(12):  # least squares, reweighted into least distances
        fitted = isotonic_regression(stress, weights=weights).x
        weights = lengths / np.maximum(np.abs(stress - fitted), 0.02)
    return strain, fitted


def without_dips(stress: Array) -> Array:
    """Of a typed table: true for each point that is no single low reading."""
    return np.asarray(np.r_[True, stress[1:-1] >= (1 - _DIP) * np.minimum(stress[:-2], stress[2:]), True])


def necks(plastic: Array, stress: Array, peak: int) -> bool:
    """After its peak, the specimen went on stretching while the stress fell. Unloading leaves the strain as it was."""
    after = (stress[peak:] > 0.6 * stress[peak]) & (stress[peak:] < 0.995 * stress[peak])
    return bool(after.sum() > 2 and np.median(plastic[peak:][after]) - plastic[peak] > 0.002)


def has_levelled_off(stress: Array) -> bool:
    """Of readings up to the peak, where no strain is known."""
    return bool(stress[-1] - np.median(stress[-len(stress) // 10 :][:5]) < _FLAT * stress[-1])


def end_slope(strain: Array, stress: Array) -> float:
    """Over the last tenth of a rising curve, as a share of the slope at which a test counts as stopped."""
    before = np.interp(0.9 * strain[-1], strain, stress)
    return float((1 - before / stress[-1]) / (0.1 * strain[-1]) / _STILL_RISING)


def heads_higher(strain: Array, stress: Array) -> bool:
    """A parabola through the last half of a rising curve has its top well beyond the end."""
    share = np.linspace(-0.5, 0, 50)
    bend, slope, _ = np.polyfit(share, np.interp((1 + share) * strain[-1], strain, stress), 2)
    return bool(slope > max(-2 * bend * _NEAR_PEAK, 0.002 * stress[-1]))
