"""The size that the bar had before it yielded, at each ring of cells."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, quantile, within
from rebarscan._numerics.smoothing import solve_bands
from rebarscan.comparison import ComparedBar
from rebarscan.intact import BarFit, rolling, smooth_share
from rebarscan.relief import Spread
from rebarscan.relief.cells import ROWS_PER_DIAMETER, Cells, all_round, neighbourhood_mean
from rebarscan.strain import priors


@dataclass(frozen=True)
class RolledSize:
    """Mean radii in mm. Each array has one entry a ring."""

    level: float
    size: Array  # as it drifts about that level
    bent: Array  # the same, less what a mandrel took off each bend
    formed: Array  # lies in such a bend
    unknown: Array  # where that thinning sets in, or corrosion hides it; and where a cover lies
    spread: Spread | None  # of the ribs, or of the marks of an earlier scan


def rolled_size(compared: ComparedBar, fit: BarFit, unyielded: Array, outside: float | None) -> RolledSize:
    """From a fit that follows the smooth surface, over the rings that may be `unyielded`, or from `outside` it."""
    model, cells = compared.model, compared.model.fitter.cells
    edge = priors.BEND_EDGE_D * cells.diameter
    bends = rolling.formed_bends(model.bar.bends, cells.diameter)
    formed = within(cells.stations, [(bend.start - edge, bend.end + edge) for bend in bends])
    intact = smooth_share(model.fitter, fit) * compared.found
    if compared.registered and compared.earlier_size is not None:
        size, level = compared.earlier_size, float(compared.earlier_size.mean())
        spread: Spread | None = compared.registered.spread(model.bar.stations, cells.stations)
    else:
        seen = cells.seen.any(axis=1)
        rings = next(rings for rings in (seen & unyielded & ~formed, seen & unyielded, seen) if rings.any())
        level = outside or _own_level(compared, fit.size[rings], intact[rings])
        support = intact.mean(axis=1) * rings
        size = _drifting_size(cells, fit.size, support, level)
        as_rolled = support * ((size / fit.size) ** 2 - 1 < priors.LEAST_STRAIN / 2)
        as_rolled[within(cells.stations, [model.grip] if model.grip else ())] = 1
        spread = _spread_of_ribs(compared, as_rolled, is_all_thinner=outside is not None)

    is_covered = model.bar.covered[model.bar.row_at(cells.stations)].any(axis=1)
    bent, unknown = size.copy(), formed.copy()
    for bend in bends:  # a mandrel thins all of a bend alike, so its thickest rings show by how much
        inside = within(cells.stations, [(bend.start + edge, bend.end - edge)])
        shown = inside & (intact.mean(axis=1) > 0.5)
        if shown.sum() > inside.sum() / 2:
            bent[inside] *= np.clip(quantile((fit.size / size)[shown], 0.75), 1 - priors.MOST_THINNED_IN_BEND / 2, 1)
            unknown &= ~inside
    return RolledSize(level, size, bent, formed, unknown | is_covered, spread)


def outside_level(compared: ComparedBar, own_level: float, is_all_yielded: bool | None) -> float | None:
    """The mean radius that is known from elsewhere, if all of this scan is thinner than it by more than bars differ.

    The user's zones may say whether the scan `is_all_yielded`.
    """
    known, size, bar = compared.known, compared.known_size, compared.model.bar
    if compared.registered or not (compared.found and known and size):
        return None
    if is_all_yielded is not None:
        return size if is_all_yielded else None
    # Yield takes no mass away, and mills roll under size. Only another scan shows that a thin surface is rolled.
    if known.size.source == "original_mass" or not (known.texture or bar.broken is not None):
        return None
    least = max(2 * known.size.spread, priors.LEAST_STRAIN)
    return size if bar.surface.is_whole and (size / own_level) ** 2 - 1 > least else None


def _own_level(compared: ComparedBar, size: Array, intact: Array) -> float:
    """The mean size of the thickest stretch: what the bar was before it yielded, if any of it did not."""
    cells = compared.model.fitter.cells
    if not compared.model.bar.surface.is_whole:  # on an arc, one odd rib can pass for a thicker stretch
        weights = intact.mean(axis=1) ** 2 + 1e-9
        level = float(np.quantile(size, 0.7, weights=weights, method="inverted_cdf"))
    else:
        support = all_round(intact)
        window = min(int(0.8 * cells.diameter / cells.step) | 1, len(size))
        discount, enough = priors.UNSUPPORTED_SWELLING
        trust = 1 - discount * np.exp(-ndimage.uniform_filter(support, window) / enough)
        level = float((ndimage.median_filter(size, window, mode="mirror") * trust).max())
        for _ in range(5):
            near = size > level * (1 - priors.AS_ROLLED_BAND / 2)
            level = float(np.average(size[near], weights=support[near] + 1e-3))
    return level if compared.found else max(level, compared.known_size or 0)


def _drifting_size(cells: Cells, size: Array, support: Array, level: float) -> Array:
    """The slow drift of the size, followed for as long as it neither steps down nor leaves what rolling gives."""
    rolled, prior = np.full(len(support), level), rolling.rolled_size(cells)
    ring_error = priors.RING_SIZE_ERROR_D * cells.diameter
    weight = support * ((level / size) ** 2 - 1 < priors.LEAST_STRAIN) / ring_error**2
    for _ in range(3):
        near = weight * ((rolled / size) ** 2 - 1 < priors.LEAST_STRAIN / 2)
        bands = prior.copy()
        bands[0] += near
        rolled = level + solve_bands(bands, near * (size - level))
    return rolled


def _spread_of_ribs(compared: ComparedBar, as_rolled: Array, is_all_thinner: bool) -> Spread | None:
    """Where the whole scan may have yielded, only another bar from its rolls shows the pitch as it was rolled."""
    like = compared.known.pattern if is_all_thinner and compared.known else None
    if is_all_thinner and not (like and like.is_ribbed):
        return None
    model, cells = compared.model, compared.model.fitter.cells
    height = model.fitter.heights(model.free) * cells.seen
    squares = ((height - neighbourhood_mean(height)) ** 2 - cells.slack) * cells.seen  # a sound flank has its slack
    squares, seen = squares.mean(axis=1), cells.seen.mean(axis=1)
    squares, seen = ndimage.uniform_filter1d([squares, seen], 2 * ROWS_PER_DIAMETER, mode="nearest")
    texture = np.sqrt(np.maximum(squares, 0)) / np.maximum(seen, 0.01)  # fewer cells average out less of it
    return Spread.of_ribs(model.pattern, cells.stations, as_rolled, like, texture)
