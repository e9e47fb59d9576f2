"""Surface that no camera saw, and that the scanner's software made up to close its mesh.

Measured surface shows it in two ways: its vertices lie close together, and they scatter, because steel has a texture
and a scanner has noise. Surface that lacks the first may only have been thinned. Software drops vertices where the
surface is even, which is where it is rolled steel, so thinned surface is round and invented surface is not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, median, quantile
from rebarscan._numerics.jit import kernel
from rebarscan._numerics.threads import in_parallel
from rebarscan.centreline import Centreline, Unrolled
from rebarscan.centreline.unrolling import polar_coordinates
from rebarscan.surface.labelling import patches

_COLUMNS = 32
_DIRECTIONS = np.exp(2j * np.pi * np.arange(_COLUMNS) / _COLUMNS)
_CELL_LENGTH_D = 0.25
_RINGS_IN_BLOCK = 8  # two diameters, over which ribs average out
_SPARSE = 0.4  # of the usual density of vertices
_POINTS_FOR_SCATTER = (14, 20)  # in a cell: the fewest that show it, and about as many as are used
_FLAWLESS = 0.0015  # mm about a quadric; the smoothest steel has a texture of 0.005 mm
_SMOOTHER = 0.25  # of the scatter that the rest of the scan has
_OFF_ROUND_D = 0.025  # root mean square; ovality and ribs stay within it
_SHORTEST_ARC = 0.3  # of the circumference, to which a circle can be fitted
_WIDEST_WALL = 7  # columns, for the two together and one between
_WITH_RIM = (3, 3)  # cells; beside it, the measured surface is drawn aside
# The edge of a closed side runs along the bar. Between its tongues the cameras only grazed the steel.
_WITH_HORIZON = (2 * _RINGS_IN_BLOCK + 1, 3)
_END_BIN_D = 0.04
_RIM_OF_A_DOME_D = 0.12  # it is as dense as the bar, but already rounded off
_FEWEST_CELLS = 24  # a smaller patch changes no area
_TERMS = 7  # of a quadric, and the radius


@dataclass(frozen=True)
class _Evidence:
    """Each (rings, columns)."""

    radius: Array  # NaN where there is no surface
    density: Array  # vertices for each mm², up to a factor
    scatter: Array  # mm about a quadric; NaN where the points are too few to show it


def invented_points(points: Unrolled, vertices: Array | None, axis: tuple[Centreline, float, float]) -> Array:
    """The numbers, in the cloud, of the points on such surface. `vertices` are a mesh's, if the cloud lies on one."""
    line, first, last = axis
    rings = max(round((last - first) / (_CELL_LENGTH_D * line.diameter)), 1)
    evidence = _evidence(points, vertices, axis, rings)
    invented = _flawless(evidence) | _sparse_and_not_round(evidence, line.diameter)
    if not invented.any():
        return np.zeros(0, np.intp)
    invented = _with_its_walls(invented, evidence.radius, line.diameter)
    closes_a_side = (invented.mean(axis=0) > 0.5).any()
    invented = ndimage.maximum_filter(invented, _WITH_HORIZON if closes_a_side else _WITH_RIM, mode=ON_BAR)
    on_side = invented.ravel()[_cells_of(points.station, points.turn, first, last, rings)]
    start, end = _measured_extent(points.station if vertices is None else polar_coordinates(vertices, line)[0], line)
    return np.asarray(points.index[on_side | (points.station < start) | (points.station > end)])


def _measured_extent(stations: Array, line: Centreline) -> tuple[float, float]:
    """Of the vertices. Software that closes a side also closes each end that it did not see, with a sparse dome."""
    stations = stations[~np.isnan(stations)]
    edges = np.arange(stations.min(), stations.max() + line.diameter, _END_BIN_D * line.diameter)
    counts, _ = np.histogram(stations, edges)
    is_dense = np.flatnonzero(counts > _SPARSE * median(counts[counts > 0]))
    start, end, rim = edges[is_dense[0]], edges[is_dense[-1] + 1], _RIM_OF_A_DOME_D * line.diameter
    has_dome = stations.min() < start - rim / 2, stations.max() > end + rim / 2
    return float(start + rim * has_dome[0]), float(end - rim * has_dome[1])


