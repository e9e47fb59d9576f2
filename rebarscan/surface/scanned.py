"""The surface of one scan, from its points: unrolled, cut to its ends, cleaned and re-meshed."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, everywhere, quantile, within
from rebarscan.centreline import Arc, Centreline, Track, Unrolled, find_bends, unroll
from rebarscan.centreline.bends import choose_hook
from rebarscan.centreline.tracking import SHORTEST_BAR
from rebarscan.errors import RebarScanError
from rebarscan.fate import Fate
from rebarscan.settings import LARGEST_GRID, Patches, Settings
from rebarscan.surface.breaks import Cut, broken_end, cuts_through, neck_rows, tapering_rows
from rebarscan.surface.cleaning import clean_surface
from rebarscan.surface.ends import End, follow_to_end
from rebarscan.surface.remeshing import Grid, Surface
from rebarscan.surface.strands import refuse_a_strand
from rebarscan.surface.window import WIDEST_HOLE, check_arc, usual_arc

_CELL = 0.2  # mm; damage is read on cells no larger than about this, however coarse the profile
_FILLED = 0.025  # of the circumference; less is the ordinary space between points
_BRIDGE_ALONG = 0.2  # diameters; a pit is seldom shorter
_MOST_BRIDGED = 0.3  # of the circumference, in all gaps
_LEAST_IN_VIEW = 0.6  # of the usual arc
_ROUNDED_EDGE = 1.6  # spacings, over which a coarse scan rounds off a cut end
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
    COVERED = 7
    TRIMMED = 8
    END = 9


@dataclass(frozen=True)
class ScannedBar:
    cloud: Array  # (n, 3) in mm; for a mesh, points spread over its faces
    mesh: tuple[Array, Array] | None  # vertices and faces
    track: Track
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
    covered: Array  # (rows, columns): something lies on the steel there, so the cell counts as unseen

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

    @cached_property
    def holes(self) -> Array:
        """Cells of measured slices that faced the scanner, and that it missed."""
        return np.asarray(self.surface.in_view & ~self.surface.seen & ~self.covered & self.measured[:, None])

    @cached_property
    def cuts(self) -> list[Cut]:
        """Where corrosion has cut it through."""
        return cuts_through(self.surface, self.status <= Status.NOT_ROUND, self.ends, self.broken)

    @cached_property
    def tapers(self) -> Array:
        """Rows that corrosion has narrowed towards an end or a cut."""
        return tapering_rows(self.surface, self.status <= Status.NOT_ROUND, self.cuts, self.broken)

    def unbroken(self) -> "ScannedBar":
        """With what seemed a neck and a fracture counted as any other slices."""
        start, end = (each.whole + side * self.surface.grid.step for each, side in zip(self.ends, (1, -1), strict=True))
        in_face = (self.status == Status.END) & within(self.stations, [(start, end)])
        status = np.where(in_face, Status.OK, self.status).astype(np.uint8)
        return replace(self, status=status, broken=None, neck=np.zeros_like(self.neck))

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
        """The last bend of that size: the stations were laid to run towards it."""
        is_hooked = choose_hook(self.bends, 0, self.length, self.diameter) is not None
        return [bend for bend in self.bends if bend.is_hook][-1] if is_hooked else None


@dataclass(frozen=True)
class Traced:
    """A bar's points, unrolled about its axis."""

    cloud: Array
    mesh: tuple[Array, Array] | None
    track: Track
    axis: tuple[Centreline, float, float]  # with the stations of the track's first and last whole ring
    points: Unrolled

    @classmethod
    def of(
        cls,
        cloud: Array,
        mesh: tuple[Array, Array] | None,
        track: Track,
        axis: tuple[Centreline, float, float],
        invented: Array | None = None,
    ) -> "Traced":
        """`invented` are the numbers of the points that software made up."""
        points = unroll(cloud, axis[0])
        if invented is not None and len(invented):
            points.fate[np.isin(points.index, invented)] = Fate.INVENTED
        return cls(cloud, mesh, track, axis, points)


