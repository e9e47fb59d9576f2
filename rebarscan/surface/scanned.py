"""The surface of one scan, from its points: unrolled, cut to its ends, cleaned and re-meshed."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from rebarscan._numerics.arrays import Array, quantile
from rebarscan._numerics.filters import running_max
from rebarscan.centreline import Arc, Centreline, Fate, Track, Unrolled, find_bends, unroll
from rebarscan.centreline.bends import choose_hook
from rebarscan.centreline.tracking import SHORTEST_BAR
from rebarscan.errors import RebarScanError
from rebarscan.settings import LARGEST_GRID, Patches, Settings
from rebarscan.surface.breaks import broken_end, neck_rows
from rebarscan.surface.cleaning import clean_surface
from rebarscan.surface.ends import End, find_end
from rebarscan.surface.remeshing import Grid, Surface
from rebarscan.surface.strands import refuse_a_strand
from rebarscan.surface.window import WIDEST_HOLE, check_arc, usual_arc

_CELL = 0.2  # mm; damage is read on cells no larger than about this, however coarse the profile
_FILLED = 0.025  # of the circumference; less is the ordinary space between points
_BRIDGE_ALONG = 0.2  # diameters; a pit is seldom shorter
_MOST_BRIDGED = 0.3  # of the circumference, in all gaps
_LEAST_IN_VIEW = 0.6  # of the usual arc
_STEEPEST_TO_STRAIGHT_AXIS_DEG = 25


class Status(IntEnum):
    """Of a slice. Only the first two count in the statistics."""

    OK = 0
    FILLED = 1
    NOT_ROUND = 2
    NECK = 3
    SQUASHED = 4
    EXCLUDED = 5
    GAP = 6
    TRIMMED = 7
    END = 8


@dataclass(frozen=True)
class ScannedBar:
    cloud: Array  # (n, 3) in mm; for a mesh, points spread over its faces
    mesh: tuple[Array, Array] | None  # vertices and faces
    points: Unrolled
    line: Centreline
    ends: tuple[End, End]
    bends: list[Arc]
    forks: list[float]  # stations where another rod branches off
    surface: Surface
    status: Array  # of each row of the surface
    stride: int  # rows of the surface to a slice of the profile
    marked: tuple[Patches, Patches]  # by the user, as intact and as corroded
    broken: int | None  # the end, 0 or 1, at which it broke in tension
    neck: Array  # rows that drew in there

    @property
    def length(self) -> float:
        return self.ends[1].station

    @property
    def stations(self) -> Array:
        return self.surface.grid.stations

    @property
    def diameter(self) -> float:
        return self.line.diameter

    @property
    def measured(self) -> Array:
        """Rows whose section is known, and is the bar's own."""
        return np.asarray(self.status <= Status.FILLED.value)

    @property
    def counted(self) -> Array:
        """Rows that enter the statistics: measured, and slices of the profile."""
        return np.asarray(self.measured & (np.arange(len(self.status)) % self.stride == 0))

    def row_at(self, station: Array | float) -> Array:
        return np.asarray(np.clip(np.rint(station / self.surface.grid.step), 0, len(self.status) - 1), np.intp)

    def surface_points(self, stations: Array, radius: Array) -> Array:
        """Scan coordinates (stations, angles, 3) of radii that are given at equal angles."""
        angle = np.linspace(0, 2 * np.pi, radius.shape[1], endpoint=False)
        offsets = radius[..., None] * np.c_[np.cos(angle), np.sin(angle)]
        return np.asarray(self.line.poles_at(stations)[:, None] + offsets @ self.line.frames_at(stations)[:, :2])

    @property
    def is_stirrup(self) -> bool:
        return any(bend.is_hook for bend in self.bends) and not self.hook

    @property
    def hook(self) -> Arc | None:
        return choose_hook(self.bends, 0, self.length, self.diameter)


def scan_surface(
    cloud: Array,
    mesh: tuple[Array, Array] | None,
    track: Track,
    axis: tuple[Centreline, float, float],
    settings: Settings,
) -> ScannedBar:
    """`axis` is the centreline, with the stations of the track's first and last whole ring."""
    line, first, last = axis
    bends = find_bends(line, first, last)
    if settings.axis == "straight":
        line, first, last = _straighten(line, first, last)
        bends = []
    points = unroll(cloud, line)
    ends = _find_ends(points, line, track, first, last)
    origin = ends[0].station
    if ends[1].station - origin < SHORTEST_BAR * line.diameter:
        raise RebarScanError("no bar found: the object is hardly longer than it is thick")
    points.shift_origin(origin)
    line = line.with_origin(origin)
    start, end = (replace(e, station=e.station - origin, whole=e.whole - origin) for e in ends)
    bends = [replace(b, start=max(b.start - origin, 0), end=min(b.end - origin, end.station)) for b in bends]

    grid, stride = _lay_grid(end.station, line.diameter, settings)
    status = _apply_limits(points, grid, start, end, settings)
    surface, touched = clean_surface(points, grid, track.density, settings.steel_patches)
    if surface.window is None:
        refuse_a_strand(surface)
    elif settings.radius_min_mm is settings.radius_max_mm is None:
        check_arc(
            usual_arc(surface.window), bool(settings.diameter_mm or settings.nominal_area_mm2 or settings.other_scans)
        )
    status = np.maximum(status, _gap_status(surface, touched))
    if (status <= Status.FILLED).sum() * grid.step < 0.5 * line.diameter:
        raise RebarScanError(
            "too little of the bar is seen whole to measure; check its gaps, and any limits that were set"
        )
    forks = [float(line.stations[np.linalg.norm(line.poles - fork, axis=1).argmin()]) for fork in track.forks]
    marked = settings.intact_patches, settings.corroded_patches
    broken, in_face = broken_end(surface, status <= Status.FILLED, (start, end))
    status[in_face], neck = Status.END, np.zeros(grid.rows, bool)
    if broken is not None:
        neck[neck_rows(surface, status <= Status.FILLED, broken)] = True
    return ScannedBar(
        cloud, mesh, points, line, (start, end), bends, forks, surface, status, stride, marked, broken, neck
    )


