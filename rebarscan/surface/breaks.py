"""Tells an end that was cut from one that broke in tension, and from one where corrosion cut the bar through."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median, quantile, runs
from rebarscan.surface.ends import End
from rebarscan.surface.remeshing import Surface

NECK_LENGTH = 2.5  # diameters
_LEAST_NARROWING = 0.1  # of the area; a shear takes less
_POINTED = 0.2  # of the area; a neck seldom loses over 70 %, so with less left, corrosion cut the bar through
_PARTED = 0.5  # of the area; the same for an end that is torn, and is no neck
_NOTHING = 0.02  # of the area; a scan closes a gap between two points with no more
_LONGEST_SLANT = 0.6  # diameters, of a saw's or a shear's cut
_RAGGED = 0.06  # diameters, by which a longer one must depart from a plane
_STEEPEST_NECK = 0.45  # slope of the radius; the lip of a fracture lies at 45°
_LONGEST_LIP = 0.3  # diameters
_TAPER = 0.05  # of the width; past a neck, a bar is as even as its corrosion allows
_DRAWN_IN = 0.03  # of the width
_UNEVEN = 0.025  # diameters; a saw and a disc leave a plane


@dataclass(frozen=True)
class Cut:
    """A place where corrosion has cut the bar through."""

    station: float
    has_stump: bool  # a face is left, so its last section is its least


def cuts_through(surface: Surface, measured: Array, ends: tuple[End, End], broken: int | None) -> list[Cut]:
    """Where the bar parts; and each end that is pointed, or thin and torn, and is not the one that has `broken`."""
    if not surface.is_whole:
        return []
    grid, left, cuts = surface.grid, _area_left(surface), []
    for start, stop in runs((left < _POINTED) | ~measured):
        shown = left[start:stop][measured[start:stop]]
        if start > 0 and stop < grid.rows and len(shown) and (len(shown) < stop - start or shown.min() < _NOTHING):
            cuts.append(Cut(float(grid.stations[start:stop].mean()), False))
    for number, (end, tip) in enumerate(zip(ends, left[measured][[0, -1]], strict=True)):
        is_torn, is_ragged = (end.unevenness > limit * grid.diameter for limit in (_UNEVEN, _RAGGED))
        is_wedge = is_ragged and abs(end.station - end.whole) > _LONGEST_SLANT * grid.diameter  # off the axis
        is_wedge &= np.abs(grid.stations[measured] - end.whole).min() < grid.diameter  # or else it is a cover's end
        if number != broken and (tip < (_PARTED if is_torn else _POINTED) or is_wedge):
            cuts.append(Cut(end.station, end.has_face and not is_ragged))
    return sorted(cuts, key=lambda cut: cut.station)


def tapering_rows(surface: Surface, measured: Array, cuts: list[Cut], broken: int | None) -> Array:
    """Those that lead down to a cut, or to an end that has lost half of its section and has not broken."""
    grid, left = surface.grid, _area_left(surface)
    tips = [row for end, row in enumerate(np.flatnonzero(measured)[[0, -1]]) if left[row] < _PARTED and end != broken]
    tips += [min(round(cut.station / grid.step), grid.rows - 1) for cut in cuts]
    tapers = np.zeros(grid.rows, bool)
    for start, stop in runs((left < 1 - _LEAST_NARROWING) | ~measured):
        if any(start <= tip < stop for tip in tips):
            foot = min(stop - start, grid.rows_in(NECK_LENGTH * grid.diameter))  # it fades out over as much again
            tapers[max(start - foot, 0) : stop + foot] = True
    return tapers


def _area_left(surface: Surface) -> Array:
    """Of each row, as a share of the bar's thicker part. A coupler does not count in that."""
    return np.asarray(surface.mean_square / (surface.grid.diameter / 2) ** 2)


def broken_end(surface: Surface, measured: Array, ends: tuple[End, End]) -> tuple[int | None, Array]:
    """The end that is shaped as if it broke, if any, and the rows that lie in its slanting face.

    A bar breaks at its smallest section, and leaves no plane. A shear leaves none either, but widens it one way.
    """
    grid, found = surface.grid, list[tuple[float, int, Array]]()
    reach, half = grid.rows_in(NECK_LENGTH * grid.diameter), grid.columns // 2
    for number, end in enumerate(ends if surface.is_whole and measured.sum() > 2 * reach else ()):
        rows = np.flatnonzero(measured)[:: 1 - 2 * number][: 2 * reach]
        own, area = surface.radius[rows], surface.mean_square[rows]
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
        is_neck &= _area_left(surface)[rows[in_face]] > _POINTED
        if is_neck and (is_torn or not end.has_face) and left < 1 - _LEAST_NARROWING:
            found.append((float(left), number, rows[:in_face]))
    return min(found, key=lambda each: each[0])[1:] if found else (None, np.zeros(0, np.intp))


def neck_rows(surface: Surface, measured: Array, end: int) -> Array:
    """Those that have drawn in all round. They are no longer the rolled bar's shape, so they show no loss."""
    grid, half = surface.grid, surface.grid.columns // 2
    rows = np.flatnonzero(measured)[:: 1 - 2 * end][: 2 * grid.rows_in(NECK_LENGTH * grid.diameter)]
    widths = np.quantile(surface.radius[rows, :half] + surface.radius[rows, half:], 0.75, axis=1)
    widths = ndimage.uniform_filter(widths, grid.rows_in(0.6 * grid.diameter), mode="nearest")  # over a rib
    return rows[np.cumprod(widths < (1 - _DRAWN_IN) * median(widths[len(rows) // 2 :])) > 0]