def _cells_of(station: Array, turn: Array, first: float, last: float, rings: int) -> Array:
    ring = np.clip((station - first) * (rings / (last - first)), 0, rings - 1).astype(np.int32)
    return np.asarray(ring * _COLUMNS + (turn * _COLUMNS).astype(np.int32))


def _evidence(points: Unrolled, vertices: Array | None, axis: tuple[Centreline, float, float], rings: int) -> _Evidence:
    """A mesh's faces show where it has surface, but only its vertices can have been measured."""
    line, first, last = axis

    def summed(station: Array, turn: Array, radius: Array, most: int) -> tuple[Array, Array]:
        counts, sums = np.zeros((rings, _COLUMNS), np.int64), np.zeros((rings, _COLUMNS, _TERMS, _TERMS))
        stride, step = max(len(station) // (counts.size * most), 1), (last - first) / rings
        in_parallel(_sum_quadrics, rings, station, turn, radius, first, step, stride, counts, sums, grain=20)
        return counts, sums

    counts, sums = summed(points.station, points.turn, points.radius, _POINTS_FOR_SCATTER[1] if vertices is None else 4)
    radius = np.where(counts > 0, sums[..., -1, 0] / np.maximum(sums[..., 0, 0], 1), np.nan)
    if vertices is not None:
        most = 2 * _POINTS_FOR_SCATTER[1] * counts.size
        if len(vertices) > most:  # at random, since a stride may fall in with the mesh's own rows
            vertices = vertices[np.random.default_rng(0).random(len(vertices), np.float32) < most / len(vertices)]
        station, turn, distance = polar_coordinates(vertices, line)
        counts, sums = summed(station, turn, distance, _POINTS_FOR_SCATTER[1])
    # The last pivot of the normal equations is what the fit leaves unexplained.
    sums += 1e-8 * np.eye(_TERMS)
    used, left = sums[..., 0, 0], np.linalg.cholesky(sums)[..., -1, -1]
    scatter = np.where(used >= _POINTS_FOR_SCATTER[0], left / np.sqrt(np.maximum(used - _TERMS + 1, 1)), np.nan)
    density = counts / np.nan_to_num(radius, nan=line.diameter / 2)
    return _Evidence(radius, ndimage.uniform_filter1d(density, 3, axis=0), scatter)


@kernel
def _sum_quadrics(
    low: int, high: int, station: Array, turn: Array, radius: Array, first: float, step: float, stride: int,
    counts: Array, sums: Array,
) -> None:  # fmt: skip
    """Count each cell's points. Sum the products of 1, x, y, x², xy, y² and the radius over every `stride`th of them.

    x and y are a point's place in its cell, from -0.5 to 0.5. This fills the lower triangles of `sums`.
    """
    terms, waits = np.ones(_TERMS), np.zeros(counts.shape, np.int64)
    for p in range(len(station)):
        along = (station[p] - first) / step
        if not low <= along < high:
            continue
        around = np.float64(turn[p]) * _COLUMNS
        ring, column = np.uint32(along), np.uint32(around)
        counts[ring, column] += 1
        waits[ring, column] -= 1
        if waits[ring, column] < 0:
            waits[ring, column] = stride - 1
            x, y = along - ring - 0.5, around - column - 0.5
            terms[1], terms[2], terms[3], terms[4], terms[5], terms[6] = x, y, x * x, x * y, y * y, radius[p]
            for i in range(_TERMS):
                for j in range(i + 1):
                    sums[ring, column, i, j] += terms[i] * terms[j]


def _flawless(evidence: _Evidence) -> Array:
    """Patches that are smoother than any steel, in a scan that does show a texture elsewhere."""
    is_smooth, is_rough = _broad(evidence.scatter < _FLAWLESS), evidence.scatter >= _FLAWLESS
    # A bar that was drawn, and not scanned, is flawless on every side.
    has_texture = is_rough.any(axis=0) & ~is_smooth.any(axis=0)
    if not is_smooth.any() or has_texture.mean() < _SHORTEST_ARC:
        return np.zeros_like(is_smooth)
    usual = quantile(evidence.scatter[is_rough & has_texture], 0.25)
    return np.asarray(patches(evidence.scatter < _SMOOTHER * usual, is_smooth, _FEWEST_CELLS)[0] > 0)


def _sparse_and_not_round(evidence: _Evidence, diameter: float) -> Array:
    """Patches of few vertices that are no rolled steel, by the blocks of rings that they lie in."""
    radius, density, has_surface = evidence.radius, evidence.density, ~np.isnan(evidence.radius)
    usual = np.quantile(density, 0.5, weights=density + 1e-9, method="inverted_cdf")  # round a typical vertex
    is_sparse = density < _SPARSE * usual
    is_thin = _broad(is_sparse & ndimage.grey_closing(has_surface, (3, 1)))
    if is_thin.sum() < _FEWEST_CELLS:
        return np.zeros_like(is_thin)
    thin, close = (_block_outlines(radius, cells & has_surface) for cells in (is_thin, ~is_sparse))
    off_round = _in_rings(np.array([[_off_round(*pair)] for pair in zip(thin, close, strict=True)]), radius)
    labels, count = patches(is_sparse, is_thin, _FEWEST_CELLS)
    of_patch = np.array(ndimage.median(off_round, labels * is_thin, np.arange(1, count + 1)))
    return np.asarray(np.r_[False, of_patch > _OFF_ROUND_D * diameter][labels])


def _with_its_walls(invented: Array, radius: Array, diameter: float) -> Array:
    """In a mesh that was thinned too, the walls of a bulge have as many vertices as the bar. They stand off it."""
    is_far = ~ndimage.maximum_filter(invented, (1, _WIDEST_WALL), mode=ON_BAR) & ~np.isnan(radius)
    whole, far = _block_outlines(radius, ~np.isnan(radius)), _block_outlines(radius, is_far)
    heights = np.zeros_like(whole)
    for block in np.flatnonzero((~np.isnan(far)).mean(axis=1) >= _SHORTEST_ARC):
        centre, size = _circle(_in_plane(far[block]))
        heights[block] = np.abs(whole[block] * _DIRECTIONS - centre) - size
    stands_off = _in_rings(heights > _OFF_ROUND_D * diameter, radius) & ~is_far
    return np.asarray(patches(invented | stands_off, invented)[0] > 0)


def _in_rings(of_blocks: Array, like: Array) -> Array:
    return np.broadcast_to(np.repeat(of_blocks, _RINGS_IN_BLOCK, axis=0)[: len(like)], like.shape)


def _broad(cells: Array) -> Array:
    """Without strips and specks. The rim of any gap is sparse, and one line of points fits a quadric exactly."""
    return np.asarray(ndimage.grey_opening(cells, 3, mode=ON_BAR)) if cells.any() else cells


def _block_outlines(radius: Array, cells: Array) -> Array:
    """(blocks, columns): the mean radius of those cells, or NaN."""
    starts = np.arange(0, len(radius), _RINGS_IN_BLOCK)
    count = np.add.reduceat(cells.astype(int), starts)
    return np.where(count > 0, np.add.reduceat(np.where(cells, radius, 0), starts) / np.maximum(count, 1), np.nan)


def _off_round(thin: Array, close: Array) -> float:
    """How far the sparse part of an outline is from being rolled steel, in mm; 0 if nothing shows that.

    Rolled steel continues the circle of the dense part. Or, if that is corroded, it is the circle that holds it.
    """
    thin, close = (_in_plane(radius) for radius in (thin, close))
    if not len(thin) or len(close) < _SHORTEST_ARC * _COLUMNS:
        return 0.0
    centre, size = _circle(close)
    misses = [np.abs(thin - centre) - size]
    if len(thin) >= _SHORTEST_ARC * _COLUMNS:
        own_centre, own_size = _circle(thin)
        if own_size < 1.3 * median(np.abs(close)):  # a flat lid is a circle too, but a huge one
            outside = np.maximum(np.abs(close - own_centre) - own_size, 0)
            misses.append(np.r_[np.abs(thin - own_centre) - own_size, outside])
    return min(float(np.sqrt(np.mean(miss**2))) for miss in misses)


def _in_plane(radius: Array) -> Array:
    """The known points of an outline, as complex numbers."""
    return np.asarray(radius * _DIRECTIONS)[~np.isnan(radius)]


def _circle(points: Array) -> tuple[complex, float]:
    """Centre c and radius r, by least squares on |p|² = 2 p·c + r² - |c|² (Kåsa 1976)."""
    design = np.c_[2 * points.real, 2 * points.imag, np.ones(len(points))]
    x, y, rest = np.linalg.lstsq(design, np.abs(points) ** 2, rcond=None)[0]
    return complex(x, y), float(np.sqrt(rest + x * x + y * y))
