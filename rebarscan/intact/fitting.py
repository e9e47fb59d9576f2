"""Fits one outline, with a size and a centre that vary along the bar, to all cells at once and from above.

Each pass weighs every cell by how likely it is to be intact, and then solves for the bar by least squares under the
rolling. Nothing below the bar pulls it down; whatever stands above it pushes it up, with a force that is bounded.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, masked_quantile, quantile, within
from rebarscan._numerics.smoothing import band_product, penalty_bands, smooth_jointly, solve_positive
from rebarscan.intact import _weighing, priors, rolling
from rebarscan.intact.core import Core
from rebarscan.intact.rolling import Course
from rebarscan.intact.texture import DENSITIES, DENSITIES_WITH_COVERS, Texture
from rebarscan.relief.cells import COLUMNS, Cells, neighbourhood_mean
from rebarscan.settings import Spans

_NEARLY_FREE = 1e-3 * np.eye(COLUMNS)  # 1/mm²; keeps the outline solvable where nothing is seen


@dataclass(frozen=True)
class BarFit:
    size: Array  # (rows,): mean radius
    centre: Array  # (rows, 2)
    outline: Array  # (COLUMNS,): about the mean radius, at the largest size
    forming: Array  # (bends, 5): what each mandrel added to it
    texture: Texture
    intact: Array  # (rows, COLUMNS): the probability
    level_error: float = 0.0  # standard error of the size that all rows share, mm


class Fitter:
    """Its `blurs` widen the texture pass by pass, in diameters, to draw in a start that is far off."""

    def __init__(
        self, cells: Cells, course: Course, ribbed: bool, outline: Array | None = None, core: Core | None = None
    ) -> None:
        """`outline` is known from elsewhere, and the fit then holds to it.

        On a bar seen in part, `core` is what the outline is held to.
        """
        self._core, self._densities = core, DENSITIES
        self.cells, self.course, self._ribbed, self._given_outline = cells, course, ribbed, outline
        formed = [share[:, None] * rolling.forming_waves(cells.angle) for share in course.forming]
        self._shapes = np.concatenate([cells.circle, *formed])
        self._typical = _typical_outline(cells) if core is None else core.relief - core.relief.mean()

    @property
    def holds_outline(self) -> bool:
        return self._given_outline is not None

    def with_corroded(self, spans: Spans) -> Fitter:
        """One that takes no cell in these stretches as intact, unless the user marked it so."""
        if not spans:
            return self
        cells, fitter = self.cells, copy(self)
        marked = np.zeros(cells.seen.shape, np.int8) if cells.marked is None else cells.marked
        is_corroded = within(cells.stations, spans)[:, None] & (marked == 0)
        fitter.cells = replace(cells, marked=np.where(is_corroded, -1, marked))
        return fitter

    def start(self, blurs: Array) -> BarFit:
        """The axis under the typical outline at its largest, which no one-sided loss can draw aside; then each size."""
        cells, rows = self.cells, len(self.cells.stations)
        forming = np.zeros((len(self.course.forming), 5))
        fit = BarFit(np.ones(rows), np.zeros((rows, 2)), self._typical, forming, Texture.guess(cells), 0.5 * cells.seen)
        fit = self.centred(fit, np.full(rows, quantile(self._upper_sizes(fit), 0.8)), blurs)
        return replace(fit, size=self._upper_sizes(fit), intact=0.5 * cells.seen)

    def by_consensus(self) -> BarFit:
        """Not from above, but through the smooth surface that most cells share. It passes under a cover on one side."""
        cells, fitter, rows = self.cells, copy(self), len(self.cells.stations)
        texture = Texture.guess(cells)
        is_smooth = cells.seen & ~(texture.excess(cells) > priors.SMOOTH_FOR_CONSENSUS)
        # A long rib hides the roughness beside it, so it would pass for smooth in a corroded ring too.
        is_smooth &= _has_many(is_smooth, axis=1)[:, None]
        outline = self._typical
        for _ in range(2):
            size = _median_of(cells.radius - outline, is_smooth, axis=1)
            if self._core is None:
                outline = _median_of(cells.radius - size[:, None], is_smooth, axis=0)
                outline = outline - outline.mean()
        fitter._densities, fitter._typical = DENSITIES_WITH_COVERS, rolling.without_offset(outline)
        forming = np.zeros((len(self.course.forming), 5))
        fit = BarFit(size, np.zeros((rows, 2)), fitter._typical, forming, texture, 0.5 * cells.seen)
        return fitter.free(fit, priors.CONSENSUS_BLURS_D)

    def _upper_sizes(self, fit: BarFit) -> Array:
        cells = self.cells
        cover, size = cells.seen.mean(axis=1), fit.size + masked_quantile(self.heights(fit), cells.seen, 0.7, axis=1)
        known, size = cover >= min(0.5, 0.8 * cover.max()), np.where(cover > 0, size, fit.size)
        size = np.interp(cells.stations, cells.stations[known], size[known])
        return np.asarray(ndimage.median_filter(size, 7, mode="nearest"))  # or a ring of residue would be the bar

    def heights(self, fit: BarFit) -> Array:
        """Of the cells above the fitted bar."""
        outline = 1 + fit.outline / fit.size.max()
        height = _weighing.above_rings(self.cells.radius, self.cells.circle, fit.size, fit.centre, outline)
        return np.asarray(height - self.forming_of(fit) if len(fit.forming) else height)

    def forming_of(self, fit: BarFit) -> Array:
        """What the mandrels add to each cell's radius, in mm."""
        return self._sum_of_shapes(np.concatenate([[0, 0], fit.forming.ravel()]))

    def _sum_of_shapes(self, amplitudes: Array) -> Array:
        """What a shift of the whole axis, in x and y, and then each bend's forming add to each cell's radius."""
        return np.asarray(amplitudes @ self._shapes.reshape(len(amplitudes), -1)).reshape(-1, COLUMNS)

    def variance(self, texture: float) -> Array:
        """Of intact cells about the bar, in mm², if smooth steel scatters by that `texture` in mm."""
        return np.asarray(self.cells.slack + texture**2)

    def free(self, fit: BarFit, blurs: Array) -> BarFit:
        """With a size that is free to follow the bar."""
        for blur in blurs:
            before, (fit, _) = fit, self._pass(fit, blur * self.cells.diameter, None)
            if blur == blurs[-1] and _has_settled(before, fit):
                break
        return fit

    def stiff(
        self, fit: BarFit, size: Array, expected: Array, drift: Array, blurs: Array, roughest: float = np.inf
    ) -> BarFit:
        """From `size`, with a size that only drifts about `expected`, which may grow or shrink as a whole.

        `drift` holds the bands of the prior on that.
        """
        fit = replace(fit, size=size)
        for blur in blurs:
            fit = replace(fit, texture=replace(fit.texture, height=min(fit.texture.height, roughest)))
            before, (fit, lift) = fit, self._pass(fit, blur * self.cells.diameter, (drift, expected))
            expected = expected + lift
            if blur == blurs[-1] and _has_settled(before, fit):
                break
        return fit

    def centred(self, fit: BarFit, size: Array, blurs: Array) -> BarFit:
        """With this very size, and only the axis free."""
        fit = replace(fit, size=size)
        pinned = penalty_bands(len(size), 0, 1e12), np.zeros_like(size)
        for blur in blurs * self.cells.diameter:
            height, weight, intact = self._weigh(fit, blur, mind_rims=False)
            _, moved = self._step_rings(fit, height, weight, intact, blur, *pinned)
            fit = replace(fit, centre=fit.centre + moved, intact=intact)
        return fit

    def _weigh(self, fit: BarFit, blur: float, mind_rims: bool) -> tuple[Array, Array, Array]:
        """Each cell's height, its weight in 1/mm², and its probability of being intact."""
        cells, texture = self.cells, fit.texture
        height, variance = self.heights(fit), self.variance(max(texture.height, blur))
        if len(fit.forming):
            variance += (priors.BLUR_IN_BENDS * blur * self.course.forming.max(axis=0))[:, None] ** 2
        intact, weight = np.empty_like(height), np.empty_like(height)
        odds, rim = texture.odds(cells), np.zeros(height.shape, np.float32)
        if mind_rims:
            odds *= priors.CLEAR_OF_PATCHES * texture.faint_roughness(cells, fit.intact)
            below = cells.seen & (height < -priors.PLAINLY_BELOW * np.sqrt(variance))
            rim = ndimage.uniform_filter(below.astype(np.float32), priors.PATCH_RIM, mode=ON_BAR)
        _weighing.weigh(
            height, cells.weight, variance, cells.relief, math.exp(texture.roughness + priors.COARSE_FROM), odds,
            neighbourhood_mean(fit.intact), rim, self._densities, texture.height, texture.patch, intact, weight,
        )  # fmt: skip
        if cells.marked is not None:  # such steel holds the fit from below too
            intact[cells.marked > 0], weight[cells.marked > 0] = 1, 1 / (texture.patch * variance[cells.marked > 0])
        return height, weight, intact

    def _pass(self, fit: BarFit, blur: float, drift: tuple[Array, Array] | None) -> tuple[BarFit, float]:
        """The next fit, and what it added to every size."""
        cells, texture = self.cells, fit.texture
        # A free size must be able to step down onto a yield zone, which a patch's rim would keep it from.
        height, weight, intact = self._weigh(fit, blur, mind_rims=drift is not None)
        if drift is None:
            size = rolling.free_size(fit.size, priors.SIZE_STEP * max(texture.height, blur)), fit.size - fit.size.mean()
        else:
            size = drift[0], fit.size - drift[1]
        grown, moved = self._step_rings(fit, height, weight, intact, blur, *size)
        height = _weighing.above_rings(height, cells.circle, grown, moved, np.ones(COLUMNS))
        outline, shapes, error = self._step_whole(fit, height, weight, blur)
        height -= outline + self._sum_of_shapes(shapes)
        lift = float(outline.sum()) / COLUMNS
        return BarFit(
            size=fit.size + grown + lift,
            centre=fit.centre + moved + shapes[:2],
            outline=fit.outline + outline - lift,
            forming=fit.forming + shapes[2:].reshape(-1, 5),
            texture=texture.measured(cells, height, intact),
            intact=intact,
            level_error=error,
        ), lift

    def _step_rings(
        self, fit: BarFit, height: Array, weight: Array, intact: Array, blur: float, size: Array, departure: Array
    ) -> tuple[Array, Array]:
        """Steps of each ring's size, and of its centre. `size` holds the bands of the prior on its `departure`."""
        rows, scatter = len(height), max(fit.texture.height, blur)
        normal, right = np.empty((rows, 3, 3)), np.empty((rows, 3))
        _weighing.ring_equations(height, self.cells.weight, weight, self.cells.circle, scatter, normal, right)
        axis, pull = rolling.stiff_axis(self.cells, self.course, fit.centre, intact, blur)
        right[:, 0] -= band_product(size, departure)
        right[:, 1:] += pull
        steps = smooth_jointly(normal, right, [size, axis, axis])
        return steps[:, 0].copy(), steps[:, 1:].copy()

    def _step_whole(self, fit: BarFit, height: Array, weight: Array, blur: float) -> tuple[Array, Array, float]:
        """Steps of all that the rings share, and the standard error of the size.

        The common size and centre are among them, since an arc of intact steel ties those to the outline.
        """
        cells = self.cells
        if self._given_outline is None and self._core:
            outline, departure = self._core.precision, fit.outline - self._typical
        elif self._given_outline is None and blur > priors.SHARP_ENOUGH_D * cells.diameter:
            outline, departure = 1e4 * rolling.same_outline(cells.diameter), fit.outline - self._typical
        elif self._given_outline is None:
            depth = max(-float(np.vdot(height, cells.seen)) / (int(np.count_nonzero(cells.seen)) + 1e-9), 0)
            outline, departure = rolling.any_outline(self._typical, depth, cells.diameter, self._ribbed), fit.outline
        else:
            outline, departure = rolling.same_outline(cells.diameter), fit.outline - self._given_outline
        shapes = rolling.shared_shapes(len(fit.forming), cells.diameter)
        normal, right = _weighing.shared_equations(height, weight, self._shapes)
        normal[:COLUMNS, :COLUMNS] += outline + _NEARLY_FREE
        normal[COLUMNS:, COLUMNS:] += np.diag(shapes)
        right[:COLUMNS] -= outline @ departure
        right[COLUMNS + 2 :] -= shapes[2:] * fit.forming.ravel()
        mean_size = (np.arange(len(right)) < COLUMNS) / COLUMNS
        step, level = solve_positive(normal, np.array([right, mean_size]).T).T
        return step[:COLUMNS], step[COLUMNS:], math.sqrt(level @ mean_size)


