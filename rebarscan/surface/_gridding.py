"""Kernels between scattered polar points and a grid that is periodic in angle."""

from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, kernel

_BLOCK = 512  # points whose cells are found together, which vector instructions do three times as fast


@inlined_kernel
def _locate(
    station: Array, turn: Array, first: float, step: float, limits: tuple[float, float], columns: int, cells: Array,
    shares: Array,
) -> None:  # fmt: skip
    """Fill in each point's row, column and next column in `cells`, and its `shares` of the way to the next of each.

    Its place is (station - first) / step rows, held within the `limits`, and turn · columns.
    """
    for p in range(np.uint32(len(station))):
        along = min(max((station[p] - first) / step, limits[0]), limits[1])
        around = np.float64(turn[p]) * columns
        row, column = np.int32(along), np.int32(around)
        cells[0, p] = row
        cells[1, p] = column
        cells[2, p] = column + 1 if column + 1 < columns else 0
        shares[0, p] = along - row
        shares[1, p] = around - column


@kernel
def splat(
    low: int, high: int, station: Array, turn: Array, value: Array, fate: Array,
    row_starts: Array, row_stops: Array, first: float, step: float, sums: Array,
) -> None:  # fmt: skip
    """Spread each kept point over its four cells, as far as they lie in the rows from `low` to `high`.

    Sums (rows, layers, columns) hold the weighted value and, if there is a second layer, the weight.
    """
    cells, shares = np.empty((3, _BLOCK), np.uint32), np.empty((2, _BLOCK), np.float32)
    for start in range(row_starts[low], row_stops[high - 1], _BLOCK):
        block = slice(start, min(start + _BLOCK, row_stops[high - 1]))
        # Rows count from two before the first here, so that a point off the grid has one too.
        _locate(station[block], turn[block], first - 2 * step, step, (0.0, high + 2.0), sums.shape[2], cells, shares)
        values, fates = value[block], fate[block]
        for p in range(np.uint32(len(values))):
            if fates[p]:
                continue
            row, ahead = np.int64(cells[0, p]) - 2, shares[0, p]
            if low <= row < high:
                _add(sums, np.uint32(row), cells[1, p], cells[2, p], np.float32(1) - ahead, shares[1, p], values[p])
            if low <= row + 1 < high:
                _add(sums, np.uint32(row + 1), cells[1, p], cells[2, p], ahead, shares[1, p], values[p])


@inlined_kernel
def _add(sums: Array, row: Any, column: Any, beside: Any, weight: Any, right: Any, value: Any) -> None:
    """Share a weighted value between two columns of a row; the one `beside` gets the share `right`."""
    sums[row, 0, column] += (weight - weight * right) * value
    sums[row, 0, beside] += weight * right * value
    if sums.shape[1] > 1:
        sums[row, 1, column] += weight - weight * right
        sums[row, 1, beside] += weight * right


