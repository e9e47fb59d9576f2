"""The posterior of the load: the probability of each strain and each force at each ring.

The force over the scanned area is the stress, and a steel's curve makes that a strain. Every course of the force and
every steel is weighed by how well its strains suit the rings. So is the other way to a thin, smooth bar: even loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.strain import priors, states
from rebarscan.strain.evidence import History, RingEvidence
from rebarscan.strain.priors import STRAINS, STRESSES
from rebarscan.strain.steel import SteelKind

_NEGLIGIBLE = 5.0  # log-probability below the likeliest steel's, from which one is not worked out


@dataclass(frozen=True)
class Posterior:
    """Probabilities, and means over them. Each array has one entry for each ring."""

    strain: Array  # (rings, STRAINS)
    yielded: Array  # that the ring lies in a yield zone
    even: Array  # that it lies in a band of even loss
    even_depth: Array  # the depth of that band's floor as a strain, times its probability
    force: Array  # over f_y A_n
    force_error: Array  # standard
    gradual: float  # that the steel has no plateau, if it yielded
    as_measured: float  # that it is of the steel whose curve was given, if it yielded

    @cached_property
    def mean_strain(self) -> Array:
        """Of each ring."""
        return np.asarray(self.strain @ STRAINS)

    def quantile(self, share: Array | float) -> Array:
        """The strain below which that share of each ring's probability lies."""
        return np.asarray(STRAINS.take((np.cumsum(self.strain.T, axis=0) < share).sum(axis=0), mode="clip"))


@dataclass(frozen=True)
class _Explanation:
    """The posterior under one steel, or under no load at all."""

    log_weight: float  # its prior times its likelihood
    slack: Array  # (rings, slack states)
    steel: SteelKind | None = None
    strain: Array | float = 0.0  # (rings, STRAINS), in the loaded states
    yielded: Array | float = 0.0
    force_sums: Array | float = 0.0  # (3, rings): over the loaded states, of the powers 0, 1 and 2 of the force


def weigh_loads(evidence: RingEvidence, history: History, steels: Sequence[SteelKind]) -> Posterior:
    """Bayes' rule over every load on each of these steels, and over none."""
    strain_fits = np.exp(evidence.strain) * history.allowed
    slack_fits = np.exp(evidence.slack) * history.allowed[:, :1]
    slack_fits[:, states.SHOULDER :] *= history.even_allowed[:, None]
    rings = _Rings(strain_fits.astype(np.float32), _by_step(slack_fits), evidence, history)

    explanations = [rings.unloaded()] if history.loaded < 1 else []
    for steel in steels if history.loaded else ():
        best = max((each.log_weight for each in explanations), default=-np.inf)
        if explanation := rings.loaded(steel, least_log_weight=best - _NEGLIGIBLE):
            explanations.append(explanation)
    return _averaged(explanations, may_be_plateau=history.loaded > 0 and evidence.spread is None)


def _crack_odds(evidence: RingEvidence, history: History) -> Array:
    """Concrete cracks where the bar has corroded most, and a hooked bar is usually cut out at a crack."""
    area = evidence.area + 1e-9 * evidence.stations  # of equal rings, only one is the least
    spacing = round(priors.CRACK_SPACING_D * evidence.rings_per_diameter)
    is_local_least = area == ndimage.minimum_filter(area, 2 * spacing + 1)
    nearly_smallest = is_local_least * np.exp((area.min() - area) / priors.NEARLY_SMALLEST)
    expected = nearly_smallest * (1 - evidence.support) * evidence.is_bare
    expected[0] += history.is_cut_at_crack
    expected *= evidence.support.any()  # with no sound steel at all, no place stands out
    return np.asarray(priors.CRACK_ODDS * expected)


