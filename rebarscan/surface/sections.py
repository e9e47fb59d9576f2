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
    radius = np.ascontiguousarray(radius, np.float32)
    corner = np.arange(angles + 1) % angles
    position = corner * radius.shape[1] / angles
    columns, taps = np.floor(position).astype(np.uint32), cubic_taps(position % 1)
    direction = np.array([np.cos(2 * np.pi * corner / angles), np.sin(2 * np.pi * corner / angles)])
    jaws = np.arange(2 * _CALIPERS * with_widths) * np.pi / _CALIPERS
    sums = np.zeros((len(radius), 9))
    calipers = np.array([np.cos(jaws), np.sin(jaws)])
    in_parallel(_polygon_sums, len(radius), radius, columns, taps, direction, calipers, sums, grain=100)
    return sums


@kernel
def _polygon_sums(
    start: int, stop: int, radius: Array, columns: Array, taps: Array, direction: Array, calipers: Array, sums: Array
) -> None:
    corners, width = len(columns) - 1, radius.shape[1]
    ring, x, y = np.zeros(width + 3), np.zeros(corners + 1), np.zeros(corners + 1)
    hull, reach = np.zeros((2, corners + 2)), np.zeros(calipers.shape[1])
    stride = 3 if corners % 3 == 0 and corners >= 2.5 * width else 1  # corners between the columns add no relief
    for row in range(start, stop):
        for j in range(width):
            ring[j + 1] = radius[row, j]
        ring[0], ring[width + 1], ring[width + 2] = ring[width], ring[1], ring[2]
        for j in range(corners + 1):
            c, r = columns[j], 0.0
            for k in range(4):
                r += taps[j, k] * ring[np.uint32(c + k)]
            x[j], y[j] = r * direction[0, j], r * direction[1, j]
        area = perimeter = sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0.0
        for j in range(corners):
            x0, y0, x1, y1 = x[j], y[j], x[j + 1], y[j + 1]
            cross = x0 * y1 - x1 * y0
            area += cross
            perimeter += math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
            sum_x += cross * (x0 + x1)
            sum_y += cross * (y0 + y1)
            sum_xx += cross * (x0 * x0 + x0 * x1 + x1 * x1)
            sum_yy += cross * (y0 * y0 + y0 * y1 + y1 * y1)
            sum_xy += cross * (2 * x0 * y0 + x0 * y1 + x1 * y0 + 2 * x1 * y1)
        sums[row, 0], sums[row, 1], sums[row, 2], sums[row, 3] = area / 2, perimeter, sum_x / 6, sum_y / 6
        sums[row, 4], sums[row, 5], sums[row, 6] = sum_xx / 12, sum_yy / 12, sum_xy / 24
        if len(reach):
            sums[row, 7], sums[row, 8] = _caliper_widths(x[::stride], y[::stride], calipers, hull, reach)


@inner_kernel
def _caliper_widths(x: Array, y: Array, calipers: Array, hull: Array, reach: Array) -> tuple[float, float]:
    """Graham's scan, which needs no sorting as the corners are in order of angle, then a walk round the hull."""
    corners, farthest, longest = len(x) - 1, 0, 0.0
    for j in range(corners):
        if x[j] * x[j] + y[j] * y[j] > longest:
            farthest, longest = j, x[j] * x[j] + y[j] * y[j]
    size = 0
    for step in range(corners + 1):
        j = farthest + step - (corners if farthest + step >= corners else 0)
        while size > 1 and (hull[0, size - 1] - hull[0, size - 2]) * (y[j] - hull[1, size - 2]) <= (
            hull[1, size - 1] - hull[1, size - 2]
        ) * (x[j] - hull[0, size - 2]):
            size -= 1
        hull[0, size], hull[1, size] = x[j], y[j]
        size += 1
    jaws, corner = len(reach), 0
    first_jaw = (farthest * jaws + corners - 1) // corners
    for step in range(jaws):
        jaw = first_jaw + step - (jaws if first_jaw + step >= jaws else 0)
        cosine, sine = calipers[0, jaw], calipers[1, jaw]
        best = hull[0, corner] * cosine + hull[1, corner] * sine
        while corner + 1 < size:
            following = hull[0, corner + 1] * cosine + hull[1, corner + 1] * sine
            if following < best:
                break
            best, corner = following, corner + 1
        reach[jaw] = best
    least, greatest = np.inf, 0.0
    for jaw in range(jaws // 2):
        width = reach[jaw] + reach[jaw + jaws // 2]
        least, greatest = min(least, width), max(greatest, width)
    return least, greatest
