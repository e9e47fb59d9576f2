"""What is left of a bar to carry load: all that the forces need to know of a scan, of joined scans, or of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.analysis.profile import counted_slices
from rebarscan.analysis.shape import Hook
from rebarscan.damage import Nominal, YieldZone
from rebarscan.damage.corrosion import Losses


@dataclass(frozen=True)
class Slices:
    """Those that count, as they were before any yield."""

    step: float
    station: Array
    area: Array  # A_n less the loss, so that ribs do not ripple it
    depth: Array
    eccentricity: Array  # of what is left, in mm

    @classmethod
    def of(cls, profile: Mapping[str, Array], nominal: Nominal, step: float) -> "Slices":
        counted = counted_slices(profile)
        columns = ("station_mm", "loss_percent", "max_depth_mm", "centroid_offset_mm")
        station, loss, depth, offset = (np.asarray(profile[name][counted], float) for name in columns)
        return cls(step, station, nominal.area_mm2 * np.maximum(1 - loss / 100, 1e-3), depth, offset)

    def mean_area(self, starts: Array, length: float) -> Array:
        """From each start over that length; NaN where under half of it was measured."""
        first, last = np.searchsorted(self.station, [starts, starts + length])
        sums, count = np.r_[0, np.cumsum(self.area)], last - first
        return np.where(count * self.step >= length / 2, (sums[last] - sums[first]) / np.maximum(count, 1), np.nan)


@dataclass(frozen=True)
class Errors:
    """Of areas, in mm²."""

    level: float = 0.0  # standard uncertainty of the nominal area
    one_slice: float = 0.0  # and of a slice's
    peak_doubt: float = 0.0  # how far the other readings of the yield zones move the worst loss

    @classmethod
    def of(cls, losses: Losses) -> "Errors":
        return cls(losses.level_error, losses.slice_noise, losses.peak_doubt)


@dataclass(frozen=True)
class ResidualBar:
    nominal: Nominal
    mean_area: float | None
    kind: str | None = None  # a table need not say
    slices: Slices | None = None  # only scans show these, and the rest
    errors: Errors = field(default_factory=Errors)
    hook: Hook | None = None
    zones: list[YieldZone] = field(default_factory=list)
    undecided: list[tuple[float, float]] = field(default_factory=list)  # stretches that may have yielded too