class _Rings:
    """The evidence of one bar, ready for the chain."""

    def __init__(self, strain_fits: Array, slack_fits: Array, evidence: RingEvidence, history: History) -> None:
        area, self.jump = evidence.area, evidence.jump
        self.strain_fits, self.slack_fits, self.history = strain_fits, slack_fits, history
        self.at_fronts = priors.IN_FRONT * np.exp(evidence.hidden_front / priors.RINGS_PER_STEP, dtype=np.float32)
        self.at_cracks = (1 + np.outer(_crack_odds(evidence, history), STRESSES > priors.OVERLOAD)).astype(np.float32)
        self.restarts = np.maximum(1 - _by_step(1.0 - history.breaks), priors.UNEXPLAINED)
        self.step_of_ring = np.arange(len(area)) // priors.RINGS_PER_STEP
        below, above = priors.FORCE_RANGE
        lowest = (min(np.log(area.min()), 0) + below) / priors.FORCE_STEP
        lowest = 10 * np.floor(lowest / 10)  # so that bars share a chain
        self.log_forces = np.arange(lowest, above / priors.FORCE_STEP) * priors.FORCE_STEP
        log_yield_force = np.log(area) + evidence.hardened + history.friction
        self.stresses = _places_in_table(self.log_forces - log_yield_force[:, None])

    def unloaded(self) -> _Explanation:
        chain = states.chain_of(0, self.history.kind)
        likelihood, ahead = chain.forward(self.slack_fits, self.restarts)
        slack = chain.posterior(self.slack_fits, self.restarts, ahead)
        return _Explanation(np.log(1 - self.history.loaded) + likelihood, slack[self.step_of_ring])

    def loaded(self, steel: SteelKind, least_log_weight: float) -> _Explanation | None:
        chain, stresses = states.chain_of(len(self.log_forces), self.history.kind), self.stresses
        in_front = np.abs(STRAINS - steel.plateau / 2) < 0.43 * steel.plateau  # between none and the plateau
        strain_fits = self.strain_fits * np.where(in_front, self.at_fronts[:, None], 1)
        stress_fits = strain_fits @ steel.table.T * self.at_cracks
        force_fits = stress_fits.take(stresses)
        fits = np.hstack([self.slack_fits, _by_step(force_fits)])
        likelihood, ahead = chain.forward(fits, self.restarts)
        log_weight = np.log(self.history.loaded * steel.share) + likelihood - (0 if steel.plateau else self.jump)
        if log_weight < least_log_weight and not steel.is_measured:
            return None

        posterior = chain.posterior(fits, self.restarts, ahead)[self.step_of_ring]
        slack, by_force = posterior[:, : states.SLACK_STATES], posterior[:, states.SLACK_STATES :]
        # Each force shares its probability among the strains as they make up its fit.
        by_stress = np.bincount(stresses.ravel(), (by_force / force_fits).ravel(), stress_fits.size)
        strain = strain_fits * (by_stress.reshape(stress_fits.shape).astype(np.float32) * self.at_cracks @ steel.table)
        yielded = strain @ np.clip(0.5 + (STRAINS - steel.yields_at) / priors.STRAIN_STEP, 0, 1)
        force_sums = np.exp(np.outer([0, 1, 2], self.log_forces)) @ by_force.T
        return _Explanation(log_weight, slack, steel, strain, yielded, force_sums)


def _averaged(explanations: list[_Explanation], may_be_plateau: bool) -> Posterior:
    log_weights = np.array([each.log_weight for each in explanations])
    weights = np.exp(log_weights - log_weights.max())
    weighted = list(zip(weights / weights.sum(), explanations, strict=True))
    slack = np.asarray(sum(weight * each.slack for weight, each in weighted))

    floors, depths = slack[:, states.FIRST_FLOOR :], STRAINS[states.FLOORS]
    is_like_plateau = may_be_plateau & (depths > priors.LEAST_STRAIN) & (depths < priors.DEEPEST_PLATEAU)
    plateaus = floors * priors.LEVEL_BAND_IS_PLATEAU * is_like_plateau
    floors = floors - plateaus
    even = slack[:, states.SHOULDER] + floors.sum(axis=1)
    strain = np.zeros((len(slack), len(STRAINS)))
    strain[:, 0] = slack[:, states.SLACK] + even
    strain[:, states.FLOORS] = plateaus
    strain += sum(weight * each.strain for weight, each in weighted)
    yielded = plateaus.sum(axis=1) + sum(weight * each.yielded for weight, each in weighted)

    if_yielded = [(weight * np.max(each.yielded), each.steel) for weight, each in weighted if each.steel]
    any_steel = sum(weight for weight, _ in if_yielded) + 1e-30
    gradual = sum(weight for weight, steel in if_yielded if not steel.plateau) / any_steel
    as_measured = sum(weight for weight, steel in if_yielded if steel.is_measured) / any_steel
    force_sums = np.zeros((3, len(slack))) + sum(weight * each.force_sums for weight, each in weighted)
    force, square = force_sums[1:] / (force_sums[0] + 1e-30)
    force_error = np.sqrt(np.maximum(square - force**2, 0))
    return Posterior(strain, yielded, even, floors @ depths, force, force_error, float(gradual), float(as_measured))


def _places_in_table(log_stress: Array) -> Array:
    """(rings, forces): where each stress lies in a flat table of rings by STRESSES."""
    place = np.rint((log_stress - STRESSES[0]) / priors.STRESS_STEP).astype(np.intp).clip(0, len(STRESSES) - 1)
    return np.asarray(place + len(STRESSES) * np.arange(len(place))[:, None])


def _by_step(fits: Array) -> Array:
    """The product over the rings of each step."""
    product = fits[:: priors.RINGS_PER_STEP].astype(np.float32, order="C")
    for ring in range(1, priors.RINGS_PER_STEP):
        others = fits[ring :: priors.RINGS_PER_STEP]
        product[: len(others)] *= others
    return product