def _straighten(line: Centreline, first: float, last: float) -> tuple[Centreline, float, float]:
    tangents = line.frames_at(np.linspace(first, last, 200))[:, 2]
    mean = tangents.mean(axis=0)
    if (tangents @ mean).min() < np.linalg.norm(mean) * np.cos(np.radians(_STEEPEST_TO_STRAIGHT_AXIS_DEG)):
        raise RebarScanError("the bar is bent too much for a straight axis; leave out --axis straight")
    straight = line.straightened(first, last)
    first, last = (line.poles_at(np.array([first, last])) - straight.poles[0]) @ straight.frames[0, 2] + straight.start
    return straight, first, last


def _find_ends(points: Unrolled, line: Centreline, track: Track, first: float, last: float) -> tuple[End, End]:
    def end_at(near: float, outward: int) -> End:
        # In a neck the bar is thinner at its end than elsewhere.
        ring = np.linalg.norm(track.centres - line.poles_at(np.array([near])), axis=1).argmin()
        return find_end(points, near, outward, float(track.radii[ring]), line.diameter, (last - first) / 2)

    return end_at(first, -1), end_at(last, 1)


def _lay_grid(length: float, diameter: float, settings: Settings) -> tuple[Grid, int]:
    stride = int(np.ceil(settings.slice_step_mm / (1.25 * _CELL)))
    step = settings.slice_step_mm / stride
    arc = min(_CELL, max(step, np.pi * diameter / settings.angles))
    columns = 64 * int(np.clip(round(np.pi * diameter / arc / 64), 2, max(settings.angles // 64, 12)))
    rows = int(length / step) + 1
    if rows * max(columns, settings.angles) > LARGEST_GRID:
        raise RebarScanError(
            f"{rows:,} slices by {max(columns, settings.angles)} angles pass the limit of {LARGEST_GRID:,} cells; "
            "use a larger --slice-step or fewer --angles"
        )
    return Grid(0.0, step, rows, columns, diameter), stride


def _apply_limits(points: Unrolled, grid: Grid, start: End, end: End, settings: Settings) -> Array:
    """Drop the points beyond the cut ends and the user's limits, and return the status that this gives each row."""
    stations, status = grid.stations, np.zeros(grid.rows, np.uint8)
    for first, last in settings.exclude_mm:
        status[(stations >= first) & (stations <= last)] = Status.EXCLUDED
    points.drop_outside(start.whole, end.whole, Fate.CUT_END)
    first = -np.inf if settings.station_min_mm is None else settings.station_min_mm
    last = np.inf if settings.station_max_mm is None else settings.station_max_mm
    points.drop_outside(first, last, Fate.TRIMMED)
    status[(stations < first) | (stations > last)] = Status.TRIMMED
    status[(stations < start.whole + grid.step) | (stations > end.whole - grid.step)] = Status.END
    if settings.radius_min_mm is not None or settings.radius_max_mm is not None:
        outside = (points.radius < (settings.radius_min_mm or 0)) | (points.radius > (settings.radius_max_mm or np.inf))
        points.fate[outside & (points.fate == Fate.KEPT)] = Fate.TRIMMED
    if settings.aside_patches:
        points.fate[grid.inside(settings.aside_patches)[grid.cells_of(points)] & (points.fate == Fate.KEPT)] = (
            Fate.TRIMMED
        )
    return status


def _gap_status(surface: Surface, touched: Array) -> Array:
    grid, status = surface.grid, np.zeros(surface.grid.rows, np.uint8)
    in_view = surface.share_in_view
    unseen = in_view - np.count_nonzero(surface.seen, axis=1) / grid.columns
    status[unseen > np.where(touched, 0, _FILLED)] = Status.FILLED
    rows = np.flatnonzero(unseen > _FILLED)
    along, around = surface.spans[:, rows]
    long = along > _BRIDGE_ALONG * grid.diameter
    if surface.window is not None:
        long &= surface.window[rows]
        status[in_view < _LEAST_IN_VIEW * quantile(in_view, 0.7)] = Status.GAP
    wide = (long & (around > WIDEST_HOLE * np.pi * grid.diameter)).any(axis=1)
    status[rows[wide | (long.mean(axis=1) > _MOST_BRIDGED)]] = Status.GAP
    # The foot of a clamp's wall cannot be told from the bar.
    status[touched & running_max(status == Status.GAP, grid.rows_in(8 * surface.spacing))] = Status.GAP
    return status
