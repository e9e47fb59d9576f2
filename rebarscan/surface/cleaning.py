"""Separates the bar's surface from stray points and from whatever touches it, and meshes what is left."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import MAD_TO_SIGMA, ON_BAR, Array, masked_quantile, median, quantile
from rebarscan._numerics.threads import in_background, in_parallel
from rebarscan.centreline import Unrolled
from rebarscan.errors import RebarScanError
from rebarscan.fate import Fate
from rebarscan.settings import Patches
from rebarscan.surface import _gridding
from rebarscan.surface.layers import find_overlap, refuse_a_tube
from rebarscan.surface.remeshing import Grid, Mesher, Surface
from rebarscan.surface.window import hides_a_side, with_window

_COLUMNS = 32
_CELL_LENGTH = 1 / 8  # diameters
_ENVELOPE_LENGTH = 6  # diameters; an object shorter than half of this cannot pass for the bar
_TALLEST_RIB = 0.2  # diameters; standards allow 0.15
_LOWEST_OBJECT = 0.08  # diameters; above rolling marks and the bulge of a sheared end
_STEEPEST_BULGE = 0.06  # diameters in one cell, a slope of about 1 in 2
_THICK = 0.03  # diameters between the inner and outer points of a cell
_STRAY_SIGMAS = 5
_LEVEL = 0.25  # of the cells; so many lie clear of the ribs
_POINTS_FOR_NOISE = 40_000
_LARGEST_FACET = 1.8  # times the spacing; a thinned scan has no gap where its points lie so far apart
_THINNED, _COARSE = 1.4, 0.022  # times the density; and diameters of spacing, from which that matters
_MORE_ON_BENDS = 1.2  # times the density elsewhere; the slope of ribs alone adds up to 15 %
_SMOOTHING = 12  # width² = this · noise · spacing keeps the noise's share of the perimeter under 0.1 %
_WIDEST_SMOOTHING = 0.05  # diameters; more would take ribs and pits for noise


@dataclass(frozen=True)
class _Cells:
    """Coarse cells of the unrolled surface, each with the inner and outer radius of its points."""

    of_point: Array
    length: float
    counts: Array
    inner: Array
    outer: Array


def clean_surface(points: Unrolled, grid: Grid, density: float, kept: Patches = ()) -> tuple[Surface, Array]:
    """The surface, and which of its rows something touches. Marks the fate of the points that it rejects.

    The user has said that the surface in `kept` is the bar's.
    """
    cells = _sort_into_cells(points, grid, density)
    if np.mean(cells.outer - cells.inner > _THICK * grid.diameter, axis=1).max() > 0.7:
        refuse_a_tube(_moments(points, cells, points.radius - np.float32(grid.diameter / 2), 1), grid.diameter)
    steel = grid.inside(kept) if kept else None
    spared = None if steel is None else steel[grid.cells_of(points)] & (points.fate == Fate.KEPT)
    contact = _remove_objects(points, cells, grid.diameter)
    if spared is not None:  # the lowest layer there, however high
        spared &= points.radius < cells.inner.ravel()[cells.of_point] + _LOWEST_OBJECT * grid.diameter
        points.fate[spared], contact.ravel()[cells.of_point[spared]] = Fate.KEPT, False
    # The sparser parts of a scan set the spacing, or they would read as gaps.
    blocks = ndimage.uniform_filter(cells.counts.astype(float), (3, 3), mode=("reflect", "wrap"))[cells.counts > 0]
    usual = max(quantile(blocks, 0.2), 0.25 * median(blocks))
    spacing = float(np.sqrt(cells.length * np.pi * grid.diameter / _COLUMNS / usual))
    mesher = Mesher(points, grid, spacing, (spacing, spacing))
    mesher = _minding_thinning(mesher, cells, usual) or replace(mesher, widths=mesher.widths_across_scan_lines())

    fitted = mesher.fit()
    is_fine = grid.columns > _COLUMNS  # a coarse grid only serves to find the axis
    stride = len(points.fate) // _POINTS_FOR_NOISE + 1
    sample = stride * np.flatnonzero(points.fate[::stride] == Fate.KEPT.value)
    noise = misfit = _scatter(fitted.heights[sample])
    if is_fine:
        is_level = _level_cells(fitted.surface, cells).take(cells.of_point[sample])
        noise = min(misfit, _scatter(fitted.heights[sample[is_level]]))
    # Between scattered points, relief that they miss acts as noise does. Vertices that software chose miss none.
    scatter = noise if mesher.closest else misfit
    if (width := min((_SMOOTHING * scatter * spacing) ** 0.5, _WIDEST_SMOOTHING * grid.diameter)) > 1.15 * spacing:
        mesher = replace(mesher, widths=(max(width, mesher.widths[0]), max(width, mesher.widths[1])), closest=None)
        fitted = mesher.fit()
    overlap = None
    if is_fine:
        moments = in_background(partial(_moments, points, cells, fitted.heights, 2))
        steps = spacing * _slopes(fitted.surface, cells)
        overlap = find_overlap(moments(), steps)
    floor = max(_STRAY_SIGMAS * misfit, 0.004 * grid.diameter)
    touched = np.flatnonzero(contact.ravel()[cells.of_point]) if contact.any() else np.zeros(0, np.intp)
    for _ in range(5):
        # Where two layers meet, the bar is the lower one.
        above = touched[(fitted.heights[touched] > floor) & (points.fate[touched] == Fate.KEPT)]
        points.fate[above] = Fate.OBJECT
        totals = np.zeros((contact.size, 2))
        changed = _gridding.mark_outliers(cells.of_point, fitted.heights, points.fate, totals, floor, int(Fate.STRAY))
        if changed + len(above) == 0:
            break
        fitted = mesher.fit()
        if changed + len(above) < 1e-4 * len(fitted.heights):
            break
    surface = replace(mesher.sharpen(fitted, misfit), noise=noise, misfit=misfit, spacing=spacing, overlap=overlap)
    cell_row = np.minimum(((grid.stations - grid.first) / cells.length).astype(int), len(contact) - 1)
    if hides_a_side(surface):
        has_points = np.zeros_like(surface.seen)
        of_point = np.ravel_multi_index(grid.cells_of(points), has_points.shape)
        has_points.ravel()[of_point[points.fate == Fate.KEPT]] = True
        touched = np.repeat(contact, grid.columns // _COLUMNS, axis=1)[cell_row]
        surface, contact = with_window(surface, has_points, touched, steel), np.zeros_like(contact)
        points.fate[~surface.in_view.ravel()[of_point] & np.isin(points.fate, (Fate.KEPT, Fate.STRAY))] = Fate.OBJECT
    return surface, np.take(contact.any(axis=1), cell_row)


def _minding_thinning(mesher: Mesher, cells: _Cells, usual: float) -> Mesher | None:
    """One that runs from point to point, if software has kept the points where the surface bends and dropped the rest.

    The usual point then has more neighbours than the `usual` cell has, or the most bent cells have more than the rest.
    """
    grid, spacing = mesher.grid, mesher.spacing
    if spacing < _COARSE * grid.diameter or grid.columns == _COLUMNS:
        return None
    radius = _in_cells(mesher.fit().surface, cells, _COLUMNS)
    bend = np.abs(ndimage.laplace(radius, mode=ON_BAR))
    is_bent = bend > quantile(bend, 1 - _LEVEL)
    crowded = float(np.vdot(cells.counts, cells.counts - 1) / cells.counts.sum())
    on_bends = float(cells.counts[is_bent].mean()) if is_bent.any() else 0.0
    if crowded < _THINNED * usual and on_bends < _MORE_ON_BENDS * cells.counts[~is_bent & (cells.counts > 0)].mean():
        return None
    facet = _LARGEST_FACET * spacing
    return Mesher(mesher.points, grid, facet, (facet, facet), spacing * (usual / max(crowded, on_bends)) ** 0.5)


def _moments(points: Unrolled, cells: _Cells, values: Array, split: int) -> Array:
    """Of a sample that gives each cell about 16 points, from which two layers can be told."""
    sums, stride = np.zeros((cells.counts.size * split, 5)), max(int(median(cells.counts)) // (16 * split), 1)
    _gridding.moments_in_cells(cells.of_point, points.turn, values, points.fate, stride, _COLUMNS, split, sums)
    return sums.reshape(len(cells.counts), -1, 5)


def _in_cells(surface: Surface, cells: _Cells, columns: int) -> Array:
    """The radius at the middle of each cell, with that many cells round the bar."""
    grid = surface.grid
    rows = np.minimum((np.arange(len(cells.counts)) + 0.5) * cells.length / grid.step, grid.rows - 1).astype(int)
    return np.asarray(surface.radius[rows, grid.columns // (2 * columns) :: grid.columns // columns])


def _slopes(surface: Surface, cells: _Cells) -> Array:
    """Of half cells. Round the bar only the mean outline counts, since the edge of a second skin is a slope too."""
    radius = _in_cells(surface, cells, 2 * _COLUMNS)
    along = ndimage.morphological_gradient(radius, (3, 1), mode=ON_BAR) / (2 * cells.length)
    outline = np.median(surface.radius[:: max(surface.grid.rows // 40, 1)], axis=0)
    around = np.abs(np.diff(outline, append=outline[0])).reshape(2 * _COLUMNS, -1).max(axis=1) / surface.grid.arc
    return np.asarray(np.hypot(2 * along, ndimage.maximum_filter(around, 3, mode="wrap") / 2))


def _scatter(heights: Array) -> float:
    """The standard deviation of points with these heights above the surface, in mm.

    Each point pulls the surface towards itself, which hides about 7 % of its scatter.
    """
    return float(median(np.abs(heights)) * MAD_TO_SIGMA / 0.93)


def _level_cells(surface: Surface, cells: _Cells) -> Array:
    """Those where the scatter is the scanner's noise. On a rib or in a pit, a smoothed surface misses exact points."""
    relief = ndimage.morphological_gradient(_in_cells(surface, cells, _COLUMNS), 3, mode=ON_BAR)
    is_filled = cells.counts >= median(cells.counts[cells.counts > 0]) / 2
    return np.asarray(is_filled & (relief <= quantile(relief[is_filled], _LEVEL)))


