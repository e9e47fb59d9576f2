"""A bar's surface and cloud, thinned until they are small enough to draw and to store."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import Damage
from rebarscan.fate import Fate
from rebarscan.surface import SlicedBar, Status, point_fates

MOST_SLICES, ANGLES = 3000, 96  # keep a page under 3 MB, however long the bar
_SHOWN_POINTS = 12_000  # of each kind


@dataclass(frozen=True)
class Skin:
    slices: Array  # rows of the profile: every `stride`th, and some that were asked for
    stride: int
    radius: Array  # (slices, columns); NaN where the surface is unknown
    depth: Array  # as a pit's is given; NaN in slices that do not count
    thinning: Array  # (slices,): the radius over what it was before yield
    centre: Array  # (slices, 2): the axis before corrosion, in the slice
    frames: Array  # (slices, 3, 3): each pole, and the directions of 0 and 90°, in the bar's principal axes
    bare: Array | None = None  # (slices, columns): steel that was seen; None in a geometry of an earlier release

    @classmethod
    def of(cls, damage: Damage, most: int, columns: int | None, also: list[float]) -> Skin:
        """`also` are stations that must be among the slices."""
        bar = damage.bar
        count, columns = len(bar.status[:: bar.stride]), columns or bar.surface.grid.columns
        stride = (count - 1) // most + 1
        slices = np.union1d(
            np.arange(0, count, stride),
            bar.row_at(np.array(also) + (bar.stride // 2) * bar.surface.grid.step) // bar.stride,
        )
        rows, chosen = slices * bar.stride, _evenly(columns, bar.surface.grid.columns)
        grids = bar.surface.seen, bar.surface.in_view, bar.covered, bar.surface.radius, damage.depth
        seen, in_view, covered, radius, depth = (grid[rows].take(chosen, axis=1) for grid in grids)
        status = bar.status[rows, None]
        known = (seen | covered | (status <= Status.FILLED)) & (status < Status.TRIMMED)
        unthinned = np.where(bar.measured, np.sqrt(damage.stretch), np.nan)[rows, None].astype(np.float32)
        (middle, axes), stations = principal_axes(bar), bar.stations[rows]
        frames = np.concatenate([bar.line.poles_at(stations)[:, None] - middle, bar.line.frames_at(stations)[:, :2]], 1)
        radius = np.where(known & in_view, radius, np.nan)
        depth = np.where(in_view & ~covered, depth * unthinned, np.nan)
        return cls(
            slices,
            stride,
            radius,
            depth,
            damage.stretch[rows] ** -0.5,
            damage.intact.pattern.centre[rows],
            frames @ axes.T,
            seen & in_view & ~covered,
        )

    @property
    def directions(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, self.radius.shape[1], endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])

    @property
    def points(self) -> Array:
        """(slices, columns, 3)."""
        return np.asarray(self.frames[:, :1] + self.radius[..., None] * self.directions @ self.frames[:, 1:])

    @property
    def even_depth(self) -> Array:
        return np.asarray(self.depth[self.slices % self.stride == 0])

    def thinned(self, most: int, columns: int | None) -> Skin:
        every, own = (len(self.slices) - 1) // most + 1, self.radius.shape[1]
        if every == 1 and (columns or own) >= own:
            return self
        rows = np.flatnonzero(self.slices % (self.stride * every) == 0)
        cells = np.ix_(rows, _evenly(min(columns or own, own), own))
        along = {name: getattr(self, name)[rows] for name in ("slices", "thinning", "centre", "frames")}
        grids = {name: grid[cells] for name in ("radius", "depth", "bare") if (grid := getattr(self, name)) is not None}
        return replace(self, stride=self.stride * every, **grids, **along)


@dataclass(frozen=True)
class CloudSample:
    """In the bar's principal axes."""

    counts: list[int]  # by `Fate`
    points: list[Array]
    bounds: list[float]  # left, bottom, right and top of the bar's surroundings

    @classmethod
    def of(cls, bar: SlicedBar) -> CloudSample:
        fates, (middle, axes) = point_fates(bar), principal_axes(bar)
        kinds = [np.flatnonzero(fates == fate.value) for fate in Fate]
        counts, margin = [len(each) for each in kinds], (1.5 if bar.surface.is_whole else 2.5) * bar.diameter
        around = (bar.line.poles - middle) @ axes.T
        low, high = around.min(axis=0) - margin, around.max(axis=0) + margin
        if not bar.surface.is_whole:  # most of the concrete may lie far away
            drawn = kinds[Fate.OBJECT][:: len(kinds[Fate.OBJECT]) // (40 * _SHOWN_POINTS) + 1]
            place = (bar.cloud[drawn] - middle) @ axes.T
            kinds[Fate.OBJECT] = drawn[((place > low) & (place < high)).all(axis=1)]
        # Steps of the golden ratio fall in with no raster.
        spread = np.arange(_SHOWN_POINTS) * 0.6180339887498949 % 1
        shown = (each if len(each) <= _SHOWN_POINTS else each[(len(each) * spread).astype(np.intp)] for each in kinds)
        places = ((bar.cloud.take(each, axis=0) - middle) @ axes.T for each in shown)
        points = [np.clip(each, -1e9, 1e9).astype(np.float32) for each in places]
        return cls(counts, points, np.r_[low[:2], high[:2]].tolist())


def principal_axes(bar: SlicedBar) -> tuple[Array, Array]:
    """The bar's middle, and right-handed axes (rows) along its first leg and in the plane of any bend."""
    line = bar.line.poles_at(np.linspace(0, bar.length, 100))
    along = line[int(99 * (hook.start / bar.length if (hook := bar.hook) else 1)) or 1] - line[0]
    along /= np.linalg.norm(along)
    middle = line.mean(axis=0)
    sideways = line - middle - np.outer((line - middle) @ along, along)
    across = np.linalg.eigh(sideways.T @ sideways - np.outer(along, along))[1][:, -1]
    across *= 1 if across @ (line[-1] - line[0]) >= 0 else -1
    if not bar.surface.is_whole:  # it is looked at from the side that was seen
        angles, frames = bar.surface.grid.angles, bar.line.frames_at(bar.stations[::20])[:, :2]
        facing = np.einsum("ni,nij->j", bar.surface.in_view[::20] @ np.c_[np.cos(angles), np.sin(angles)], frames)
        across = np.cross(facing, along) / np.linalg.norm(np.cross(facing, along))
    return middle, np.array([along, across, np.cross(along, across)])


def _evenly(count: int, among: int) -> Array:
    return np.rint(np.arange(count) * among / count).astype(np.intp) % among
