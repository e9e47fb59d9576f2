"""The states that a bar can be in at one place, and how likely each is to follow another along it.

A loaded state is a level of force, with the slope at which bond changes it. In the other states the bar is too slack
to yield: it has no even loss, or is on the shoulder of a band of even loss, or on its floor at some depth.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from rebarscan._numerics.arrays import Array
from rebarscan.strain import priors
from rebarscan.strain._chain import Chain

FLOORS = np.flatnonzero(priors.STRAINS >= priors.SHALLOWEST_FLOOR)  # the depth of each, as a place in the strains
SLACK, SHOULDER, FIRST_FLOOR = range(3)
SLACK_STATES = FIRST_FLOOR + len(FLOORS)  # they come first, and then all levels at each slope in turn
# From falling to rising, in levels a step. The last is the single step between one bond stress and another.
SLOPES = np.array([*(-bond for bond in reversed(priors.BONDS) if bond), *priors.BONDS, 0])
_MIRRORED = np.roll(np.arange(len(SLOPES))[::-1], -1)  # for each slope, the one that it is from the other end


@lru_cache(maxsize=16)
def chain_of(levels: int, kind: str) -> Chain:
    """The prior of a plain or ribbed bar with so many levels of force. With none, it was never loaded."""
    band_starts = priors.BAND_STARTS_IF_LOADED if levels else priors.BAND_STARTS_IF_UNLOADED
    usual_slack, slack_moves = _bands(band_starts)
    usual_slopes, slope_moves = _bonds(kind)
    usual_loaded = np.repeat(priors.FORCE_SHARE * usual_slopes, levels)

    source, target, probability = [], [], []
    level, falls_slack = np.arange(levels), np.zeros((len(SLOPES), levels))
    for before, after in zip(*np.nonzero(slope_moves), strict=True):
        # A slope is no whole number of levels, so it goes to the two nearest. That also makes the bond a little uneven.
        whole, part = divmod((SLOPES[before] + SLOPES[after]) / 2, 1)
        for shift, share in ((int(whole), 1 - part), (int(whole) + 1, part)):
            stays = level[(level + shift >= 0) & (level + shift < levels) & (share > 0)]
            source.append(before * levels + stays)
            target.append(after * levels + stays + shift)
            probability.append(np.full(len(stays), share * slope_moves[before, after]))
            falls_slack[before, level + shift < 0] += share * slope_moves[before, after]
    places = np.concatenate(source), np.concatenate(target)
    loaded_moves = sparse.coo_array((np.concatenate(probability), places), (len(usual_loaded),) * 2)

    # Seen from the other end, a force that dies away is one that rises, so both happen equally often.
    to_slack, from_slack = np.zeros((len(usual_loaded), SLACK_STATES)), np.zeros((SLACK_STATES, len(usual_loaded)))
    to_slack[:, SLACK] = falls_slack.ravel()
    from_slack[SLACK] = falls_slack[_MIRRORED].ravel() * usual_loaded
    slack_moves[SLACK, SLACK] -= from_slack.sum()
    moves = sparse.block_array([[sparse.coo_array(slack_moves), from_slack], [to_slack, loaded_moves]])
    look_of = np.r_[:SLACK_STATES, SLACK_STATES + np.tile(level, len(SLOPES))]  # a ring shows its force, but no slope
    looks = sparse.coo_array((np.ones(len(look_of)), (look_of, np.arange(len(look_of)))))
    return Chain.of(np.r_[usual_slack, usual_loaded], moves, looks)


def _bonds(kind: str) -> tuple[Array, Array]:
    """How usual each slope is, and the probabilities of moving from one to another."""
    level, *sloping = priors.BOND_SHARES[kind]
    shares = np.r_[sloping[::-1], 2 * level, sloping] / 2
    same = np.eye(len(shares))
    moves = np.zeros((len(SLOPES), len(SLOPES)))
    moves[:-1, :-1] = (1 - priors.TURNS - priors.BOND_CHANGES) * same + priors.TURNS * same[::-1]
    moves[:-1, -1] = priors.BOND_CHANGES
    moves[-1, :-1] = shares
    return np.r_[shares, priors.BOND_CHANGES], moves


def _bands(starts: float) -> tuple[Array, Array]:
    """The same for the slack states, if a band `starts` with that probability. Plain slack has a usual weight of 1."""
    floors = np.arange(FIRST_FLOOR, SLACK_STATES)
    moves = np.zeros((SLACK_STATES, SLACK_STATES))
    moves[SLACK, SHOULDER] = starts
    moves[SHOULDER, SLACK] = priors.SHOULDER_ENDS
    moves[SHOULDER, floors] = priors.SHOULDER_ENDS / len(floors)
    moves[floors, SHOULDER] = priors.FLOOR_ENDS
    moves[floors[:-1], floors[1:]] = priors.FLOOR_WANDERS
    moves[floors[1:], floors[:-1]] = priors.FLOOR_WANDERS
    moves += np.diag(1 - moves.sum(axis=1))
    usual = np.r_[1, starts / priors.SHOULDER_ENDS, np.full(len(floors), starts / priors.FLOOR_ENDS / len(floors))]
    return usual, moves
