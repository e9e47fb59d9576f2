"""Tells an end that broke in tension from one that was cut."""

import numpy as np

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan._numerics.filters import running_mean
from rebarscan.surface.ends import End
from rebarscan.surface.remeshing import Surface

NECK_LENGTH = 2.5  # diameters
_LEAST_NARROWING = 0.1  # of the area; a shear takes less
_STEEPEST_NECK = 0.45  # slope of the radius; the lip of a fracture lies at 45°
_LONGEST_LIP = 0.3  # diameters
_TAPER = 0.05  # of the width; past a neck, a bar is as even as its corrosion allows
_DRAWN_IN = 0.03  # of the width
_UNEVEN = 0.025  # diameters; a saw and a disc leave a plane


def broken_end(surface: Surface, measured: Array, ends: tuple[End, End]) -> tuple[int | None, Array]:
    """The end that broke, if any, and the rows that lie in its slanting face.

    A bar breaks at its smallest section, and leaves no plane. A shear leaves none either, but widens it one way.
    """
    grid, found = surface.grid, list[tuple[float, int, Array]]()
    reach, half = grid.rows_in(NECK_LENGTH * grid.diameter), grid.columns // 2
    for number, end in enumerate(ends if surface.window is None and measured.sum() > 2 * reach else ()):
        rows = np.flatnonzero(measured)[:: 1 - 2 * number][: 2 * reach]
        area = np.einsum("ij,ij->i", own := surface.radius[rows], own) / grid.columns
        if area[0] > (1 - _LEAST_NARROWING) * (usual := median(area[reach:])):
            continue
        slope = np.gradient(np.sqrt(area[: grid.rows_in(_LONGEST_LIP * grid.diameter)]), grid.step)
        in_face = int(np.flatnonzero(slope > _STEEPEST_NECK).max(initial=-1)) + 1
        widths, area = own[in_face:, :half] + own[in_face:, half:], area[in_face:]
        is_torn = end.unevenness + in_face * grid.step > _UNEVEN * grid.diameter
        near, far = (quantile(part.max(axis=1), 0.75) for part in np.array_split(widths[reach - in_face :], 2))
        is_neck = area[0] < 1.06 * area.min() and widths[0].max() < 1.01 * far and abs(near / far - 1) < _TAPER
        # With no face to go by, it must be thinner all round: corrosion at a cut end seldom is.
        left = area[0] / usual if end.has_face else (widths[0].max() / median(widths[reach:])) ** 2
        if is_neck and (is_torn or not end.has_face) and left < 1 - _LEAST_NARROWING:
            found.append((float(left), number, rows[:in_face]))
    return min(found, key=lambda each: each[0])[1:] if found else (None, np.zeros(0, np.intp))


def neck_rows(surface: Surface, measured: Array, end: int) -> Array:
    """Those that have drawn in all round. They are no longer the rolled bar's shape, so they show no loss."""
    grid, half = surface.grid, surface.grid.columns // 2
    rows = np.flatnonzero(measured)[:: 1 - 2 * end][: 2 * grid.rows_in(NECK_LENGTH * grid.diameter)]
    widths = np.quantile(surface.radius[rows, :half] + surface.radius[rows, half:], 0.75, axis=1)
    widths = running_mean(widths, grid.rows_in(0.6 * grid.diameter), "nearest")  # over a rib
    return rows[np.cumprod(widths < (1 - _DRAWN_IN) * median(widths[len(rows) // 2 :])) > 0]