def _has_settled(before: BarFit, fit: BarFit) -> bool:
    step = np.column_stack([fit.size - before.size, fit.centre - before.centre])
    return bool(np.vdot(step, step) < step.size * (priors.SETTLED * fit.texture.height) ** 2)


def smooth_share(fitter: Fitter, fit: BarFit) -> Array:
    """For each cell, how surely it is intact steel, and no peak of corrosion that happens to touch the bar."""
    return np.asarray(fit.intact * np.minimum(fit.texture.odds(fitter.cells), 1))


def _has_many(is_smooth: Array, axis: int) -> Array:
    """The rings or columns that have over a quarter as many smooth cells as the best one."""
    counts = is_smooth.sum(axis=axis)
    return np.asarray(counts > counts.max() / 4)


def _median_of(values: Array, is_smooth: Array, axis: int) -> Array:
    """Of each ring's or column's smooth cells. One that has few takes its neighbours'."""
    is_shown = _has_many(is_smooth, axis)
    medians, places = masked_quantile(values, is_smooth, 0.5, axis), np.arange(len(is_shown))
    return np.asarray(np.interp(places, places[is_shown], medians[is_shown], period=None if axis else COLUMNS))


def _typical_outline(cells: Cells) -> Array:
    """Of the thickest rings, since corrosion that spoils the outline also makes it smaller."""
    cover = cells.seen.mean(axis=1)
    size = (cells.radius * cells.seen).sum(axis=1) / np.maximum(cells.seen.sum(axis=1), 1)
    whole = cover >= min(0.7, cover.max())
    bare = ndimage.grey_opening(np.where(whole, size, 0), min(7, whole.sum() // 3 + 1))  # without rings of residue
    whole &= (bare > 0) | ~bare.any()
    thickest, top = quantile(bare[whole], 0.88), quantile(bare[whole], 0.96)
    thick = whole & (bare >= min(thickest, top * (1 - priors.ROLLED_DRIFT)))
    typical = masked_quantile((cells.radius - size[:, None])[thick], cells.seen[thick], 0.5)
    return rolling.without_offset(np.nan_to_num(typical))