@kernel
def blur(low: int, high: int, sums: Array, along: Array, around: Array, smoothed: Array) -> None:
    """Smooth each layer of the sums with two sets of taps, into `smoothed` (layers, rows, columns)."""
    rows, columns, pad, reach = len(sums), np.uint32(sums.shape[2]), np.uint32(len(around) // 2), len(along) // 2
    line = np.empty(sums.shape[2] + len(around), np.float32)
    for row in range(low, high):
        for layer in range(sums.shape[1]):
            for j in range(len(line)):
                line[j] = 0
            for i in range(max(row - reach, 0), min(row + reach + 1, rows)):
                tap = along[i - row + reach]
                for j in range(columns):
                    line[pad + j] += tap * sums[i, layer, j]
            for j in range(pad):
                line[j], line[pad + columns + j] = line[columns + j], line[pad + j]
            for j in range(columns):
                smoothed[layer, row, j] = 0
            for k in range(np.uint32(len(around))):
                tap = around[k]
                for j in range(columns):
                    smoothed[layer, row, j] += tap * line[k + j]


@kernel
def misfit(
    low: int, high: int, station: Array, turn: Array, radius: Array, first: float, step: float, grid: Array, out: Array
) -> None:
    """Height of each point above the gridded surface."""
    rows, columns = grid.shape
    cells, shares = np.empty((3, _BLOCK), np.uint32), np.empty((2, _BLOCK), np.float32)
    for start in range(low, high, _BLOCK):
        block = slice(start, min(start + _BLOCK, high))
        _locate(station[block], turn[block], first, step, (0.0, rows - 1.0001), columns, cells, shares)
        radii, heights = radius[block], out[block]
        for p in range(np.uint32(len(radii))):
            row, column, beside = cells[0, p], cells[1, p], cells[2, p]
            next_row = np.uint32(row + 1)
            here = grid[row, column] + shares[1, p] * (grid[row, beside] - grid[row, column])
            ahead = grid[next_row, column] + shares[1, p] * (grid[next_row, beside] - grid[next_row, column])
            heights[p] = radii[p] - here - shares[0, p] * (ahead - here)


@kernel
def bridge(
    grid: Array, seen: Array, gapped: Array, step: float, arc: float, spans: Array, ahead: Array, behind: Array
) -> None:
    """Fill the unseen cells, in the rows `gapped`, from the seen ones along and around, favouring the shorter way.

    Spans (2, rows, columns) get the width of the gap along and around, in mm; infinite if it has no far side.
    For each column, `ahead` keeps the next seen row and `behind` one past the last. Both start at zero.
    """
    rows, columns = grid.shape
    for number in range(len(gapped)):
        i, right, left = gapped[number], -1, -1
        for j in range(columns):
            if seen[i, j]:
                continue
            if i and seen[i - 1, j]:
                behind[j] = i
            while ahead[j] < rows and (ahead[j] < i or not seen[ahead[j], j]):
                ahead[j] += 1
            if right < j:
                left, right = j - 1, j + 1
                while left > j - columns and not seen[i, left % columns]:
                    left -= 1
                while right < j + columns and not seen[i, right % columns]:
                    right += 1
            total = weight = 0.0
            before, after = behind[j] - 1, ahead[j]
            spans[0, i, j] = spans[1, i, j] = np.inf
            if before >= 0 and after < rows:
                spans[0, i, j] = (after - before) * step
                weight = 1 / ((after - i) * (i - before) * step * step)
                total = weight * (grid[before, j] * (after - i) + grid[after, j] * (i - before)) / (after - before)
            elif before >= 0 or after < rows:
                weight = 1e-9
                total = weight * grid[before if before >= 0 else after, j]
            if right - left <= columns:
                spans[1, i, j] = (right - left) * arc
                share = 1 / ((right - j) * (j - left) * arc * arc)
                value = grid[i, left % columns] * (right - j) + grid[i, right % columns] * (j - left)
                total, weight = total + share * value / (right - left), weight + share
            grid[i, j] = total / (weight + 1e-30)


@kernel
def find_cells(low: int, high: int, station: Array, turn: Array, first: float, step: float, rows: int, columns: int,
               cell: Array) -> None:  # fmt: skip
    """Each point's cell, as row · columns + column, from its station in mm and its share of a turn."""
    for p in range(np.uint32(low), np.uint32(high)):
        row = min(max(int((station[p] - first) / step), 0), rows - 1)
        cell[p] = row * columns + int(np.float64(turn[p]) * columns)


@kernel
def rank_in_cells(
    start: int, stop: int, cell: Array, radius: Array, fate: Array, counts: Array, extremes: Array
) -> None:
    """Count each cell's kept points. Extremes (2, cells, 4) get its least radii in order, and its greatest negated."""
    for side in range(start, stop):
        own, sign = extremes[side], np.float32(1 - 2 * side)
        for p in range(len(cell)):
            if fate[p] == 0:
                c, value = np.uint32(cell[p]), sign * radius[p]
                if side == 0:
                    counts[c] += 1
                for k in range(4):  # an insertion with no branch to mispredict
                    own[c, k], value = min(own[c, k], value), max(own[c, k], value)


@kernel
def mark_outliers(cell: Array, height: Array, fate: Array, totals: Array, floor: float, stray: int) -> int:
    """Mark, or clear, points that stand out from the others in their cell. Returns how many changed."""
    for p in range(len(cell)):
        if fate[p] == 0:
            totals[np.uint32(cell[p]), 0] += abs(height[p])
            totals[np.uint32(cell[p]), 1] += 1
    changed = 0
    for p in range(len(cell)):
        if abs(height[p]) > floor or fate[p] == stray:
            own = 1 if fate[p] == 0 else 0
            others = totals[cell[p], 1] - own
            usual = (totals[cell[p], 0] - own * abs(height[p])) / max(others, 1.0)
            verdict = stray if abs(height[p]) > floor + 5 * usual else 0
            if fate[p] == stray - verdict:
                fate[p] = verdict
                changed += 1
    return changed


@kernel
def moments_in_cells(
    cell: Array, turn: Array, value: Array, fate: Array, stride: int, columns: int, split: int, sums: Array
) -> None:
    """Sums (cells · split, 5) of the powers 0 to 4 of some kept points' values. A cell may be split in two."""
    for number in range(np.uint32(-(-len(cell) // stride))):
        p = np.uint32(number * stride)
        if fate[p] == 0:
            own, power = np.uint32(cell[p] * split + (int(turn[p] * (columns * split)) & (split - 1))), 1.0
            for order in range(5):
                sums[own, order] += power
                power *= value[p]
