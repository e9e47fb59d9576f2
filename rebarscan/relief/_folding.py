"""Kernels between the scan's grid and the rolled pattern, which turns with the bar and repeats every two ribs."""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import exact_kernel, inlined_kernel, kernel


@exact_kernel
def _pattern_columns(pose: Array, circle: Array, around: Array, offset: Array) -> None:
    """For one slice, the pattern's column under each of the scan's, and what its offset adds to the radius.

    A pose is the scale, the turn in columns, the centre x and y, and the radius.
    """
    columns = np.float32(circle.shape[1])
    turn, x, y = np.float32(pose[1] % columns), np.float32(pose[2]), np.float32(pose[3])
    per_mm, sag = np.float32(columns / (2 * np.pi * pose[4])), np.float32(0.5 / pose[4])
    for j in range(circle.shape[1]):
        across = x * circle[1, j] - y * circle[0, j]
        column = np.float32(j) - turn + across * per_mm
        around[j] = min(column - columns * np.floor(column / columns), columns - np.float32(0.001))
        offset[j] = x * circle[0, j] + y * circle[1, j] - sag * across * across


@kernel
def lay_out(
    start: int, stop: int, template: Array, slack: Array, bins: Array, row_of: Array, poses: Array, circle: Array,
    radius: Array, laid_slack: Array,
) -> None:  # fmt: skip
    """The template, with its first row and column repeated at its end, at each cell of the grid.

    The same for the `slack`, if `laid_slack` has room for it.
    """
    is_ribbed = len(template) > 2
    around = np.empty(circle.shape[1], np.float32)
    offset = np.empty(circle.shape[1], np.float32)
    for i in range(start, stop):
        _pattern_columns(poses[i], circle, around, offset)
        scale = np.float32(poses[i, 0])
        for j in range(radius.shape[1]):
            c, along = np.uint32(around[j]), np.float32(0)
            if is_ribbed:
                along = bins[i, row_of[c]]
            b, d = np.uint32(along), np.uint32(c + 1)
            right, e = around[j] - np.float32(c), np.uint32(b + 1)
            here = template[b, c] + right * (template[b, d] - template[b, c])
            if is_ribbed:
                here += (along - np.float32(b)) * (template[e, c] + right * (template[e, d] - template[e, c]) - here)
            radius[i, j] = scale * here + offset[j]
            if len(laid_slack):
                laid_slack[i, j] = slack[b, c]


