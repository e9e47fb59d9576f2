"""The probability of each strain at each ring, from the rings' evidence and from what a load can do to a bar.

The force changes along the bar at the rate that bond allows, and turns at each crack. The force over the scanned area
is the stress, and a steel's curve makes that a strain. Every force, bond and steel is weighed by how well its strains
suit the rings, and so is the other way to a thin, smooth bar: even corrosion.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, ease, runs
from rebarscan._numerics.filters import running_median
from rebarscan.strain._chain import FLOORS, SHOULDER, sweep, usual_slack_states
from rebarscan.strain.evidence import STRAINS, RingEvidence
from rebarscan.strain.rolled_size import LEAST_STRAIN
from rebarscan.strain.steels import STRESS_STEP, STRESSES, SteelKind, strain_table

POSSIBLE = 0.05  # the probability from which an interval holds a reading

_RINGS_PER_STEP = 2  # a fifth of the diameter
_LEVEL = 2 * STRESS_STEP  # between forces, in the logarithm
_GREATEST_FORCE, _LEVEL_SHARE = 0.45, 0.01  # the logarithm of it over F_y; and the prior of each level below it
# Bond takes 4 τ / f_y off the force over one diameter. Here that is in levels a step, from a bar in the air to ribs.
_BONDS = {0.15: 0.07, 0.35: 0.1, 0.65: 0.11, 1.3: 0.09, 2.5: 0.06, 4.6: 0.04}
_SLOPES = np.array([*(-bond for bond in reversed(_BONDS)), 0, *_BONDS])
_SLOPE_SHARES = np.array([*reversed(_BONDS.values()), 0.06, *_BONDS.values()], np.float32)
_BAND_STARTS = 3e-3, 3e-5  # at each step, on a bar that was never loaded and on one that was
_CRACK_ODDS = 7.0  # of yield where a crack is to be expected, over that anywhere else
_BREAKS = 0.5  # the logarithm of the true stress over f_y that no steel bears
_UNEXPLAINED = 1e-7  # at each step: a change of force that no bond makes
_SHALLOWEST_FLOOR = int(np.searchsorted(STRAINS, 0.009))  # less is the drift of rolling
_ON_SHOULDER = 0.42  # weight of a ring whose thinning follows from nothing
# Log-likelihoods for each ring, at the least, of corrosion that is as smooth as intact steel.
_SMOOTH_FLOOR, _SMOOTH_SHOULDER = -0.3, -1.0
_ARC_ONLY = 0.3  # the share of its evidence that a narrow smooth arc does not give to even loss
_ROUGH_FLOOR = 0.1  # and at the most, of corrosion that is rougher
_LEVEL_BAND, _DEEPEST_PLATEAU = 0.1, 0.038  # the least probability that a band is yield, down to this strain
_NEGLIGIBLE = 6.0  # log-probability below the likeliest steel's


@dataclass(frozen=True)
class LoadPrior:
    loaded: float  # the probability that the bar carried any load
    is_hooked: bool
    friction: Array  # (rings,): the logarithm of the share of the force that a bend has taken off
    allowed: Array  # (rings, STRAINS): the weight that the user's zones give each strain
    even: Array  # (rings,): the same for even loss
    breaks: Array  # (rings,): the user ends a zone here, whatever the load did


@dataclass(frozen=True)
class Posterior:
    strain: Array  # (rings, STRAINS): probabilities
    yielded: Array  # (rings,): that of lying in a yield zone
    even: Array  # (rings,): that of lying in a band of even loss
    floor: Array  # (rings,): that band's depth as a strain, times its probability
    force: Array  # (2, rings): the mean and standard deviation of the force over f_y A_n, if the ring is at a front
    gradual: float  # the probability that the steel has no plateau
    plateau: float

    @property
    def if_yielded(self) -> Array:
        """Each ring's strain, if it has any."""
        return np.asarray(self.strain @ STRAINS / (self.strain[:, 1:].sum(axis=1) + 1e-30))

    def wary_of_level_bands(self) -> Posterior:
        """A band no deeper than a plateau may be one, however its rings add up: they share their errors."""
        depth = self.floor / (self.even + 1e-30)
        moved = _LEVEL_BAND * self.even * (depth > LEAST_STRAIN) * (running_median(depth, 31) < _DEEPEST_PLATEAU)
        strain = self.strain.copy()
        strain[:, 0] -= moved
        strain[np.arange(len(depth)), np.searchsorted(STRAINS, depth).clip(0, len(STRAINS) - 1)] += moved
        return replace(
            self, strain=strain, yielded=self.yielded + moved, even=self.even - moved, floor=self.floor - moved * depth
        )

    def stretches(self, edge: float, peak: float, strain: float = LEAST_STRAIN) -> list[tuple[int, int]]:
        """Runs of rings whose probability of yield passes `edge`, and `peak` somewhere past that `strain`."""
        real = (self.yielded > peak) & (self.if_yielded > strain)
        return [(start, stop) for start, stop in runs(self.yielded > edge) if real[start:stop].any()]

    def quantile(self, share: Array | float) -> Array:
        return np.asarray(STRAINS[(np.cumsum(self.strain.T, axis=0) < share).sum(axis=0).clip(0, len(STRAINS) - 1)])


