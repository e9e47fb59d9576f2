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
_TURNS, _NEW_BOND = 0.016, 0.008
# The same of leaving a shoulder, each way; of reaching a band's end; and of its floor sinking or rising by one level.
_OFF_SHOULDER, _BAND_ENDS, _FLOOR_WANDERS = 0.1, 0.02, 0.08


def usual_slack_states(slack: float, band_starts: float, floors: int) -> Array:
    """How likely each is anywhere on a bar, if bands start with that probability at each step."""
    flow = slack * band_starts
    return np.array([slack, flow / _OFF_SHOULDER, *[flow / _BAND_ENDS / floors] * floors], np.float32)


@kernel
def sweep(
    force_fits: Array, slack_fits: Array, restarts: Array, slopes: Array, usual_forces: Array, usual_slack: Array,
    forces: Array, slack: Array,
) -> float:  # fmt: skip
    """The log-likelihood of all steps. `forces` (steps, slopes, levels) and `slack` get each state's probability.

    That is given the steps before it. The `usual` ones are the priors: of one level at each slope, and of each slack
    state. Slopes are in levels a step, and run from falling to rising. At each step the chain forgets its state with
    the probability in `restarts`.
    """
    (steps, count, levels), states = forces.shape, slack.shape[1]
    now, level_sums = np.zeros((count, levels), np.float32), np.zeros(levels, np.float32)
    line, rest = np.zeros(levels + 16, np.float32), np.zeros(states, np.float32)
    per_level = 1e-30
    for s in range(count):
        per_level += usual_forces[s]
    likelihood, band_starts = 0.0, usual_slack[SHOULDER] * _OFF_SHOULDER / usual_slack[SLACK]
    for step in range(steps):
        fresh = restarts[step] if step else 1.0
        kept, waking, to_slack, from_floors = 1 - fresh, rest[SLACK] / usual_slack[SLACK], 0.0, 0.0
        for s in range(count):
            redrawn, own, other = np.float32(_NEW_BOND * usual_forces[s] / per_level), now[s], now[count - 1 - s]
            inside, below = line[8 : 8 + levels], np.float32(waking * usual_forces[s])
            for k in range(levels):
                inside[k] = np.float32(1 - _TURNS - _NEW_BOND) * own[k] + np.float32(_TURNS) * other[k]
                inside[k] += redrawn * level_sums[k]
            for k in range(8):
                line[k] = below
                to_slack += inside[k] * min(max(-slopes[s] - k, 0.0), 1.0)
            to_slack -= float(below) * max(slopes[s], 0.0)
            whole = math.floor(slopes[s])
            far, near = np.float32(kept * (slopes[s] - whole)), np.float32(kept * (1 - slopes[s] + whole))
            close, distant, target = line[8 - whole :], line[7 - whole :], forces[step, s]
            anew = np.float32(fresh * usual_forces[s])
            for k in range(levels):
                target[k] = near * close[k] + far * distant[k] + anew
        ahead, onto_floor = slack[step], rest[SHOULDER] * _OFF_SHOULDER / (states - FLOORS)
        for k in range(FLOORS, states):
            beside = rest[max(k - 1, FLOORS)] + rest[min(k + 1, states - 1)] - 2 * rest[k]
            ahead[k] = rest[k] * (1 - _BAND_ENDS) + _FLOOR_WANDERS * beside + onto_floor
            from_floors += rest[k] * _BAND_ENDS
        ahead[SHOULDER] = rest[SHOULDER] * (1 - 2 * _OFF_SHOULDER) + rest[SLACK] * band_starts + from_floors
        ahead[SLACK] = rest[SLACK] * (1 - band_starts) + rest[SHOULDER] * _OFF_SHOULDER + to_slack

        total, fits = 0.0, force_fits[step]
        for k in range(states):
            ahead[k] = kept * ahead[k] + fresh * usual_slack[k]
            total += ahead[k] * slack_fits[step, k]
        for k in range(levels):
            level_sums[k] = 0
        for s in range(count):
            target = forces[step, s]
            for k in range(levels):
                level_sums[k] += target[k]
        for k in range(levels):
            total += level_sums[k] * fits[k]
        scale = np.float32(1 / total)
        for k in range(states):
            rest[k] = ahead[k] * slack_fits[step, k] * scale
        for k in range(levels):
            line[k] = fits[k] * scale
            level_sums[k] *= line[k]
        for s in range(count):
            own, target = now[s], forces[step, s]
            for k in range(levels):
                own[k] = target[k] * line[k]
        for k in range(levels, levels + 16):
            line[k] = 0
        likelihood += math.log(total)
    return likelihood
