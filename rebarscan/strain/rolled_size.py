"""The size that the bar had before it yielded, at each ring of cells."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, quantile, within
from rebarscan._numerics.filters import running_mean, running_median
from rebarscan._numerics.smoothing import solve_bands
from rebarscan.comparison import ComparedBar
from rebarscan.intact import BarFit, Fitter, priors, smooth_share
from rebarscan.relief import Spread
from rebarscan.relief.cells import all_round

LEAST_STRAIN = 0.011  # more than rolling thins a bar by, and less than any plateau
_AS_ROLLED_BAND = 0.009  # of the area, below the largest stretch
_RING_ERROR = 0.001  # diameters, of the size of a ring that is intact all round
_BEND_EDGE = 0.75  # diameters either way from a bend's end, over which a mandrel's work fades
_MOST_THINNED = 0.05  # of the area, by a mandrel


@dataclass(frozen=True)
class RolledSize:
    top: float  # the level of the mean radius
    size: Array  # (rings,): as it drifts about that
    bent: Array  # (rings,): the same, less what a mandrel took off each bend
    formed: Array  # (rings,): in such a bend
    unknown: Array  # (rings,): where that thinning sets in, or corrosion hides it
    spread: Spread | None  # of the ribs, or of the marks of an earlier scan


def rolled_size(compared: ComparedBar, fit: BarFit, unyielded: Array, top: float | None) -> RolledSize:
    """From a fit that follows the smooth surface, over the rings that may be `unyielded`. `top` may be known."""
    model, cells = compared.model, compared.model.fitter.cells
    stations, edge = cells.stations, _BEND_EDGE * cells.diameter
    bends = priors.formed_bends(model.bar.bends, cells.diameter)
    formed = within(stations, [(bend.start - edge, bend.end + edge) for bend in bends])
    intact, seen = smooth_share(model.fitter, fit) * compared.found, cells.seen.any(axis=1)
    if compared.registered and compared.earlier_size is not None:
        size, level = compared.earlier_size, float(compared.earlier_size.mean())
        spread: Spread | None = compared.registered.spread(model.bar.stations, stations)
    else:
        rings = next(rings for rings in (seen & unyielded & ~formed, seen & unyielded, seen) if rings.any())
        if model.bar.surface.window is not None:  # on an arc, one odd rib can pass for a thicker stretch
            weights = intact.mean(axis=1)[rings] ** 2 + 1e-9
            level = top or float(np.quantile(fit.size[rings], 0.7, weights=weights, method="inverted_cdf"))
        else:
            level = top or _largest_size(fit.size[rings], all_round(intact)[rings], cells.diameter / cells.step)
        level = level if compared.found else max(level, compared.known_size or 0)
        size = _drifting_size(model.fitter, fit.size, support := intact.mean(axis=1) * rings, level)
        as_rolled = support * ((size / fit.size) ** 2 - 1 < LEAST_STRAIN / 2)
        as_rolled[within(stations, [model.grip] if model.grip else ())] = 1
        # Where the whole scan may have yielded, only another bar from its rolls shows the pitch.
        like = compared.known.pattern if top and compared.known else None
        spread = (
            Spread.of_ribs(model.pattern, stations, as_rolled, like) if not top or (like and like.is_ribbed) else None
        )
    bent, at_ends = size.copy(), formed.copy()
    for bend in bends:  # a mandrel thins all of a bend alike, so its thickest rings show by how much
        inside = within(stations, [(bend.start + edge, bend.end - edge)])
        if (shown := inside & (intact.mean(axis=1) > 0.5)).sum() > inside.sum() / 2:
            bent[inside] *= np.clip(quantile((fit.size / size)[shown], 0.75), 1 - _MOST_THINNED / 2, 1)
            at_ends &= ~inside
    return RolledSize(level, size, bent, formed, at_ends, spread)


def _largest_size(size: Array, support: Array, rows_per_diameter: float) -> float:
    """The mean size of the thickest stretch: what the bar was before it yielded, if any of it did not.

    A swelling that no steel all round supports may be a wave of the axis, and counts for 1 % less.
    """
    window = min(int(0.8 * rows_per_diameter) | 1, len(size))
    doubt = 0.01 * np.exp(-running_mean(support, window) / 0.1)
    level = float((running_median(size, window, "mirror") * (1 - doubt)).max())
    for _ in range(5):
        near = size > level * (1 - _AS_ROLLED_BAND / 2)
        level = float(np.average(size[near], weights=support[near] + 1e-3))
    return level


def _drifting_size(fitter: Fitter, size: Array, support: Array, top: float) -> Array:
    """The slow drift of the size, followed for as long as it neither steps down nor leaves what rolling gives."""
    rolled, prior = np.full(len(support), top), priors.rolled_size(fitter.cells)
    weight = support * (top / size < np.sqrt(1 + LEAST_STRAIN)) / (_RING_ERROR * fitter.cells.diameter) ** 2
    for _ in range(3):
        bands = prior.copy()
        bands[0] += (near := weight * (rolled / size < np.sqrt(1 + LEAST_STRAIN / 2)))
        rolled = top + solve_bands(bands, near * (size - top))
    return rolled
