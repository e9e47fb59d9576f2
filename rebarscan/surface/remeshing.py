"""Polar re-meshing: the radius on a regular grid of stations and angles, from scattered points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, everywhere, median, within
from rebarscan._numerics.threads import in_parallel
from rebarscan.centreline import Unrolled
from rebarscan.settings import Patches
from rebarscan.surface import _gridding
from rebarscan.surface.layers import Overlap

_SEEN = 0.15  # of the usual weight: about one point spacing into a gap
_ISLAND = 30  # squares of the smoothing width; about five points
_WIDEST_SCAN_LINES = 3.0  # mm
_SHARPENINGS = 4
_STRUCTURE = 0.45  # times the noise, which by itself leaves 0.12 in the smoothed misfit
_FAINTEST_EDGE = 0.00055  # diameters; less is the steel's texture, whose rounding changes no figure
_AT_POINTS, _RELAXATIONS = 0.6, 4  # the smoothing width on a thinned scan, over its closest spacing
_ROWS_PER_THREAD = 70


@dataclass(frozen=True)
class Grid:
    first: float  # station of the first row
    step: float
    rows: int
    columns: int
    diameter: float

    @cached_property
    def stations(self) -> Array:
        return self.first + self.step * np.arange(self.rows)

    @property
    def last(self) -> float:
        return self.first + self.step * (self.rows - 1)

    @property
    def angles(self) -> Array:
        return np.arange(self.columns) * (2 * np.pi / self.columns)

    @property
    def arc(self) -> float:
        """Width of a column on the surface."""
        return np.pi * self.diameter / self.columns

    def inside(self, patches: Patches) -> Array:
        """Which cells lie in any of them."""
        inside, angle = np.zeros((self.rows, self.columns), bool), np.degrees(self.angles)
        for start, end, low, high in patches:
            inside[
                np.ix_(within(self.stations, [(start, end)]), (angle - low) % 360 <= ((high - low) % 360 or 360))
            ] = True
        return inside

    def cells_of(self, points: Unrolled) -> tuple[Array, Array]:
        row = np.clip(np.rint((points.station - self.first) / self.step), 0, self.rows - 1).astype(np.intp)
        return row, np.rint(points.turn * self.columns).astype(np.intp) % self.columns

    def rows_in(self, length: float) -> int:
        """An odd number of rows that spans about that length."""
        return int(length / self.step) | 1


@dataclass(frozen=True)
class Surface:
    grid: Grid
    radius: Array  # (rows, columns) float32, gaps bridged
    seen: Array  # (rows, columns) bool
    spans: Array  # (2, rows, columns): width of the gap, along and around, where a cell is unseen
    in_view: (
        Array  # (rows, columns): 1 where the scanner could see the bar, small holes too; 0 behind concrete or a table
    )
    noise: float = 0.0  # standard deviation of the points about the surface, where that is level
    misfit: float = 0.0  # the same everywhere, with the relief that is finer than the points are apart
    spacing: float = 0.0  # side of the square that one point stands for
    overlap: Overlap | None = None

    @cached_property
    def share_in_view(self) -> Array:
        """Of each row."""
        return np.asarray(self.in_view.sum(axis=1, dtype=np.uint16) / self.grid.columns)

    @cached_property
    def mean_square(self) -> Array:
        """Of each row's radius, which is its area over π."""
        return np.asarray(np.einsum("ij,ij->i", self.radius, self.radius) / self.grid.columns)

    @cached_property
    def is_whole(self) -> bool:
        """Whether all sides are in view."""
        return bool(self.share_in_view.min() == 1)

    def doubled(self) -> Array | None:
        """For each column, the variance that two passes which do not meet give the surface; None if they meet."""
        if self.overlap is None or not self.overlap.offset:
            return None
        return np.repeat(self.overlap.variance, self.grid.columns // len(self.overlap.variance)).astype(np.float32) / 2


class Fitted(NamedTuple):
    """A surface, before it is sharpened."""

    surface: Surface
    heights: Array  # of each point above it
    weight: Array  # (rows, columns): of the points round each cell


@dataclass(frozen=True)
class Mesher:
    """A weighted local mean of the kept points, with a Gaussian of these widths in mm."""

    points: Unrolled
    grid: Grid
    spacing: float
    widths: tuple[float, float]
    closest: float | None = None  # the spacing at edges, if the scanner's software has thinned the points between them

    def fit(self) -> Fitted:
        """To the points that are kept now."""
        mean, weight = self.local_mean(self.points.radius)
        seen = self._without_islands(weight > _SEEN * self.grid.step * self.grid.arc / self.spacing**2)
        if self.closest:
            mean = self._between_points(self.points.radius, self.closest)
        surface = bridged(self.grid, mean, seen)
        return Fitted(surface, self._heights_above(surface), weight)

    def _between_points(self, values: Array, closest: float) -> Array:
        """Straight from point to point, as the facets ran. A wide mean would draw flat steel up to a crowded edge."""
        grid = self.grid
        mean, weight = replace(self, widths=(_AT_POINTS * closest,) * 2).local_mean(values)
        near = weight > _SEEN * grid.step * grid.arc / closest**2
        mean = bridged(grid, mean, near).radius
        for _ in range(_RELAXATIONS):  # takes out the streaks of bridging along rows and columns
            mean = np.where(near, mean, ndimage.uniform_filter(mean, (3, 3), mode=ON_BAR))
        return mean

    def sharpen(self, fitted: Fitted, misfit: float) -> Surface:
        """Add the smoothed misfit (Tukey's twicing): this undoes the rounding of pits to second order.

        Ribs have sharper edges, so it is repeated while the misfit holds more than noise.
        """
        surface, heights, weight = fitted
        structure = max(_STRUCTURE * misfit, _FAINTEST_EDGE * self.grid.diameter)
        for remaining in reversed(range(_SHARPENINGS)):
            if self.closest:
                correction = self._between_points(heights, self.closest)
            else:
                correction = self._smoothed_sums(heights, layers=1)[0] / weight
            surface = bridged(self.grid, surface.radius + correction, surface.seen, surface.spans)
            if not remaining or (np.abs(correction[::4]) > structure).mean() < 0.05:
                break
            heights = self._heights_above(surface)
        return surface

    def _heights_above(self, surface: Surface) -> Array:
        points, heights = self.points, np.empty_like(self.points.radius)
        arguments = (points.station, points.turn, points.radius, self.grid.first, self.grid.step, surface.radius)
        in_parallel(_gridding.misfit, len(heights), *arguments, heights, grain=20_000)
        return heights

    def local_mean(self, values: Array) -> tuple[Array, Array]:
        """Of one value a point, at each cell; and the weight of the points there."""
        total, weight = self._smoothed_sums(values, layers=2)
        weight += np.float32(1e-20)
        return np.divide(total, weight, out=total), weight

    def widths_across_scan_lines(self) -> tuple[float, float]:
        """The widths, stretched along or around the bar until they reach from one scan line to the next."""
        grid = self.grid
        middle = Grid(grid.first + grid.step * max(grid.rows // 2 - 75, 0), grid.step, min(grid.rows, 150),
                      grid.columns, grid.diameter)  # fmt: skip
        cell = np.array([grid.step, grid.arc])
        _, weight = Mesher(self.points, middle, self.spacing, self.widths).local_mean(self.points.radius)
        usual = ndimage.uniform_filter(
            weight, tuple(int(2 * _WIDEST_SCAN_LINES / size) for size in cell), mode=("reflect", "wrap")
        )

        def unevenness(extra: Array) -> float:
            blurred = ndimage.gaussian_filter(weight, extra / cell, mode=("reflect", "wrap"))
            return float(median(np.abs(blurred - usual) / (usual + 1e-9)))

        extra = np.zeros(2)
        if unevenness(extra) > 0.35:  # a random cloud has 0.2
            for width in np.geomspace(self.spacing / 2, _WIDEST_SCAN_LINES / 2, 10):
                extra = min(width * np.eye(2), key=unevenness)
                if unevenness(extra) < 0.12:
                    break
            else:
                extra = np.zeros(2)  # patchy, not in lines
        along, around = np.hypot(self.widths, extra)
        return float(along), float(around)

    def _without_islands(self, seen: Array) -> Array:
        """A few points alone in a gap are strays, though nothing beside them says so."""
        if seen.all():
            return seen
        rows = np.flatnonzero(ndimage.maximum_filter1d(~seen.all(axis=1), 3))
        labels, _ = ndimage.label(seen[rows])
        smallest = _ISLAND * self.widths[0] * self.widths[1] / (self.grid.step * self.grid.arc)
        seen[rows] &= (np.bincount(labels.ravel(), minlength=1) >= min(smallest, self.grid.columns))[labels]
        return seen

    @cached_property
    def _near_rows(self) -> tuple[Array, Array]:
        """For each row, the start and the stop of the points that may reach it."""
        edges, starts, grid = self.points.bucket_edges, self.points.bucket_starts, self.grid
        first, last = edges.searchsorted(grid.stations - grid.step) - 1, edges.searchsorted(grid.stations + grid.step)
        return starts.take(first, mode="clip"), starts.take(last, mode="clip")

    @cached_property
    def _taps(self) -> tuple[Array, Array]:
        """Along the bar, and round it."""
        grid = self.grid
        return _gaussian(self.widths[0] / grid.step, grid.rows), _gaussian(self.widths[1] / grid.arc, grid.columns // 2)

    def _smoothed_sums(self, values: Array, layers: int) -> Array:
        """(layers, rows, columns): of the weighted values, and then of the weights."""
        grid, points = self.grid, self.points
        sums = np.zeros((grid.rows, layers, grid.columns), np.float32)
        arguments = (points.station, points.turn, values, points.fate, *self._near_rows, grid.first, grid.step, sums)
        in_parallel(_gridding.splat, grid.rows, *arguments, grain=_ROWS_PER_THREAD)
        smoothed = np.empty((layers, grid.rows, grid.columns), np.float32)
        in_parallel(_gridding.blur, grid.rows, sums, *self._taps, smoothed, grain=_ROWS_PER_THREAD)
        return smoothed


def bridged(grid: Grid, radius: Array, seen: Array, spans: Array | None = None) -> Surface:
    """`spans` of the same gaps are used again, to save memory."""
    spans = np.zeros((2, *radius.shape), np.float32) if spans is None else spans
    if len(rows := np.flatnonzero(~seen.all(axis=1))):
        _gridding.bridge(radius, seen, rows, grid.step, grid.arc, spans, *np.zeros((2, radius.shape[1]), np.int64))
    return Surface(grid, radius, seen, spans, everywhere(True, radius))


def _gaussian(width: float, most: int) -> Array:
    """A Gaussian of that many cells, less the spread that splatting has already given."""
    width = max(width**2 - 1 / 6, 0.09) ** 0.5
    reach = min(int(np.ceil(2.8 * width)), most)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.asarray(taps / taps.sum(), np.float32)
