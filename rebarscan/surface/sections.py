"""Properties of each slice, taken as the polygon through its radii."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, kernel
from rebarscan._numerics.smoothing import cubic_taps
from rebarscan._numerics.threads import in_parallel

_DEGREES = 360  # a caliper is tried at each


@dataclass(frozen=True)
class Sections:
    area: Array
    perimeter: Array
    centroid: Array  # (n, 2), from the pole
    principal_moments: Array  # (n, 2): least and greatest second moment about the centroid
    widths: Array  # (n, 2): least and greatest distance between parallel jaws

    @property
    def circularity(self) -> Array:
        """Diameter from the area over diameter from the perimeter."""
        return np.asarray(np.sqrt(4 * np.pi * self.area) / np.maximum(self.perimeter, 1e-12))


def measure_sections(radius: Array, angles: int) -> Sections:
    """Sections of a surface (rows, columns), each re-meshed to a polygon of `angles` corners."""
    radius, widths = np.ascontiguousarray(radius, np.float32), np.empty((len(radius), 2))
    roundness = radius.min(axis=1) / np.maximum(radius.max(axis=1), np.float32(1e-9))
    corners = _corners(radius.shape[1], 2 * _DEGREES)
    in_parallel(_caliper_widths, len(radius), radius, roundness, *corners, widths, grain=100)
    sums = _sum_rows(radius, angles)
    area = np.maximum(sums[:, 0], 1e-12)
    x, y = sums[:, 2] / area, sums[:, 3] / area
    xx, yy, xy = sums[:, 4] - area * x * x, sums[:, 5] - area * y * y, sums[:, 6] - area * x * y
    mean, half_range = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    return Sections(sums[:, 0], sums[:, 1], np.c_[x, y], np.c_[mean - half_range, mean + half_range], widths)


def area_and_perimeter(radius: Array, angles: int) -> tuple[Array, Array]:
    """Of the same polygons, in mm² and mm."""
    sums = _sum_rows(np.ascontiguousarray(radius, np.float32), angles)
    return sums[:, 0], sums[:, 1]


def _sum_rows(radius: Array, angles: int) -> Array:
    sums = np.empty((len(radius), 7))
    in_parallel(_polygon_sums, len(radius), radius, *_corners(radius.shape[1], angles), sums, grain=100)
    return sums


@lru_cache(maxsize=4)
def _corners(width: int, angles: int) -> tuple[Array, Array]:
    """For each corner, and the first again: the four columns that give its radius; and their weights, cos θ, sin θ."""
    corner = np.arange(angles + 1) % angles
    position, angle = corner * width / angles, 2 * np.pi * corner / angles
    columns = ((np.floor(position)[:, None] + np.arange(-1, 3)) % width).astype(np.uint32)
    return columns, np.column_stack([cubic_taps(position % 1), np.cos(angle), np.sin(angle)]).copy()


@inlined_kernel
def _radius_at(radius: Array, row: int, columns: Array, taps: Array, corner: int) -> float:
    """By cubic interpolation round the bar."""
    total = 0.0
    for k in range(4):
        total += taps[corner, k] * radius[row, columns[corner, k]]
    return total


@kernel
def _polygon_sums(start: int, stop: int, radius: Array, columns: Array, taps: Array, sums: Array) -> None:
    """Fill in each row's area, perimeter, ∫x dA, ∫y dA, ∫x² dA, ∫y² dA and ∫xy dA, in mm, by Green's theorem."""
    corners = len(columns) - 1
    x = np.empty(corners + 1)
    y = np.empty(corners + 1)
    for row in range(start, stop):
        for j in range(corners + 1):
            r = _radius_at(radius, row, columns, taps, j)
            x[j], y[j] = r * taps[j, 4], r * taps[j, 5]
        area = perimeter = sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0.0
        for j in range(corners):
            x0, y0, x1, y1 = x[j], y[j], x[j + 1], y[j + 1]
            cross = x0 * y1 - x1 * y0
            area += cross
            perimeter += math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))
            sum_x += cross * (x0 + x1)
            sum_y += cross * (y0 + y1)
            sum_xx += cross * (x0 * x0 + x0 * x1 + x1 * x1)
            sum_yy += cross * (y0 * y0 + y0 * y1 + y1 * y1)
            sum_xy += cross * (2 * x0 * y0 + x0 * y1 + x1 * y0 + 2 * x1 * y1)
        sums[row, 0], sums[row, 1], sums[row, 2], sums[row, 3] = area / 2, perimeter, sum_x / 6, sum_y / 6
        sums[row, 4], sums[row, 5], sums[row, 6] = sum_xx / 12, sum_yy / 12, sum_xy / 24


@kernel
def _caliper_widths(
    start: int, stop: int, radius: Array, roundness: Array, columns: Array, taps: Array, widths: Array
) -> None:
    """Fill in each row's least and greatest width in mm, from its radii ρ at each half degree.

    A jaw at the angle θ touches at reach(θ) = max ρ(θ + φ) cos φ, and the width there is reach(θ) + reach(θ + 180°).
    A row's `roundness` is its least radius over its greatest.
    """
    radii = np.empty((2, 3 * _DEGREES), np.float32)  # at whole degrees and between them; three turns spare the wrapping
    reach = np.empty(_DEGREES, np.float32)
    for row in range(start, stop):
        for half in range(2):
            for j in range(_DEGREES):
                radii[half, j] = _radius_at(radius, row, columns, taps, 2 * j + half)
            for j in range(_DEGREES):
                radii[half, j + _DEGREES] = radii[half, j + 2 * _DEGREES] = radii[half, j]
        reach[:] = 0
        for aside in range(_DEGREES // 2):
            cosine = np.float32(taps[aside, 4])
            if cosine < roundness[row]:  # no steel farther aside can touch the jaw
                break
            whole, half = aside // 2, aside % 2
            for j in range(_DEGREES):
                farther = max(radii[half, _DEGREES + j + whole], radii[half, _DEGREES + j - whole - half])
                reach[j] = max(reach[j], cosine * farther)
        least, greatest = np.inf, 0.0
        for j in range(_DEGREES // 2):
            width = reach[j] + reach[j + _DEGREES // 2]
            least, greatest = min(least, width), max(greatest, width)
        widths[row, 0], widths[row, 1] = least, greatest
