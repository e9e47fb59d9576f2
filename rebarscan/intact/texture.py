"""What intact steel looks like on this scan, and how likely a cell is to be of it.

A cell is intact, and scatters about the rolled bar; or corroded, and lies anywhere below it; or residue, above it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, quantile
from rebarscan._numerics.threads import in_parallel
from rebarscan.intact import _weighing, priors
from rebarscan.relief.cells import Cells, neighbourhood_mean


def _densities() -> Array:
    """By a cell's height above the bar, in standard deviations: as intact steel, as corrosion, and as residue."""
    deviation = np.arange(_weighing.LOWEST, _weighing.HIGHEST + 0.1, 1 / _weighing.PER_SIGMA)
    above = 1 / (1 + np.exp(-1.7 * deviation))  # close to the normal distribution
    residue = priors.RESIDUE_DENSITY * above * np.exp(-priors.RESIDUE_DECAY * np.abs(deviation))
    return np.column_stack([np.exp(-0.5 * deviation**2), priors.CORRODED_DENSITY * (1 - above) ** (1 + above), residue])


DENSITIES = _densities()
# With covers, a cell may lie above the bar as freely as below it, and then pushes it no more than corrosion pulls.
DENSITIES_WITH_COVERS = np.column_stack(
    [DENSITIES[:, 0], np.full((len(DENSITIES), 2), [priors.CORRODED_DENSITY / 2, 0])]
)


@dataclass(frozen=True)
class Texture:
    height: float  # standard deviation of intact cells about the rolled bar, mm
    roughness: float  # of an intact cell, as in `Cells`
    patch: float  # cells that rise and fall together, and so count as one

    @classmethod
    def guess(cls, cells: Cells) -> Texture:
        """From the smoothest tenth of the surface."""
        known = cells.roughness[np.isfinite(cells.roughness)]
        smoothest = float(quantile(known, 0.1)) + 0.3 if len(known) else 0.0
        return cls(max(2 * np.exp(smoothest / 2), priors.LEAST_TEXTURE_D * cells.diameter), smoothest, 5.0)

    def excess(self, cells: Cells) -> Array:
        """By how much the logarithm of each cell's roughness passes that of intact steel; 0 where it is unknown."""
        return np.asarray(np.fmax(cells.roughness - np.float32(self.roughness), np.float32(0)))

    def odds(self, cells: Cells) -> Array:
        """That a cell is intact, by its roughness alone."""
        logarithm = np.maximum(
            priors.SMOOTH_ODDS - self.excess(cells) ** 2 * (0.5 / priors.ROUGHNESS_SCATTER**2), priors.ROUGH_ODDS
        )
        np.copyto(logarithm, priors.UNKNOWN_ODDS, where=~cells.shows_roughness)
        if cells.marked is not None:
            logarithm[cells.marked > 0], logarithm[cells.marked < 0] = priors.MARKED_ODDS
        return np.asarray(np.exp(logarithm))

    def ring_likelihoods(self, cells: Cells, height: Array, variance: Array, drops: Array) -> Array:
        """Of each ring if the bar were smaller there by each of its `drops` in mm, over that of corrosion all round.

        They are logarithms, and take the cells as independent.
        """
        # Steel between pits is intact, though it looks rough, so no cell speaks against a bar that it touches.
        per_mm, odds = 1 / np.sqrt(variance), np.maximum(self.odds(cells), priors.CORRODED_DENSITY * (1 - 0.5**1.5))
        table = np.ones(drops.shape)
        arguments = height * per_mm, per_mm, drops, odds, cells.weight, DENSITIES / priors.CORRODED_DENSITY, table
        in_parallel(_weighing.ring_likelihoods, len(table), *arguments, grain=50)
        return np.asarray(np.log(table))

    def faint_roughness(self, cells: Cells, intact: Array) -> Array:
        """A factor on the odds. Seemingly intact steel that is a little rough over a wide area may be corroded."""
        weight = intact.astype(np.float32) * cells.shows_roughness
        departure = np.where(cells.shows_roughness, cells.roughness - np.float32(self.roughness), 0)
        pooled = ndimage.uniform_filter(
            [weight, weight * departure], (1, *priors.ROUGHNESS_POOL), mode=("nearest", *ON_BAR)
        )
        return np.asarray(np.exp(-priors.POOLED_ROUGHNESS_ODDS * (pooled[1] / (pooled[0] + 0.05)).clip(-0.1, 0.5)))

    def measured(self, cells: Cells, height: Array, intact: Array) -> Texture:
        """From the cells that lie well inside intact steel, with their heights above the fit."""
        inner = (neighbourhood_mean(intact) / (1 + cells.slack / self.height**2)) ** 2 * cells.seen
        rougher, variance, step = _weighing.texture_means(inner, intact, height, cells.roughness, self.roughness)
        if not variance > 0:
            return self
        correlation = min(max(1 - step / (2 * variance), 0.04), 0.85)
        patch = max(np.pi / -np.log(correlation), 1)  # the area under a Gaussian correlation function
        height_scatter = max(variance**0.5, priors.LEAST_TEXTURE_D * cells.diameter)
        return Texture(height_scatter, self.roughness + rougher, float(patch))
