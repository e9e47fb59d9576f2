"""Radius against station as a picture, so that recolouring it costs the same for any number of points."""

import numpy as np
from matplotlib.colors import to_rgba_array

from rebarscan._numerics.arrays import Array
from rebarscan.fate import Fate
from rebarscan.plots._style import BLUE, VERMILION
from rebarscan.settings import Settings
from rebarscan.surface import SlicedBar, point_fates

KEPT, REMOVED = BLUE, VERMILION
_ROWS, _COLUMNS = 200, 720
_COLOURS = (255 * to_rgba_array(["white", REMOVED, KEPT])).astype(np.uint8)


class ScatterImage:
    def __init__(self, bar: SlicedBar) -> None:
        fates = point_fates(bar)[bar.points.index]
        self._station, self._radius = bar.points.station, bar.points.radius
        self._kept = (fates == Fate.KEPT) | (fates == Fate.DUPLICATE)
        kept_radius, margin = self._radius[fates == Fate.KEPT], 0.03 * bar.length + 1
        self.kept_radii = float(kept_radius.min()), float(kept_radius.max())
        self.whole = (-margin, bar.length + margin, 0.0, round(self.kept_radii[1] + 0.25 * bar.diameter, 1))
        self.look_at(self.whole)

    def look_at(self, extent: tuple[float, float, float, float]) -> None:
        self.extent = left, right, bottom, top = extent
        column = np.floor((self._station - left) * (_COLUMNS / (right - left)))
        row = np.floor((self._radius - bottom) * (_ROWS / (top - bottom)))
        inside = (column >= 0) & (column < _COLUMNS) & (row >= 0) & (row < _ROWS)
        pixel = (row * _COLUMNS + column)[inside].astype(np.intp)
        kinds = np.zeros(_ROWS * _COLUMNS, np.uint8)
        kinds[pixel] = 1
        kinds[pixel[self._kept[inside]]] = 2
        self._kinds = kinds.reshape(_ROWS, _COLUMNS)

    def coloured(self, settings: Settings) -> Array:
        left, right, bottom, top = self.extent
        stations = left + (np.arange(_COLUMNS) + 0.5) * (right - left) / _COLUMNS
        radii = bottom + (np.arange(_ROWS) + 0.5) * (top - bottom) / _ROWS
        columns = _between(stations, settings.station_min_mm, settings.station_max_mm)
        for start, end in settings.exclude_mm:
            columns &= ~_between(stations, start, end)
        allowed = np.outer(_between(radii, settings.radius_min_mm, settings.radius_max_mm), columns)
        return np.asarray(_COLOURS[np.minimum(self._kinds, 1 + allowed)])


def _between(values: Array, low: float | None, high: float | None) -> Array:
    return (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))