def _sort_into_cells(points: Unrolled, grid: Grid, density: float) -> _Cells:
    extent = max(grid.last - grid.first, grid.step)
    rows = max(round(extent / (_CELL_LENGTH * grid.diameter)), 1)
    length = extent / rows
    cell = np.empty(len(points.station), np.int32)
    arguments = (points.station, points.turn, grid.first, length, rows, _COLUMNS, cell)
    in_parallel(_gridding.find_cells, len(cell), *arguments, grain=100_000)
    expected = density * length * np.pi * grid.diameter / _COLUMNS
    rank = 1 if expected < 4 else 2 if expected < 30 else 4  # enough points to rule out strays
    counts, extremes = np.zeros(rows * _COLUMNS, np.int64), np.full((2, rows * _COLUMNS, 4), np.inf, np.float32)
    in_parallel(_gridding.rank_in_cells, 2, cell, points.radius, points.fate, counts, extremes)
    if not (counts >= rank).any():
        raise RebarScanError("no points of the bar's surface are left; check the limits of station and radius")
    inner, outer = extremes[:, :, rank - 1].reshape(2, rows, _COLUMNS)
    return _Cells(cell, length, counts.reshape(rows, _COLUMNS), inner, -outer)


def _remove_objects(points: Unrolled, cells: _Cells, diameter: float) -> Array:
    """Drop the points that stand above the bar's own relief. Returns the cells where an object touches it."""
    envelope = _envelope(cells.inner, np.isfinite(cells.inner))
    height = cells.outer - envelope
    own = np.isfinite(height) & (height < _TALLEST_RIB * diameter)
    relief, shown = 0.0, own.any(axis=0)
    if shown.any():
        crests = median(masked_quantile(height, own, 0.85)[shown])
        # A twisted bar's long ribs are narrow, but pass every column and stand in every row.
        passing = quantile(masked_quantile(height, own, 0.97)[shown], 0.7), median(np.where(own, height, 0).max(axis=1))
        relief = max(float(crests), 0.0, 0.7 * float(min(passing)))
    low = 1.6 * relief + 0.012 * diameter
    high = max(min(2.4 * relief, _TALLEST_RIB * diameter), _LOWEST_OBJECT * diameter, low)

    # An object is anything high, with all that is attached to it down to the bar's relief.
    foreign = height > high
    contact = np.zeros_like(foreign)
    if foreign.any():
        bulges = _gentle_parts(foreign, cells, diameter)
        envelope = np.where(_widen(bulges, 1, 1) & np.isfinite(height), np.maximum(cells.outer, envelope), envelope)
        foreign &= ~bulges
    if foreign.any():
        foreign = _grow(foreign, within=height > low)
        lasting = _widen(foreign, 0, 2).mean(axis=0) > 0.6  # a table under the whole bar is no guide to its outline
        if 0 < lasting.mean() < 0.7:
            envelope = _envelope(cells.inner, np.isfinite(cells.inner) & ~lasting)
        covered = foreign & (cells.inner > envelope + low)
        contact = _widen(covered | (foreign & _widen(~foreign & (height > low / 2), 1, 1)), 1, 1)
        contact |= _widen(foreign, 1, 1) & _holds_points_between(points, cells, envelope + low, envelope + high)
    by_object = _widen(foreign, 1, 1)
    ceiling = (envelope + np.where(by_object, low, high)).astype(np.float32).ravel()
    above = np.flatnonzero(points.radius > ceiling.min())
    above = above[(points.radius[above] > ceiling[cells.of_point[above]]) & (points.fate[above] == Fate.KEPT)]
    points.fate[above] = np.where(by_object.ravel()[cells.of_point[above]], Fate.OBJECT, Fate.STRAY)
    return contact


