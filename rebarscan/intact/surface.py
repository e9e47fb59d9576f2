"""The bar as it would be without corrosion, at every cell of the scan's own grid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, within
from rebarscan._numerics.filters import running_max
from rebarscan.intact import priors
from rebarscan.intact.dents import Dent, find_dents
from rebarscan.intact.fitting import BarFit, smooth_share
from rebarscan.intact.model import RolledBar, Sizes
from rebarscan.intact.residue import without_residue
from rebarscan.intact.texture import Texture
from rebarscan.relief import MillMark, RolledPattern
from rebarscan.surface import Surface, bridged

_SHOWS_RESIDUE = 0.09  # of the surface intact; with less, what stands above the fit may be the fit's own fault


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
    steel: Surface  # as scanned, less residue, and with gaps bridged by ribs where it has them
    residue: Array  # the volume of each lump, mm³
    dents: list[Dent]  # they are part of `radius`
    unsure_dent: float | None  # the station of the deepest pit, if it may be a dent
    marks: list[MillMark]
    squashed: Array  # rows that the cutter deformed
    grip: tuple[float, float] | None  # the stretch that a testing machine's jaws marked
    scanned_before: bool = False  # it is an earlier scan of this bar, point by point


def lay_out_intact(model: RolledBar, fit: BarFit, sizes: Sizes, found: bool) -> IntactSurface:
    bar, fitter, cells, pattern = model.bar, model.fitter, model.fitter.cells, model.placed(fit)
    surface, (radius, slack) = bar.surface, pattern.lay_out()
    if (doubled := surface.doubled()) is not None:
        slack += doubled
    shares = priors.forming_shares(bar.bends, bar.stations, bar.diameter)
    for share, change in zip(shares, fit.forming @ priors.forming_waves(surface.grid.angles), strict=True):
        rows = np.flatnonzero(share)
        radius[rows] += np.outer(share[rows], change)
        slack[rows] += (np.abs(change).max() / 2 * share[rows, None] * (1 - share[rows, None])) ** 2
    if pattern.is_ribbed and not surface.seen.all():
        filled = radius + bridged(surface.grid, surface.radius - radius, surface.seen).radius
        surface = replace(surface, radius=np.where(surface.seen, surface.radius, filled))

    if bar.broken is not None:  # its strain rises steeply, and a cell places that no better than its own length
        rise = np.abs(np.gradient(pattern.scale, surface.grid.step)) * pattern.mean_radius
        rise = running_max(rise, surface.grid.rows_in(bar.diameter / 2))
        slack += ((cells.step * rise[:, None]) ** 2).astype(np.float32)
    if surface.window is not None:
        surface = replace(surface, radius=np.where(surface.window, surface.radius, radius))

    intact, scatter = smooth_share(fitter, fit) * found, float(np.hypot(fit.texture.height, surface.noise / 2.5))
    dents, unsure_dent, dented = find_dents(
        surface.grid, surface.radius - radius, model.usable & ~bar.neck & found, scatter
    )
    if dented is not None:
        radius += dented
    steel, residue = without_residue(
        surface, radius, slack, scatter, model.usable & ~bar.neck & (intact.mean() > _SHOWS_RESIDUE)
    )
    deviation = fitter.heights(fit) / np.sqrt(fitter.variance(fit, fit.texture.height))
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
    )
