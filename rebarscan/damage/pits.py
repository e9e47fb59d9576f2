"""Pits: connected hollows below the original surface."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel
from rebarscan.intact import IntactSurface
from rebarscan.surface import SlicedBar, patches

_SHALLOWEST = 0.1  # mm; about what a depth gauge resolves on corroded steel
_RIM_NOISE, _FLOOR_NOISE = 1.5, 4.0  # times the points' noise, of which the surface keeps under half
_FEWEST_CELLS = 6  # fewer are the corner of a rib, or one bad point
_RIM_TEXTURE = 3.2  # standard deviations of intact steel about the fit


@dataclass(frozen=True)
class Pit:
    station_mm: float
    angle_deg: float
    depth_mm: float
    length_mm: float
    width_mm: float
    volume_mm3: float


def find_pits(bar: SlicedBar, intact: IntactSurface, depth: Array, stretch: Array) -> list[Pit]:
    """Deepest first, as they were before the bar was stretched. `depth` is zero where nothing was measured."""
    surface, grid = bar.surface, bar.surface.grid
    rim = max(_RIM_NOISE * surface.noise, _RIM_TEXTURE * intact.texture.height)
    floor = max(_SHALLOWEST, _FLOOR_NOISE * surface.noise, 2 * rim)
    certain = depth - np.float32(_RIM_TEXTURE) * np.sqrt(intact.slack)
    pits, unthinned = [], np.sqrt(stretch)
    for runs in patches(certain > rim, (certain > floor) & surface.seen):
        if (runs[:, 2] - runs[:, 1]).sum() < _FEWEST_CELLS:
            continue
        deepest, row, column, columns, volume = _measure(runs, depth, surface.radius, unthinned)
        pits.append(
            Pit(
                station_mm=float(grid.first + grid.step * row),
                angle_deg=float(360 * column / grid.columns),
                depth_mm=float(deepest),
                length_mm=float((grid.step / stretch[runs[0, 0] : runs[-1, 0] + 1]).sum()),
                width_mm=float(columns * grid.arc),
                volume_mm3=float(volume * grid.step * 2 * np.pi / grid.columns),
            )
        )
    return sorted(pits, key=lambda pit: -pit.depth_mm)


@kernel
def _measure(runs: Array, depth: Array, radius: Array, unthinned: Array) -> tuple[float, int, int, int, float]:
    """A pit's depth before yield with its row and column, the columns that it covers, and Σ depth · mean radius."""
    deepest, at_row, at_column, volume, columns = -1.0, 0, 0, 0.0, 0
    covered = np.zeros(depth.shape[1], np.bool_)
    for run in range(len(runs)):
        row = runs[run, 0]
        for column in range(runs[run, 1], runs[run, 2]):
            lost = depth[row, column]
            volume += lost * (radius[row, column] + lost / 2)
            columns += not covered[column]
            covered[column] = True
            if lost * unthinned[row] > deepest:
                deepest, at_row, at_column = lost * unthinned[row], row, column
    return deepest, at_row, at_column, columns, volume
