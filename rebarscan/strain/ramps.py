"""Steel with no yield plateau: its strain grows from nothing, and a zone ends where that is 0.2 %."""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logsumexp

from rebarscan._numerics.arrays import Array, ease
from rebarscan.intact.priors import ROLLED_DRIFT
from rebarscan.relief.spread import Spread
from rebarscan.strain.evidence import RingEvidence, front_reach
from rebarscan.strain.fronts import Front

PROOF_STRAIN = 0.002
_POWERS = np.array([1, 1.2, 1.4, 1.6, 1.85, 2.2, 2.7, 3.4])  # of the distance into the zone
_POWER_PRIOR = -1.5 * np.log1p((np.log(_POWERS / 1.5) / 0.3) ** 2)  # wide enough for the long toe of Ramberg and Osgood
_DRIFT_LENGTH, _STRAIN_FLOOR = 45.0, 0.0005  # mm; and how closely any curve follows real strain
_RIPPLE, _RIPPLE_RATE = 0.6, 4  # a part of the drift that is faster, and can steepen a ramp or hide its toe
_ONE_SIDED = 0.007  # error of the strain that a narrow arc of intact steel shows, as the axis may lie aside
_HIGHEST = (0.045, 0.025)  # strain up to which one power law is fitted: to the area alone, and with the finer gauge
_CLEARLY_GRADUAL = 2.0  # log-likelihood over that of steps


def gradual_fronts(
    evidence: RingEvidence, fronts: tuple[Front, Front], room: tuple[float, float], diameter: float
) -> tuple[Front, Front]:
    """The fronts at the proof strain, if ramps explain the zone's ends better than steps do; else as they are.

    `room` is how far the unyielded bar runs either way.
    """
    steps = (front.is_open or (front.width < 0.95 * front_reach(diameter) and not front.is_hidden) for front in fronts)
    if all(steps) and not evidence.spread:
        return fronts
    strain = evidence.spread.strain if evidence.spread else np.where(evidence.support > 0.2, evidence.strain, np.nan)
    inside = (evidence.stations > fronts[0].station) & (evidence.stations < fronts[1].station) & np.isfinite(strain)
    if not inside.any():
        return fronts
    peak = float(evidence.stations[inside][strain[inside].argmax()])
    fits = [
        None if front.is_open else _fit_ramp(evidence, strain, front, outward, peak, limit, diameter)
        for front, outward, limit in zip(fronts, (-1, 1), room, strict=True)
    ]
    gain = sum(fit[1] for fit in fits if fit)
    start, end = (fit[0] if fit else front for fit, front in zip(fits, fronts, strict=True))
    if fits[0] and not (fits[1] or end.is_open):
        end = _mirrored(start, end, peak)
    if fits[1] and not (fits[0] or start.is_open):
        start = _mirrored(end, start, peak)
    if gain >= _CLEARLY_GRADUAL:
        return start, end
    if gain <= -_CLEARLY_GRADUAL:
        return fronts
    # Either may be true, so the steps' intervals hold the ramps too.
    outer = min(fronts[0].outer, start.station), max(fronts[1].outer, end.station)
    return replace(fronts[0], outer=outer[0]), replace(fronts[1], outer=outer[1])


def _mirrored(ramp: Front, step: Front, peak: float) -> Front:
    """An end that shows too little for a ramp of its own. The steel is the same, so it may be as long as the other."""
    outer = max(step.outer, 2 * peak - ramp.outer, key=lambda station: abs(station - peak))
    return replace(step, outer=outer, is_sharp=False, is_hidden=True)


