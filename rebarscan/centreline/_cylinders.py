"""Kernels that fit short cylinders to a thinned cloud. Every length is relative to the radius, so any unit works.

Counts are passed as `np.int64`, since numba compiles a kernel anew for each plain number that it is called with.
"""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel, kernel

SECTORS = 16
_HALF_OCTANT = math.tan(math.pi / 8)
RING_STEP = 0.5  # radii; a hook of three radii turns by 10° in one step
ALL_ROUND = 0.8  # of the circumference
_WIDE, _NARROW, _ON_IT = 0.5, 0.25, 0.04  # radii
_LONGEST_COAST = 20  # steps without a ring, so five diameters: longer than a clamp's jaws


@exact_kernel
def _room_for(points: Array) -> tuple[Array, Array, Array, Array]:
    """Arrays for the points near a pose, for those in its slab, for a fit, and for its equations."""
    return np.empty((len(points), 3)), np.empty((len(points), 3)), np.zeros(5), np.zeros((6, 6))


@kernel
def find_neighbours(start: int, stop: int, points: Array, nearest: Array, distances: Array) -> None:
    """Of each of the first points. The squared distances start as infinite."""
    for i in range(start, stop):
        x, y, z, last = points[i, 0], points[i, 1], points[i, 2], nearest.shape[1] - 1
        farthest = np.inf
        for j in range(len(points)):
            dx, dy, dz = points[j, 0] - x, points[j, 1] - y, points[j, 2] - z
            distance, k = dx * dx + dy * dy + dz * dz, last
            if distance < farthest:
                while k > 0 and distances[i, k - 1] > distance:
                    distances[i, k], nearest[i, k] = distances[i, k - 1], nearest[i, k - 1]
                    k -= 1
                distances[i, k], nearest[i, k] = distance, j
                farthest = distances[i, last]


@exact_kernel
def _gather(points: Array, count: int, pose: Array, reach: float, near: Array) -> int:
    """Copy the points within reach of the pose's origin."""
    found = 0
    for i in range(count):
        dx, dy, dz = points[i, 0] - pose[3, 0], points[i, 1] - pose[3, 1], points[i, 2] - pose[3, 2]
        if dx * dx + dy * dy + dz * dz < reach * reach:
            near[found, 0], near[found, 1], near[found, 2] = points[i, 0], points[i, 1], points[i, 2]
            found += 1
    return found


@exact_kernel
def _slab(points: Array, count: int, pose: Array, radius: float, half_length: float, slab: Array) -> int:
    """Points about a pose (rows: two normals, tangent, origin), in its frame and in radii."""
    found = 0
    for i in range(count):
        dx, dy, dz = points[i, 0] - pose[3, 0], points[i, 1] - pose[3, 1], points[i, 2] - pose[3, 2]
        if abs(dx * pose[2, 0] + dy * pose[2, 1] + dz * pose[2, 2]) < half_length * radius:
            for axis in range(3):
                slab[found, axis] = (dx * pose[axis, 0] + dy * pose[axis, 1] + dz * pose[axis, 2]) / radius
            x, y = slab[found, 0], slab[found, 1]
            found += x * x + y * y < 1.6**2
    return found


@exact_kernel
def _move(pose: Array, shift_x: float, shift_y: float, lean_x: float, lean_y: float) -> None:
    """Shift a pose sideways and lean its tangent, keeping its frame orthonormal."""
    tangent_norm, normal_norm = math.sqrt(1 + lean_x * lean_x + lean_y * lean_y), math.sqrt(1 + lean_x * lean_x)
    for a in range(3):
        pose[3, a] += shift_x * pose[0, a] + shift_y * pose[1, a]
        tangent = (pose[2, a] + lean_x * pose[0, a] + lean_y * pose[1, a]) / tangent_norm
        pose[0, a] = (pose[0, a] - lean_x * pose[2, a]) / normal_norm
        pose[2, a] = tangent
    for a in range(3):
        pose[1, a] = pose[2, (a + 1) % 3] * pose[0, (a + 2) % 3] - pose[2, (a + 2) % 3] * pose[0, (a + 1) % 3]


@exact_kernel
def _fit(
    slab: Array, count: int, fit: Array, system: Array, unknowns: np.int64, radius_prior: float, widest: float
) -> None:
    """Robust fit of (growth of radius, shift x, shift y) and, with five unknowns, (lean x, lean y).

    Points count if they lie within a band, which narrows from `widest`.
    """
    slopes = system[5]
    slopes[0] = 1.0
    for a in range(5):
        fit[a] = 0.0
    for iteration in range(6):
        band = widest * (1 - 0.12 * iteration)
        for a in range(unknowns):
            for b in range(unknowns + 1):
                system[a, b] = 0.0
            system[a, a] = 0.01 * count + 1e-9
        system[0, 0] += radius_prior * count
        system[0, unknowns] = -radius_prior * count * fit[0]
        for i in range(count):
            x, y = slab[i, 0] - fit[1] - fit[3] * slab[i, 2], slab[i, 1] - fit[2] - fit[4] * slab[i, 2]
            distance = math.sqrt(x * x + y * y) + 1e-12
            miss = distance - 1 - fit[0]
            if abs(miss) < band:
                closeness = 1 - miss * miss / (band * band)
                slopes[1], slopes[2] = x / distance, y / distance
                slopes[3], slopes[4] = slopes[1] * slab[i, 2], slopes[2] * slab[i, 2]
                slopes[unknowns] = miss
                for a in range(unknowns):
                    weighted = closeness * closeness * slopes[a]
                    for b in range(unknowns + 1):
                        system[a, b] += weighted * slopes[b]
        for pivot in range(unknowns):
            for a in range(unknowns):
                factor = 0.0 if a == pivot else system[a, pivot] / system[pivot, pivot]
                for b in range(unknowns + 1):
                    system[a, b] -= factor * system[pivot, b]
        for a in range(unknowns):
            fit[a] += system[a, unknowns] / system[a, a]


