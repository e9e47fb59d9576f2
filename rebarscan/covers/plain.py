"""Covers that need no trial: the user's, things that were cleaned away, and threads."""

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, quantile
from rebarscan.covers import priors
from rebarscan.fate import Fate
from rebarscan.settings import Settings
from rebarscan.surface import ScannedBar, patches


def plainly_covered(scan: ScannedBar, settings: Settings) -> Array:
    """A mask on the scan's grid."""
    grid = scan.surface.grid
    found = _under_objects(scan)
    found[_threaded_rows(scan)] = True
    return np.asarray(found & ~grid.inside(settings.steel_patches) | grid.inside(settings.covered_patches))


def _threaded_rows(scan: ScannedBar) -> Array:
    """From an end, for as long as a fine, deep wave runs all round. If it was cut into the bar, it is no corrosion."""
    grid, threaded = scan.surface.grid, np.zeros(scan.surface.grid.rows, bool)
    measured, window = np.flatnonzero(scan.measured), grid.rows_in(grid.diameter / 2)
    pitches = np.geomspace(*priors.THREAD_PITCHES_D, 24) * grid.diameter

    def waves(rows: Array, pitches: Array) -> Array:
        """(pitches, rows, columns): their mean over any length is the wave's amplitude there."""
        radius = scan.surface.radius[rows, :: grid.columns // 16]
        radius = radius - ndimage.uniform_filter1d(radius, grid.rows_in(pitches.max()), axis=0)
        return np.asarray(2 * radius * np.exp(2j * np.pi * grid.stations[rows] / pitches[:, None])[..., None])

    for rows in (measured, measured[::-1]):
        if np.ptp(scan.surface.radius[rows[:window]], axis=0).min() < priors.SHALLOWEST_THREAD_D * grid.diameter:
            continue
        amplitudes = np.quantile(np.abs(waves(rows[: 2 * window], pitches).mean(axis=1)), 0.2, axis=1)
        if amplitudes.max() > priors.SHALLOWEST_THREAD_D * grid.diameter:
            (along,) = waves(rows, pitches[[amplitudes.argmax()]])
            is_wavy = np.median(np.abs(ndimage.uniform_filter1d(along, window, axis=0)), axis=1) > amplitudes.max() / 3
            threaded[rows[: int(np.append(is_wavy, False).argmin()) + window // 4]] = True
    is_own_pattern = threaded.sum() > priors.MOST_COVERED * len(measured)
    return np.asarray(threaded & ~is_own_pattern)


def _under_objects(scan: ScannedBar) -> Array:
    """Cells of the scan's grid under things that were cleaned away, and that hug the bar as no support does."""
    grid, points = scan.surface.grid, scan.points
    covered = np.zeros((grid.rows, grid.columns), bool)
    own = np.flatnonzero(points.fate == Fate.OBJECT.value)
    if not (len(own) and scan.surface.is_whole):
        return covered
    places = scan.row_at(points.station[own]), np.rint(points.turn[own] * grid.columns).astype(np.intp) % grid.columns
    covered[places] = True
    reach = grid.rows_in(priors.BETWEEN_TURNS_D * grid.diameter)
    covered = ndimage.maximum_filter(covered, reach, mode=ON_BAR)
    labels, count = patches(covered, ~scan.surface.seen)
    heights, label_of = points.radius[own] - scan.surface.radius[places], labels[places]
    found = np.zeros_like(covered)
    for each in range(1, count + 1):
        if quantile(heights[label_of == each], 0.8) < priors.THICKEST_D * grid.diameter:
            found |= _with_its_rest(labels == each, quantile(points.radius[own][label_of == each], 0.25), scan)
    return np.asarray(found)


def _with_its_rest(under: Array, radius: float, scan: ScannedBar) -> Array:
    """Cleaning takes only part of a long sleeve. The rest joins on, and has about that radius too."""
    level = max(radius - priors.THINNEST, (0.5 + priors.THINNEST_SLEEVE_D) * scan.diameter)
    is_high = np.median(scan.surface.radius, axis=1) > level
    is_under = under.mean(axis=1) > priors.ALL_ROUND
    return np.asarray(under | ndimage.binary_propagation(is_under, mask=is_under | is_high)[:, None] & is_high[:, None])
