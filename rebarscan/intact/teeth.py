"""The marks of a testing machine's jaws. They repeat at the teeth's pitch, and move steel without removing any."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, quantile, runs
from rebarscan.intact import priors
from rebarscan.relief.rib_search import mean_over_ribs
from rebarscan.surface import Surface


def without_teeth(
    surface: Surface, intact: Array, usable: Array, end: int
) -> tuple[Surface, tuple[float, float] | None]:
    """The surface with any marks near that end evened out, and the stretch that they cover."""
    grid = surface.grid
    rows = np.arange(grid.rows)[:: 1 - 2 * end][: min(int(priors.LONGEST_GRIP / grid.step), int(0.7 * grid.rows))]
    height = (surface.radius[rows] - intact[rows]) * usable[rows, None]
    power = (np.abs(np.fft.rfft(np.diff(height, axis=0), axis=0)) ** 2).sum(axis=1)
    pitches = (len(rows) - 1) * grid.step / np.maximum(np.arange(len(power)), 1)
    about = ndimage.median_filter(power, len(power) // 10 | 1, mode="nearest")
    possible = (
        (pitches > priors.TOOTH_PITCHES[0]) & (pitches < priors.TOOTH_PITCHES[1]) & (power > priors.CLEAR_TEETH * about)
    )
    if not possible.any():
        return surface, None
    # Sharp teeth have overtones, so the longest strong pitch is theirs.
    pitch = float(pitches[possible & (power > power[possible].max() / 3)].max())
    level, whole = mean_over_ribs(height, pitch, grid.step), int(usable[rows].argmax()) + grid.rows_in(pitch)
    level[:whole] = level[whole]  # the cut leaves part of a tooth
    ripple = height - level
    in_step = ripple * np.exp(2j * np.pi * grid.step / pitch * np.arange(len(rows)))[:, None]
    depth = 2**0.5 * np.abs(mean_over_ribs(in_step, priors.TEETH_AVERAGED * pitch / 2, grid.step))
    marked = depth > quantile(depth, 0.99) / 4
    # Ribs that are fitted badly leave some of every pitch, all along the bar.
    score = ndimage.median_filter(depth.mean(axis=1), grid.rows_in(2 * priors.TEETH_AVERAGED * pitch), mode="mirror")
    gripped = runs((score > (score.min() + score.max()) / 2) & marked.any(axis=1))
    spans = [(start, stop) for start, stop in gripped if (stop - start) * grid.step > priors.TEETH_AVERAGED * pitch]
    if not spans:
        return surface, None
    start, stop, margin = spans[0][0], max(stop for _, stop in spans), grid.rows_in(priors.TEETH_AVERAGED * pitch / 2)
    marked[: max(start - margin, 0)] = marked[stop + margin :] = False
    marked = ndimage.maximum_filter(marked, (grid.rows_in(3 * pitch), grid.columns // 16 | 1), mode=ON_BAR)
    radius = surface.radius.copy()
    radius[rows] -= (ripple * marked).astype(np.float32)
    first, last = sorted(grid.stations[rows[[start, stop - 1]]].tolist())
    return replace(surface, radius=radius), (first, last)