def _gentle_parts(raised: Array, cells: _Cells, diameter: float) -> Array:
    """Raised patches with no wall, step, shadow or second layer anywhere: the rod itself is thicker there."""
    known = np.isfinite(cells.outer)
    outer, limit = np.where(known, cells.outer, 0), _STEEPEST_BULGE * diameter
    abrupt = outer - cells.inner > limit
    for axis, shift in ((0, 1), (0, -1), (1, 1), (1, -1)):
        step = np.abs(outer - np.roll(outer, shift, axis)) > limit
        abrupt[3:-3] |= step[3:-3]  # the cut ends are steps too
    labels, _ = ndimage.label(raised, np.ones((3, 3)))
    return np.asarray(raised & ~np.isin(labels, labels[raised & abrupt]))


def _holds_points_between(points: Unrolled, cells: _Cells, low: Array, high: Array) -> Array:
    chosen = np.flatnonzero(points.radius > low.min())
    cell, radius = cells.of_point[chosen], points.radius[chosen]
    between = (radius > low.ravel()[cell]) & (radius < high.ravel()[cell]) & (points.fate[chosen] == Fate.KEPT)
    return _widen(np.bincount(cell[between], minlength=low.size).reshape(low.shape) > 2, 0, 1)


def _envelope(inner: Array, usable: Array) -> Array:
    """The bar's surface with pits and short objects ironed out, by medians along it."""
    overall = masked_quantile(inner, usable, 0.5)
    known = np.flatnonzero(np.isfinite(overall))
    overall = np.interp(np.arange(_COLUMNS), known, overall[known], period=_COLUMNS)
    stride = 4
    filled = np.where(usable, inner, overall)[::stride]
    half = min(int(_ENVELOPE_LENGTH / _CELL_LENGTH / stride), len(filled)) // 2
    columns = np.pad(filled.T, ((0, 0), (half, half)), "symmetric")  # end to end, as SciPy is far faster on one line
    running = ndimage.median_filter(columns.ravel(), 2 * half + 1).reshape(columns.shape).T[half : half + len(filled)]
    running = ndimage.maximum_filter(np.maximum(running, overall), (3, 3), mode=ON_BAR)
    return np.asarray(running[np.arange(len(inner)) // stride])


def _widen(mask: Array, rows: int, columns: int) -> Array:
    return np.asarray(ndimage.maximum_filter(mask, (2 * rows + 1, 2 * columns + 1), mode=ON_BAR))


def _grow(mask: Array, within: Array) -> Array:
    for _ in range(3):  # no farther, or a rib would carry an object along the bar
        mask = mask | (_widen(mask, 1, 1) & within)
    return mask
