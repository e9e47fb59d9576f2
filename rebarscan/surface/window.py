"""The part of a bar's surface that is in view, when concrete or a table hides one side all along it."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median
from rebarscan.errors import RebarScanError
from rebarscan.surface.remeshing import Surface

WIDEST_HOLE = 1 / 6  # of the circumference; a wider gap is not bridged
_MOSTLY = 0.7  # of the rows
_NEEDED_DEG, _NEEDED_IF_KNOWN_DEG = 165, 120  # of steel that counts, which is less than the arc in view
_ALONG_AN_EDGE = 8  # spacings, in which a column at the edge surely holds a point
_EDGE = 0.025  # diameters; so near its concrete, steel cannot be told from it


def hides_a_side(surface: Surface) -> bool:
    seen = np.count_nonzero(surface.seen[::4], axis=1) / surface.grid.columns
    return bool(len(shown := seen[seen > WIDEST_HOLE]) and (shown < 1 - WIDEST_HOLE).mean() > _MOSTLY)


def with_window(surface: Surface, has_points: Array, touched: Array, kept: Array | None = None) -> Surface:
    """The hidden side takes the radii opposite it, for the searches that need a whole outline.

    The three masks are of the cells that hold a point of the bar, that something touches, and that the user kept.
    """
    grid = surface.grid
    # Smoothing carries the surface past its outermost points, where nothing was measured.
    measured = surface.seen & ndimage.maximum_filter1d(has_points, grid.rows_in(_ALONG_AN_EDGE * surface.spacing), 0)
    # A hole is bridged from all round; the hidden side is a gap that is wide even where the steel beside it is not.
    rows, columns = grid.rows_in(0.2 * grid.diameter), int(WIDEST_HOLE * grid.columns) | 1
    hidden = ndimage.minimum_filter1d(~measured, columns, mode="wrap")
    hidden = ndimage.maximum_filter1d(hidden, columns, mode="wrap")
    hidden |= touched & ndimage.maximum_filter1d(hidden, 2 * round(_EDGE * grid.diameter / grid.arc) + 1, mode="wrap")
    window = ndimage.minimum_filter(~hidden, (min(rows, 3), 1))
    if kept is not None:
        window |= kept & surface.seen
    opposite = np.roll(surface.radius, grid.columns // 2, axis=1)
    radius = np.where(~window & np.roll(window, grid.columns // 2, axis=1), opposite, surface.radius)
    return replace(surface, radius=radius, seen=surface.seen & window, in_view=window)


def usual_arc(surface: Surface) -> float:
    """That is in view, in degrees."""
    share = surface.share_in_view
    return 360 * float(median(share[share >= share.max() / 3]))


def check_arc(arc: float, size_is_known: bool) -> None:
    needed = _NEEDED_IF_KNOWN_DEG if size_is_known else _NEEDED_DEG
    if arc < needed:
        lower = f", or {_NEEDED_IF_KNOWN_DEG}° with --diameter or --reference" * (not size_is_known)
        raise RebarScanError(
            f"the bar is seen from one side only, over an arc of about {arc:.0f}°, and measuring it needs "
            f"{needed}°{lower}; expose or scan more of it"
        )
