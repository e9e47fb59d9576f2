"""A second gauge of strain: yield spreads what is marked on the bar, which corrosion never does."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan._numerics.smoothing import smooth
from rebarscan.relief.pattern import RolledPattern

_FEWEST_RIBS = 10
_PITCH_SCATTER = 0.006  # the most by which a few ribs lie wider as rolled
_PLACING_ERROR_D = 0.005  # standard, of a sound rib
_WORN_AWAY = 0.02  # pitches of that error, from which the corrosion's own waves pass for ribs
_LOST_IN_TEXTURE = 0.05  # pitches, for a rib as high as the texture: 1 / 2π √n, with about ten samples on it


@dataclass(frozen=True)
class Spread:
    stations: Array
    stretched: Array  # mm by which the bar has grown up to each station
    spacing: float  # between the marks that show it, mm
    error: Array | float  # in placing one of them, mm

    @classmethod
    def of_ribs(
        cls, pattern: RolledPattern, stations: Array, unyielded: Array, like: RolledPattern | None, texture: Array
    ) -> Spread | None:
        """`unyielded` weighs each station by how surely it shows the pitch as rolled; or a bar `like` it shows that.

        The lower the ribs stand above the `texture` of the surface at a station, in mm, the less well each is placed.
        """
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
        relief = float(np.sqrt(pattern.template.var(axis=0).mean()))
        error = np.hypot(_PLACING_ERROR_D * pattern.grid.diameter, _LOST_IN_TEXTURE * pitch * texture / relief)
        if median(error) > _WORN_AWAY * pitch:
            return None
        return cls(stations, stations - phase / rolled, float(pitch), error)

    @property
    def strain(self) -> Array:
        rows = 0.7 * self.spacing / (self.stations[1] - self.stations[0])
        rate = np.gradient(smooth(self.stretched, np.ones(len(self.stations)), rows), self.stations)
        return np.asarray(rate / (1 - rate))

    @property
    def sure_strain(self) -> Array:
        """The same over three spacings, across which one misplaced mark counts for little."""
        rows = int(3 * self.spacing / (self.stations[1] - self.stations[0])) | 1
        return np.asarray(ndimage.uniform_filter1d(self.strain, rows, mode="nearest"))

    def mean_strain(self, start: float, end: float) -> float:
        grown = float(np.diff(np.interp([start, end], self.stations, self.stretched))[0])
        return grown / max(min(end, self.stations[-1]) - max(start, self.stations[0]) - grown, self.spacing)

    def likelihoods(self, strains: Array) -> Array:
        """Log-likelihoods (stations, strains) over that of no strain, shared out among the rings of one reading."""
        variance = (self.error / self.spacing / 1.6) ** 2 * 3 * self.spacing / (self.stations[1] - self.stations[0])
        return np.asarray(
            np.clip((self.strain[:, None] * strains - strains**2 / 2) / np.reshape(variance, (-1, 1)), -1.5, 1.5)
        )
