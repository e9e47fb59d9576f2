"""Whether a patch that stands above the rest of the bar is a cover, or is steel beside steel that became thinner.

Seven explanations compete. Two are covers: one on rolled steel, and a coat up to whose edge the bar has corroded. Five
are steel: a swelling of the bar; unyielded steel beside a yield zone; uncorroded steel beside a corroded floor; steel
that has only corroded less; and steel between pits, into which the fit has sunk. Each gives a likelihood for the
patch's edge, height, length and scatter, and for the size that the bar then had.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from rebarscan.covers import priors
from rebarscan.covers.traits import Traits

Pair = tuple[float, float]


def chance_of_cover(
    patch: Traits, diameter: float, spacing: float, size_fits: Callable[[float, float], float]
) -> float:
    """By Bayes' rule. `size_fits` gives the likelihood that the bar was rolled with a mean radius between two."""
    foot, top = (max(patch.foot_radius + above, patch.bare_radius) for above in (0, patch.height))
    ratio, is_overtopped = patch.scatter / patch.foot_scatter, patch.foot_radius + patch.height / 2 < patch.bare_radius
    on_rolled_steel = _density(patch.foot_scatter, priors.ROLLED_SCATTER)
    lies_on_bar = (
        _density(patch.length, priors.COVER_LENGTH) * priors.BELOW_BARE_STEEL[patch.was_loaded] ** is_overtopped
    )
    lies_on_bar *= priors.UNDER_A_COVER ** (patch.carries_cover and not patch.on_one_side)
    is_the_bar = _density(patch.length, priors.STEEL_LENGTH)
    film_edge = max(priors.FILM_EDGE[0], priors.FILM_EDGE_SPACINGS * spacing), priors.FILM_EDGE[1]
    stuck_on = _density(patch.edge, film_edge) * _density(patch.height, priors.COVER_HEIGHT)
    brushed_on = _density(patch.edge, priors.BRUSHED_EDGE) * _density(patch.height, priors.BRUSHED_HEIGHT)

    cover = math.prod([
        priors.COVER[patch.ends] * lies_on_bar * size_fits(foot, foot),
        priors.FILMS * stuck_on + (1 - priors.FILMS) * brushed_on,
        on_rolled_steel * _mixed(ratio, priors.COVER_OVER_STEEL),
    ])  # fmt: skip
    coat = math.prod([
        priors.COAT[patch.ends] * lies_on_bar * size_fits(foot, top - priors.THINNEST),
        _density(patch.edge, priors.CORRODED_EDGE),
        _density(patch.height, priors.COAT_HEIGHT),
        _density(patch.foot_scatter / patch.height, priors.RELIEF_BESIDE_COAT),
        _density(patch.scatter, priors.COAT_SCATTER),
    ])  # fmt: skip
    swelling = math.prod([
        priors.SWELLING[patch.ends] * lies_on_bar * size_fits(foot, foot),
        _density(patch.edge / diameter, priors.SWELLING_EDGE_D),
        _density(patch.height / diameter, priors.SWELLING_HEIGHT_D),
        on_rolled_steel * _density(ratio, priors.SWELLING_OVER_STEEL),
    ])  # fmt: skip
    unyielded = math.prod([
        priors.UNYIELDED[patch.ends] * is_the_bar * size_fits(top, top) * priors.ON_ONE_SIDE[0] ** patch.on_one_side,
        _density(patch.edge / diameter, priors.FRONT_EDGE_D),
        _mixed(patch.height / diameter, priors.YIELD_HEIGHTS_D),
        on_rolled_steel * _mixed(ratio, priors.STEEL_OVER_STEEL),
    ])  # fmt: skip
    uncorroded = math.prod([
        priors.UNCORRODED[patch.ends] * is_the_bar * size_fits(top, top) * priors.ON_ONE_SIDE[1] ** patch.on_one_side,
        _density(patch.edge, priors.CORRODED_EDGE),
        _density(patch.height, priors.CORROSION_DEPTH),
        _beside_rolled_steel(patch),
    ])  # fmt: skip
    less_corroded = math.prod([
        priors.LESS_CORRODED[patch.ends] * is_the_bar * size_fits(top, priors.MOST_WORN * top),
        _density(patch.edge, priors.CORRODED_EDGE),
        _density(patch.height, priors.CORROSION_DEPTH),
        _density(patch.foot_scatter / patch.height, priors.RELIEF_OF_WORN_STEEL),
        _density(ratio, priors.CORRODED_OVER_CORRODED),
    ])  # fmt: skip
    missed_by = patch.height / _fit_error(patch, diameter)
    misfit = math.prod([
        priors.MISFIT * patch.on_one_side * _density(patch.length, priors.COVER_LENGTH) * size_fits(foot, foot),
        _density(patch.edge, priors.MISFIT_EDGE),
        2 * missed_by * math.exp(-(missed_by**2) / 2),  # a half-normal distribution
        on_rolled_steel * _mixed(ratio, priors.COVER_OVER_STEEL),
    ])  # fmt: skip
    return (cover + coat) / (cover + coat + swelling + unyielded + uncorroded + less_corroded + misfit + 1e-300)


def _fit_error(patch: Traits, diameter: float) -> float:
    """With no rolled steel round the patch, the fit may have sunk by all that it lies below the thickest steel."""
    if patch.in_bend:
        return priors.BEND_MISFIT_D * diameter
    rims, (loose, held) = priors.FIT_ERROR
    return float(np.interp(patch.rolled_rim, rims, (max(loose, patch.bare_radius - patch.foot_radius), held)))


def _beside_rolled_steel(patch: Traits) -> float:
    """A corroded floor is the more uneven the deeper it lies."""
    floors = {
        (math.hypot(patch.scatter, relief * patch.height), priors.FLOOR_SCATTER_ERROR): share
        for relief, share in priors.FLOOR_RELIEFS.items()
    }
    return _density(patch.scatter, priors.ROLLED_SCATTER) * _mixed(patch.foot_scatter, floors)


def _density(value: float, pair: Pair) -> float:
    """Of the logarithm of a log-normal quantity, but for a constant factor."""
    middle, spread = pair
    return math.exp(-0.5 * (math.log(value / middle) / spread) ** 2) / spread


def _mixed(value: float, shares: dict[Pair, float]) -> float:
    return sum(share * _density(value, pair) for pair, share in shares.items())
