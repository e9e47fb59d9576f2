"""How a scan stands above a bar that was fitted without some of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, masked_quantile, quantile, within
from rebarscan._numerics.threads import on_spare_core
from rebarscan.centreline import fit_centreline
from rebarscan.covers import priors
from rebarscan.fate import Fate
from rebarscan.intact import LONGEST_LUMP_D, BarFit, RolledBar, smooth_share
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER, Cells
from rebarscan.settings import Settings
from rebarscan.surface import Grid, ScannedBar, Status, Traced, bridged, scan_surface


@dataclass(frozen=True)
class Standing:
    scan: ScannedBar
    settings: Settings
    model: RolledBar  # without the covers
    fit: BarFit  # by consensus, so that a cover which is not yet known does not lift it
    cells: Cells  # of the whole scan, in the model's columns
    height: Array  # of each of them above that fit, mm
    centre: Array  # (rings, 2): the axis

    @classmethod
    def of(cls, scan: ScannedBar, covered: Array, settings: Settings) -> Standing:
        """`covered` is a mask on the scan's grid."""
        bare = _hidden_under(scan, covered) if covered.any() else scan
        model = RolledBar.fitted_to(bare, settings.bar_surface, settings.loaded)
        fitter = model.fitter
        fit = fitter.by_consensus() if scan.surface.is_whole else model.free  # on an arc, too few cells agree
        cells = model.pattern.cells_of(scan.surface, scan.measured) if covered.any() else fitter.cells
        cells = replace(cells, weight=cells.weight * ~cells.sampled(_known_steel(model, settings), scan.surface.grid))
        height = cells.radius - fitter.cells.radius + fitter.heights(fit)
        # Beyond the last bare steel, nothing shows the axis but the cover itself.
        shown = np.asarray(fitter.cells.seen.any(axis=1))
        is_between = np.maximum.accumulate(shown) & np.maximum.accumulate(shown[::-1])[::-1]
        is_round = cells.seen.mean(axis=1) > priors.ALL_ROUND
        filled = np.where(cells.seen, height, np.nan_to_num(masked_quantile(height, cells.seen, 0.5, axis=1))[:, None])
        aside = (cells.circle * filled).sum(axis=2) * (2 / COLUMNS) * (is_round & ~is_between)
        height -= (aside[..., None] * cells.circle).sum(axis=0)
        return cls(scan, settings, model, fit, cells, height, fit.centre + aside.T)

    @property
    def grid(self) -> Grid:
        return self.scan.surface.grid

    @property
    def covered(self) -> Array:
        return self.model.bar.covered

    @cached_property
    def bare(self) -> Array:
        """The cells that the model was fitted to."""
        return np.asarray(self.cells.seen & ~self.cells.sampled(self.covered, self.grid))

    @property
    def in_bend(self) -> Array:
        """The rings that a mandrel has formed."""
        return np.asarray(self.model.fitter.course.forming.max(axis=0, initial=0) > 0)

    @cached_property
    def variance(self) -> Array:
        """Of intact cells about the fit, in mm²."""
        return np.asarray(self.cells.slack + self.fit.texture.height**2)

    @cached_property
    def smooth(self) -> Array:
        """The cells that lie on the fit, and are as smooth as the rest of those."""
        return np.asarray(smooth_share(self.model.fitter, self.fit) > 0.5)

    @cached_property
    def thickest_smooth(self) -> float:
        """The greatest mean radius that the fit's smooth cells keep for half a diameter, or 0."""
        is_shown = self.smooth.mean(axis=1) > priors.SHOWS_SIZE
        return float(ndimage.minimum_filter(self.fit.size * is_shown, ROWS_PER_DIAMETER // 2).max())

    @property
    def is_rolled_from_above(self) -> bool:
        """Whether the model's own fit rests on a surface that is as even as rolled steel."""
        return self.model.free.texture.height < priors.ROUGHEST_ROLLED

    @cached_property
    def fits_as_well_from_above(self) -> bool:
        """Whether the model's own fit is as close as this one. A cover would lift it off some of the smooth steel."""
        from_above = self.model.free
        if self.is_rolled_from_above and self.fit.texture.height > priors.SPOILT_FIT:
            return True  # so loose a fit holds more cells only as it takes in the smooth floor of a one-sided loss
        held, held_here = (smooth_share(self.model.fitter, fit).sum() for fit in (from_above, self.fit))
        return bool(from_above.texture.height <= self.fit.texture.height and held > priors.STILL_HELD * held_here)

    @cached_property
    def fine_height(self) -> Array:
        """The height on the scan's own grid."""
        formed = self.cells.on_grid(self.model.fitter.forming_of(self.fit), self.grid) if len(self.fit.forming) else 0
        return np.asarray(self.scan.surface.radius - self.model.placed(self.fit).radii() - formed)

    @cached_property
    def grain(self) -> Array:
        """The relief that is about a millimetre across and is no rib, in mm, on the scan's grid."""
        grid, surface, pattern = self.grid, self.scan.surface, self.model.pattern
        widths = priors.GRAIN / np.array([grid.step, grid.arc])

        def relief_of(radius: Array) -> Array:
            for _ in range(2):  # twice, so that no curvature is left
                radius = radius - ndimage.gaussian_filter(radius, widths, mode=ON_BAR)
            return np.asarray(ndimage.gaussian_filter(radius, widths / 2))

        def height_of(relief: Array) -> Array:
            return np.asarray(ndimage.gaussian_filter(np.abs(relief), widths))

        # A cover may bridge the ribs or follow them. Whatever it makes of one, it makes of the next too.
        finish_over_fit = on_spare_core(lambda: height_of(relief_of(self.fine_height)))
        relief = relief_of(surface.radius)
        heights = [height_of(relief)]
        pitches = pattern.pitches(self.model.usable) if pattern.is_ribbed else []
        for pitch in {round(each / grid.step) for each in pitches}:
            apart = height_of(relief - np.roll(relief, pitch, axis=0)) / np.sqrt(2)
            heights += [apart, np.roll(apart, -pitch, axis=0)]
        return np.asarray(np.min([*heights, finish_over_fit()], axis=0) * surface.seen)

    @cached_property
    def roughest_smooth(self) -> float:
        """The grain from which a surface is rough, in mm. The scanner's noise has some."""
        smoothest = quantile(self.grain[::4][self.scan.surface.seen[::4]], 0.15)
        return float(np.hypot(priors.ROUGH_COVER, priors.GRAIN_OF_NOISE * smoothest))

    def on_grid(self, patches: list[Array]) -> Array:
        """Masks of cells as one on the scan's grid, with the cells on their rims, which they cover in part."""
        mask = np.any([np.zeros_like(self.bare), *patches], axis=0)
        return self.cells.on_grid(ndimage.maximum_filter(mask, 3, mode=ON_BAR), self.grid)

    def leaves_enough(self, covered: Array) -> bool:
        """Whether a bar can be fitted to the rest."""
        scan = self.scan
        seen = scan.surface.seen & (scan.measured & ~scan.tapers)[:, None]
        whole, left = np.count_nonzero(seen), np.count_nonzero(seen & ~covered)
        length = left / max(seen.sum(axis=1).max(), 1) * self.grid.step
        return bool(left > (1 - priors.MOST_COVERED) * whole and length > priors.SHORTEST_BARE_D * scan.diameter)

    def with_covers(self, covered: Array) -> Standing:
        """Fitted again, unless the covers are all but the same."""
        is_same = not (covered & ~self.covered).any() and covered.sum() > priors.SAME_COVERS * self.covered.sum()
        return self if is_same else Standing.of(self.scan, covered, self.settings)

    def centred(self, mask: Array, times: int = 3) -> tuple[Standing, Array]:
        """Unrolled anew, if a cover has drawn the centreline aside; and a mask on the old grid, on the new one."""
        scan, cells, shown = self.scan, self.cells, self.model.fitter.cells.seen.any(axis=1)
        diameter = 2 * float(quantile(self.fit.size[shown], 0.75))
        aside = np.hypot(*self.centre[shown].T).max()
        is_centred = max(aside, abs(diameter - scan.diameter) / 4) < priors.CENTRED_D * diameter
        if is_centred or not times or not scan.surface.is_whole:  # an arc shows its centre no better now
            return self, mask
        seen = cells.seen.any(axis=1)
        centre = np.column_stack(
            [np.interp(cells.stations, cells.stations[seen], each[seen]) for each in self.centre.T]
        )
        axis = fit_centreline(
            cells.stations, scan.line.place(cells.stations, centre), np.where(shown, 1, 0.05), diameter
        )
        invented = scan.points.numbers_of(Fate.INVENTED)
        scan = scan_surface(Traced.of(scan.cloud, scan.mesh, scan.track, axis, invented), self.settings)
        old, new = self.grid, scan.surface.grid
        # A thick cover at an end was partly out of reach, and goes on over the slices that are measured only now.
        rows = np.arange(new.rows).clip(*np.flatnonzero(self.scan.measured)[[0, -1]])
        moved = np.ix_(rows, np.arange(new.columns) * old.columns // new.columns)
        return Standing.of(scan, self.covered[moved], self.settings).centred(mask[moved], times - 1)


def _hidden_under(scan: ScannedBar, covered: Array) -> ScannedBar:
    """With those cells unseen. A slice is bridged under narrow covers and short lumps, or else left out."""
    scanned, covered = scan.surface, covered & scan.surface.in_view
    under = bridged(scanned.grid, scanned.radius.copy(), ~covered)
    surface = replace(scanned, radius=under.radius, seen=scanned.seen & ~covered)
    is_long = under.spans[0] > LONGEST_LUMP_D * scan.diameter
    share, long_share = (each.mean(axis=1) / np.maximum(scanned.share_in_view, 0.01) for each in (covered, is_long))
    is_hidden = share > max(priors.MOST_BRIDGED, quantile(share[scan.measured], 1 - priors.MOST_COVERED))
    is_hidden &= (long_share > priors.MOST_BRIDGED / 2) | (share > priors.ALL_ROUND)
    is_hidden |= (share > 0) & (scan.status == Status.GAP)
    status = np.where(is_hidden & (scan.status < Status.COVERED), Status.COVERED, scan.status)
    return replace(scan, surface=surface, status=status.astype(np.uint8), covered=covered)


def _known_steel(model: RolledBar, settings: Settings) -> Array:
    """On the scan's grid: what the user marked as steel, and what a testing machine's jaws deformed."""
    bar = model.bar
    gripped = [(model.grip[0] - bar.diameter, model.grip[1] + bar.diameter)] if model.grip else []
    is_deformed = within(bar.stations, gripped)
    return np.asarray(bar.surface.grid.inside(settings.steel_patches + settings.intact_patches) | is_deformed[:, None])
