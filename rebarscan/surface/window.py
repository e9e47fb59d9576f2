"""The part of a bar's surface that is in view, when concrete or a table hides one side all along it."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import Array, median
from rebarscan._numerics.filters import running_max, running_min
from rebarscan.errors import RebarScanError
from rebarscan.surface.remeshing import Surface

WIDEST_HOLE = 1 / 6  # of the circumference; a wider gap is not bridged
_MOSTLY = 0.7  # of the rows
_NEEDED_DEG, _NEEDED_IF_KNOWN_DEG = 165, 120  # of steel that counts, which is less than the arc in view
_EDGE = 0.025  # diameters; so near its concrete, steel cannot be told from it


def hides_a_side(surface: Surface) -> bool:
    seen = np.count_nonzero(surface.seen[::4], axis=1) / surface.grid.columns
    return bool(len(shown := seen[seen > WIDEST_HOLE]) and (shown < 1 - WIDEST_HOLE).mean() > _MOSTLY)


def with_window(surface: Surface, kept: Array | None = None) -> Surface:
    """The hidden side takes the radii opposite it, for the searches that need a whole outline. `kept` is steel."""
    grid = surface.grid
    # A hole is bridged from all round; the hidden side is a gap that is wide even where the steel beside it is not.
    rows, columns = grid.rows_in(0.2 * grid.diameter), int(WIDEST_HOLE * grid.columns) | 1
    hidden = running_min(~surface.seen, columns, "wrap")
    hidden = running_max(hidden, columns, "wrap")
    window = ~running_max(hidden, 2 * round(_EDGE * grid.diameter / grid.arc) + 1, "wrap")
    window = running_min(window, (min(rows, 3), 1))
    if kept is not None:
        window |= kept & surface.seen
    opposite = np.roll(surface.radius, grid.columns // 2, axis=1)
    radius = np.where(~window & np.roll(window, grid.columns // 2, axis=1), opposite, surface.radius)
    return replace(surface, radius=radius, seen=surface.seen & window, window=window)


def usual_arc(window: Array) -> float:
    share = window.mean(axis=1)
    return 360 * float(median(share[share >= share.max() / 3]))


def check_arc(arc: float, size_is_known: bool) -> None:
    needed = _NEEDED_IF_KNOWN_DEG if size_is_known else _NEEDED_DEG
    if arc < needed:
        lower = f", or {_NEEDED_IF_KNOWN_DEG}° with --diameter or --reference" * (not size_is_known)
        raise RebarScanError(
            f"the bar is seen from one side only, over an arc of about {arc:.0f}°, and measuring it needs "
            f"{needed}°{lower}; expose or scan more of it"
        )