def scan_surface(traced: Traced, settings: Settings) -> ScannedBar:
    """Find its ends, and clean and re-mesh what lies between them."""
    cloud, track, points = traced.cloud, traced.track, traced.points
    line, first, last = traced.axis
    bends = find_bends(line, first, last)
    room = (last - first) / 2
    ends = _end_near(points, line, track, first, -1, room), _end_near(points, line, track, last, 1, room)
    if settings.axis == "straight":
        bends, (line, points, ends) = [], _on_a_straight_axis(traced, ends, settings)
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
    if surface.is_whole:
        refuse_a_strand(surface)
    elif settings.radius_min_mm is settings.radius_max_mm is None:
        check_arc(usual_arc(surface), bool(settings.diameter_mm or settings.nominal_area_mm2 or settings.other_scans))
    status = np.maximum(status, _gap_status(surface, touched))
    status[np.minimum(grid.stations, end.station - grid.stations) < _ROUNDED_EDGE * surface.spacing] = Status.END
    if (status <= Status.FILLED).sum() * grid.step < 0.5 * line.diameter:
        raise RebarScanError(
            "too little of the bar is seen whole to measure; check its gaps, and any limits that were set"
        )
    forks = [float(line.stations[np.linalg.norm(line.poles - fork, axis=1).argmin()]) for fork in track.forks]
    marked = settings.intact_patches, settings.corroded_patches
    broken, neck = None, np.zeros(grid.rows, bool)
    if settings.loaded is not False:
        broken, in_face = broken_end(surface, status <= Status.FILLED, (start, end))
        status[in_face] = Status.END
    if broken is not None:
        neck[neck_rows(surface, status <= Status.FILLED, broken)] = True
    bare = everywhere(False, surface.radius)
    return ScannedBar(
        cloud, traced.mesh, track, points, line, (start, end), bends, forks, surface, status, stride, marked, broken,
        neck, bare,
    )  # fmt: skip


def _on_a_straight_axis(
    traced: Traced, ends: tuple[End, End], settings: Settings
) -> tuple[Centreline, Unrolled, tuple[End, End]]:
    """The axis fits what lies within the limits of station. Beyond them the bar may bend, and keeps the end it had."""
    (line, first, last), origin = traced.axis, ends[0].station
    start = max(first, origin + (settings.station_min_mm or 0))
    stop = min(last, origin + (np.inf if settings.station_max_mm is None else settings.station_max_mm))
    if stop - start < line.diameter:
        raise RebarScanError("too little of the bar lies within the limits of station for a straight axis")
    tangents = line.frames_at(np.linspace(start, stop, 200))[:, 2]
    mean = tangents.mean(axis=0)
    if (tangents @ mean).min() < np.linalg.norm(mean) * np.cos(np.radians(_STEEPEST_TO_STRAIGHT_AXIS_DEG)):
        raise RebarScanError(
            "the bar is bent too much for a straight axis; leave out --axis straight, or end it before the bend with "
            "--station-max"
        )
    is_limited = start > first, stop < last
    within = line.stations.clip(start if is_limited[0] else None, stop if is_limited[1] else np.inf)
    line = replace(line, poles=line.poles_at(within) + np.outer(line.stations - within, mean / np.linalg.norm(mean)))
    straight = line.straightened(start, stop)

    def moved(station: float) -> float:
        return float(
            (line.poles_at(np.array([station]))[0] - straight.poles[0]) @ straight.frames[0, 2] + straight.start
        )

    axis = straight, moved(first), moved(last)
    points = Traced.of(traced.cloud, traced.mesh, traced.track, axis, traced.points.numbers_of(Fate.INVENTED)).points
    own = (
        replace(end, station=moved(end.station), whole=moved(end.whole))
        if is_beyond
        else _end_near(points, straight, traced.track, near, outward, (last - first) / 2)
        for end, is_beyond, near, outward in zip(ends, is_limited, axis[1:], (-1, 1), strict=True)
    )
    return straight, points, (next(own), next(own))


def _end_near(points: Unrolled, line: Centreline, track: Track, near: float, outward: int, room: float) -> End:
    # In a neck the bar is thinner at its end than elsewhere.
    ring = np.linalg.norm(track.centres - line.poles_at(np.array([near])), axis=1).argmin()
    return follow_to_end(points, near, outward, float(track.radii[ring]), line.diameter, room)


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
    long = (along > _BRIDGE_ALONG * grid.diameter) & surface.in_view[rows]
    status[in_view < _LEAST_IN_VIEW * quantile(in_view, 0.7)] = Status.GAP
    wide = (long & (around > WIDEST_HOLE * np.pi * grid.diameter)).any(axis=1)
    status[rows[wide | (long.mean(axis=1) > _MOST_BRIDGED)]] = Status.GAP
    # The foot of a clamp's wall cannot be told from the bar.
    status[touched & ndimage.maximum_filter(status == Status.GAP, grid.rows_in(8 * surface.spacing))] = Status.GAP
    return status
