"""From the rough track of the bar to its axis as it was rolled, on a thinned cloud."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, median, quantile
from rebarscan._numerics.smoothing import penalty_bands, smooth_jointly
from rebarscan.centreline import Centreline, PointSample, Track, find_bends, fit_centreline, unroll
from rebarscan.centreline.bends import choose_hook
from rebarscan.fate import Fate
from rebarscan.intact import priors
from rebarscan.intact.fitting import Fitter
from rebarscan.intact.rolling import Course
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER, average_cells
from rebarscan.relief.rib_search import find_pitch, mean_over_ribs
from rebarscan.surface import Grid, Surface
from rebarscan.surface.cleaning import clean_surface


def settle_axis(cloud: PointSample, track: Track) -> tuple[Centreline, float, float]:
    """The centreline, running from station 0's end, and the stations of the track's first and last whole ring."""
    diameter = 2 * track.radius
    whole = np.flatnonzero(track.trust > 0)
    rings = slice(whole[0], whole[-1] + 1)
    line, first, last = fit_centreline(track.stations[rings], track.centres[rings], track.trust[rings] + 1e-3, diameter)
    density = min(priors.POINTS_PER_CELL * ROWS_PER_DIAMETER * COLUMNS / (np.pi * diameter**2), track.density)
    sample = cloud.unordered_share(density / track.density if density < track.density else 1.0)
    for _ in range(3 if track.cover == 1 else 6):
        stations, offsets, diameter = _centres(sample, density, line, first, last)
        line, first, last = fit_centreline(stations, line.place(stations, offsets), np.ones(len(stations)), diameter)
        if quantile(np.hypot(*offsets.T), 0.98) < priors.AXIS_SETTLED_D * diameter:
            break
    return (line.reversed(), -last, -first) if _runs_backwards(line, first, last) else (line, first, last)


def _centres(sample: Array, density: float, line: Centreline, first: float, last: float) -> tuple[Array, Array, float]:
    """Stations, offsets of the axis from the line, and the diameter."""
    points = unroll(sample, line)
    rows = max(round((last - first) / line.diameter * ROWS_PER_DIAMETER), 8) + 1
    grid = Grid(first, (last - first) / (rows - 1), rows, COLUMNS, line.diameter)
    points.drop_outside(first - grid.step, last + grid.step, Fate.CUT_END)
    surface, _ = clean_surface(points, grid, density)
    usable = np.ones(rows, bool)
    if not surface.is_whole:
        return grid.stations, *_centres_of_arcs(surface, Course.of(line, find_bends(line, first, last), grid.stations))
    if pitch := find_pitch(surface, usable, np.zeros(rows)):
        surface = replace(surface, radius=mean_over_ribs(surface.radius, pitch, grid.step))
        # The mean over ribs is lopsided near an end.
        usable = np.minimum(grid.stations - first, last - grid.stations) >= min(pitch, (last - first) / 4)
    zeros = np.zeros_like(surface.radius)
    cells = average_cells(surface, usable, zeros, zeros, np.zeros(rows))
    fitter = Fitter(cells, Course.of(line, find_bends(line, first, last), cells.stations), bool(pitch))
    centre, shown = (
        fitter.free(fitter.start(priors.AXIS_START_BLURS_D), priors.AXIS_FREE_BLURS_D).centre,
        np.flatnonzero(usable),
    )
    # Past the last ring that shows the axis, the line keeps its course: the fit's slope may be a knob's.
    return cells.stations, centre[np.clip(np.arange(rows), shown[0], shown[-1])], line.diameter


def _centres_of_arcs(surface: Surface, course: Course) -> tuple[Array, float]:
    """Of one circle that rests on the core between the ribs, for a bar that is seen in part. Also its diameter."""
    grid, seen = surface.grid, surface.seen
    core = ndimage.grey_opening(np.where(seen, surface.radius, np.inf), (ROWS_PER_DIAMETER + 1, 1), mode="mirror")
    core = np.where(seen, ndimage.grey_opening(np.where(seen, core, 0), (1, 3), mode="wrap"), 0)
    circle = np.array([np.cos(grid.angles), np.sin(grid.angles)])
    # It is the axis in space that is straight, however the line wavers.
    stiffness = np.where(course.bent, 1.0, priors.ARC_STIFFNESS)
    stiff, pull = penalty_bands(grid.rows, 2, stiffness), np.zeros((grid.rows, 3))
    pull[:, 1:] = -np.diff(
        np.pad(course.curvature * (stiffness * ~course.bent)[1:-1, None], ((2, 2), (0, 0))), 2, axis=0
    )
    stiff[0] += 1e-6
    waves, one_size = np.vstack([np.ones(COLUMNS), circle]), penalty_bands(grid.rows, 1, 1e6)
    height = core - median(core[core > 0])
    for reach in np.geomspace(0.04, 0.006, 7) * grid.diameter:
        weight = (core > 0) / (1 + (height / reach) ** 2) ** 2  # corrosion lies below it, and concrete above
        normal = np.einsum("rc,ic,jc->rij", weight, waves, waves)
        fit = smooth_jointly(normal, weight * (core - grid.diameter / 2) @ waves.T + pull, [one_size, stiff, stiff])
        height = core - grid.diameter / 2 - fit @ waves
    return fit[:, 1:], grid.diameter * float(np.clip(1 + 2 * median(fit[:, 0]) / grid.diameter, 0.7, 1.2))


def _runs_backwards(line: Centreline, first: float, last: float) -> bool:
    """Station 0 is at the end of a hook's long leg, or else at the lower end along the file's nearest axis."""
    if hook := choose_hook(find_bends(line, first, last), first, last, line.diameter):
        return hook.start - first < last - hook.end
    chord = np.diff(line.poles_at(np.array([first, last])), axis=0)[0]
    return bool(chord[np.abs(chord).argmax()] < 0)
