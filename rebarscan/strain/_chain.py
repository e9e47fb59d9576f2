"""The kernel that carries the probability of every state of a bar from one end to the other.

A state is a force and the rate at which bond changes it, or else a bar too slack to yield anywhere: with no even loss,
on the shoulder of a band of even loss, or on its floor at some depth. The chain is the same from either end, so the
same sweep runs both ways.
"""

import math

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel

SLACK, SHOULDER, FLOORS = 0, 1, 2
# Probabilities for each step: of a crack or of the point midway between two, and of another bond.
_TURNS, _NEW_BOND = np.float32(0.016), 0.008
_STAYS = np.float32(1 - _TURNS - _NEW_BOND)
# The same of leaving a shoulder, each way; of reaching a band's end; and of its floor sinking or rising by one level.
_OFF_SHOULDER, _BAND_ENDS, _FLOOR_WANDERS = 0.1, 0.02, 0.08
_MARGIN = 8  # levels; no slope is steeper


def usual_slack_states(slack: float, band_starts: float, floors: int) -> Array:
    """How likely each is anywhere on a bar, if bands start with that probability at each step."""
    flow = slack * band_starts
    return np.array([slack, flow / _OFF_SHOULDER, *[flow / _BAND_ENDS / floors] * floors], np.float32)


def sweep(
    force_fits: Array, slack_fits: Array, restarts: Array, slopes: Array, usual_forces: Array, usual_slack: Array
) -> tuple[float, Array, Array]:
    """The log-likelihood of all steps, and the probability of each force (steps, slopes, levels) and slack state.

    That is given the steps before it. The `usual` ones are the priors: of one level at each slope, and of each slack
    state. Slopes are in levels a step, and run from falling to rising. At each step the chain forgets its state with
    the probability in `restarts`.
    """
    steps, levels = force_fits.shape
    forces, slack = np.empty((steps, len(slopes), levels), np.float32), np.empty(slack_fits.shape, np.float32)
    forces[0] = 0
    by_slope = np.array([slopes, usual_forces, _NEW_BOND * usual_forces / (usual_forces.sum() + 1e-30)])
    scratch = np.zeros((5, max(levels + 2 * _MARGIN, len(usual_slack))), np.float32)
    fits = np.ascontiguousarray(force_fits), np.ascontiguousarray(slack_fits)
    return _sweep(*fits, restarts, by_slope, usual_slack, forces, slack, scratch), forces, slack


@kernel
def _sweep(
    force_fits: Array, slack_fits: Array, restarts: Array, by_slope: Array, usual_slack: Array,
    forces: Array, slack: Array, scratch: Array,
) -> float:  # fmt: skip
    """A force's probability with its own step counted is that in `forces`, times the `gain` of its level."""
    count, levels, states = forces.shape[1], np.uint32(forces.shape[2]), slack.shape[1]
    gain, before, level_sums, line, rest = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    likelihood, band_starts = 0.0, usual_slack[SHOULDER] * _OFF_SHOULDER / usual_slack[SLACK]
    for step in range(len(forces)):
        fresh, last = restarts[step] if step else 1.0, max(step - 1, 0)
        kept, waking, to_slack, from_floors = 1 - fresh, rest[SLACK] / usual_slack[SLACK], 0.0, 0.0
        for s in range(count):
            slope, usual, redrawn = by_slope[0, s], by_slope[1, s], np.float32(by_slope[2, s])
            for k in range(levels):
                own = _STAYS * forces[last, s, k] + _TURNS * forces[last, count - 1 - s, k]
                line[k + np.uint32(_MARGIN)] = (own + redrawn * before[k]) * gain[k]
            for k in range(_MARGIN):
                line[k] = waking * usual
                to_slack += line[k + _MARGIN] * min(max(-slope - k, 0.0), 1.0)
            to_slack -= waking * usual * max(slope, 0.0)
            whole = math.floor(slope)
            far, near = np.float32(kept * (slope - whole)), np.float32(kept * (1 - slope + whole))
            close, distant, anew = np.uint32(_MARGIN - whole), np.uint32(_MARGIN - whole - 1), np.float32(fresh * usual)
            for k in range(levels):
                moved = near * line[close + k] + far * line[distant + k] + anew
                forces[step, s, k], level_sums[k] = moved, level_sums[k] + moved
        total, onto_floor = 0.0, rest[SHOULDER] * _OFF_SHOULDER / (states - FLOORS)
        for k in range(states - 1, -1, -1):
            if k >= FLOORS:
                beside = rest[max(k - 1, FLOORS)] + rest[min(k + 1, states - 1)] - 2 * rest[k]
                ahead = rest[k] * (1 - _BAND_ENDS) + _FLOOR_WANDERS * beside + onto_floor
                from_floors += rest[k] * _BAND_ENDS
            elif k == SHOULDER:
                ahead = rest[SHOULDER] * (1 - 2 * _OFF_SHOULDER) + rest[SLACK] * band_starts + from_floors
            else:
                ahead = rest[SLACK] * (1 - band_starts) + rest[SHOULDER] * _OFF_SHOULDER + to_slack
            slack[step, k] = kept * ahead + fresh * usual_slack[k]
            total += slack[step, k] * slack_fits[step, k]
        for k in range(levels):
            total += level_sums[k] * force_fits[step, k]
        scale = np.float32(1 / total)
        for k in range(states):
            rest[k] = slack[step, k] * slack_fits[step, k] * scale
        for k in range(levels):
            gain[k], before[k], level_sums[k] = force_fits[step, k] * scale, level_sums[k], 0
        likelihood += math.log(total)
    return likelihood
