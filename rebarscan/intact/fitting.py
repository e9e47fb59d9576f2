"""Fits one outline, with a size and a centre that vary along the bar, to all cells at once and from above.

Each pass weighs every cell by how likely it is to be intact, and then solves for the bar by least squares under the
priors. Nothing below the bar pulls it down; whatever stands above it pushes it up, with a force that is bounded.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, masked_quantile, quantile, within
from rebarscan._numerics.filters import ON_BAR, opening, running_mean, running_median
from rebarscan._numerics.smoothing import band_product, penalty_bands, smooth_jointly
from rebarscan.intact import _weighing, priors
from rebarscan.intact.core import Core
from rebarscan.intact.priors import Course
from rebarscan.intact.texture import DENSITIES, Texture
from rebarscan.relief.cells import COLUMNS, ROUND, Cells, neighbourhood_mean
from rebarscan.settings import Spans

_SHARP_ENOUGH = 0.0018  # diameters of blur; with more, corroded rings would pass for intact and shape the outline
_SIZE_STEP = 0.25  # of the texture's height, from row to row, where the size is free
_SETTLED = 0.1  # of the texture's height, root mean square; each further pass would move it half as far
_LUMP = 8.0  # mm; a swelling that is shorter may be residue
_PLAINLY_BELOW = 2.5  # standard deviations
_RIM, _CLEAR = (11, 7), math.exp(0.7)  # rows and columns of a patch's shallow rim, and the odds gained far from any
_BLUR_IN_BENDS = 3  # times that of a straight leg, while the bend's flattening is not yet known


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
        self._core = core
        self.cells, self.course, self._ribbed, self._given_outline = cells, course, ribbed, outline
        self._unturn = np.exp(-1j * cells.angle[:, 0])
        formed = [share[:, None] * priors.forming_waves(cells.angle) for share in course.forming]
        self._shapes = np.concatenate([cells.circle, *formed])
        self._transitions = running_mean(course.forming * (1 - course.forming), 3)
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
        fitter.cells = replace(
            cells, marked=np.where(within(cells.stations, spans)[:, None] & (marked == 0), -1, marked)
        )
        return fitter

    def start(self, blurs: Array) -> BarFit:
        """The axis under the typical outline at its largest, which no one-sided loss can draw aside; then each size."""
        cells, rows = self.cells, len(self.cells.stations)
        forming = np.zeros((len(self.course.forming), 5))
        fit = BarFit(np.ones(rows), np.zeros((rows, 2)), self._typical, forming, Texture.guess(cells), 0.5 * cells.seen)
        fit = self.centred(fit, np.full(rows, quantile(self._upper_sizes(fit), 0.8)), blurs)
        return replace(fit, size=self._upper_sizes(fit), intact=0.5 * cells.seen)

    def _upper_sizes(self, fit: BarFit) -> Array:
        cells = self.cells
        cover, size = cells.seen.mean(axis=1), fit.size + masked_quantile(self.heights(fit), cells.seen, 0.7, axis=1)
        known, size = cover >= min(0.5, 0.8 * cover.max()), np.where(cover > 0, size, fit.size)
        size = np.interp(cells.stations, cells.stations[known], size[known])
        return running_median(size, 7, "nearest")  # or a ring of residue would be the bar

    def heights(self, fit: BarFit) -> Array:
        """Of the cells above the fitted bar."""
        height = self.cells.radius - self._rings(fit.size, fit.centre, 1 + fit.outline / fit.size.max())
        return np.asarray(height - self.forming_of(fit) if len(fit.forming) else height)

    def _rings(self, size: Array, centre: Array, outline: Array | float) -> Array:
        """The radii that these give. Every ring's columns lie at the same angles, but for its turn."""
        turned, shapes = (centre[:, 0] + 1j * centre[:, 1]) * self._unturn, np.empty((3, COLUMNS))
        shapes[0], shapes[1], shapes[2] = outline, ROUND.real, ROUND.imag
        return np.asarray(np.array([size, turned.real, turned.imag]).T @ shapes)

    def forming_of(self, fit: BarFit) -> Array:
        return np.tensordot(fit.forming.ravel(), self._shapes[2:], 1)

    def variance(self, fit: BarFit, height: float) -> Array:
        """Of intact cells about the bar. How a bend's flattening fades out is known only roughly."""
        if not len(fit.forming):
            return np.asarray(self.cells.slack + height**2)
        fading = (0.5 * np.linalg.norm(fit.forming, axis=1)) @ self._transitions
        return np.asarray(self.cells.slack + (height**2 + fading**2)[:, None])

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
        for blur in blurs * self.cells.diameter:
            height, weight, intact = self._weigh(fit, blur, mind_rims=False)
            pinned = penalty_bands(len(size), 0, 1e12), np.zeros_like(size)
            steps = self._step_rings(fit, height, weight, intact, blur, *pinned)
            fit = replace(fit, centre=fit.centre + steps[:, 1:], intact=intact)
        return fit

    def _weigh(self, fit: BarFit, blur: float, mind_rims: bool) -> tuple[Array, Array, Array]:
        """Each cell's height, its weight in 1/mm², and its probability of being intact."""
        cells, texture = self.cells, fit.texture
        height, variance = self.heights(fit), self.variance(fit, max(texture.height, blur))
        if len(fit.forming):
            variance += (_BLUR_IN_BENDS * blur * self.course.forming.max(axis=0))[:, None] ** 2
        coarseness = float(texture.height) ** 2 * (np.exp(np.maximum(texture.excess(cells) - 1, 0)) - 1)
        intact, weight = np.empty_like(height), np.empty_like(height)
        odds, rim = texture.odds(cells), np.zeros(height.shape, np.float32)
        if mind_rims:
            odds *= _CLEAR * texture.faint_roughness(cells, fit.intact)
            below = cells.seen & (height < -_PLAINLY_BELOW * np.sqrt(variance))
            rim = running_mean(below.astype(np.float32), _RIM, ON_BAR)
        around = neighbourhood_mean(fit.intact), rim
        _weighing.weigh(
            height, cells.seen, variance, coarseness, odds, *around, DENSITIES, texture.patch, intact, weight
        )
        if cells.marked is not None:  # such steel holds the fit from below too
            intact[cells.marked > 0], weight[cells.marked > 0] = 1, 1 / (texture.patch * variance[cells.marked > 0])
        return height, weight, intact

    def _pass(self, fit: BarFit, blur: float, drift: tuple[Array, Array] | None) -> tuple[BarFit, float]:
        """The next fit, and what it added to every size."""
        cells, texture = self.cells, fit.texture
        # A free size must be able to step down onto a yield zone, which a patch's rim would keep it from.
        height, weight, intact = self._weigh(fit, blur, mind_rims=drift is not None)
        if drift is None:
            size = priors.free_size(fit.size, _SIZE_STEP * max(texture.height, blur)), fit.size - fit.size.mean()
        else:
            size = drift[0], fit.size - drift[1]
        steps = self._step_rings(fit, height, weight, intact, blur, *size)
        height -= self._rings(steps[:, 0], steps[:, 1:], 1.0)
        outline, shapes, error = self._step_whole(fit, height, weight, blur)
        height -= outline + (shapes @ self._shapes.reshape(len(shapes), -1)).reshape(height.shape)
        lift = float(outline.sum()) / COLUMNS
        return BarFit(
            size=fit.size + steps[:, 0] + lift,
            centre=fit.centre + steps[:, 1:] + shapes[:2],
            outline=fit.outline + outline - lift,
            forming=fit.forming + shapes[2:].reshape(-1, 5),
            texture=texture.measured(cells, height, intact),
            intact=intact,
            level_error=error,
        ), lift

    def _step_rings(
        self, fit: BarFit, height: Array, weight: Array, intact: Array, blur: float, size: Array, departure: Array
    ) -> Array:
        """Steps (rows, 3) of the size and the centre. `size` holds the bands of the prior on the size's `departure`."""
        rows, scatter = len(height), max(fit.texture.height, blur)
        normal, right, shares = np.empty((rows, 3, 3)), np.empty((rows, 3)), np.empty((2, rows))
        _weighing.ring_equations(
            height, self.cells.seen, weight, intact, self.cells.circle, scatter, normal, right, shares
        )
        axis, pull = priors.stiff_axis(self.cells, self.course, fit.centre, shares[0], shares[1], blur)
        right[:, 0] -= band_product(size, departure)
        right[:, 1:] += pull
        return smooth_jointly(normal, right, [size, axis, axis])

    def _step_whole(self, fit: BarFit, height: Array, weight: Array, blur: float) -> tuple[Array, Array, float]:
        """Steps of all that the rings share, and the standard error of the size.

        The common size and centre are among them, since an arc of intact steel ties those to the outline.
        """
        cells, weighted = self.cells, self._shapes * weight
        if self._given_outline is None and self._core:
            outline, departure = self._core.precision, fit.outline - self._typical
        elif self._given_outline is None and blur > _SHARP_ENOUGH * cells.diameter:
            outline, departure = 1e4 * priors.same_outline(cells.diameter), fit.outline - self._typical
        elif self._given_outline is None:
            depth = max(-float(np.vdot(height, cells.seen)) / (int(np.count_nonzero(cells.seen)) + 1e-9), 0)
            outline, departure = priors.any_outline(self._typical, depth, cells.diameter, self._ribbed), fit.outline
        else:
            outline, departure = priors.same_outline(cells.diameter), fit.outline - self._given_outline
        shapes, ones = priors.shared_shapes(len(fit.forming), cells.diameter), np.ones(len(height))
        flat, mixed, count = weighted.reshape(len(weighted), -1), ones @ weighted, COLUMNS + len(shapes)
        normal, right = np.empty((count, count)), np.zeros((count, 2))
        normal[:COLUMNS, :COLUMNS], normal[COLUMNS:, :COLUMNS], normal[:COLUMNS, COLUMNS:] = outline, mixed, mixed.T
        normal[COLUMNS:, COLUMNS:] = [self._shapes.reshape(flat.shape) @ each for each in flat]
        normal.flat[:: count + 1] += np.concatenate([ones @ weight + 1e-3, shapes])
        right[:COLUMNS, 0], right[:COLUMNS, 1] = ones @ (weight * height) - outline @ departure, 1 / COLUMNS
        right[COLUMNS:, 0] = flat @ height.ravel()
        right[COLUMNS + 2 :, 0] -= shapes[2:] * fit.forming.ravel()
        step, level = np.linalg.solve(normal, right).T
        return step[:COLUMNS], step[COLUMNS:], math.sqrt(level[:COLUMNS].sum() / COLUMNS)


