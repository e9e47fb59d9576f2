"""The surface in cells of a tenth of the diameter, where the scanner's noise is gone and the texture is left."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.threads import in_parallel
from rebarscan.relief import _folding
from rebarscan.settings import Patches
from rebarscan.surface import Grid, Surface

COLUMNS = 32
ROWS_PER_DIAMETER = 10
ROUND = np.exp(2j * np.pi * np.arange(COLUMNS) / COLUMNS)  # the direction of each column
_MEAN_AND_SIDES = np.array([np.ones(COLUMNS), ROUND.real, ROUND.imag]) / COLUMNS
_COARSER_RELIEF = 0.5  # in the logarithm: what twice the cell usually adds to the roughness
_USUAL_TEXTURE = 0.015  # mm; a flank counts for less than flat surface where its slack passes this
_LEAST_SEEN = 0.7  # of a cell; the edge of a larger gap is not to be trusted
_FINEST_ROUGHNESS = 0.0001  # diameters; below it lies only the rounding of coordinates


@dataclass(frozen=True)
class Cells:
    stations: Array
    radius: Array  # (rows, COLUMNS), without the ribs' rise and fall
    weight: Array  # how well each was seen, from 0 to 1
    slack: Array  # variance that the ribs' own scatter adds, mm²
    roughness: Array  # log of the mean square of the finest relief about each cell; NaN where flanks hide it
    angle: Array  # (rows, COLUMNS) in the scan: the columns turn with the bar
    diameter: float
    marked: Array | None = None  # by the user: 1 is intact, and -1 corroded

    def with_marks(self, intact: Patches, corroded: Patches) -> "Cells":
        """Where the two overlap, the safe one holds."""
        if not (intact or corroded):
            return self
        marked, angle = np.zeros(self.seen.shape, np.int8), np.degrees(self.angle)
        for mark, patches in ((1, intact), (-1, corroded)):
            for start, end, low, high in patches:
                along = np.abs(self.stations - (start + end) / 2) <= max(end - start, self.step) / 2
                marked[along[:, None] & ((angle - low) % 360 <= ((high - low) % 360 or 360)) & self.seen] = mark
        return replace(self, marked=marked, roughness=np.where(marked < 0, np.nan, self.roughness))

    def on_grid(self, values: Array, grid: Grid) -> Array:
        """A value of each cell, at each place of the scan's own grid."""
        column = np.rint((grid.angles - self.angle[:, :1]) * (COLUMNS / (2 * np.pi))).astype(np.intp) % COLUMNS
        return np.asarray(np.take_along_axis(values, column, axis=1)[self.ring_at(grid.stations)])

    def ring_at(self, stations: Array) -> Array:
        """The nearest to each."""
        ring = np.rint((stations - self.stations[0]) / self.step).astype(np.intp)
        return np.asarray(ring.clip(0, len(self.stations) - 1))

    def sampled(self, values: Array, grid: Grid) -> Array:
        """The other way: a value on that grid, at the middle of each cell."""
        rows = np.rint((self.stations - grid.first) / grid.step).astype(np.intp).clip(0, grid.rows - 1)
        columns = np.rint(self.angle * (grid.columns / (2 * np.pi))).astype(np.intp) % grid.columns
        return np.asarray(values[rows[:, None], columns])

    @cached_property
    def seen(self) -> Array:
        """Those that count at all."""
        return np.asarray(self.weight > 0)

    @property
    def may_be_intact(self) -> Array:
        """Those that are seen, and that are not marked as corroded."""
        return self.seen if self.marked is None else np.asarray(self.seen & (self.marked >= 0))

    @cached_property
    def circle(self) -> Array:
        """The cosine and the sine of each cell's angle."""
        turned = np.exp(1j * self.angle[:, :1]) * ROUND
        return np.array([turned.real, turned.imag])

    @cached_property
    def shows_roughness(self) -> Array:
        return np.asarray(~np.isnan(self.roughness))

    @cached_property
    def relief(self) -> Array:
        """The mean square that `roughness` is the logarithm of, in mm²; 0 where it is unknown."""
        return np.where(self.shows_roughness, np.exp(self.roughness), np.float32(0))

    @property
    def step(self) -> float:
        return float(self.stations[1] - self.stations[0])


