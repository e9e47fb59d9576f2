"""A second gauge of strain: yield spreads what is marked on the bar, which corrosion never does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, quantile
from rebarscan._numerics.filters import running_max
from rebarscan._numerics.smoothing import smooth
from rebarscan.relief.pattern import RolledPattern

_FEWEST_RIBS = 10
_PITCH_SCATTER = 0.006  # the most by which a few ribs lie wider as rolled


@dataclass(frozen=True)
class Spread:
    stations: Array
    stretched: Array  # mm by which the bar has grown up to each station
    spacing: float  # between the marks that show it, mm
    error: float  # in placing one of them, mm

    @classmethod
    def of_ribs(
        cls, pattern: RolledPattern, stations: Array, unyielded: Array, like: RolledPattern | None
    ) -> Spread | None:
        """`unyielded` weighs each station by how surely it shows the pitch as rolled; or a bar `like` it shows that."""
        if not pattern.is_ribbed or np.ptp(pattern.phase[:, 0]) < _FEWEST_RIBS:
            return None
        phase = np.interp(stations, pattern.grid.stations, pattern.phase.mean(axis=1))
        pitch = np.ptp(stations) / np.ptp(phase)
        rate = np.gradient(smooth(phase, np.ones(len(phase)), pitch / (stations[1] - stations[0])), stations)
        sure = unyielded.sum() * (stations[1] - stations[0]) > 2 * pitch
        rolled = np.average(rate, weights=unyielded) if sure else quantile(rate, 0.7)
        if like:
            rolled = quantile(np.diff(like.phase.mean(axis=1)), 0.6) / like.grid.step
        for _ in range(0 if like else 3):  # ribs that lie wider than that have spread
            if (weights := unyielded * (rolled / rate < 1 + _PITCH_SCATTER)).any():
                rolled = np.average(rate, weights=weights)
        return cls(stations, stations - phase / rolled, float(pitch), 0.005 * pattern.grid.diameter)

    @property
    def strain(self) -> Array:
        rows = 0.7 * self.spacing / (self.stations[1] - self.stations[0])
        rate = np.gradient(smooth(self.stretched, np.ones(len(self.stations)), rows), self.stations)
        return np.asarray(rate / (1 - rate))

    def lies_still(self, strain: Array) -> Array:
        """Where the marks show less strain than this, and so do their neighbours on both sides."""
        rows = int(2 * self.spacing / (self.stations[1] - self.stations[0])) | 1
        return np.asarray(running_max(self.strain, rows, "nearest") < strain)

    def mean_strain(self, start: float, end: float) -> float:
        grown = float(np.diff(np.interp([start, end], self.stations, self.stretched))[0])
        return grown / max(min(end, self.stations[-1]) - max(start, self.stations[0]) - grown, self.spacing)

    def likelihoods(self, strains: Array) -> Array:
        """Log-likelihoods (stations, strains) over that of no strain, shared out among the rings of one reading."""
        variance = (self.error / self.spacing / 1.6) ** 2 * 3 * self.spacing / (self.stations[1] - self.stations[0])
        return np.asarray(np.clip((self.strain[:, None] * strains - strains**2 / 2) / variance, -1.5, 1.5))