def _fit_ramp(
    evidence: RingEvidence, strain: Array, front: Front, outward: int, peak: float, limit: float, diameter: float
) -> tuple[Front, float] | None:
    """The front as a ramp, and the log-likelihood of a ramp over that of a step."""
    inward, room = outward * (front.station - evidence.stations), outward * (limit - front.station)
    rows = np.flatnonzero((inward > -min(room, 60 + 3 * diameter)) & (inward < 0.9 * outward * (front.station - peak)))
    rows = rows[::-outward]
    shown = np.isfinite(strain) & (inward > 0)
    rows = rows[np.maximum.accumulate(np.where(shown, strain, 0)[rows]) < _HIGHEST[bool(evidence.spread)]]
    if len(rows) < 20 or shown[rows].sum() < 8:
        return None
    x = inward[rows]
    whiten = _gauges(evidence, rows, x, outward)

    feet = np.linspace(max(x[0], -3 * diameter - 25), min(0.5 * x[-1], 10), 41)
    ramps = (np.maximum(x - feet[:, None, None], 0) / (x[-1] - feet[:, None, None])) ** _POWERS[:, None]
    as_ramp, heights = _evidence(whiten, ramps[:, :, None], np.array([0.035]), np.array([0.02]))
    as_ramp = as_ramp + _POWER_PRIOR - logsumexp(_POWER_PRIOR)

    reach = front_reach(diameter)
    along = x - np.linspace(-2 * reach, min(2 * reach, 0.5 * x[-1]), 21)[:, None, None]
    step, depth = ease(along / (reach * np.array([0.6, 0.9, 1.3, 1.8]))[:, None] + 0.5), np.maximum(along, 0) / x[-1]
    steps = np.stack(np.broadcast_arrays(step, depth**2, depth**3), axis=2)
    as_step, _ = _evidence(whiten, steps, np.array([0.02, 0.02, 0]), np.array([0.003, 0.04, 0.03]))
    gain = logsumexp(as_ramp) - np.log(len(feet)) - logsumexp(as_step) + np.log(as_step.size)

    chance = np.exp(as_ramp - logsumexp(as_ramp))
    proof, plain = (
        feet[:, None] + (x[-1] - feet[:, None]) * (strain / np.maximum(heights[..., 0], 0.005)) ** (1 / _POWERS)
        for strain in (PROOF_STRAIN, PROOF_STRAIN + ROLLED_DRIFT)
    )
    # Rolling varies the area by more than the proof strain, so the toe of the curve is assumed more than seen.
    unseen = (chance * (plain - proof)).sum()
    mean, foot = float((chance * proof).sum()), float(chance.sum(axis=1) @ feet)
    doubt = 1.96 * np.sqrt((chance * (proof - mean) ** 2).sum() + (0.15 * diameter) ** 2 + unseen**2)
    station, foot, inner, outer = (
        front.station - outward * place for place in (mean, foot, mean + doubt, mean - doubt)
    )
    ramp = replace(front, station=station, foot=foot, inner=inner, outer=outer, plateau=3 * PROOF_STRAIN)
    return replace(ramp, is_sharp=False, is_gradual=True, is_hidden=bool(doubt > 1.5 * diameter + 10)), float(gain)


def _gauges(evidence: RingEvidence, rows: Array, x: Array, outward: int) -> tuple[Array, Array]:
    """A matrix that turns strain at these rings into readings with unit noise, and the readings of the scan."""
    used = np.flatnonzero(evidence.support[rows] > 0.1)[::2]
    apart = np.abs(x[used, None] - x[used]) / _DRIFT_LENGTH
    ripple = _RIPPLE**2 * (1 + _RIPPLE_RATE * apart) * np.exp(-_RIPPLE_RATE * apart)
    covariance = evidence.drift**2 * (1 + (1 + apart) * np.exp(-apart) + ripple)
    partly = _ONE_SIDED * np.maximum(1 - evidence.support[rows][used] / 0.8, 0)
    covariance += np.outer(partly, partly) * np.exp(-3 * apart)
    covariance += np.diag(evidence.noise**2 / evidence.support[rows][used] / 2 + _STRAIN_FLOOR**2)
    parts = [(np.eye(len(x))[used], (evidence.strain + evidence.rolled_strain)[rows][used], covariance)]
    if evidence.spread:
        parts.append(_spread_gauge(evidence.spread, rows, x, outward))
    whitened = [
        solve_triangular(np.linalg.cholesky(noise), np.c_[reads, read], lower=True) for reads, read, noise in parts
    ]
    return np.vstack(whitened)[:, :-1], np.vstack(whitened)[:, -1]


def _spread_gauge(spread: Spread, rows: Array, x: Array, outward: int) -> tuple[Array, Array, Array]:
    """The marks show the integral of the strain, apart from where they began and what their spacing was."""
    step = x[1] - x[0]
    used = np.arange(0, len(x), max(round(spread.spacing / step), 1))
    along, read = x[used] - x[0], -outward * (spread.stretched[rows][used] - spread.stretched[rows[0]])
    wander = 0.002**2 * spread.spacing * np.minimum(along[:, None], along)
    covariance = spread.error**2 * np.eye(len(used)) + 1 + 0.004**2 * np.outer(along, along) + wander
    return 0.98 * step * np.tri(len(x))[used], read, covariance


def _evidence(gauges: tuple[Array, Array], basis: Array, mean: Array, spread: Array) -> tuple[Array, Array]:
    """The log-evidence of each basis (..., curves, rings), and its amplitudes, which have normal priors."""
    reads = basis @ gauges[0].T * spread[:, None]
    miss = gauges[1] - (mean / spread) @ reads
    normal, right = reads @ reads.swapaxes(-1, -2) + np.eye(len(mean)), reads @ miss[..., None]
    fitted = np.linalg.solve(normal, right)
    explained = (fitted * right).sum(axis=(-1, -2))
    return (explained - (miss**2).sum(axis=-1) - np.linalg.slogdet(normal)[1]) / 2, mean + spread * fitted[..., 0]
