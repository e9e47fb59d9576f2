"""The model of the bar as it was rolled, step by step as it is fitted to one scan."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median
from rebarscan._numerics.smoothing import interpolate_cubic
from rebarscan.intact import priors
from rebarscan.intact.core import Core
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.intact.rolling import Course, rolled_size
from rebarscan.intact.squashing import squashed_rows
from rebarscan.intact.teeth import without_teeth
from rebarscan.intact.texture import Texture
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER, all_round, neighbourhood_mean
from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.pattern_search import find_pattern
from rebarscan.relief.rib_search import FEW_RIBS
from rebarscan.relief.ribs import MillMark, with_own_ribs
from rebarscan.settings import Spans
from rebarscan.surface import ScannedBar


@dataclass(frozen=True)
class Sizes:
    """A strain along the bar, as the fit takes it. Each array has one value a ring of cells."""

    rolled: Array  # the mean radius before yield
    top: float  # the level that it drifts about
    thinning: Array  # the radius over that before yield
    strained: Spans  # where that is below 1
    even: Spans  # smooth, but thinner because corrosion took an even layer
    centre: Array  # (rings, 2): the axis that suits these sizes


@dataclass(frozen=True)
class RolledBar:
    bar: ScannedBar
    usable: Array  # rows that are measured, and not squashed
    pattern: RolledPattern
    fitter: Fitter  # on the cells that this pattern leaves
    free: BarFit  # the fit whose size follows the bar, through yield too
    marks: list[MillMark] = field(default_factory=list)
    grip: tuple[float, float] | None = None  # the stretch whose marks were evened out of `bar`
    has_borrowed_pattern: bool = False  # from another scan

    @classmethod
    def fitted_to(cls, bar: ScannedBar, kind: str | None, loaded: bool | None) -> RolledBar:
        """Find the pattern, and fit a bar whose size is free. The user may have given its `kind` and its history."""
        shows_ribs = bar.measured & ~bar.tapers if (bar.measured & ~bar.tapers).any() else bar.measured
        pattern = find_pattern(bar.surface, shows_ribs, kind)
        grip = None
        if bar.broken is not None:
            surface, grip = without_teeth(bar.surface, pattern.radii(), bar.measured, 1 - bar.broken)
            bar = replace(bar, surface=surface)
            pattern = find_pattern(surface, shows_ribs, kind) if grip else pattern
        if not bar.surface.is_whole:
            pattern = pattern.completed(pattern.cells_of(bar.surface, bar.measured).seen)
        fitter = _fitter_on(pattern, bar, bar.measured)
        free = fitter.free(fitter.start(priors.START_BLURS_D), priors.FIRST_BLURS_D)
        if bar.neck.any() and not (grip or loaded or _is_rolled(bar.neck, bar, fitter, free)):
            return cls.fitted_to(bar.unbroken(), kind, loaded)  # corrosion narrows a bar all round too
        return cls(bar, bar.measured & ~squashed_rows(fitter, free, bar.stations), pattern, fitter, free, grip=grip)

    @property
    def intact_share(self) -> float:
        """Of the cells that are seen."""
        return float(smooth_share(self.fitter, self.free).sum() / max(self.fitter.cells.seen.sum(), 1))

    @cached_property
    def top_texture(self) -> Texture:
        """Of the thickest stretches, which are the rolled steel if any is. A smooth band may outweigh them."""
        cells, free = self.fitter.cells, self.free
        size = ndimage.median_filter(free.size, ROWS_PER_DIAMETER + 1, mode="mirror") * cells.seen.any(axis=1)
        is_thick = size > size.max() * (1 - priors.THICKEST_BAND / 2)
        return free.texture.measured(cells, self.fitter.heights(free), free.intact * is_thick[:, None])

    @property
    def corroded_tapers(self) -> Array:
        """The rows that lead down to a thin end or a cut, unless they are a neck that was sawn through."""
        bar = self.bar
        if bar.cuts or not bar.tapers.any():
            return bar.tapers
        is_thin = bar.tapers & (bar.surface.radius.mean(axis=1) < priors.DRAWN_IN * bar.diameter / 2)
        return bar.tapers & (not _is_rolled(is_thin, bar, self.fitter, self.free))

    def refined(self) -> RolledBar:
        """With the pattern folded again and each rib fitted, now that it is known which cells are intact."""
        pattern, marks = self.folded(), list[MillMark]()
        if pattern.is_ribbed:
            # A rib and its valleys must count alike, though a mark has made the rib look corroded.
            rows = round(pattern.pitches(self.usable)[0] / self.fitter.cells.step)
            weight = ndimage.grey_opening(self._scatter(), (rows, 1)) ** -2.0
            pattern, marks = with_own_ribs(pattern, self.bar.surface, self.usable, weight)
        fitter = _fitter_on(pattern, self.bar, self.usable, self.fitter.course)
        return replace(self, pattern=pattern, fitter=fitter, marks=marks).settled()

    def with_pattern(self, pattern: RolledPattern) -> RolledBar:
        """With a pattern from another scan, whose outline the fit then holds to."""
        cells = pattern.cells_of(self.bar.surface, self.usable).with_marks(*self.bar.marked)
        fitter = Fitter(cells, self.fitter.course, pattern.is_ribbed, pattern.outline)
        turned = round(median(cells.angle[:, 0] - self.fitter.cells.angle[:, 0]) / (2 * np.pi) * COLUMNS)
        free = replace(self.free, outline=pattern.outline, intact=np.roll(self.free.intact, -turned, axis=1))
        return replace(self, pattern=pattern, fitter=fitter, free=free, has_borrowed_pattern=True)

    def settled(self) -> RolledBar:
        """After a few more passes of that fit."""
        return replace(self, free=self.fitter.free(self.free, priors.SECOND_BLURS_D))

    def placed(self, fit: BarFit) -> RolledPattern:
        """The pattern with the fit's outline, and with its size and centre at every slice."""
        cells, pattern = self.fitter.cells, self.pattern
        if not self.fitter.holds_outline:
            pattern = pattern.with_outline(fit.outline * pattern.mean_radius / fit.size.max())
        position = np.clip((pattern.grid.stations - cells.stations[0]) / cells.step, -0.5, len(cells.stations) - 0.5)
        rows = interpolate_cubic(position, np.column_stack([fit.size, fit.centre]))
        return replace(pattern, scale=rows[:, 0] / pattern.mean_radius, centre=rows[:, 1:])

    def folded(self) -> RolledPattern:
        """Corroded cells still show the fine detail, once their smooth depth is taken out."""
        fitter, fit, scatter = self.fitter, self.free, self._scatter()
        lost = -neighbourhood_mean(fitter.heights(fit) * fitter.cells.seen) * (1 - fit.intact)
        if len(fit.forming):
            lost -= fitter.forming_of(fit)
        reach = 4 * scatter + (0.01 if self.pattern.is_ribbed else 0.002) * self.bar.diameter
        return self.placed(fit).folded(self.bar.surface, self.usable, lost, 1 / (scatter**2 * fit.texture.patch), reach)

    def shows_intact_steel(self, known: Texture | None) -> bool:
        """Whether the highest, smoothest surface is steel as it was rolled, or only the least corroded."""
        own, noise = self.top_texture, self._noise_in_cell()
        if (marked := self.fitter.cells.marked) is not None and (marked > 0).any():
            return True
        if own.height > priors.ROUGHEST_INTACT + noise or self.intact_share < priors.LEAST_INTACT:
            return False
        if np.exp(own.roughness / 2) > np.hypot(priors.COARSEST_RELIEF * np.sqrt(self.bar.diameter / 16), 1.5 * noise):
            return False
        rougher, higher = priors.ROUGHER_THAN_REFERENCE
        return known is None or (own.roughness < known.roughness + rougher and own.height < higher * known.height)

    def start_for(self, sizes: Sizes, found: bool) -> BarFit:
        """The free fit on that axis. What it lacks in a bend that is intact all round becomes that bend's thinning."""
        free = replace(self.free, centre=sizes.centre)
        weights = (self.fitter.course.forming * found) ** 4 * all_round(smooth_share(self.fitter, free)) ** 2
        thinning = weights @ (free.size - sizes.rolled * sizes.thinning) / (weights.sum(axis=1) + 1)
        return replace(free, forming=free.forming + np.outer(thinning, [1, 0, 0, 0, 0]))

    def stiff(self, sizes: Sizes, found: bool) -> BarFit:
        """The last fit: the size only drifts, except where the bar has yielded."""
        thinned = sizes.rolled * sizes.thinning, sizes.top * sizes.thinning
        return self.fitter.with_corroded(sizes.even).stiff(
            self.start_for(sizes, found),
            *thinned,
            rolled_size(self.fitter.cells, sizes.strained),
            priors.LAST_BLURS_D,
            priors.ROUGHEST_INTACT + self._noise_in_cell(),
        )

    def _scatter(self) -> Array:
        """Of each cell's fine detail: corrosion is the rougher the deeper it is."""
        depth = self.fitter.heights(self.free) * self.fitter.cells.seen * (1 - self.free.intact)
        return np.asarray(
            np.sqrt(self.free.texture.height**2 + neighbourhood_mean((priors.RELIEF_OF_CORROSION * depth) ** 2))
        )

    def _noise_in_cell(self) -> float:
        return self.bar.surface.misfit * min(self.bar.surface.spacing / (self.bar.diameter / 10), 1)


def _is_rolled(rows: Array, bar: ScannedBar, fitter: Fitter, fit: BarFit) -> bool:
    """Steel that drew in to a neck is as smooth as it was rolled. Steel that dissolved is not."""
    rings = rows[bar.row_at(fitter.cells.stations)]
    smooth = (fit.texture.odds(fitter.cells) > 1)[rings]
    return bool(smooth.sum() > priors.SMOOTH_NECK * fitter.cells.shows_roughness[rings].sum())


def _fitter_on(pattern: RolledPattern, bar: ScannedBar, usable: Array, course: Course | None = None) -> Fitter:
    """Among a few ribs, one flaw of the roll would lift an outline that is fitted from above. The median's is kept."""
    cells = pattern.cells_of(bar.surface, usable).with_marks(*bar.marked)
    is_stub = pattern.is_ribbed and np.ptp(pattern.phase[usable, 0]) < FEW_RIBS
    course = course or Course.of(bar.line, bar.bends, cells.stations)
    core = None if bar.surface.is_whole else Core.of(pattern, cells.seen)
    return Fitter(cells, course, pattern.is_ribbed, pattern.outline if is_stub and core is None else None, core)
