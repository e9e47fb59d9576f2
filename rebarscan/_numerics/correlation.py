"""How far along a record its values stay alike: the autocorrelation, and its integral."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from rebarscan._numerics.arrays import Array

WINDOW = 1.5  # scales of fluctuation out to which the autocorrelation is summed; an exponential one is then at 5 %
# The true scale lies between exp(-3.2 e) and exp(4.6 e) times the estimate in 95 % of simulated records, where e is
# the root of scale over length. The tests repeat that trial.
_SPREAD = (-3.2, 4.6)


@dataclass(frozen=True)
class Scale:
    """Of fluctuation: the integral of the autocorrelation over both directions (Vanmarcke 1983). In steps."""

    value: float
    lower: float
    upper: float


def autocorrelation(records: Sequence[Array]) -> Array:
    """At each lag up to half of the longest record. Each record varies about its own mean, and NaN is a gap in it."""
    lags = max(map(len, records)) // 2 + 1
    products, pairs = np.zeros(lags), np.zeros(lags)
    for record in records:
        known, size = np.isfinite(record), fft.next_fast_len(len(record) + lags, real=True)
        centred = np.where(known, record - record[known].mean(), 0)
        for total, values in ((products, centred), (pairs, known)):
            total += fft.irfft(np.abs(fft.rfft(values, size)) ** 2, size)[:lags]
    covariance = np.where(pairs > 0.5, products, 0) / np.maximum(pairs, 1)
    return np.asarray(covariance / max(covariance[0], 1e-300))


def scale_of_fluctuation(correlation: Array, lengths: Sequence[int]) -> Scale:
    """From the `autocorrelation` of records with so many values.

    Far lags hold only noise, so the sum stops at a window that grows with it (Madras and Sokal 1988). Taking each
    record's own mean off lowers every lag by about scale / length, which is put back.
    """
    length, lags = sum(lengths) / len(lengths), np.arange(len(correlation))
    sums = 2 * np.cumsum(correlation) - 1
    scales = np.maximum.accumulate(sums / np.maximum(1 - (2 * lags + 1 - sums) / length, 1 / length))
    is_past = lags >= WINDOW * scales
    scale = float(scales[is_past.argmax()]) if is_past.any() else length
    lower, upper = scale * np.exp(np.array(_SPREAD) * np.sqrt(min(scale / sum(lengths), 1)))
    return Scale(scale, float(lower), float(upper))
