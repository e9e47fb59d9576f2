"""A hidden Markov model along the bar, solved by the forward-backward algorithm. It knows nothing of loads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel


class _Runs(NamedTuple):
    """Moves from consecutive states to consecutive states with one probability, which a loop can take together."""

    source: Array
    target: Array
    length: Array
    probability: Array


@dataclass(frozen=True)
class Chain:
    """The prior of a state that changes from step to step."""

    usual: Array  # (states,): the probability of each, anywhere along the bar
    runs: _Runs

    @classmethod
    def of(cls, usual: Array, moves: Any) -> Chain:
        """From a sparse matrix of the probabilities of moving from each state (row) to each other (column)."""
        moves = moves.tocsr().tocoo()
        order = np.lexsort((moves.row, moves.col - moves.row))
        source, target, probability = moves.row[order], moves.col[order], moves.data[order].astype(np.float32)
        follows = (np.diff(source) == 1) & (np.diff(target) == 1) & (np.diff(probability) == 0)
        firsts = np.flatnonzero(np.r_[True, ~follows])
        length = np.diff(firsts, append=len(source)).astype(np.uint32)
        runs = _Runs(source[firsts].astype(np.uint32), target[firsts].astype(np.uint32), length, probability[firsts])
        return cls((usual / usual.sum()).astype(np.float32), runs)

    def forward(self, fits: Array, restarts: Array) -> tuple[float, Array]:
        """The log-likelihood of all steps, and each state's probability at each step given the steps before it.

        `fits` (steps, states) are the likelihoods. On its way into each step the chain forgets its state, and draws
        one of the usual ones, with the probability in `restarts`.
        """
        ahead = np.zeros_like(fits)
        return _sweep(self.runs, 1, fits, restarts, np.ones_like(self.usual), self.usual, ahead), ahead

    def posterior(self, fits: Array, restarts: Array, ahead: Array) -> Array:
        """Each state's probability at each step given all the steps, from what `forward` gave."""
        backwards = self.runs._replace(source=self.runs.target, target=self.runs.source)
        joint = np.zeros_like(fits)
        _sweep(backwards, -1, fits, np.roll(restarts, -1), self.usual, np.ones_like(self.usual), joint)
        joint *= ahead
        joint *= fits
        return np.asarray(np.divide(joint, joint.sum(axis=1, keepdims=True), out=joint))


@kernel
def _sweep(runs: _Runs, way: int, fits: Array, restarts: Array, forgotten: Array, fresh: Array, ahead: Array) -> float:
    """Fill `ahead`, which starts at zero, and return the sum of the logarithms of the scales c. The `way` is 1 or -1.

    With w = ahead[t - way] · fits[t - way] / c, which sums to 1, and r = restarts[t]:

        ahead[t] = (1 - r) · moves(w) + r · (w · forgotten) · fresh
    """
    source, target, length, probability = runs
    steps, states = fits.shape
    weight = np.zeros(states, np.float32)
    likelihood = 0.0
    restarted = np.float32(1)
    first = 0 if way > 0 else steps - 1
    for step in range(first, first + way * steps, way):
        now = ahead[step]
        for run in range(len(source)):
            leaves = source[run]
            enters = target[run]
            share = probability[run]
            for k in range(length[run]):
                now[enters + k] += share * weight[leaves + k]
        restart = np.float32(1 if step == first else restarts[step])
        total = np.float32(0)
        for state in range(states):
            now[state] += restart * (restarted * fresh[state] - now[state])
            weight[state] = now[state] * fits[step, state]
            total += weight[state]
        restarted = np.float32(0)
        for state in range(states):
            weight[state] /= total
            restarted += weight[state] * forgotten[state]
        likelihood += math.log(total)
    return likelihood
