"""Patches, which are connected corroded areas, and pits, which are the deep spots that stand out in them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rebarscan._numerics.arrays import MAD_TO_SIGMA, Array, median
from rebarscan.damage import _hollows
from rebarscan.intact import IntactSurface
from rebarscan.surface import Grid, SlicedBar, patches

_SHALLOWEST = 0.1  # mm; about what a depth gauge resolves on corroded steel
_RIM_NOISE, _FLOOR_NOISE = 1.5, 4.0  # times the points' noise, of which the surface keeps under half
_FEWEST_CELLS = 6  # fewer are the corner of a rib, or one bad point
_RIM_TEXTURE = 3.2  # standard deviations of intact steel about the fit
_LEAST_PIT = 0.2  # mm below its surroundings
_PEAK_OF_ROUGHNESS = 6  # standard deviations; the deepest point of a rough floor lies less far below its mean
_LONGEST_PIT = 5  # diameters
_CELL = 1 / 25  # diameters; pits are outlined on cells of this size


@dataclass(frozen=True)
class Pit:
    """Or a patch. Its place is that of its deepest point, and its sizes are those before the bar was stretched."""

    station_mm: float
    angle_deg: float
    depth_mm: float
    length_mm: float
    width_mm: float
    volume_mm3: float


class Hollows(NamedTuple):
    """Each deepest first."""

    pits: list[Pit]
    patches: list[Pit]


def find_hollows(bar: SlicedBar, intact: IntactSurface, depth: Array, stretch: Array) -> Hollows:
    """`depth` is zero where nothing was measured."""
    surface, grid = bar.surface, bar.surface.grid
    rim = max(_RIM_NOISE * surface.noise, _RIM_TEXTURE * intact.texture.height)
    floor = max(_SHALLOWEST, _FLOOR_NOISE * surface.noise, 2 * rim)
    certain = depth - np.float32(_RIM_TEXTURE) * np.sqrt(intact.slack)
    rows, columns = (max(round(_CELL * grid.diameter / size), 1) for size in (grid.step, grid.arc))
    cells = np.zeros((3, -(-grid.rows // rows), -(-grid.columns // columns)))
    before_yield, found = np.r_[0, np.cumsum(grid.step / stretch)], {}
    unthinned, cell_of = np.sqrt(stretch), np.arange(grid.columns, dtype=np.uint32) // columns
    for runs in patches(certain > rim, (certain > floor) & surface.seen):
        if (runs[:, 2] - runs[:, 1]).sum() >= _FEWEST_CELLS:
            covered = np.zeros(grid.columns, bool)
            lowest, at, volume = _hollows.measure(runs, depth, surface.radius, unthinned, rows, cell_of, cells, covered)
            length = before_yield[runs[-1, 0] + 1] - before_yield[runs[0, 0]]
            found[at] = _pit(grid, at, lowest, length, int(np.count_nonzero(covered)), volume)

    deepest, place, _ = cells.reshape(3, -1)
    corroded = np.flatnonzero(deepest > 0)
    order, longest = corroded[np.argsort(-deepest[corroded])], _LONGEST_PIT * grid.diameter / (rows * grid.step)
    least, pits = max(_LEAST_PIT, floor), []
    step = max(least, _PEAK_OF_ROUGHNESS * _roughness(cells[0]))
    for cell, first, last, width, volume, alone in _hollows.outline(cells, order, least, step, longest):
        at, (start, end) = int(place[int(cell)]), np.minimum([rows * first, rows * (last + 1)], grid.rows).astype(int)
        length, across = before_yield[end] - before_yield[start], min(width * columns, grid.columns)
        pits.append(found[at] if alone and at in found else _pit(grid, at, deepest[int(cell)], length, across, volume))
    return Hollows(*(sorted(each, key=lambda pit: -pit.depth_mm) for each in (pits, list(found.values()))))


def _roughness(depth: Array) -> float:
    """Of the corroded surface, by second differences along the bar, which pass over slopes."""
    before, here, after = depth[:-4], depth[2:-2], depth[4:]
    bends = (before - 2 * here + after)[before * here * after > 0]
    return float(MAD_TO_SIGMA * median(np.abs(bends)) / np.sqrt(6)) if len(bends) else 0.0


def _pit(grid: Grid, at: int, depth: float, length: float, columns: float, volume: float) -> Pit:
    row, column = divmod(at, grid.columns)
    return Pit(
        station_mm=float(grid.first + grid.step * row),
        angle_deg=float(360 * column / grid.columns),
        depth_mm=float(depth),
        length_mm=float(length),
        width_mm=float(columns * grid.arc),
        volume_mm3=float(volume * grid.step * 2 * np.pi / grid.columns),
    )
