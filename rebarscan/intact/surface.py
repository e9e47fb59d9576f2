"""The bar as it would be without corrosion, at every cell of the scan's own grid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, masked_quantile, within
from rebarscan.intact import rolling
from rebarscan.intact.dents import Dent, find_dents
from rebarscan.intact.fitting import BarFit, smooth_share
from rebarscan.intact.model import RolledBar, Sizes
from rebarscan.intact.residue import without_residue
from rebarscan.intact.texture import Texture
from rebarscan.relief import MillMark, RolledPattern
from rebarscan.surface import Surface, bridged


@dataclass(frozen=True)
class IntactSurface:
    radius: Array  # (rows, columns) float32
    slack: Array  # (rows, columns): variance that the scatter of ribs and bends gives it, mm²
    pattern: RolledPattern  # with each slice's size and centre
    thinning: Array  # (rows,): the radius over what it was before yield
    formed: Array  # (rows,): the same for what a mandrel did
    unyielded: Array  # (rows,)
    texture: Texture
    found: bool  # some of the scan is intact steel; if not, this is its envelope, or the size that was given
    intact_share: Array  # (rows,): of the circumference
    side_share: Array  # (cell columns,): of the length
    rim_share: float  # cells that lie just below the texture, over those that are intact
    level_error: float  # standard error of the mean radius, as far as the fit itself can tell, mm
    steel: Surface  # as scanned, less residue
    residue: Array  # the volume of each lump, mm³
    dents: list[Dent]  # they are part of `radius`
    unsure_dent: float | None  # the station of the deepest pit, if it may be a dent
    marks: list[MillMark]
    squashed: Array  # rows that the cutter deformed
    grip: tuple[float, float] | None  # the stretch that a testing machine's jaws marked
    has_borrowed_pattern: bool  # its outline and ribs are those of another scan
    scanned_before: bool = False  # it is an earlier scan of this bar, point by point
    envelope: float = 1.0  # the area of the scan's own highest surface, over that of this one


def lay_out_intact(model: RolledBar, fit: BarFit, sizes: Sizes, found: bool) -> IntactSurface:
    """The fit at each cell of the scan's grid, with dents added to it and residue taken off the steel."""
    bar, fitter, cells, pattern = model.bar, model.fitter, model.fitter.cells, model.placed(fit)
    surface, (radius, slack) = bar.surface, pattern.lay_out()
    if (doubled := surface.doubled()) is not None:
        slack += doubled
    shares = rolling.forming_shares(bar.bends, bar.stations, bar.diameter)
    for share, change in zip(shares, fit.forming @ rolling.forming_waves(surface.grid.angles), strict=True):
        rows = np.flatnonzero(share)
        radius[rows] += np.outer(share[rows], change)

    if bar.broken is not None:  # its strain rises steeply, and a cell places that no better than its own length
        rise = np.abs(np.gradient(pattern.scale, surface.grid.step)) * pattern.mean_radius
        rise = ndimage.maximum_filter(rise, surface.grid.rows_in(bar.diameter / 2))
        missed = masked_quantile(surface.radius - radius, surface.seen, 0.7, axis=1)
        missed = np.nan_to_num(missed).clip(-cells.step * rise, 0)  # so much of a narrowing all round is strain
        pattern = replace(pattern, scale=pattern.scale + missed / pattern.mean_radius)
        radius += missed[:, None].astype(np.float32)
        slack += ((cells.step * rise[:, None]) ** 2).astype(np.float32)
    if not surface.is_whole:  # what is hidden lost nothing
        surface = replace(surface, radius=np.where(surface.in_view, surface.radius, radius))

    if bar.covered.any():  # it is the loss that is bridged under a cover, so that the ribs there stay
        under = bridged(surface.grid, surface.radius - radius, ~bar.covered).radius
        under = np.minimum(under, 0) * bar.measured[:, None]
        surface = replace(surface, radius=np.where(bar.covered, radius + under, surface.radius))

    intact, scatter = smooth_share(fitter, fit) * found, float(np.hypot(fit.texture.height, surface.misfit / 2.5))
    height, shows_detail = surface.radius - radius, model.usable & ~bar.neck & found
    dents, unsure_dent, dented = find_dents(surface.grid, height, shows_detail, scatter)
    if dented is not None:
        radius += dented
        height -= dented
    steel, residue = without_residue(surface, height, slack, scatter, shows_detail)
    deviation = fitter.heights(fit) / np.sqrt(fitter.variance(fit.texture.height))
    counts = cells.seen & ~within(cells.stations, sizes.strained)[:, None]
    return IntactSurface(
        radius=radius,
        slack=slack,
        pattern=pattern,
        thinning=np.interp(bar.stations, cells.stations, sizes.thinning),
        formed=1 + fit.forming[:, 0] @ shares / pattern.mean_radius,
        unyielded=~within(bar.stations, sizes.strained),
        texture=fit.texture,
        found=found,
        intact_share=np.interp(bar.stations, cells.stations, intact.mean(axis=1))
        * model.usable
        / np.maximum(surface.share_in_view, 0.1),
        side_share=intact.sum(axis=0) / np.maximum(cells.seen.sum(axis=0), 1) + ~cells.seen.any(axis=0),
        rim_share=float((counts & (deviation < -2.5) & (deviation > -5)).sum() / ((intact * counts).sum() + 1)),
        level_error=fit.level_error,
        steel=steel,
        residue=residue,
        dents=dents,
        unsure_dent=unsure_dent,
        marks=model.marks,
        squashed=bar.measured & ~model.usable,
        grip=model.grip,
        has_borrowed_pattern=model.has_borrowed_pattern,
    )
