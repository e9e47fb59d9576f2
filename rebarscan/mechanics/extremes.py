"""From the worst of each short block of bar to the worst of a longer length, by the Gumbel law."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array
from rebarscan.mechanics._checks import finite, positive, refuse_if

FEWEST_BLOCKS = 6  # with fewer, the interval spans several times the figure


class GumbelFit(NamedTuple):
    """μ and β, in the unit of the maxima."""

    location: float
    scale: float


class Worst(NamedTuple):
    """The largest value to expect in a length, and its interval."""

    expected: float
    lower: float  # of the 95 % interval
    upper: float


def block_maxima(values: ArrayLike, step: float, block_length: float) -> Array:
    """The largest of the values, which are `step` apart, in each block.

    The blocks are stretched to fill the length, so that no end is dropped with the worst section in it.
    """
    along = finite("values", values).ravel()
    count = int(len(along) * positive("step", step) / positive("block_length", block_length) + 1e-9)
    refuse_if(count > len(along), "block_length cannot be below step")
    return np.array([block.max() for block in np.array_split(along, count)] if count else [])


def fit_gumbel(maxima: ArrayLike) -> GumbelFit:
    """μ and β of P(x) = exp(−exp(−(x − μ)/β)), by maximum likelihood."""
    values = finite("maxima", maxima).ravel()
    refuse_if(len(values) < FEWEST_BLOCKS, f"a Gumbel law needs {FEWEST_BLOCKS} blocks or more, not {len(values)}")
    above = values - values.min()
    refuse_if(above.max() <= 1e-9 * np.abs(values).max(), "the blocks' maxima are all alike, so they have no law")

    # Newton's method on β - mean(x) + Σ w x = 0, with w ∝ exp(-x/β). SciPy's would add 0.1 s to every command.
    scale, low, high, step = above.mean(), 0.0, 2 * above.mean(), np.inf
    while abs(step) > 1e-12 * scale:
        weights = np.exp(-above / scale)
        mean, square = np.array([above, above**2]) @ weights / weights.sum()
        step = (above.mean() - mean - scale) / (1 + (square - mean**2) / scale**2)
        low, high = (scale, high) if step > 0 else (low, scale)
        scale += np.clip(step, (low - scale) / 2, (high - scale) / 2)  # a longer step could swing about the root
    return GumbelFit(float(values.min() - scale * np.log(np.exp(-above / scale).mean())), float(scale))


def worst_in_length(maxima: ArrayLike, blocks: float, independent_blocks: float | None = None) -> Worst:
    """The largest value in a length of so many `blocks`: its mean μ + β (ln n + 0.577), and its 95 % interval.

    The interval holds the scatter of the worst itself and the doubt about μ and β. It is the predictive law under
    the prior dμ dβ/β, whose coverage is exact for independent blocks. `independent_blocks` is what maxima that are
    alike are worth; by default, all of them.
    """
    location, scale = fit_gumbel(maxima)
    reduced, count = (np.ravel(maxima) - location) / scale, float(positive("blocks", blocks))
    worth = len(reduced) if independent_blocks is None else float(positive("independent_blocks", independent_blocks))
    refuse_if(not 2 <= worth <= len(reduced), "independent_blocks must lie between 2 and the number of maxima")
    # With μ integrated out in closed form, one sum over β is left.
    scales = np.exp(np.linspace(-7, 14, 120) / np.sqrt(worth))
    log_mean = np.logaddexp.reduce(-reduced / scales[:, None], axis=1) - np.log(len(reduced))
    log_weight = -(worth - 1) * np.log(scales) - worth * (reduced.mean() / scales + log_mean)
    weight = np.exp(log_weight - np.logaddexp.reduce(log_weight))
    trial = np.log(count) + np.sinh(np.linspace(-5, 7, 300))
    exponent = np.log(count / worth) - trial[:, None] / scales - log_mean
    below = np.exp(-worth * np.logaddexp(0, exponent)) @ weight
    lower, upper = (location + scale * np.interp([0.025, 0.975], below, trial)).tolist()
    return Worst(float(location + scale * (np.log(count) + np.euler_gamma)), lower, upper)


def independent_blocks(samples: list[Array]) -> float:
    """What the blocks of these samples are worth, given that neighbours share a patch and a sample its exposure."""
    pooled = np.concatenate(samples)
    centred = [sample - pooled.mean() for sample in samples]
    pairs = np.concatenate([sample[1:] * sample[:-1] for sample in centred])
    alike = float(pairs.mean() / pooled.var()) if len(pairs) and pooled.var() else 0.0
    alike = np.clip(alike + (1 + 3 * alike) / len(pooled), 0, 1)  # a short series hides part of its correlation
    return float(np.clip(len(pooled) * (1 - alike) / (1 + alike), max(len(samples), 3), len(pooled)))
