"""The bar as a stack of polygons at a chosen spacing, each with the area of the steel that it stands for."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.surface import SlicedBar, Status

_SHARPEST_TURN = 0.08  # radians in one layer; its chord then loses 0.1 % of the volume
_MOST_CORNERS = 20_000_000


@dataclass(frozen=True)
class Outlines:
    stations: Array  # (layers,)
    poles: Array  # (layers, 3)
    frames: Array  # (layers, 3, 3)
    radius: Array  # (layers, corners), at equal angles from 45°, so that four of them face a square's corners
    scanned_volume: float
    bridged: float  # length that the scan does not show

    @property
    def directions(self) -> Array:
        return np.exp(1j * corner_angles(self.radius.shape[1]))

    def placed(self, points: Array) -> Array:
        """Coordinates (layers, n, 3) of points (layers, n) that are given in each layer's plane as x + iy."""
        return np.asarray(self.poles[:, None] + np.stack([points.real, points.imag], axis=2) @ self.frames[:, :2])


def corner_angles(corners: int) -> Array:
    return np.pi / 4 + 2 * np.pi * np.arange(corners) / corners


def outlines_of(bar: SlicedBar, size: float, first: float | None, last: float | None) -> Outlines:
    first, last = _stretch(bar, first, last)
    corners = 8 * max(round(np.pi * bar.diameter / size / 8), 1)
    if corners * (last - first) / size > _MOST_CORNERS:
        raise RebarScanError(f"elements of {size:g} mm are too many to write; choose a larger --element-size")
    stations = _layers(bar, size, first, last)
    # A slice that the cut passes through takes the nearest whole one's outline.
    whole = np.flatnonzero(bar.status < Status.TRIMMED)
    rows = np.clip(np.arange(len(bar.status)), whole[0], whole[-1])
    squares = bar.surface.radius[rows].astype(float) ** 2
    area = np.where(bar.status[rows] <= Status.EXCLUDED, bar.sections.area[rows], np.pi * squares.mean(axis=1))

    grid, bounds = bar.surface.grid, np.r_[first, (stations[1:] + stations[:-1]) / 2, last]
    sectors = (corner_angles(corners)[0] + 2 * np.pi * (np.arange(corners + 1) - 0.5) / corners) / (2 * np.pi)
    along = _means(squares, bounds / grid.step)
    radius = np.sqrt(_means(np.tile(along, 2).T, sectors * grid.columns).T)
    wanted = _means(area[:, None], bounds / grid.step)[:, 0]
    polygon = np.sin(2 * np.pi / corners) / 2 * (radius * np.roll(radius, 1, axis=1)).sum(axis=1)
    radius *= np.sqrt(wanted / polygon)[:, None]
    bridged = (
        np.isin(bar.status, (Status.GAP, Status.COVERED)) & (bar.stations >= first) & (bar.stations <= last)
    ).sum() * grid.step
    line, volume = bar.line, float(wanted @ np.diff(bounds))
    return Outlines(stations, line.poles_at(stations), line.frames_at(stations), radius, volume, float(bridged))


def _stretch(bar: SlicedBar, first: float | None, last: float | None) -> tuple[float, float]:
    kept = bar.stations[bar.status < Status.TRIMMED]
    trimmed = bar.stations[bar.status == Status.TRIMMED]
    start = float(kept[0]) if (trimmed < kept[0]).any() else 0.0
    end = float(kept[-1]) if (trimmed > kept[-1]).any() else bar.length
    first, last = start if first is None else max(first, start), end if last is None else min(last, end)
    if last - first < 2 * bar.surface.grid.step:
        raise RebarScanError(f"that stretch holds none of the bar, which runs from {start:.1f} to {end:.1f} mm")
    return first, last


def _layers(bar: SlicedBar, size: float, first: float, last: float) -> Array:
    fine = np.linspace(first, last, int((last - first) / bar.surface.grid.step) + 2)
    density = np.maximum(1 / size, np.interp(fine, bar.line.stations, bar.line.curvature()) / _SHARPEST_TURN)
    count = np.r_[0, np.cumsum(np.diff(fine) * density[1:])]
    return np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1), count, fine)


def _means(values: Array, bounds: Array) -> Array:
    """Of the rows between each two bounds. Row i reaches from i − ½ to i + ½, and the outer ones go on."""
    sums = np.cumsum(values, axis=0) - values
    row = np.clip(np.floor(bounds + 0.5).astype(np.intp), 0, len(values) - 1)
    up_to = sums[row] + (bounds + 0.5 - row)[:, None] * values[row]
    return np.asarray(np.diff(up_to, axis=0) / np.diff(bounds)[:, None])