def _has_settled(before: BarFit, fit: BarFit) -> bool:
    step = np.column_stack([fit.size - before.size, fit.centre - before.centre])
    return bool(np.vdot(step, step) < step.size * (_SETTLED * fit.texture.height) ** 2)


def smooth_share(fitter: Fitter, fit: BarFit) -> Array:
    """For each cell, how surely it is intact steel, and no peak of corrosion that happens to touch the bar."""
    return np.asarray(fit.intact * np.minimum(fit.texture.odds(fitter.cells), 1))


def _typical_outline(cells: Cells) -> Array:
    """Of the thickest rings, since corrosion that spoils the outline also makes it smaller."""
    cover = cells.seen.mean(axis=1)
    size = (cells.radius * cells.seen).sum(axis=1) / np.maximum(cells.seen.sum(axis=1), 1)
    whole = cover >= min(0.7, cover.max())
    bare = opening(np.where(whole, size, 0), min(max(7, round(_LUMP / cells.step)), whole.sum() // 3 + 1))
    whole &= (bare > 0) | ~bare.any()
    thickest, top = quantile(bare[whole], 0.88), quantile(bare[whole], 0.96)
    thick = whole & (bare >= min(thickest, top * (1 - priors.ROLLED_DRIFT)))
    typical = masked_quantile((cells.radius - size[:, None])[thick], cells.seen[thick], 0.5)
    return priors.without_offset(np.nan_to_num(typical))
