"""Measures what tells a cover from steel, on a patch that stands above the bar."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, masked_quantile, median
from rebarscan.covers import priors
from rebarscan.covers.standing import Standing
from rebarscan.relief.cells import ROWS_PER_DIAMETER

_FEWEST_CELLS = 24  # that give a scatter


@dataclass(frozen=True)
class Traits:
    """Lengths are in mm. The foot is the surface that the patch stands on."""

    edge: float  # its rise over the greatest slope
    height: float
    length: float
    scatter: float  # of its surface along the bar
    foot_scatter: float
    foot_radius: float
    bare_radius: float  # of the thickest smooth steel that is no suspect
    rolled_rim: float  # the share of the surface round it that is as smooth and as thick as rolled steel
    on_one_side: bool  # the foot lies in its own rings too
    in_bend: bool
    carries_cover: bool  # one that is known ends on it
    ends: int  # of the bar that stand as high, if it lies at one
    was_loaded: bool  # by the user's word, or as a hook usually was


def traits_of(patch: Array, standing: Standing, known: Array) -> Traits:
    """`patch` is a mask of cells, and so are the covers that are `known`."""
    fit, cells, rings = standing.fit, standing.cells, np.asarray(patch.any(axis=1))
    foot_radius = float(median(fit.size[rings]))
    is_level = np.abs(fit.size - foot_radius) < priors.FOOT * fit.texture.height
    foot = standing.smooth & is_level[:, None] & ~patch
    smooth = patch & (fit.texture.odds(cells) > 1)  # steel may have corroded in part, so these speak for it
    is_raised = patch & (standing.height > priors.THINNEST / 2)  # the rest lies in hollows of the steel
    height = float(median(standing.height[is_raised])) if is_raised.any() else priors.THINNEST / 2
    rim = (
        ndimage.maximum_filter(patch, 5, mode=ON_BAR)
        & standing.cells.seen
        & ~ndimage.maximum_filter(patch, 3, mode=ON_BAR)
    )
    is_near_rolled = foot_radius > priors.MOST_YIELDED * standing.thickest_smooth
    return Traits(
        edge=edge_of(patch, standing),
        height=height,
        length=float(rings.sum() * cells.step),
        scatter=_scatter(smooth if smooth.sum() > _FEWEST_CELLS else patch, standing),
        foot_scatter=_scatter(foot if foot.sum() > _FEWEST_CELLS else standing.bare, standing),
        foot_radius=foot_radius,
        bare_radius=standing.thickest_smooth,
        rolled_rim=float(foot[rim].sum() / max(rim.sum(), 1) * is_near_rolled),
        on_one_side=bool(standing.bare[rings].sum() > patch.sum() / 4 or patch.sum() < 0.6 * cells.seen[rings].sum()),
        carries_cover=bool((ndimage.maximum_filter(rings, 5) & known.all(axis=1)).any()),
        in_bend=bool(standing.in_bend[rings].mean() > 0.5),
        ends=_ends(rings, standing, foot_radius + height / 2),
        was_loaded=bool(standing.scan.hook) if standing.settings.loaded is None else standing.settings.loaded,
    )


def _ends(rings: Array, standing: Standing, level: float) -> int:
    """0 unless these rings reach an end of the bar; then 2 if the other end too stands above the level, or else 1."""
    seen, radius = standing.cells.seen, standing.height + standing.fit.size[:, None]
    shown = np.flatnonzero(seen.any(axis=1))
    ends = shown[: ROWS_PER_DIAMETER // 2], shown[-ROWS_PER_DIAMETER // 2 :]
    if not any(rings[end].any() for end in ends):
        return 0
    return 1 + all(median(radius[end][seen[end]]) > level for end in ends)


def _scatter(among: Array, standing: Standing) -> float:
    """The typical standard deviation of those cells' heights along the bar. A rib's flank counts for little."""
    height, weight = standing.height, among / (1 + standing.cells.slack / priors.ROLLED_SCATTER[0] ** 2) ** 2 + 1e-12
    sums = [weight, weight * height, weight * height**2]
    count, total, squares = ndimage.uniform_filter1d(sums, 2 * ROWS_PER_DIAMETER, axis=1, mode="nearest")
    count, squares = ndimage.uniform_filter1d([count, squares - total**2 / count], 3, axis=2, mode="wrap")
    variance = max(median((squares / count)[among]), (standing.fit.texture.height / 2) ** 2)
    return float(np.sqrt(variance + priors.FINEST_SCATTER**2))


def edge_of(patch: Array, standing: Standing) -> float:
    """From profiles along the bar across the patch's rim: the typical rise, over the slope in its middle millimetre."""
    cells, grid = standing.cells, standing.grid
    ring, column = np.nonzero((patch[1:] != patch[:-1]) & cells.seen[1:] & cells.seen[:-1])
    reach = round(grid.diameter / 2 / grid.step)
    offsets, inward = np.arange(-reach, reach + 1), np.where(patch[ring + 1, column], 1, -1)
    rows = standing.scan.row_at(cells.stations[ring] + cells.step / 2)[:, None] + inward[:, None] * offsets
    columns = np.rint(cells.angle[ring, column] / (2 * np.pi) * grid.columns).astype(np.intp) % grid.columns
    places = rows.clip(0, grid.rows - 1), columns[:, None]
    profiles = standing.fine_height[places]
    inside = patch[cells.ring_at(grid.stations)[places[0]], column[:, None]] & (offsets > 0)
    low = np.median(profiles[:, : reach // 2], axis=1)
    rise = np.nan_to_num(masked_quantile(profiles, inside, 0.7, axis=1)) - low

    rises = rise > priors.THINNEST / 2
    on_level = rises & (np.abs(low) < rise / 3)  # where the foot has corroded, the rim is the corrosion's
    chosen = on_level if on_level.sum() > rises.sum() / 5 else rises
    if not chosen.any():
        return grid.diameter
    shares = (profiles[chosen] - low[chosen, None]) / rise[chosen, None]
    each = np.arange(len(shares))[:, None]

    def about(middle: Array, distances: Array) -> Array:
        places = np.broadcast_arrays(each, middle[:, None] + distances / grid.step)
        return np.asarray(ndimage.map_coordinates(shares, places, order=1, mode="nearest"))

    # The area under a profile places its middle. Its steepest point would be where noise adds to the slope.
    middle = np.full(len(shares), reach + 0.5)
    for within in (grid.diameter / 3, max(1.5 * cells.step, 2.0), 1.2):
        near = about(middle, np.linspace(-within, within, 25))
        near = 0.5 + (near - (near[:, :1] + near[:, -1:]) / 2) / np.maximum(near[:, -1:] - near[:, :1], 0.5)
        middle += (0.5 - near.clip(0, 1).mean(axis=1)) * 2 * within / grid.step
    in_middle = np.diff(about(middle, np.array([-0.5, 0.5])))
    return float(1 / np.clip(median(in_middle), 1 / grid.diameter, 1))
