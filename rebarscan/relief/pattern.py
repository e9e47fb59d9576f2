"""What the rolls pressed into the bar: one outline, with two ribs of each row, that repeats and twists along it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan._numerics.smoothing import penalty_bands, resample_round, smooth, solve_bands
from rebarscan._numerics.threads import in_parallel
from rebarscan.relief import _folding
from rebarscan.relief.cells import COLUMNS, Cells, average_cells, block_means, cell_height, first_row
from rebarscan.relief.rib_search import FEW_RIBS, stiffness
from rebarscan.surface import Grid, Surface

# No two ribs are alike: standard deviations of a flank's place, in diameters, and of a rib's height, as a share of it.
_FLANK_SCATTER, _HEIGHT_SCATTER = 0.005, 0.03
_TWIST_RATE, _TWIST_CHANGE = 0.01, 0.001  # radians over one diameter, and the change of that over the next
_SHARPEST_EDGE = 0.35  # slices; the grid places a wall no better
_SLOWEST_TWIST = 40  # diameters to a turn; cold-twisted bars have 8 to 14, and hot-rolled ones hundreds
_UNLIKE = 0.15  # of the ribs' mean square
_HARDLY_SEEN = 0.1
_SHARES = 2  # of the slices, folded apart; fixed, so that the number of cores changes no rounding


@dataclass(frozen=True)
class RolledPattern:
    grid: Grid
    template: Array  # (bins, columns): the radius over two ribs, as they may lean in turn; one bin on a plain bar
    row_of: Array  # (columns,): the row of ribs that each column belongs to
    alternates: Array  # (rows of ribs,): the two ribs differ
    phase: Array  # (rows, rows of ribs): ribs counted along the bar
    turn: Array  # (rows,): the twist, in columns
    scale: Array  # (rows,): of the section, relative to the template
    centre: Array  # (rows, 2): the bar's axis, from the pole
    detail: Array | None = None  # (rows, columns): what this very bar adds, in its own ribs or as it was scanned before
    detail_slack: Array | float = 0.0

    @property
    def is_ribbed(self) -> bool:
        return len(self.template) > 1

    @property
    def bins_per_rib(self) -> int:
        return len(self.template) // 2

    @cached_property
    def mean_radius(self) -> float:
        return float(self.template.mean(dtype=float))

    @property
    def outline(self) -> Array:
        """In the columns of the cells, about the mean radius."""
        means = self.template.mean(axis=0, dtype=float).reshape(COLUMNS, -1).mean(axis=1)
        return np.asarray(means - means.mean())

    @property
    def rib_height(self) -> float:
        return float(quantile(np.ptp(self.template, axis=0), 0.98))

    @property
    def twist_pitch(self) -> float | None:
        """The length of one full turn, if the bar was twisted on purpose."""
        along = self.grid.stations - self.grid.stations.mean()
        turns = abs(along @ self.turn) / (along @ along) / self.grid.columns
        return float(1 / turns) if turns * _SLOWEST_TWIST * self.grid.diameter > 1 else None

    def size_of(self, area: float) -> float:
        """The mean radius at which the section has that area."""
        return float(self.mean_radius * np.sqrt(area / (np.pi * np.mean(self.template**2, dtype=float))))

    def pitches(self, among: Array) -> list[float]:
        """Of each row of ribs, over the given slices."""
        return [float(pitch) for pitch in self.grid.step / np.gradient(self.phase, axis=0)[among].mean(axis=0)]

    def radii(self) -> Array:
        """At each cell of the grid."""
        no_slack = np.empty((0, 0), np.float32)
        return self._laid_out(no_slack, no_slack)

    def lay_out(self) -> tuple[Array, Array]:
        """Those radii, and the variance that the ribs' own scatter gives each."""
        slack = np.empty((self.grid.rows, self.grid.columns), np.float32)
        radius = self._laid_out(self._slack, slack)
        if self.detail is not None:
            slack += self.detail_slack
        return radius, slack

    def _laid_out(self, slack: Array, laid_slack: Array) -> Array:
        radius = np.empty((self.grid.rows, self.grid.columns), np.float32)
        arguments = (_wrapped(self.template), slack, *self.placement(), radius, laid_slack)
        in_parallel(_folding.lay_out, self.grid.rows, *arguments, grain=200)
        if self.detail is not None:
            radius += self.detail
        return radius

    def cells_of(self, surface: Surface, usable: Array) -> Cells:
        """The scan's cells with the pattern's detail taken out: what is left is an outline with a size and a centre."""
        radius, slack = self.lay_out()
        if (doubled := surface.doubled()) is not None:
            slack += doubled
        cells = average_cells(surface, usable, radius, slack, self.turn)
        scale, x, y = (np.interp(cells.stations, self.grid.stations, v)[:, None] for v in (self.scale, *self.centre.T))
        coarse = scale * (self.mean_radius + self.outline) + x * cells.circle[0] + y * cells.circle[1]
        return replace(cells, radius=cells.radius + coarse)

    def completed(self, seen: Array) -> RolledPattern:
        """Columns that are hardly `seen` in any ring of cells take the relief of those opposite."""
        shown = np.repeat(seen.mean(axis=0) > _HARDLY_SEEN * seen.mean(axis=0).max(), self.grid.columns // COLUMNS)
        opposite = np.roll(self.template, self.grid.columns // 2, axis=1)
        relief = opposite - opposite.mean(axis=0) + self.template.mean(axis=0)
        return replace(self, template=np.where(~shown & np.roll(shown, len(shown) // 2), relief, self.template))

    def with_outline(self, outline: Array) -> RolledPattern:
        width = self.grid.columns // COLUMNS
        change = resample_round(outline - self.outline, self.grid.columns, (1 - width) / (2 * width))
        return replace(self, template=(self.template + change).astype(np.float32))

    def folded(
        self, surface: Surface, usable: Array, lost: Array, weight: Array, reach: Array | float, *, align: bool = True
    ) -> RolledPattern:
        """The pattern that better fits the scan, with each rib and the twist moved to where they fit best.

        For each cell: the smooth depth that is `lost` there, its `weight` in 1/mm², and the misfit that halves that.
        """
        grid, height = self.grid, cell_height(self.grid)
        guide = np.stack(np.broadcast_arrays(-lost, weight, 1 / np.square(reach)), axis=2, dtype=np.float32)
        guide = np.concatenate([guide[:, -1:], guide, guide[:, :1]], axis=1)
        cell_rows = np.clip((np.arange(grid.rows) - first_row(grid) - (height - 1) / 2) / height, 0, len(guide) - 1.001)
        stride = 1 if self.is_ribbed else max(height // 2, 1)
        sums = np.zeros((_SHARES, len(self.template) + 1, grid.columns + 1, 2), np.float32)
        pulls = np.zeros((grid.rows, self.phase.shape[1] + 1, 2), np.float32)
        radius = surface.radius if self.detail is None else surface.radius - self.detail
        scan = (stride, radius, surface.seen & usable[:, None], _wrapped(self.template))
        in_parallel(_folding.fold, _SHARES, *scan, *self.placement(), cell_rows, guide, sums, pulls)
        total = sums.sum(axis=0)
        total[0] += total[-1]
        total[:, 0] += total[:, -1]
        total = total[:-1, :-1]
        alternates = self.alternates if align else self.alternates | self._differ_in_turn(total)
        if self.is_ribbed:  # ribs that lean alike are folded together; so is one that a stub lacks
            alike = ~alternates[self.row_of] | (total[..., 1] == 0)
            total = total + np.roll(total, self.bins_per_rib, axis=0) * alike[..., None]
        misfit, gathered = total[..., 0], total[..., 1]
        refined = replace(self, alternates=alternates, template=self.template + misfit / (gathered + np.float32(1e-6)))
        if not align:
            return refined
        pulls *= stride * COLUMNS / (height * grid.columns)  # so that a cell counts once
        phase = self._moved_ribs(pulls[:, :-1]) if self.is_ribbed else self.phase
        return replace(refined, phase=phase, turn=self.turn + self._added_turn(pulls[:, -1], height))

    def _differ_in_turn(self, total: Array) -> Array:
        """For each row, whether its mean odd and even rib are unlike. Mill marks can hide that in single ribs."""
        if np.ptp(self.phase[:, 0]) < FEW_RIBS:
            return np.zeros_like(self.alternates)
        means = self.template + total[..., 0] / (total[..., 1] + np.float32(1e-6))
        means = means - means.mean(axis=0)
        unlike = ((means - np.roll(means, self.bins_per_rib, axis=0)) ** 2).mean(axis=0)
        return np.asarray(
            np.bincount(self.row_of, unlike - _UNLIKE * (means**2).mean(axis=0), len(self.alternates)) > 0
        )

    def _moved_ribs(self, pulls: Array) -> Array:
        """One Gauss-Newton step on the flanks, kept smooth along the bar."""
        rows_per_rib, moved = 1 / median(np.diff(self.phase[:, 0])), []
        for phase, (gradient, curvature) in zip(self.phase.T, pulls.transpose(1, 2, 0).astype(float), strict=True):
            wanted = phase + gradient / (curvature + 1e-9) / self.bins_per_rib
            weight = curvature / (curvature.mean() + 1e-9) + 1e-6  # a row may be hidden along the whole bar
            moved.append(smooth(wanted, weight, 0.6 * stiffness(np.ptp(phase)) * rows_per_rib))
        return np.maximum.accumulate(np.stack(moved, axis=1))

    def _added_turn(self, pulls: Array, height: int) -> Array:
        """The same for the twist, which stays as it is where the outline is too round to show it."""
        grid = self.grid
        gradient, curvature = height * block_means(pulls, height, 1).T
        per_diameter, per_radian = grid.diameter / (height * grid.step), grid.columns / (2 * np.pi)
        bands = penalty_bands(len(gradient), 1, per_diameter / (_TWIST_RATE * per_radian) ** 2 / 20)
        bands += penalty_bands(len(gradient), 2, per_diameter**3 / (_TWIST_CHANGE * per_radian) ** 2)
        bands[0] += curvature + 1e-3
        middles = (height - 1) / 2 + height * np.arange(len(gradient))
        return np.interp(np.arange(grid.rows), middles, solve_bands(bands, gradient))

    def placement(self) -> tuple[Array, Array, Array, Array]:
        bins = np.minimum(self.phase % 2 / 2 * len(self.template), len(self.template) - 0.001).astype(np.float32)
        poses = np.column_stack([self.scale, self.turn, self.centre, self.scale * self.mean_radius])
        circle = np.array([np.cos(self.grid.angles), np.sin(self.grid.angles)], np.float32)
        return np.ascontiguousarray(bins), self.row_of, np.ascontiguousarray(poses), circle

    @cached_property
    def _slack(self) -> Array:
        grid, template = self.grid, self.template
        steepness = ((np.roll(template, -1, axis=1) - np.roll(template, 1, axis=1)) / (2 * grid.arc)) ** 2
        if self.is_ribbed:
            bin_length = grid.step / median(np.diff(self.phase[:, 0])) / self.bins_per_rib
            steepness += ((np.roll(template, -1, axis=0) - np.roll(template, 1, axis=0)) / (2 * bin_length)) ** 2
            # A flank that lies a little aside shows at its foot and its shoulder too.
            steepness = np.maximum(steepness, ndimage.maximum_filter(steepness, (5, 3), mode="wrap") / 3)
        relief, borders = template - template.min(axis=0), self.row_of != np.roll(self.row_of, 1)
        between_rows = (0.2 * relief.max(axis=0) * ndimage.maximum_filter(borders, 5, mode="wrap")) ** 2
        flanks = max(_FLANK_SCATTER * grid.diameter, _SHARPEST_EDGE * grid.step) ** 2 * steepness
        return np.asarray(flanks + (_HEIGHT_SCATTER * relief) ** 2 + between_rows, np.float32)


def _wrapped(template: Array) -> Array:
    longer = np.concatenate([template, template[:1]])
    return np.concatenate([longer, longer[:, :1]], axis=1)
