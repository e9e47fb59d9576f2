"""Patches, which are connected corroded areas, and pits, which are the deep spots that stand out in them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rebarscan._numerics.arrays import MAD_TO_SIGMA, Array, median
from rebarscan.damage import _hollows, priors
from rebarscan.fate import Fate
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, notice
from rebarscan.surface import Grid, SlicedBar, Surface, patches


@dataclass(frozen=True)
class Pit:
    """Or a patch. Its place is that of its deepest point, and its sizes are those before the bar was stretched."""

    station_mm: float
    angle_deg: float
    depth_mm: float
    length_mm: float
    width_mm: float
    volume_mm3: float
    is_lower_bound: bool = False  # the scanner did not see its floor, so it is at least this deep
    depth_uncertainty_mm: float | None = None  # by the scanner's own errors, if it was checked


class Hollows(NamedTuple):
    """Each deepest first."""

    pits: list[Pit]
    patches: list[Pit]


def find_hollows(bar: SlicedBar, intact: IntactSurface, depth: Array, stretch: Array) -> Hollows:
    """`depth` is zero where nothing was measured."""
    surface, grid = bar.surface, bar.surface.grid
    rim = max(priors.RIM_NOISE * surface.misfit, priors.RIM_TEXTURE * intact.texture.height)
    floor = max(priors.SHALLOWEST_PATCH, priors.FLOOR_NOISE * surface.misfit, 2 * rim)
    rows, columns = (max(round(priors.PIT_CELL_D * grid.diameter / size), 1) for size in (grid.step, grid.arc))
    before_yield, found = np.r_[0, np.cumsum(grid.step / stretch)], {}
    unthinned, cell_of = np.sqrt(stretch), np.arange(grid.columns, dtype=np.uint32) // columns
    certain = depth - np.float32(priors.RIM_TEXTURE) * np.sqrt(intact.slack)
    in_patch, is_deep = certain > rim, (certain > floor) & surface.seen
    del certain  # this is where an analysis needs most memory
    labels, count = patches(in_patch, is_deep, priors.FEWEST_CELLS)
    del in_patch, is_deep
    cells = np.zeros((3, -(-grid.rows // rows), -(-grid.columns // columns)))
    sizes = _hollows.PatchSizes.empty(count + 1, grid.columns)
    _hollows.measure(labels, depth, surface.radius, unthinned, rows, cell_of, cells, sizes)
    lengths = before_yield[sizes.last_row + 1] - before_yield[sizes.first_row]
    widths = sizes.covered.sum(axis=1)
    for patch, at in enumerate(sizes.place[1:].tolist(), 1):
        found[at] = _pit(grid, at, sizes.deepest[patch], lengths[patch], widths[patch], sizes.volume[patch])

    deepest, place, _ = cells.reshape(3, -1)
    corroded = np.flatnonzero(deepest > 0)
    order, longest = corroded[np.argsort(-deepest[corroded])], priors.LONGEST_PIT_D * grid.diameter / (rows * grid.step)
    least, pits = max(priors.LEAST_PIT, floor), []
    step = max(least, priors.PEAK_OF_ROUGHNESS * _roughness(cells[0]))
    for cell, first, last, width, volume, alone in _hollows.outline(cells, order, least, step, longest).tolist():
        at, start, end = int(place[int(cell)]), rows * int(first), min(rows * int(last + 1), grid.rows)
        length, across = before_yield[end] - before_yield[start], min(width * columns, grid.columns)
        pits.append(found[at] if alone and at in found else _pit(grid, at, deepest[int(cell)], length, across, volume))
    hollows = ([_minding_gaps(pit, bar, intact, depth, stretch) for pit in each] for each in (pits, found.values()))
    return Hollows(*(sorted(each, key=lambda pit: -pit.depth_mm) for each in hollows))


def notices_on_pits(pits: list[Pit], surface: Surface) -> list[Notice]:
    """Doubts, if the points lie too far apart to show a pit, or an unseen floor may lie below the deepest seen one."""
    hidden = priors.FLOOR_NOISE * surface.misfit
    text = (
        f"The points lie too far apart for this relief. Pits of under {hidden:.1f} mm do not show, and deeper ones "
        "read too shallow. Export more points, or the mesh in place of its vertices."
    )
    is_coarse = hidden > priors.DEEPEST_MISSED and surface.spacing > priors.COARSE_D * surface.grid.diameter
    return [notice("too_coarse_for_pits", text)] * is_coarse + _on_unseen_floors(pits)


def _on_unseen_floors(pits: list[Pit]) -> list[Notice]:
    open_pits = [pit for pit in pits if pit.is_lower_bound]
    rivals = [
        pit
        for pit in open_pits
        if pit.depth_mm + priors.UNSEEN_DEPTH * min(pit.length_mm, pit.width_mm, 2 * pit.depth_mm) > pits[0].depth_mm
    ]
    if not rivals:
        return []
    text = (
        f"The scanner did not see the floor of {len(open_pits)} pit(s). That at {rivals[0].station_mm:.0f} mm is at "
        f"least {rivals[0].depth_mm:.1f} mm deep, and may be the deepest. Scan it from more sides, or gauge it."
    )
    return [notice("pit_floor_unseen", text)]


def _minding_gaps(pit: Pit, bar: SlicedBar, intact: IntactSurface, depth: Array, stretch: Array) -> Pit:
    """With a gap beside its deepest place, its depth is that of the deepest point that was measured there.

    Software may have closed that gap, so a pit that is too steep for cameras is a lower bound in any case.
    """
    surface, grid = bar.surface, bar.surface.grid
    row = round(pit.station_mm / grid.step)
    reach = priors.FLOOR_OF_A_PIT + surface.spacing
    rows = slice(max(row - round(reach / grid.step), 0), row + round(reach / grid.step) + 1)
    if pit.depth_mm > priors.STEEPEST_SEEN * reach and _fall(pit, grid, depth, reach) > priors.STEEPEST_SEEN * reach:
        pit = replace(pit, is_lower_bound=True)
    if not bar.holes[rows].any():
        return pit
    beside = np.abs((np.degrees(grid.angles) - pit.angle_deg + 180) % 360 - 180) < 360 * reach / (np.pi * grid.diameter)
    if not bar.holes[rows, beside].any():
        return pit
    near = bar.points.between(pit.station_mm - reach, pit.station_mm + reach)
    row_of = bar.row_at(bar.points.station[near])
    column_of = np.rint(bar.points.turn[near] * grid.columns).astype(np.intp) % grid.columns
    own = (bar.points.fate[near] == Fate.KEPT) & beside[column_of] & (row_of >= rows.start) & (row_of < rows.stop)
    depths = np.sort((intact.radius[row_of, column_of] - bar.points.radius[near])[own])
    if len(depths) < priors.POINTS_ON_A_FLOOR:
        return replace(pit, is_lower_bound=True)
    return replace(pit, depth_mm=float(depths[-priors.POINTS_ON_A_FLOOR] * np.sqrt(stretch[row])), is_lower_bound=True)


def _fall(pit: Pit, grid: Grid, depth: Array, reach: float) -> float:
    """How far its floor lies below the walls at that distance from it, on most sides."""
    around = reach * np.exp(2j * np.pi * np.arange(8) / 8)
    rows = np.rint((pit.station_mm - grid.first + around.real) / grid.step).astype(np.intp).clip(0, grid.rows - 1)
    columns = np.rint(pit.angle_deg / 360 * grid.columns + around.imag / grid.arc).astype(np.intp) % grid.columns
    return float(pit.depth_mm - median(depth[rows, columns]))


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