def cell_height(grid: Grid) -> int:
    """Rows of the grid to a cell; even, where the grid is fine enough to halve the cells."""
    rows = grid.diameter / ROWS_PER_DIAMETER / grid.step
    return 1 if grid.columns == COLUMNS or grid.rows < 16 else 2 * max(min(round(rows / 2), grid.rows // 16), 1)


def first_row(grid: Grid) -> int:
    """Rows that fill no cell are shared between the ends, so that the cells are the same from either."""
    return grid.rows % cell_height(grid) // 2


def average_cells(surface: Surface, usable: Array, model: Array, slack: Array, turn: Array) -> Cells:
    """Of the surface's height above a model of it. `turn` is the bar's twist at each row, in columns."""
    grid, split = surface.grid, min(cell_height(surface.grid), 2)
    sums = _means_in_parts(grid, split, surface.radius, model, slack, surface.seen & usable[:, None], turn)
    weight, misfit, total_slack, seen = (block_means(layer, split, split) for layer in sums)
    stations = ring_stations(grid)
    first = np.interp(stations, grid.stations, turn) + (grid.columns // COLUMNS - 1) / 2
    angle = 2 * np.pi * (first[:, None] / grid.columns + np.arange(COLUMNS) / COLUMNS)
    weight = np.maximum(weight, 1e-9)
    roughness = _roughness(np.array([weight, misfit, total_slack, seen]), 1, grid.diameter)
    if split > 1:  # the finer relief is measured more exactly, and the coarser shows smooth corrosion too
        finer = _roughness(sums, split, grid.diameter)
        roughness = (finer + np.where(np.isnan(roughness), finer + _COARSER_RELIEF, roughness)) / 2
    roughness = roughness.astype(np.float32)
    how_well = np.where(seen > _LEAST_SEEN, np.minimum(seen, 1), 0)
    return Cells(stations, misfit / weight, how_well, total_slack / weight, roughness, angle, grid.diameter)


def mean_radii(surface: Surface, turn: Array) -> Array:
    """(rings, COLUMNS): of the surface itself, with its gaps bridged."""
    zeros, split = np.zeros(surface.radius.shape, np.float32), min(cell_height(surface.grid), 2)
    sums = _means_in_parts(surface.grid, split, surface.radius, zeros, zeros, np.ones_like(surface.seen), turn)
    return block_means(sums[1], split, split)


def ring_stations(grid: Grid) -> Array:
    """Of the middle of each ring of cells."""
    height = cell_height(grid)
    return grid.first + grid.step * (first_row(grid) + (height - 1) / 2 + height * np.arange(grid.rows // height))


def _means_in_parts(grid: Grid, split: int, *by_row: Array) -> Array:
    """Of each cell, split so many times each way: weight, misfit and slack by weight, and the share seen."""
    height = cell_height(grid)
    sums = np.empty((4, grid.rows // height * split, COLUMNS * split), np.float32)
    arguments = *(each[first_row(grid) :] for each in by_row), height // split, _USUAL_TEXTURE**2, sums
    in_parallel(_folding.average, sums.shape[1], *arguments, grain=100)
    sums /= height * (grid.columns // COLUMNS) / split**2
    return sums


def _roughness(sums: Array, split: int, diameter: float) -> Array:
    """From the mixed difference, along and around: neither the outline nor a yield front or a neck has any."""
    height, flat = sums[1] / np.maximum(sums[0], 1e-9), sums[0] * (sums[3] > 0.9)
    ahead, left = np.minimum(np.arange(1, len(height) + 1), len(height) - 1), np.arange(-1, height.shape[1] - 1)
    along, flat = height[ahead] - height, np.minimum(flat, flat[ahead])
    flat[-1] = 0
    weight = np.minimum(flat, flat[:, left]) ** 2
    energy = weight * (along - along[:, left]) ** 2 / 4
    energy, weight = (neighbourhood_mean(block_means(layer, split, split)) for layer in (energy, weight))
    mean_square = energy / np.maximum(weight, 1e-9) + (_FINEST_ROUGHNESS * diameter) ** 2
    return np.where(weight > 0.08, np.log(mean_square), np.nan)


def neighbourhood_mean(values: Array) -> Array:
    """Over 3 by 3 cells."""
    return _folding.mean_of_nine(np.ascontiguousarray(values, float))


def block_means(values: Array, rows: int, columns: int) -> Array:
    """Means over blocks of rows and columns. Leftover rows are dropped."""
    if rows == columns == 1:
        return np.asarray(values, float)
    count = len(values) // rows
    bands = np.asarray(values[: count * rows], np.float32).reshape(count, rows, -1)
    along = np.ones(rows, np.float32) @ bands
    means = along.reshape(-1, columns) @ np.full(columns, 1 / (rows * columns), np.float32)
    return np.asarray(means.reshape(count, -1), float)


def all_round(intact: Array) -> Array:
    """For each ring, the share that is intact, less as far as that lies on one side."""
    return shares_of(intact)[1]


def shares_of(intact: Array) -> tuple[Array, Array]:
    """For each ring, the share that is intact; and the same, `all_round`."""
    share, x, y = _MEAN_AND_SIDES @ intact.T
    return share, share - (x**2 + y**2) / (share + 1e-9)


def turned_blocks(values: Array, turn: Array, rows: int) -> Array:
    """Means over so many rows and a 64th of the circumference, in columns that turn with the bar."""
    width = values.shape[1] // 64
    blocks = block_means(values, rows, width)
    position = turn[rows // 2 :: rows][: len(blocks)] / width
    if np.ptp(position) < 0.5:
        return np.roll(blocks, -round(position[0]), axis=1)
    left = np.floor(position)
    twice = sliding_window_view(np.concatenate([blocks, blocks], axis=1), 65, axis=1)
    turned = twice[np.arange(len(blocks)), left.astype(np.intp) % 64]
    return np.asarray(turned[:, :-1] + (position - left)[:, None] * (turned[:, 1:] - turned[:, :-1]))
