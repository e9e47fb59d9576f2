"""Random relief over a bar's unrolled surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from rebarscan._numerics.arrays import Array

CELL = 0.25  # mm


def ease(x: Array) -> Array:
    """Half a cosine wave from 0 at x = 0 to 1 at x = 1."""
    return np.asarray(np.sin(np.clip(x, 0, 1) * np.pi / 2) ** 2)


def angle_from(angle: Array, degrees: float) -> Array:
    """Signed difference in radians, the short way round."""
    return np.asarray((angle - np.radians(degrees) + np.pi) % (2 * np.pi) - np.pi)


@dataclass(frozen=True)
class ReliefSheet:
    """The unrolled surface as a grid, which wraps in angle."""

    length: float
    diameter: float

    @property
    def shape(self) -> tuple[int, int]:
        return fft.next_fast_len(int(self.length / CELL) + 2), round(np.pi * self.diameter / CELL)

    @property
    def coordinates(self) -> tuple[Array, Array]:
        """Along (rows, 1) and around (columns,), in mm."""
        return CELL * np.arange(self.shape[0])[:, None], np.arange(self.shape[1]) * self.girth / self.shape[1]

    @property
    def girth(self) -> float:
        return np.pi * self.diameter

    def arc_from(self, around: Array | float, origin: Array | float) -> Array:
        return np.asarray((around - origin + self.girth / 2) % self.girth - self.girth / 2)

    def noise(self, draw: np.random.Generator, longest: float, shortest: float, stretch: float = 1) -> Array:
        """Self-affine relief of unit variance between two wavelengths, drawn out along the bar by `stretch`."""
        waves = np.hypot(stretch * fft.fftfreq(self.shape[0], CELL)[:, None], fft.rfftfreq(self.shape[1], CELL))
        gain = (1 + (waves * longest) ** 2) ** -0.85 / (1 + (waves * shortest) ** 4)
        relief = fft.irfft2(fft.rfft2(draw.normal(size=self.shape)) * gain, self.shape)
        return np.asarray((relief - relief.mean()) / relief.std())

    def at(self, relief: Array, station: Array, angle: Array) -> Array:
        where = [np.clip(station, 0, self.length) / CELL, angle / (2 * np.pi) * self.shape[1]]
        return np.asarray(ndimage.map_coordinates(relief, np.broadcast_arrays(*where), order=1, mode="grid-wrap"))