def weigh_loads(evidence: RingEvidence, prior: LoadPrior, steels: Sequence[SteelKind]) -> Posterior:
    rings, area = len(evidence.area), np.log(evidence.area)
    fits = (np.exp(evidence.surface + evidence.rougher + evidence.spread) * prior.allowed).astype(np.float32)
    # Concrete cracks where the bar has corroded most, and a bar is often cut out at a crack.
    worst = area.argmin()
    fits[worst, 1:] *= 1 + _CRACK_ODDS * (1 - evidence.support[worst])
    fits[0, 1:] *= 1 + _CRACK_ODDS * prior.is_hooked
    slack_fits = _by_step(_slack_fits(evidence, prior))
    forces = np.arange(np.floor(min(area.min(), 0) / _LEVEL - 8), _GREATEST_FORCE / _LEVEL) * _LEVEL
    restarts = np.maximum(1 - _by_step(1.0 - prior.breaks), _UNEXPLAINED)
    # The stress that each force gives each ring, as a place in the steels' tables.
    on_area, on_any = (
        np.rint((forces - each[:, None] - STRESSES[0]) / STRESS_STEP).astype(np.intp).clip(0, len(STRESSES) - 1)
        + len(STRESSES) * np.arange(rings)[:, None]
        for each in (area + prior.friction, 0 * area)
    )
    on_any = np.where(forces - area[:, None] > _BREAKS, on_area, on_any)
    sums = _Sums(rings)
    if prior.loaded < 1:
        chain = _Chain(np.zeros((len(restarts), 8), np.float32), slack_fits, restarts, 0, _BAND_STARTS[0])
        sums.add(np.log(1 - prior.loaded) + chain.likelihood, chain.probabilities(rings)[1])
    for steel in steels if prior.loaded else ():
        table = strain_table(steel)
        places, by_stress = on_area if steel.follows_area else on_any, fits @ table.T
        ring_fits = by_stress.take(places)
        chain = _Chain(_by_step(ring_fits), slack_fits, restarts, _LEVEL_SHARE, _BAND_STARTS[1])
        if (weight := np.log(prior.loaded * steel.share) + chain.likelihood) < sums.greatest - _NEGLIGIBLE:
            continue
        by_force, slack = chain.probabilities(rings)
        stresses = np.bincount(places.ravel(), (by_force / ring_fits).ravel(), by_stress.size)
        strain = fits * (stresses.reshape(by_stress.shape).astype(np.float32) @ table)
        yielded = strain @ np.clip(0.5 + (STRAINS - steel.yields_at) / STRAINS[1], 0, 1)
        if steel.follows_area:
            force = (by_force @ np.exp(np.outer(forces, [0, 1, 2]))).T
        else:  # only the front itself is a gauge then
            force = by_force.sum(axis=1) * (evidence.area * (1 + steel.yields_at)) ** np.arange(3)[:, None]
        sums.add(weight, slack, strain, yielded, force, steel.plateau)
    return sums.posterior()