@exact_kernel
def _survey(slab: Array, count: int, fit: Array, bands: np.int64) -> tuple[float, float, int, int]:
    """Shares of the cells that have points close to the circle and roughly round it; points close, and in the core."""
    close = rough = close_cells = rough_cells = on_circle = in_core = 0  # the cells are bits
    for i in range(count):
        x, y = slab[i, 0] - fit[1], slab[i, 1] - fit[2]
        distance, across, up = math.sqrt(x * x + y * y) / (1 + fit[0]), abs(x), abs(y)
        sector = (x > 0) + 2 * (y > 0) + 4 * (across > up) + 8 * (min(across, up) > _HALF_OCTANT * max(across, up))
        cell = 1 << (min(int((slab[i, 2] + 1) / 2 * bands), int(bands) - 1) * SECTORS + sector)
        if abs(distance - 1) < 0.15:
            close, close_cells, on_circle = close + (close_cells & cell == 0), close_cells | cell, on_circle + 1
        if 0.2 < distance < 1.5:
            rough, rough_cells = rough + (rough_cells & cell == 0), rough_cells | cell
        in_core += distance < 0.3
    return close / (bands * SECTORS), rough / (bands * SECTORS), on_circle, in_core


@kernel
def refine_cylinders(start: int, stop: int, points: Array, poses: Array, radii: Array, scores: Array) -> None:
    """Fit each guess in place.

    Scores: the share of its surface that is covered, the shares of its points near it and on it, and their count.
    """
    near, slab, fit, system = _room_for(points)
    for guess in range(start, stop):
        pose = poses[guess]
        nearby = _gather(points, len(points), pose, 2.6 * radii[guess], near)
        count = _slab(near, nearby, pose, radii[guess], 1.0, slab)
        for done in range(1, 5):
            widest = _WIDE / max(2 * done - 4, 1)
            _fit(slab, min(count, 300), fit, system, np.int64(5), 0.0, widest)
            _move(pose, fit[1] * radii[guess], fit[2] * radii[guess], fit[3], fit[4])
            radii[guess] *= max(1 + fit[0], 0.3)
            count = _slab(near, nearby, pose, radii[guess], 1.0, slab)
            fit[0] = fit[1] = fit[2] = 0.0
            covered, _, on_circle, _ = _survey(slab, count, fit, np.int64(3))
            scores[guess, 0], scores[guess, 1], scores[guess, 3] = covered, on_circle / max(count, 1), count
            if done >= 2 and not 0.3 < covered < ALL_ROUND:  # only an arc needs to be drawn clear of its concrete
                break
        for i in range(count):
            scores[guess, 2] += (abs(math.hypot(slab[i, 0], slab[i, 1]) - 1) < _ON_IT) / count


@kernel
def follow(points: Array, pose: Array, seed_radius: float, cover: float, rings: Array) -> int:
    """Walk from a pose to the end of the bar, of whose circumference the share `cover` is in view.

    Rings: centre, radius, trust from the share of the circle that was found, and the share of the points on it.
    """
    near, slab, fit, system = _room_for(points)
    radius, found, missed, nearby, since_face, slack = seed_radius, 0, 0, 0, 99, 0.0
    while found < len(rings) and missed <= _LONGEST_COAST:
        step = RING_STEP * radius
        if slack < 2 * radius:
            slack = 12 * radius
            nearby = _gather(points, len(points), pose, slack, near)
        count = _slab(near, nearby, pose, radius, 0.6 * RING_STEP, slab)
        _fit(slab, count, fit, system, np.int64(3), 0.1, _WIDE if cover == 1 else _NARROW)
        close, rough, on_circle, in_core = _survey(slab, count, fit, np.int64(1))
        close, purity = min(close / cover, 1.0), on_circle / max(count, 1)
        since_face = 0 if in_core > 2 + 0.02 * count else since_face + 1
        # After a gap or a cut face, only a whole, clean ring shows that this is still the bar.
        doubted = missed > 1 or (0 < since_face <= 2 and missed > 0)
        is_ring = close > 0.7 and purity > 0.6 if doubted else close > 0.55 or (rough > 0.8 and cover == 1)
        if is_ring and 0.3 < radius / seed_radius < 3:
            trust = close * close if since_face else 0.0
            turn = 0.7 * trust / (RING_STEP * (missed + 1)) if found else 0.0
            _move(pose, fit[1] * radius, fit[2] * radius, turn * fit[1], turn * fit[2])
            radius *= 1 + fit[0] * trust
            from_start = 0.0
            for a in range(3):
                rings[found, a] = pose[3, a]
                from_start += (pose[3, a] - rings[0, a]) * (pose[3, a] - rings[0, a])
            rings[found, 3], rings[found, 4], rings[found, 5] = radius, trust, purity
            found, missed = found + 1, 0
            if found > 12 and from_start < step * step:
                break  # a closed ring has no end
        elif since_face <= 2 and rough < 0.4:
            break
        else:
            missed += 1
        for a in range(3):
            pose[3, a] += step * pose[2, a]
        slack -= 2 * step
    return found
