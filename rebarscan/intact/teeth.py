"""The marks of a testing machine's jaws. They repeat at the teeth's pitch, and move steel without removing any."""

from dataclasses import replace

import numpy as np

from rebarscan._numerics.arrays import Array, quantile, runs
from rebarscan._numerics.filters import ON_BAR, running_max, running_median
from rebarscan.relief.rib_search import mean_over_ribs
from rebarscan.surface import Surface

_PITCHES = (0.7, 3.5)  # mm
_LONGEST_GRIP = 200  # mm
_CLEAR = 8.0  # the power at the teeth's pitch, over that at the pitches about it
_SHALLOWEST = 0.015  # mm, root mean square
_TEETH = 6  # over which their depth is measured


def without_teeth(
    surface: Surface, intact: Array, usable: Array, end: int
) -> tuple[Surface, tuple[float, float] | None]:
    """The surface with any marks near that end evened out, and the stretch that they cover."""
    grid = surface.grid
    rows = np.arange(grid.rows)[:: 1 - 2 * end][: min(int(_LONGEST_GRIP / grid.step), int(0.7 * grid.rows))]
    height = (surface.radius[rows] - intact[rows]) * usable[rows, None]
    power = (np.abs(np.fft.rfft(np.diff(height, axis=0), axis=0)) ** 2).sum(axis=1)
    pitches = (len(rows) - 1) * grid.step / np.maximum(np.arange(len(power)), 1)
    about = running_median(power, len(power) // 10 | 1, "nearest")
    possible = (pitches > _PITCHES[0]) & (pitches < _PITCHES[1]) & (power > _CLEAR * about)
    if not possible.any():
        return surface, None
    # Sharp teeth have overtones, so the longest strong pitch is theirs.
    pitch = float(pitches[possible & (power > power[possible].max() / 3)].max())
    level, whole = mean_over_ribs(height, pitch, grid.step), int(usable[rows].argmax()) + grid.rows_in(pitch)
    level[:whole] = level[whole]  # the cut leaves part of a tooth
    ripple = height - level
    in_step = ripple * np.exp(2j * np.pi * grid.step / pitch * np.arange(len(rows)))[:, None]
    depth = 2**0.5 * np.abs(mean_over_ribs(in_step, _TEETH * pitch / 2, grid.step))
    marked = depth > max(_SHALLOWEST, quantile(depth, 0.99) / 4)
    # Ribs that are fitted badly leave some of every pitch, all along the bar.
    score = running_median(depth.mean(axis=1), grid.rows_in(2 * _TEETH * pitch), "mirror")
    gripped = runs((score > (score.min() + score.max()) / 2) & marked.any(axis=1))
    spans = [(start, stop) for start, stop in gripped if (stop - start) * grid.step > _TEETH * pitch]
    if not spans:
        return surface, None
    start, stop, margin = spans[0][0], max(stop for _, stop in spans), grid.rows_in(_TEETH * pitch / 2)
    marked[: max(start - margin, 0)] = marked[stop + margin :] = False
    marked = running_max(marked, (grid.rows_in(3 * pitch), grid.columns // 16 | 1), ON_BAR)
    radius = surface.radius.copy()
    radius[rows] -= (ripple * marked).astype(np.float32)
    first, last = sorted(grid.stations[rows[[start, stop - 1]]].tolist())
    return replace(surface, radius=radius), (first, last)
