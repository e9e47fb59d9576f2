"""No two ribs are alike: each has its own height and place, and the mill thickens or omits some to mark its bars."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan._numerics.threads import in_parallel
from rebarscan.relief import _folding
from rebarscan.relief._folding import PROFILE_BINS
from rebarscan.relief.cells import cell_height, first_row
from rebarscan.relief.pattern import RolledPattern
from rebarscan.surface import Surface

_HEIGHT_SCATTER, _PLACE_SCATTER = 0.03, 0.01  # standard deviations: of the height, and in pitches
_WIDTHS = np.array([1, 1.3, 1.45, 1.6, 1.75, 1.9, 2.1, 2.4])  # of a thickened rib, over the usual
_MARK = 4  # times less misfit than the rib has as an ordinary one
_BANDS = 0.14  # of the circumference
_ACROSS = (np.arange(PROFILE_BINS) + 0.5) / PROFILE_BINS - 0.5


@dataclass(frozen=True)
class MillMark:
    station_mm: float
    row: int  # from 1
    kind: str  # thickened or omitted


@dataclass(frozen=True)
class RibShape:
    """The template as a relief on a floor. An indent is a rib that points inwards."""

    sign: int
    relief: Array  # (bins, columns), not below 0
    crests: Array  # (2, columns): where each of the two ribs lies, counted in ribs

    @classmethod
    def of(cls, pattern: RolledPattern) -> RibShape:
        sign = -1 if is_indented(pattern.template) else 1
        relief = sign * pattern.template.astype(float)
        relief = np.maximum(relief - np.sort(relief, axis=0)[len(relief) // 8], 0)
        crests, scaled = np.zeros((2, relief.shape[1])), relief / relief.max()
        for row in range(pattern.phase.shape[1]):
            columns = columns_of(pattern.row_of, row)
            middle = int(relief[:, columns].std(axis=0).argmax())
            even = ndimage.gaussian_filter1d(relief[:, columns[middle]], len(relief) / 16, axis=0, mode="wrap")
            first = int(even.argmax())
            second = len(even) // 4 + int(np.roll(even, -first)[len(even) // 4 : 3 * len(even) // 4].argmax())
            crests[:, columns[middle]] = 2 * np.array([first, first + second]) / len(even)
            for order in (columns[middle:], columns[middle::-1]):
                _folding.track_crests(scaled, np.ascontiguousarray(order), crests)
        return cls(sign, relief, crests)

    @property
    def height(self) -> Array:
        return np.asarray(self.relief.max(axis=0))


def columns_of(row_of: Array, row: int) -> Array:
    """In their order round the bar."""
    columns = np.flatnonzero(row_of == row)
    breaks = np.flatnonzero(np.diff(columns) > 1)
    return np.roll(columns, -breaks[0] - 1) if len(breaks) else columns


def is_indented(template: Array) -> bool:
    """Between rows of indents, broad bands of the surface stand as high as the crests. Long ribs are narrower."""
    floor, top = _floor_and_top(template)
    depth = quantile(top - floor, 0.85)  # not the greatest, which may be a pit's in a column that is seldom seen
    relief = (top - floor) / depth
    if (between := relief < 0.25).mean() < _BANDS:
        return False
    return bool(median(top[between]) > median(top[relief > 0.7]) - 0.25 * depth)


def _floor_and_top(template: Array) -> Array:
    """(2, columns): the radii below and above which a tenth of each column lies."""
    tenth = len(template) // 10
    return np.sort(template.T)[:, [tenth, -1 - tenth]].T


def sizes_sold(pattern: RolledPattern, diameter: float) -> tuple[float, float]:
    """The diameters between which the size of a bar with that mean diameter lies: with its relief, and without."""
    if not pattern.is_ribbed:
        return diameter, diameter
    floor, top = _floor_and_top(pattern.template).mean(axis=1) / pattern.mean_radius
    core = float(top if is_indented(pattern.template) else floor)
    return min(core, 1) * diameter, max(core, 1) * diameter


def with_own_ribs(
    pattern: RolledPattern, surface: Surface, usable: Array, weight: Array
) -> tuple[RolledPattern, list[MillMark]]:
    """The pattern with every rib as the scan shows it, within what rolling does. `weight` is that of each cell."""
    grid, shape = pattern.grid, RibShape.of(pattern)
    phase = pattern.phase - 2 * np.floor((pattern.phase[0] - shape.crests.max()) / 2 - 1)
    relief, (_, row_of, poses, circle) = np.vstack([shape.relief, shape.relief[:1]]), pattern.placement()
    misfit = (surface.radius - replace(pattern, detail=None).radii()) * np.float32(shape.sign)
    cell_rows = np.clip((np.arange(grid.rows) - first_row(grid)) // cell_height(grid), 0, len(weight) - 1)
    sums = np.zeros((phase.shape[1], int(phase.max() - shape.crests.min()) + 4, PROFILE_BINS, 4))
    scan, tallest = (misfit, surface.seen & usable[:, None], weight, cell_rows), shape.height.max()
    placing = phase, row_of, poses, circle
    _folding.rib_profiles(*scan, relief, shape.crests, shape.height / tallest, *placing, sums)
    ribs = np.array([_fit_row(row, tallest, shape.sign) for row in sums])

    gap = np.abs(shape.crests[1] - shape.crests[0])
    between = np.minimum(gap, 2 - gap) * pattern.bins_per_rib / 2
    crowded = (shape.relief > 0.05 * tallest).sum(axis=0) / 4 > between  # a mark then runs into its neighbour
    doubt = (np.where(crowded, 0.35, 0.06) * shape.height) ** 2
    detail, slack = (np.empty((grid.rows, grid.columns), np.float32) for _ in range(2))
    arguments = (relief, shape.crests, doubt, ribs, *placing, detail, slack)
    in_parallel(_folding.lay_out_own_ribs, grid.rows, *arguments, grain=200)
    marks = []
    for row, rib in np.argwhere((ribs[..., 0] == 0) | (ribs[..., 2] > 1)).tolist():
        crest = np.average(shape.crests[rib % 2], weights=shape.height**2 * (row_of == row)) + rib - rib % 2
        station = float(np.interp(crest, phase[:, row], grid.stations))
        marks.append(MillMark(station, row + 1, "thickened" if ribs[row, rib, 0] else "omitted"))
    marks.sort(key=lambda mark: mark.station_mm)
    return replace(pattern, detail=detail * np.float32(shape.sign), detail_slack=slack), marks


def _fit_row(sums: Array, tallest: float, sign: int) -> Array:
    """Height, shift and width (ribs, 3) from each rib's mean profile, as the best of the forms that rolling gives.

    Corrosion that lowers a rib together with its valleys is taken up by a level and a tilt.
    """
    weight = sums[..., 0] + 1e-12
    usual, level = sums[..., 1] / weight, sums[..., 3] / weight
    scanned, weight = usual + sums[..., 2] / weight, weight / weight.mean(axis=1, keepdims=True)
    whole = (sums[..., 0] > 0).mean(axis=1) > 0.6
    at = (_ACROSS / _WIDTHS[:, None] + 0.5) * PROFILE_BINS - 0.5
    below = at.astype(np.intp).clip(0, PROFILE_BINS - 2)
    forms = usual[:, below] + (at - below) * (usual[:, below + 1] - usual[:, below])
    forms = np.concatenate([forms, 0 * forms[:, :1]], axis=1)  # the last is omitted
    basis = np.stack(
        np.broadcast_arrays(forms, -np.gradient(forms, _ACROSS, axis=2), level[:, None], (level * _ACROSS)[:, None]),
        axis=2,
    )
    weighted, miss = basis * weight[:, None, None], scanned[:, None] - forms
    normal, right = weighted @ basis.swapaxes(2, 3) / PROFILE_BINS, weighted @ miss[..., None] / PROFILE_BINS

    def solved(noise: Array) -> tuple[Array, Array]:
        prior = np.array([_HEIGHT_SCATTER, _PLACE_SCATTER, 1e3, tallest]) ** -2.0 * noise[:, None, None] ** 2
        fitted = np.linalg.solve(normal + prior[..., None] * np.eye(4), right)[..., 0]
        return fitted, (weight[:, None] * miss**2).mean(axis=2) - (fitted * right[..., 0]).sum(axis=2)

    fitted, misfit = solved(np.full(len(sums), 0.01 * tallest))
    ribs = np.arange(len(sums))
    best = misfit.argmin(axis=1)
    depth, noise = np.maximum(-sign * fitted[ribs, best, 2], 0), np.sqrt(np.maximum(misfit[ribs, best], 0))
    stands_out = whole & (misfit[:, 0] > _MARK * np.maximum(misfit[ribs, best], (0.02 * tallest) ** 2))
    # Where corrosion is deep or its neighbours are low too, a missing rib was worn away.
    low = np.convolve(stands_out & (best == len(_WIDTHS)), [1, 0, 1], "same") > 0
    stands_out &= (best < len(_WIDTHS)) | ((depth < 0.5 * tallest) & ~low)
    best = np.where(stands_out, best, 0)
    height, shift = solved(np.sqrt(noise**2 / 4 + (0.05 * depth) ** 2 + (0.002 * tallest) ** 2))[0][ribs, best, :2].T
    height = np.where((np.abs(height) < 3.5 * _HEIGHT_SCATTER) & whole, 1 + height, 1) * (best < len(_WIDTHS))
    shift = np.clip(shift, -4 * _PLACE_SCATTER, 4 * _PLACE_SCATTER)
    return np.column_stack([height, shift, np.append(_WIDTHS, 1)[best]])
