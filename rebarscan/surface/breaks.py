"""Tells an end that broke in tension from one that was cut."""

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.surface.ends import End
from rebarscan.surface.remeshing import Surface

NECK_LENGTH = 2.5  # diameters
_LEAST_NARROWING = 0.1  # of the area; a shear takes less
_DRAWN_IN = 0.03  # of the width
_UNEVEN = 0.025  # diameters; a saw and a disc leave a plane


def broken_end(surface: Surface, measured: Array, ends: tuple[End, End]) -> int | None:
    """A bar breaks at its smallest section, and leaves no plane. A shear leaves none either, but widens it one way."""
    grid, rows = surface.grid, np.flatnonzero(measured)
    if surface.window is not None or len(rows) * grid.step < 2 * NECK_LENGTH * grid.diameter:
        return None
    narrowing, reach, half = [0.0, 0.0], grid.rows_in(NECK_LENGTH * grid.diameter), grid.columns // 2
    for number, end in enumerate(ends):
        if end.has_face and end.unevenness < _UNEVEN * grid.diameter:
            continue
        own = surface.radius[rows[:: 1 - 2 * number][: 2 * reach : 2]]
        area = ndimage.uniform_filter1d((own**2).mean(axis=1), grid.rows_in(0.05 * grid.diameter))
        widths = own[:, :half] + own[:, half:]
        is_neck = area[:3].min() < 1.03 * area.min() and widths[0].max() < 1.01 * np.quantile(
            widths[reach // 2 :].max(axis=1), 0.75
        )
        if is_neck:
            # With no face to go by, it must be thinner all round: corrosion at a cut end seldom is.
            least = (
                area[0] / np.median(area[reach // 2 :])
                if end.has_face
                else (widths[0].max() / np.median(widths[reach // 2 :])) ** 2
            )
            narrowing[number] = 1 - float(least)
    return int(np.argmax(narrowing)) if max(narrowing) > _LEAST_NARROWING else None


def neck_rows(surface: Surface, measured: Array, end: int) -> Array:
    """Those that have drawn in all round. They are no longer the rolled bar's shape, so they show no loss."""
    grid, half = surface.grid, surface.grid.columns // 2
    rows = np.flatnonzero(measured)[:: 1 - 2 * end][: 2 * grid.rows_in(NECK_LENGTH * grid.diameter)]
    widths = np.quantile(surface.radius[rows, :half] + surface.radius[rows, half:], 0.75, axis=1)
    widths = ndimage.uniform_filter1d(widths, grid.rows_in(0.6 * grid.diameter), mode="nearest")  # over a rib
    return rows[np.cumprod(widths < (1 - _DRAWN_IN) * np.median(widths[len(rows) // 2 :])) > 0]
