"""Properties of each slice, taken as the polygon through its radii."""

import math
from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import in_parallel, inner_kernel, kernel
from rebarscan._numerics.smoothing import cubic_taps

_CALIPERS = 180  # directions over half a turn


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
    sums = _sum_rows(radius, angles, True)
    area = np.maximum(sums[:, 0], 1e-12)
    x, y = sums[:, 2] / area, sums[:, 3] / area
    xx, yy, xy = sums[:, 4] - area * x * x, sums[:, 5] - area * y * y, sums[:, 6] - area * x * y
    mean, half_range = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    return Sections(sums[:, 0], sums[:, 1], np.c_[x, y], np.c_[mean - half_range, mean + half_range], sums[:, 7:])


def area_and_perimeter(radius: Array, angles: int) -> tuple[Array, Array]:
    sums = _sum_rows(radius, angles, False)
    return sums[:, 0], sums[:, 1]


def _sum_rows(radius: Array, angles: int, with_widths: bool) -> Array:
    width, corner = radius.shape[1], np.arange(angles + 1) % angles
    position, angle = corner * width / angles, 2 * np.pi * corner / angles
    columns = ((np.floor(position)[:, None] + np.arange(-1, 3)) % width).astype(np.uint32)
    taps = np.array([*cubic_taps(position % 1).T, np.cos(angle), np.sin(angle)]).T.copy()
    jaws = np.arange(2 * _CALIPERS * with_widths) * np.pi / _CALIPERS
    stride = 3 if angles % 3 == 0 and angles >= 2.5 * width else 1  # corners between the columns add no relief
    sums, scratch = np.zeros((len(radius), 9)), np.empty((5, max(angles + 2, len(jaws))))
    arguments = np.ascontiguousarray(radius, np.float32), columns, taps, np.array([np.cos(jaws), np.sin(jaws)]), stride
    in_parallel(_polygon_sums, len(radius), *arguments, sums, grain=100, scratch=(scratch,))
    return sums


@kernel
def _polygon_sums(
    start: int, stop: int, radius: Array, columns: Array, taps: Array, calipers: Array, stride: int, sums: Array,
    scratch: Array,
) -> None:  # fmt: skip
    """Each corner's radius comes from four `columns`. Its `taps` are their weights, and then its direction."""
    corners, x, y = len(columns) - 1, scratch[0], scratch[1]
    for row in range(start, stop):
        for j in range(corners + 1):
            r = 0.0
            for k in range(4):
                r += taps[j, k] * radius[row, columns[j, k]]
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
        if calipers.shape[1]:
            sums[row, 7], sums[row, 8] = _caliper_widths(corners, stride, calipers, scratch)


@inner_kernel
def _caliper_widths(corners: int, stride: int, calipers: Array, scratch: Array) -> tuple[float, float]:
    """Graham's scan, which needs no sorting as the corners are in order of angle, then a walk round the hull."""
    x, y, hull_x, hull_y, reach = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    farthest, longest = 0, 0.0
    for j in range(0, corners, stride):
        square = x[j] * x[j] + y[j] * y[j]
        if square > longest:
            farthest, longest = j, square
    size = 0
    for step in range(farthest, farthest + corners + 1, stride):
        at = np.uint32(step - corners * (step >= corners))
        new_x, new_y = x[at], y[at]
        while size > 1:
            last, before = np.uint32(size - 1), np.uint32(size - 2)
            from_x, from_y = hull_x[before], hull_y[before]
            if (hull_x[last] - from_x) * (new_y - from_y) > (hull_y[last] - from_y) * (new_x - from_x):
                break
            size -= 1
        hull_x[size], hull_y[size] = new_x, new_y
        size += 1
    jaws, corner, least, greatest = calipers.shape[1], 0, np.inf, 0.0
    first_jaw = (farthest * jaws + corners - 1) // corners
    for step in range(jaws):
        jaw, best = np.uint32(first_jaw + step - jaws * (first_jaw + step >= jaws)), -np.inf
        while corner < size:
            own = hull_x[np.uint32(corner)] * calipers[0, jaw] + hull_y[np.uint32(corner)] * calipers[1, jaw]
            if own < best:
                break
            best, corner = own, corner + 1
        reach[step], corner = best, corner - 1
        if step >= _CALIPERS:
            width = best + reach[step - _CALIPERS]
            least, greatest = min(least, width), max(greatest, width)
    return least, greatest