def _slack_fits(evidence: RingEvidence, prior: LoadPrior) -> Array:
    # Even loss is smooth all round. Beside rough corrosion, an arc of smooth steel is more likely intact.
    even = evidence.surface - _ARC_ONLY * np.maximum(evidence.surface, 0) * ease(1 - evidence.support / 0.75)[:, None]
    rough = np.minimum(evidence.relief, np.clip(evidence.surface, 0, _ROUGH_FLOOR))
    floors = (even + np.maximum(rough, _SMOOTH_FLOOR))[:, _SHALLOWEST_FLOOR:]
    shoulders = (even + np.maximum(rough, _SMOOTH_SHOULDER))[:, _SHALLOWEST_FLOOR // 2 :]
    shoulder = shoulders.max(axis=1) + np.log(_ON_SHOULDER)
    fits = np.exp(np.column_stack([evidence.surface[:, 0], shoulder, floors]) + evidence.spread[:, :1])
    fits[:, SHOULDER:] *= prior.even[:, None]
    return np.asarray(fits * prior.allowed[:, :1], np.float32)


def _by_step(fits: Array) -> Array:
    product = fits[::_RINGS_PER_STEP].copy()
    product[: len(fits) // _RINGS_PER_STEP] *= fits[1::_RINGS_PER_STEP]
    return product


class _Chain:
    def __init__(self, force_fits: Array, slack_fits: Array, restarts: Array, level: float, band_starts: float) -> None:
        self._fits, self._restarts = (force_fits, slack_fits), restarts
        slack = max(1 - level * force_fits.shape[1], 0.3)
        self._usual = (
            np.float32(level) * _SLOPE_SHARES,
            usual_slack_states(slack, band_starts, slack_fits.shape[1] - FLOORS),
        )
        self.likelihood, *self._ahead = self._sweep(1)

    def _sweep(self, way: int) -> tuple[float, Array, Array]:
        force_fits, slack_fits = self._fits
        restarts = self._restarts if way > 0 else np.roll(self._restarts[::-1], 1)
        likelihood, forces, slack = sweep(force_fits[::way], slack_fits[::way], restarts, _SLOPES, *self._usual)
        return likelihood, forces[::way, ::way], slack[::way]

    def probabilities(self, rings: int) -> tuple[Array, Array]:
        """Of each force and of each slack state, at each ring, given all the rings."""
        _, forces, slack = self._sweep(-1)
        forces = (1 / (self._usual[0] + 1e-30)) @ (forces * self._ahead[0]) * self._fits[0]
        slack = slack * self._ahead[1] * self._fits[1] / self._usual[1]
        total = forces.sum(axis=1, keepdims=True) + slack.sum(axis=1, keepdims=True)
        step = np.arange(rings) // _RINGS_PER_STEP
        return (forces / total)[step], (slack / total)[step]


class _Sums:
    """Over the steels, each by its weight."""

    def __init__(self, rings: int) -> None:
        self.greatest, self._rings = -np.inf, rings
        self._parts: list[tuple[float, Array]] = []

    def add(
        self, weight: float, slack: Array, strain: Array | None = None, yielded: Array | None = None,
        force: Array | None = None, plateau: float | None = None,
    ) -> None:  # fmt: skip
        row = np.zeros((self._rings, len(STRAINS) + 9), np.float32)
        if strain is not None and yielded is not None and force is not None:
            row[:, 9:], row[:, 0], row[:, 3:6] = strain, yielded, force.T
            row[:, 6:9] = yielded.max() * np.array([1, not plateau, plateau])
        row[:, 9] += slack.sum(axis=1)
        row[:, 1], row[:, 2] = slack[:, SHOULDER:].sum(axis=1), slack[:, FLOORS:] @ STRAINS[_SHALLOWEST_FLOOR:]
        self.greatest = max(self.greatest, weight)
        self._parts.append((weight, row))

    def posterior(self) -> Posterior:
        weights = np.exp([weight - self.greatest for weight, _ in self._parts])
        mean = np.tensordot(weights / weights.sum(), [row for _, row in self._parts], 1)
        force, square = mean[:, 4:6].T / (mean[:, 3] + 1e-30)
        any_steel, gradual, plateau = mean[0, 6:9] + 1e-30
        return Posterior(
            mean[:, 9:],
            mean[:, 0],
            mean[:, 1],
            mean[:, 2],
            np.array([force, np.sqrt(np.maximum(square - force**2, 0))]),
            float(gradual / any_steel),
            float(min(plateau / max(any_steel - gradual, 1e-30), _DEEPEST_PLATEAU)),
        )