@kernel
def fold(
    start: int, stop: int, stride: int, radius: Array, seen: Array, template: Array, bins: Array, row_of: Array,
    poses: Array, circle: Array, cell_rows: Array, guide: Array, sums: Array, pulls: Array,
) -> None:  # fmt: skip
    """Gather the scan's misfit onto the template, in shares of the slices that each have their own `sums`.

    `guide` (cell rows, cell columns + 2, 3) holds a height to subtract, a weight, and 1 / (the misfit that halves
    it)². `pulls` (rows, rows of ribs + 1, 2) get the gradient and curvature of the squared misfit: by the bin of each
    row of ribs, and last by the turn.
    """
    rows, columns = radius.shape
    around = np.empty(circle.shape[1], np.float32)
    offset = np.empty(circle.shape[1], np.float32)
    ring = np.empty(guide.shape[1], np.float32)
    to_cell = np.float32((guide.shape[1] - 2) / columns)
    for share in range(start, stop):
        own = sums[share]
        for i in range(rows * share // len(sums), rows * (share + 1) // len(sums), stride):
            _pattern_columns(poses[i], circle, around, offset)
            below, nearest, scale = int(cell_rows[i]), int(cell_rows[i] + 0.5), np.float32(poses[i, 0])
            for m in range(guide.shape[1]):
                ring[m] = guide[below, m, 0] + (cell_rows[i] - below) * (guide[below + 1, m, 0] - guide[below, m, 0])
            turn_gradient = turn_curvature = np.float32(0)
            for j in range(columns):
                if not seen[i, j]:
                    continue
                c = np.uint32(around[j])
                along, cell = bins[i, row_of[c]], (around[j] + np.float32(0.5)) * to_cell + np.float32(0.5)
                b, d, k, near = np.uint32(along), np.uint32(c + 1), np.uint32(cell), np.uint32(cell + np.float32(0.5))
                right, forward, e = around[j] - np.float32(c), along - np.float32(b), np.uint32(b + 1)
                rise, rise_ahead = template[b, d] - template[b, c], template[e, d] - template[e, c]
                here = template[b, c] + right * rise
                slope = template[e, c] + right * rise_ahead - here
                known = offset[j] + ring[k] + (cell - np.float32(k)) * (ring[np.uint32(k + 1)] - ring[k])
                miss = radius[i, j] - known - scale * (here + forward * slope)
                weight = guide[nearest, near, 1] / (np.float32(1) + miss * miss * guide[nearest, near, 2])
                far, close = weight * forward, weight - weight * forward
                for row, part in ((b, close), (e, far)):
                    own[row, c, 0] += (part - part * right) * miss
                    own[row, c, 1] += part - part * right
                    own[row, d, 0] += part * right * miss
                    own[row, d, 1] += part * right
                pulls[i, row_of[c], 0] += weight * slope * miss
                pulls[i, row_of[c], 1] += weight * slope * slope
                rise += forward * (rise_ahead - rise)
                turn_gradient -= weight * rise * miss
                turn_curvature += weight * rise * rise
            pulls[i, -1, 0], pulls[i, -1, 1] = turn_gradient, turn_curvature


@kernel
def average(
    start: int, stop: int, radius: Array, model: Array, slack: Array, seen: Array, turn: Array, height: int,
    typical: float, sums: Array,
) -> None:  # fmt: skip
    """Sums (4, rows, columns) over blocks that turn with the bar: weight, misfit and slack by weight, and seen."""
    columns, width = radius.shape[1], radius.shape[1] // sums.shape[2]
    per_slack = np.float32(1 / typical)
    lines = np.zeros((4, columns), np.float32)
    weights, misfits, slacks, counts = lines[0], lines[1], lines[2], lines[3]
    for block in range(start, stop):
        for i in range(block * height, (block + 1) * height):
            for j in range(columns):
                weight = np.float32(seen[i, j]) / (np.float32(1) + slack[i, j] * per_slack)
                weights[j] += weight
                misfits[j] += weight * (radius[i, j] - model[i, j])
                slacks[j] += weight * slack[i, j]
                counts[j] += np.float32(seen[i, j])
        column = math.floor(turn[block * height + height // 2] + 0.5) % columns
        for k in range(sums.shape[2]):
            weight = misfit = loose = count = np.float32(0)
            for _ in range(width):
                at, column = np.uint32(column), column + 1 if column + 1 < columns else 0
                weight, misfit = weight + weights[at], misfit + misfits[at]
                loose, count = loose + slacks[at], count + counts[at]
                weights[at] = misfits[at] = slacks[at] = counts[at] = 0
            sums[0, block, k], sums[1, block, k], sums[2, block, k], sums[3, block, k] = weight, misfit, loose, count


@kernel
def mean_of_nine(values: Array) -> Array:
    """Of each cell and its eight neighbours. The columns wrap, and an end row is its own neighbour.

    SciPy's filter takes seven times as long on so few cells, and every pass of a fit needs two.
    """
    rows, columns = values.shape
    means = np.empty((rows, columns))
    along = np.empty(columns + 2)
    for i in range(rows):
        before, here, after = values[max(i - 1, 0)], values[i], values[min(i + 1, rows - 1)]
        for j in range(columns):
            along[j + 1] = before[j] + here[j] + after[j]
        along[0] = along[columns]
        along[columns + 1] = along[1]
        for j in range(columns):
            means[i, j] = (along[j] + along[j + 1] + along[j + 2]) / 9
    return means


PROFILE_BINS = 40  # across one rib, from half a pitch before its crest to half a pitch after


@inlined_kernel
def _nearest_column(place: float, columns: int) -> np.uint32:
    """For a place from 0 up to the count of columns. It is unsigned, which spares each use a test for its sign."""
    column = int(place + 0.5)
    return np.uint32(column if column < columns else 0)


@inlined_kernel
def _rib_at(phase: float, crest: float, parity: np.int64) -> tuple[int, float]:
    """The number of the nearest rib of that parity, and how many pitches past its crest this place lies."""
    pairs = np.floor((phase - crest) / 2 + 0.5)
    return int(2 * pairs + parity), phase - crest - 2 * pairs


@inlined_kernel
def _relief_at(relief: Array, phase: float, column: np.uint32) -> float:
    """The pattern's height in mm, by linear interpolation at a `phase` that counts ribs."""
    along = (phase / 2 - np.floor(phase / 2)) * (len(relief) - 1) * 0.99999
    here, ahead = np.uint32(along), np.uint32(int(along) + 1)
    return float(relief[here, column] + (along - here) * (relief[ahead, column] - relief[here, column]))


@kernel
def rib_profiles(
    misfit: Array, seen: Array, weight: Array, cell_rows: Array, relief: Array, crests: Array, height: Array,
    phase: Array, row_of: Array, poses: Array, circle: Array, sums: Array,
) -> None:  # fmt: skip
    """Sums (rows of ribs, ribs, bins, 4) along each rib: of h², h·relief, h·misfit and h, where h is its height there.

    `phase` counts from 2 or more, and `weight` is that of each cell.
    """
    columns = misfit.shape[1]
    width = np.uint32(columns // weight.shape[1])
    around = np.empty(circle.shape[1], np.float32)
    offset = np.empty(circle.shape[1], np.float32)
    for i in range(len(misfit)):
        _pattern_columns(poses[i], circle, around, offset)
        for j in range(i % 3, columns, 3):
            c = _nearest_column(around[j], columns)
            here = phase[i, row_of[c]]
            rib, past = _rib_at(here, crests[0, c], np.int64(0))
            other, other_past = _rib_at(here, crests[1, c], np.int64(1))
            if abs(other_past) < abs(past):
                rib, past = other, other_past
            if seen[i, j] and abs(past) < 0.5:
                own, b = (
                    weight[cell_rows[i], c // width] * height[c],
                    int((past + 0.5) * PROFILE_BINS),
                )
                sums[row_of[c], rib, b, 0] += own * height[c]
                sums[row_of[c], rib, b, 1] += own * _relief_at(relief, here, c)
                sums[row_of[c], rib, b, 2] += own * misfit[i, j]
                sums[row_of[c], rib, b, 3] += own


@kernel
def lay_out_own_ribs(
    start: int, stop: int, relief: Array, crests: Array, doubt: Array, ribs: Array, phase: Array, row_of: Array,
    poses: Array, circle: Array, detail: Array, slack: Array,
) -> None:  # fmt: skip
    """What each rib's own height, shift and width (rows of ribs, ribs, 3) add to the relief. A mark is in `doubt`."""
    columns = detail.shape[1]
    around = np.empty(circle.shape[1], np.float32)
    offset = np.empty(circle.shape[1], np.float32)
    for i in range(start, stop):
        _pattern_columns(poses[i], circle, around, offset)
        for j in range(columns):
            c = _nearest_column(around[j], columns)
            row = row_of[c]
            here = phase[i, row]
            rib, past = _rib_at(here, crests[0, c], np.int64(0))
            other, other_past = _rib_at(here, crests[1, c], np.int64(1))
            if abs(other_past) < abs(past):
                rib, past, other, other_past = other, other_past, rib, past
            own = ribs[row, rib, 0] * _relief_at(relief, here - ribs[row, rib, 1], c)
            marked = ribs[row, rib, 0] == 0
            for each, away in ((rib, past), (other, other_past)):
                if ribs[row, each, 2] > 1:
                    across = (away - ribs[row, each, 1]) / ribs[row, each, 2]
                    gap = abs(crests[1, c] - crests[0, c])
                    if abs(across) < min(gap, 2 - gap) / 2:
                        own = max(own, ribs[row, each, 0] * _relief_at(relief, here - away + across, c))
                    marked |= abs(across) < 0.3
            detail[i, j] = own - _relief_at(relief, here, c)
            slack[i, j] = doubt[c] * marked


@kernel
def track_crests(relief: Array, order: Array, crests: Array) -> None:
    """Follow both crests through these columns, from where they lie in the first. They are counted in ribs."""
    bins = len(relief)
    for parity in range(2):
        crest = crests[parity, order[0]]
        for c in order:
            for _ in range(2):
                total = moment = 0.0
                for b in range(int(np.floor((crest - 0.45) * bins / 2)), int(np.ceil((crest + 0.45) * bins / 2))):
                    apart = 2 * b / bins - crest
                    own = relief[b % bins, c] ** 2 * max(1 - (apart / 0.45) ** 2, 0.0) ** 2
                    total, moment = total + own, moment + own * apart
                crest += moment / (total + 0.01 * bins / 64)
            crests[parity, c] = crest
