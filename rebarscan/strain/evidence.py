"""How well each ring of cells agrees with a bar that has yielded, and with one that has only corroded."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.intact import _weighing
from rebarscan.intact.fitting import BarFit, Fitter, smooth_share
from rebarscan.intact.texture import DENSITIES
from rebarscan.relief.cells import COLUMNS, all_round, neighbourhood_mean
from rebarscan.relief.spread import Spread

# Mild steel jumps to a strain of 1.5 to 2.5 % at a yield front, and rolling varies the area by about 0.5 %.
LEAST_STRAIN, _USUAL_PLATEAU = 0.011, 0.019
STRAINS = np.arange(0, 0.0501, 0.00125)
ROUGHER = 0.15  # in the logarithm, over many cells: more than chance gives, and less than 0.05 mm of corrosion does
_LEVEL_DOUBT = 0.0005  # diameters: how well the rolled size and the axis are known at one ring
_FEWEST_IN_PATCH = 4  # cells; however fine the texture, neighbours share the scanner's errors
_AMPLY_SHOWN = 0.25  # of a ring, intact and evenly spread
_STRONGEST_STEP = 6.0  # log-likelihood; corrosion can have a sharp edge too


@dataclass(frozen=True)
class RingEvidence:
    """Log-likelihoods, over that of no strain."""

    stations: Array
    strained: Array  # (rows, STRAINS)
    yielded: Array  # (rows,): of the strain that suits the ring best, among those that yield gives
    steps: Array  # (2, rows): of a front that starts a zone here, and of one that ends it
    strain: Array  # (rows,): what the ring's intact steel shows by itself
    support: Array  # (rows,): the share of the ring that this rests on; NaN if none of it was seen
    noise: float  # of that strain, in a ring that is intact all round
    rolled_strain: Array  # (rows,): the drift of the rolled size that was taken off it
    drift: float  # the standard deviation of such drift
    spread: Spread | None

    @classmethod
    def of(
        cls, fitter: Fitter, free: BarFit, rolled: Array, corroded: BarFit, spread: Spread | None, drift: float
    ) -> RingEvidence:
        """`rolled` is the size before yield, and `corroded` the best fit that has no yield anywhere."""
        cells, texture = fitter.cells, free.texture
        per_mm = fitter.variance(free, np.hypot(texture.height, _LEVEL_DOUBT * cells.diameter)) ** -0.5
        odds = texture.odds(cells)

        def likelihoods(fit: BarFit, sizes: Array) -> Array:
            deviation, drops = fitter.heights(fit) * per_mm, fit.size[:, None] - sizes
            table = _weighing.ring_likelihoods(deviation, per_mm, drops, odds, cells.seen, DENSITIES)
            return table / max(texture.patch, _FEWEST_IN_PATCH)

        sizes = np.column_stack([rolled[:, None] / np.sqrt(1 + STRAINS), free.size])
        table = likelihoods(free, sizes)
        table[:, :1] = np.maximum(table[:, :1], likelihoods(corroded, corroded.size[:, None]))
        table = (table - table[:, :1]) * free.intact.any()  # with no intact steel, the surface shows nothing
        # The marks lie far apart, so steel that is intact all round shows a front better than they do.
        hidden = np.exp(-all_round(smooth_share(fitter, free)) / _AMPLY_SHOWN)
        if spread:
            table += hidden[:, None] * spread.likelihoods(np.append(STRAINS, _USUAL_PLATEAU))
        allowed = (rolled[:, None] / sizes) ** 2 - 1 >= LEAST_STRAIN
        yielded, intact = np.where(allowed, table, -np.inf).max(axis=1), smooth_share(fitter, free)
        if spread:  # nothing but yield spreads them, and yield always does
            yielded = np.where(
                (spread.strain > 1.25 * LEAST_STRAIN) & (hidden > 0.4), np.maximum(yielded, 1.5), yielded
            )
            yielded = np.where(spread.lies_still(LEAST_STRAIN / 2), np.minimum(yielded, -1.5), yielded)
        weight, support = (
            intact * neighbourhood_mean(intact) ** 4 * per_mm**2,
            np.where(cells.seen.any(axis=1), intact.mean(axis=1), np.nan),
        )
        noise = 4 * texture.height / cells.diameter * np.sqrt(texture.patch / COLUMNS)
        size = free.size + (weight * fitter.heights(free)).sum(axis=1) / (weight.sum(axis=1) + 1e-9)
        return cls(
            cells.stations,
            table[:, :-1],
            yielded,
            _steps(fitter, free) * free.intact.any(),
            (rolled / size) ** 2 - 1,
            support,
            noise,
            ((rolled.mean() / rolled) ** 2 - 1) * (drift > 0.001),
            drift,
            spread,
        )

    def discounted(self, fitter: Fitter, free: BarFit, rolled: Array) -> RingEvidence:
        """What is left of the evidence for yield, once shallow corrosion has had its say.

        The floor of a shallow patch is nearly as flat and smooth as intact steel. But it lies only just below the
        bar, is seldom all round it, and is a little rougher, which shows when many cells are pooled.
        """
        cells, intact = fitter.cells, smooth_share(fitter, free)
        window = int(1.3 * cells.diameter / cells.step) | 1
        excess, count = ndimage.uniform_filter1d(excess_roughness(fitter, free, intact), window, mode="constant")
        alike = np.clip(1 - excess / (count + 1e-9) / ROUGHER, -1, 1)
        clear = np.clip(((rolled - free.size) / free.texture.height - 2) / 3, 0.15, 1)
        weight = 0.6 * clear * (0.5 + np.minimum(all_round(intact), 0.5)) * np.maximum(alike, 0.05)

        def weighed(likelihood: Array) -> Array:
            return np.asarray((np.minimum(likelihood.T, 0) + np.maximum(likelihood.T, 0) * weight).T)

        if self.spread:  # that is evidence of its own
            weight = np.maximum(weight, 0.6 * (self.spread.strain > LEAST_STRAIN))
            alike = np.where(self.spread.strain > LEAST_STRAIN, 1, alike)
        against = 0.15 * np.minimum(alike, 0) * np.maximum(self.yielded, 0)
        return replace(self, strained=weighed(self.strained), yielded=weighed(self.yielded) + against)


def front_reach(diameter: float) -> float:
    """How far either side of its middle a front is modelled, in mm."""
    return max(0.65 * diameter, 7.0)


def _steps(fitter: Fitter, free: BarFit) -> Array:
    """A front lowers the whole ring at once, corroded or not; corrosion's own ups and downs differ round the bar."""
    cells, texture, height = fitter.cells, free.texture, fitter.heights(free)
    variance = 0.8 * fitter.variance(free, texture.height) * np.exp(texture.excess(cells)) + (0.35 * height) ** 2
    half = max(round(0.5 * front_reach(cells.diameter) / cells.step), 1)
    layers = np.array([height + free.size[:, None], variance, cells.seen])
    layers = np.pad(ndimage.uniform_filter1d(layers, 3, axis=1), ((0, 0), (half, half), (0, 0)))
    before, after = layers[:, : -2 * half], layers[:, 2 * half :]
    spread, seen = np.sqrt(before[1] + after[1] + 1e-12), before[2] * after[2] > 0.9
    drop, jump = (before[0] - after[0]) / spread, _USUAL_PLATEAU * cells.diameter / 4 / spread
    # Student's t with 5 degrees of freedom, since the wall of a pit is a step of any size.
    gains = [np.log((1 + drop**2 / 5) / (1 + (sign * drop - jump) ** 2 / (5 + jump**2 / 5))) for sign in (1, -1)]
    likelihood = 3 * (np.array(gains) * seen).sum(axis=2) / np.sqrt(3 * max(texture.patch, _FEWEST_IN_PATCH))
    return np.asarray(_STRONGEST_STEP * np.tanh(likelihood / _STRONGEST_STEP))


def excess_roughness(fitter: Fitter, fit: BarFit, intact: Array) -> Array:
    """For each ring (2, rows): the summed excess of roughness of its seemingly intact cells, and their number."""
    known = intact * np.isfinite(fitter.cells.roughness)
    return np.array([np.nansum(known * (fitter.cells.roughness - fit.texture.roughness), axis=1), known.sum(axis=1)])


def opposite_sides(intact: Array, angle: Array, rows: int) -> Array:
    """For each ring, the share of it that shows the size whatever the centre, pooled over so many rows.

    An arc on one side cannot tell a smaller bar from one that lies to the side; intact steel all round gives 1.
    """
    basis = np.stack([np.ones_like(angle), np.cos(angle), np.sin(angle)], axis=1)
    normal = (basis * intact[:, None]) @ basis.transpose(0, 2, 1) / intact.shape[1]
    pooled = ndimage.uniform_filter1d(normal, rows, axis=0, mode="constant") + 1e-9 * np.eye(3)
    return np.asarray(normal[:, 0, 0] / (np.linalg.inv(pooled)[:, 0, 0] * pooled[:, 0, 0]))
