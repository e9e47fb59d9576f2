"""What each ring of cells says about its own strain, before anything is assumed of the load."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, ease
from rebarscan._numerics.filters import gaussian_mean, running_max, running_mean
from rebarscan.intact import ROLLED_DRIFT, BarFit, Fitter, smooth_share
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER, neighbourhood_mean
from rebarscan.strain.rolled_size import RolledSize

STRAINS = np.r_[np.arange(30) * 0.0015, np.geomspace(0.045, 0.3, 46)]
_SWOLLEN = np.arange(-6, 0) * 0.0015  # a ring may have been rolled larger than its neighbours suggest
_THINNINGS = np.r_[_SWOLLEN, STRAINS]

_PLACING = 0.0005  # diameters: how well the axis is known at one ring
_ROLLED_ERROR, _STRAIN_ERROR = 0.002, 0.03  # of the rolled area at an unyielded ring; and of a steel's curve, relative
_FEWEST_IN_PATCH = 4  # cells; however fine the texture, neighbours share the scanner's errors
_SHARED_ERROR = 2.5  # log-likelihood past which a ring adds little, since its neighbours' errors are its own
# The relief of a corroded surface over its depth, from the smoothest that was measured; and the log-weight of each.
_FLOOR_RELIEFS = {0.07: 0.0, 0.2: -0.1}
_CHANCE, _SHALLOW = 1.2, 4.3  # log-likelihood, and the depth in standard deviations of the texture over which it fades
# Of the roughness, in its logarithm: how intact steel scatters over a diameter, and what a unit of strain adds.
_ROUGHNESS_SCATTER, _ROUGHENING = 0.08, 0.5
_MOST_FOR_ROUGHNESS = 0.5  # log-likelihood for each ring; yield may roughen real steel by more
_NECKED = 0.13  # the strain from which a stretch no longer follows the force, but draws in on itself
_FAINT = 3.5  # standard deviations of the texture
_YIELDS_TOGETHER = 0.3  # diameters, standard: a section does not yield alone


def _blurring() -> Array:
    # A thinned ring does not show how the rolled size drifts.
    error = np.hypot(np.clip(STRAINS / 5, _ROLLED_ERROR, ROLLED_DRIFT), _STRAIN_ERROR * STRAINS)
    weights = np.exp(-0.5 * ((_THINNINGS[:, None] - STRAINS) / error) ** 2) * np.gradient(_THINNINGS)[:, None]
    return np.asarray(weights / weights.sum(axis=0) * (weights > 1e-12), np.float32)


_BLURRING = _blurring()


@dataclass(frozen=True)
class RingEvidence:
    """The tables (rings, STRAINS) are log-likelihoods, over that of a ring which is corroded all round."""

    stations: Array
    surface: Array  # that its smooth surface is as thin as this strain would make it
    rougher: Array  # that this surface is intact, by its finest relief; 0 or less
    spread: Array  # that its ribs or marks have spread by this strain
    relief: Array  # that a smooth surface so far down is the floor of even corrosion, over that it is intact
    area: Array  # (rings,): as scanned, over the rolled bar's mean
    thinning: Array  # (rings,): the strain that its smooth surface shows by itself
    drift: Array  # (rings,): what was taken off that as the drift of the rolled size
    precision: Array  # (rings,): of that; 0 where it has none
    support: Array  # (rings,): the share of it that is smooth
    necked: Array  # (rings,): smooth, and thinner than any even stretch leaves a bar
    faint: float  # a smaller strain thins the bar by so little that shallow corrosion can look just the same

    @classmethod
    def of(cls, fitter: Fitter, fit: BarFit, rolled: RolledSize, found: bool) -> RingEvidence:
        """`found` says that the scan has intact steel at all. If not, its surface only bounds the strain."""
        cells, texture, height = fitter.cells, fit.texture, fitter.heights(fit)
        patch, smooth = (
            max(texture.patch, _FEWEST_IN_PATCH),
            smooth_share(fitter, fit) * found * ~rolled.unknown[:, None],
        )
        weight = smooth * neighbourhood_mean(smooth) ** 4 / fitter.variance(fit, texture.height)
        total, support = weight.sum(axis=1) + 1e-9, smooth.mean(axis=1)
        above = (weight * height).sum(axis=1) / total
        thinning = (rolled.bent / (fit.size + above)) ** 2 - 1
        scatter = (weight * (height - above[:, None]) ** 2).sum(axis=1) / total
        necked = running_max((thinning > _NECKED) & (support > 0.5), ROWS_PER_DIAMETER + 1)
        necked &= (support > 0.2) | (cells.seen.mean(axis=1) < 0.5)  # a ring at the cut shows nothing either way

        variance = fitter.variance(fit, np.hypot(texture.height, _PLACING * cells.diameter))
        drops = fit.size[:, None] - rolled.bent[:, None] / np.sqrt(1 + _THINNINGS)
        table = texture.ring_likelihoods(cells, height, variance, drops).astype(np.float32) / np.float32(patch)
        table = np.sign(table) * _SHARED_ERROR * np.log1p(np.abs(table) / _SHARED_ERROR)
        mute = rolled.unknown | necked | (not found)
        table[mute] = np.minimum(table[mute] - table[mute][:, len(_SWOLLEN), None], 0)
        surface = _above_chance(np.log(np.exp(table) @ _BLURRING), STRAINS[1] * cells.diameter / 4 / texture.height)
        return cls(
            cells.stations,
            surface,
            -np.minimum(_too_rough(cells.roughness, smooth, thinning), np.maximum(surface, 0)),
            rolled.spread.likelihoods(STRAINS) if rolled.spread else np.zeros_like(surface),
            _as_corroded_floor(scatter, support, COLUMNS / patch, thinning, cells.diameter),
            _carrying_area(fitter, fit.size, height, above * ease(2 * support)) / rolled.size.mean() ** 2,
            thinning,
            (rolled.size.mean() / rolled.size) ** 2 - 1,
            total / patch * (cells.diameter / 4) ** 2,
            support,
            necked,
            _FAINT * 4 * texture.height / cells.diameter,
        )


def _above_chance(table: Array, step: float) -> Array:
    """The top of shallow corrosion all round looks much like intact steel, so a smaller strain shares its evidence.

    `step` is the depth between the first two strains, in standard deviations of the texture.
    """
    own = np.ascontiguousarray(table.T, np.float32)
    shared = own.copy()
    for lower in range(1, min(int(2 * _SHALLOW / step) + 1, len(STRAINS))):
        depth = (STRAINS[lower:, None] - STRAINS[:-lower, None]) / STRAINS[1] * step
        chance = np.minimum(own[lower:], _CHANCE * np.exp(-((depth / _SHALLOW) ** 2), dtype=np.float32))
        np.maximum(shared[:-lower], chance, out=shared[:-lower])
    return np.ascontiguousarray(shared.T)


def _too_rough(roughness: Array, smooth: Array, thinning: Array) -> Array:
    """Shallow corrosion is too little rougher than intact steel for a cell to show it, but a diameter of bar does."""
    weight, sound = smooth * neighbourhood_mean(smooth) ** 2 * np.isfinite(roughness), thinning < 2 * _ROLLED_ERROR
    sums, counts = (weight * np.nan_to_num(roughness)).sum(axis=1), weight.sum(axis=1)
    if not counts[sound].sum() > 1:
        return np.zeros((len(thinning), len(STRAINS)))
    sums, counts = running_mean([sums - counts * sums[sound].sum() / counts[sound].sum(), counts], 9)
    excess = np.maximum((sums / (counts + 0.5) * ~sound)[:, None] - _ROUGHNESS_SCATTER / 4 - _ROUGHENING * STRAINS, 0)
    return np.asarray(np.minimum((excess / _ROUGHNESS_SCATTER) ** 2 / 10, _MOST_FOR_ROUGHNESS) * (STRAINS > 0))


def _as_corroded_floor(scatter: Array, support: Array, per_ring: float, thinning: Array, diameter: float) -> Array:
    """Corrosion leaves a relief that grows with its depth. `scatter` is the variance of each ring's smooth cells."""
    samples = support * per_ring
    sound = samples**2 * (thinning < 2 * _ROLLED_ERROR)
    if not sound.sum() > 0:
        return np.zeros((len(scatter), len(STRAINS)))
    intact = np.average(scatter, weights=sound) + 1e-12
    samples, squares = running_mean([samples, samples * scatter], 5)[..., None]
    ratios = []
    for relief, weight in _FLOOR_RELIEFS.items():
        corroded = intact + (relief * STRAINS * diameter / 4) ** 2
        ratios.append(weight + (squares * (1 / intact - 1 / corroded) - samples * np.log(corroded / intact)) / 2)
    # Cells were chosen for being smooth, so only a ring that is smooth all round can be too smooth.
    ratio = np.max(ratios, axis=0)
    return np.asarray(np.where(ratio > 0, ratio, ratio * ease(2.5 * support - 1.25)[:, None]))


def _carrying_area(fitter: Fitter, size: Array, height: Array, smooth: Array) -> Array:
    """The square of each ring's radius, with what corrosion took below its `smooth` height averaged along the bar."""
    cells, rows = fitter.cells, _YIELDS_TOGETHER * fitter.cells.diameter / fitter.cells.step
    left = (((size[:, None] + height) / (size + smooth)[:, None]) ** 2 * cells.seen).sum(axis=1)
    left, seen = gaussian_mean([left, cells.seen.sum(axis=1)], rows, 1, "nearest")
    return np.asarray((size + smooth) ** 2 * (left + 1e-6) / (seen + 1e-6))
