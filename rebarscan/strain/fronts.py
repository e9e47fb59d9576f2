"""Places a front more finely than the rings lie: as a jump to the plateau, or as a ramp in steel that has none."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, ease
from rebarscan.intact import priors
from rebarscan.strain.evidence import RingEvidence
from rebarscan.strain.steels import PROOF_STRAIN

FRONT_WIDTH, _WIDTH_SCATTER = 0.5, 0.35  # of a jump, in diameters; and the scatter of its logarithm
_PLATEAU, _PLATEAU_SCATTER = 0.02, 0.005
_POWER, _POWER_SCATTER = 1.6, 0.3  # a ramp's strain grows as this power of the distance; the same
_HIGHEST, _FARTHEST = 0.045, 5.0  # strain, and diameters outside the zone, up to which a ramp is fitted
_MISFIT, _STRAIN_MISFIT = 0.0003, 0.04  # of any such curve: in strain, and relative to it
# Of the drift's variance: how far the level that it drifts about may be off, and a ripple four times as fast.
_LEVEL_SHARE, _RIPPLE_SHARE = 0.5, 0.3
_TOE_ERROR = 0.5  # diameters, standard: no steel's toe is exactly a power law
_ONE_SIDED = 0.004  # error of the strain that a narrow arc of intact steel shows, as the axis may lie aside


@dataclass(frozen=True)
class FrontShape:
    station: float  # at half the jump, or at the proof strain
    error: float  # standard
    width: float
    likelihood: float  # its logarithm, for comparing the two shapes


class _Rings:
    """Those about a front. With a `reach` from inside the zone to beyond it, all that a ramp could span."""

    def __init__(
        self, evidence: RingEvidence, guess: float, outward: int, diameter: float, reach: tuple[float, float] | None
    ) -> None:
        inward = outward * (guess - evidence.stations)
        near = np.abs(inward) < 1.3 * FRONT_WIDTH * diameter
        if reach:
            deepest, farthest = outward * (guess - np.array(reach))
            steep = inward[(inward > 0) & (evidence.thinning > _HIGHEST) & (evidence.support > 0.2)].min(initial=np.inf)
            near |= (inward > max(farthest, -_FARTHEST * diameter)) & (inward < min(steep, 0.9 * deepest))
        self.inward, self._strain = inward[near], (evidence.thinning + evidence.drift)[near]
        apart, support = np.abs(self.inward[:, None] - self.inward), evidence.support[near]
        covariance = priors.ROLLED_DRIFT**2 * (
            priors.drift_correlation(apart) + _LEVEL_SHARE + _RIPPLE_SHARE * priors.drift_correlation(4 * apart)
        )
        misfit = np.hypot(
            _STRAIN_MISFIT * np.clip(self._strain - _PLATEAU, 0, _HIGHEST), _ONE_SIDED * (1 - support) ** 2
        )
        covariance += np.outer(misfit, misfit) * np.exp(-apart / diameter)
        covariance += np.diag(1 / (evidence.precision[near] + 1) + _MISFIT**2)
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance)).T

    def weigh(self, usual: Array, free: Array, cost: Array) -> tuple[Array, Array, float]:
        """Each trial is its `usual` curve plus its `free` ones (trials, curves, rings), with a scatter of 1 each.

        `cost` is the χ² of its prior. Returns the trials' weights, those amplitudes, and their log-likelihood.
        """
        miss = (self._strain - usual) @ self._whiten
        free = np.reshape(free.reshape(-1, len(self.inward)) @ self._whiten, free.shape)
        normal, right = free @ free.swapaxes(1, 2) + np.eye(free.shape[1]), free @ miss[..., None]
        amplitudes = np.linalg.solve(normal, right)
        misfit = (miss**2).sum(axis=1) - (amplitudes * right).sum(axis=(1, 2)) + np.linalg.slogdet(normal)[1] + cost
        weights = np.exp((misfit.min() - misfit) / 2)
        return (
            weights / weights.sum(),
            amplitudes[..., 0],
            float(np.log(weights.sum() / np.exp(-cost / 2).sum()) - misfit.min() / 2),
        )


def fit_step(
    evidence: RingEvidence, guess: float, outward: int, error: float, diameter: float, reach: tuple[float, float] | None
) -> FrontShape:
    """`error` is that of the guess."""
    rings, usual = _Rings(evidence, guess, outward, diameter, reach), FRONT_WIDTH * diameter
    shifts = np.linspace(-1.6, 0.4, 51) if reach else np.linspace(-0.4, 0.4, 25)
    shift, wider = (each.ravel() for each in np.meshgrid(shifts * usual, np.linspace(-0.9, 0.7, 9 if reach else 17)))
    inward = rings.inward + shift[:, None]
    step, depth = ease(inward / (usual * np.exp(wider[:, None])) + 0.5), np.maximum(inward, 0) / rings.inward.max()
    rise = 0.004 * rings.inward.max() / usual
    free = step[:, None] * np.stack([_PLATEAU_SCATTER + 0 * depth, rise / 2 * depth, rise * depth**2], axis=1)
    weights, _, likelihood = rings.weigh(_PLATEAU * step, free, (shift / error) ** 2 + (wider / _WIDTH_SCATTER) ** 2)
    return _averaged(guess + outward * shift, weights, usual * float(np.exp(weights @ wider)), likelihood)


def fit_ramp(
    evidence: RingEvidence, guess: float, outward: int, error: float, diameter: float, reach: tuple[float, float] | None
) -> FrontShape:
    rings = _Rings(evidence, guess, outward, diameter, reach)
    feet = np.linspace(-3.5 * diameter, min(1.5 * diameter, rings.inward.max() / 2), 36)
    foot, steeper = (each.ravel() for each in np.meshgrid(feet, np.linspace(-0.45, 0.9, 7)))
    length, power = rings.inward.max() - foot, _POWER * np.exp(steeper)
    ramp = (np.maximum(rings.inward - foot[:, None], 0) / length[:, None]) ** power[:, None]
    weights, heights, likelihood = rings.weigh(0.03 * ramp, 0.02 * ramp[:, None], (steeper / _POWER_SCATTER) ** 2)
    toe = length * (PROOF_STRAIN / np.maximum(0.03 + 0.02 * heights[:, 0], PROOF_STRAIN)) ** (1 / power)
    stations = guess - outward * (foot + toe)
    shape, order = (
        _averaged(stations, weights, min(2 * float(weights @ toe), diameter), likelihood),
        np.argsort(stations),
    )
    # The long toes of high powers would draw a mean outwards.
    median = float(np.interp(0.5, np.cumsum(weights[order]), stations[order]))
    return replace(shape, station=median, error=float(np.hypot(shape.error, _TOE_ERROR * diameter)))


def _averaged(stations: Array, weights: Array, width: float, likelihood: float) -> FrontShape:
    station = float(weights @ stations)
    return FrontShape(station, float(np.sqrt(weights @ (stations - station) ** 2)), width, likelihood)
