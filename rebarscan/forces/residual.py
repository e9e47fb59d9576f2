"""What is left of a bar to carry load: all that the forces need to know of a scan, of joined scans, or of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import Damage, Nominal, YieldZone
from rebarscan.damage.corrosion import Losses
from rebarscan.damage.priors import SHOWS_STRAIN
from rebarscan.findings.profile import counted_slices
from rebarscan.findings.shape import Hook


@dataclass(frozen=True)
class Slices:
    """Those that count, as they were before any yield."""

    step: float
    station: Array
    area: Array  # A_n less the loss, so that ribs do not ripple it
    depth: Array
    eccentricity: Array  # of what is left, in mm
    strain: Array | None = None  # NaN where the scan itself does not show it

    @classmethod
    def of(cls, profile: Mapping[str, Array], nominal: Nominal, step: float, kind: str | None) -> "Slices":
        """From the table of slices. On a bar that is seen in part, the hidden side is taken to be alike."""
        counted, safer = (
            counted_slices(profile),
            "alike_loss_percent" if "alike_loss_percent" in profile else "loss_percent",
        )
        columns = ("station_mm", safer, "max_depth_mm", "centroid_offset_mm")
        station, loss, depth, offset = (np.asarray(profile[name][counted], float) for name in columns)
        shown = (profile["intact_percent"][counted] > 100 * SHOWS_STRAIN) | (kind in ("ribbed", "indented"))
        strain = np.where(shown, profile["plastic_strain"][counted], np.nan)
        return cls(step, station, nominal.area_mm2 * np.maximum(1 - loss / 100, 1e-3), depth, offset, strain)

    def mean_area(self, starts: Array, length: float) -> Array:
        return self.mean_of(self.area, starts, length)

    def mean_of(self, values: Array, starts: Array, length: float) -> Array:
        """From each start over that length; NaN where under half of it is known."""
        known = np.isfinite(values)
        first, last = np.searchsorted(self.station[known], [starts, starts + length])
        sums, count = np.r_[0, np.cumsum(values[known])], last - first
        return np.where(count * self.step >= length / 2, (sums[last] - sums[first]) / np.maximum(count, 1), np.nan)


@dataclass(frozen=True)
class Errors:
    """Of areas, in mm²."""

    level: float = 0.0  # standard uncertainty of the nominal area
    one_slice: float = 0.0  # and of a slice's
    peak_doubt: float = 0.0  # how far the other readings of the strain move the worst loss
    bias: float = 0.0  # the scanner's own, which adds to every interval in full

    @classmethod
    def of(cls, losses: Losses) -> "Errors":
        one_slice = float(np.hypot(losses.slice_noise, losses.size_error))
        return cls(losses.level_error, one_slice, losses.worst_doubt, losses.scanner_bias)


@dataclass(frozen=True)
class Pull:
    """The posterior of the force along the bar. Each force is given over f_y, so as an area in mm²."""

    station: Array
    force: Array
    error: Array  # standard
    as_measured: float  # the probability that it is of the steel whose curve was given

    @classmethod
    def of(cls, damage: Damage) -> "Pull":
        """Of one scan."""
        stations, posterior, area = damage.reading.evidence.stations, damage.reading.posterior, damage.rolled_area
        return cls(stations, area * posterior.force, area * posterior.force_error, posterior.as_measured)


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
    seen_share: float = 1.0
    pull: Pull | None = None
    is_severed: bool = False  # corrosion has cut it through, so it carries nothing
    broke_at: float | None = None  # the station of a fracture; its forces are those that it had outside the neck
