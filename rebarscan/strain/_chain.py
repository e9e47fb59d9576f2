"""A hidden Markov model along the bar, solved by the forward-backward algorithm. It knows nothing of loads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import inlined_kernel, kernel


class _Runs(NamedTuple):
    """A sparse matrix as runs of equal entries along its diagonals, each of which a loop can take together."""

    row: Array
    column: Array
    length: Array
    value: Array

    @classmethod
    def of(cls, matrix: Any) -> _Runs:
        matrix = matrix.tocsr().tocoo()
        order = np.lexsort((matrix.row, matrix.col - matrix.row))
        row, column, value = matrix.row[order], matrix.col[order], matrix.data[order].astype(np.float32)
        follows = (np.diff(row) == 1) & (np.diff(column) == 1) & (np.diff(value) == 0)
        firsts = np.flatnonzero(np.r_[True, ~follows])
        length = np.diff(firsts, append=len(row)).astype(np.uint32)
        return cls(row[firsts].astype(np.uint32), column[firsts].astype(np.uint32), length, value[firsts])

    def transposed(self) -> _Runs:
        return self._replace(row=self.column, column=self.row)


@dataclass(frozen=True)
class Chain:
    """The prior of a state that changes from step to step. States that no evidence tells apart have one look."""

    usual: Array  # (states,): the probability of each, anywhere along the bar
    moves: _Runs  # (states, states): the probability of moving from each to each other
    looks: _Runs  # (looks, states): 1 where the state has that look

    @classmethod
    def of(cls, usual: Array, moves: Any, looks: Any) -> Chain:
        """From sparse matrices."""
        return cls((usual / usual.sum()).astype(np.float32), _Runs.of(moves), _Runs.of(looks))

    def forward(self, fits: Array, restarts: Array) -> tuple[float, Array]:
        """The log-likelihood of all steps, and each state's probability at each step given the steps before it.

        `fits` (steps, looks) are the likelihoods. On its way into each step the chain forgets its state, and draws
        one of the usual ones, with the probability in `restarts`.
        """
        return _sweep(self.moves, self.looks, 1, fits, restarts, np.ones_like(self.usual), self.usual)

    def posterior(self, fits: Array, restarts: Array, ahead: Array) -> Array:
        """Each look's probability at each step given all the steps, from what `forward` gave."""
        backwards, restarts = self.moves.transposed(), np.roll(restarts, -1)
        _, behind = _sweep(backwards, self.looks, -1, fits, restarts, self.usual, np.ones_like(self.usual))
        behind *= ahead
        joint = fits * _add_products(behind, self.looks.transposed(), np.zeros_like(fits))
        return np.asarray(joint / joint.sum(axis=1, keepdims=True))


@inlined_kernel
def _add_product(vector: Array, matrix: _Runs, sums: Array) -> None:
    """sums += vector · matrix."""
    rows, columns, lengths, values = matrix
    for run in range(len(rows)):
        row, column, value = rows[run], columns[run], values[run]
        for k in range(lengths[run]):
            sums[column + k] += value * vector[row + k]


@kernel
def _add_products(vectors: Array, matrix: _Runs, sums: Array) -> Array:
    """The same for each row of the vectors and of the sums."""
    for step in range(len(vectors)):
        _add_product(vectors[step], matrix, sums[step])
    return sums


@kernel
def _sweep(
    moves: _Runs, looks: _Runs, way: int, fits: Array, restarts: Array, forgotten: Array, fresh: Array
) -> tuple[float, Array]:
    """The sum of the logarithms of the scales c, and `ahead` (steps, states). The `way` is 1 or -1.

    With w = ahead[t - way] · (fits[t - way] · looks) / c, which sums to 1, and r = restarts[t]:

        ahead[t] = (1 - r) · w · moves + r · (w · forgotten) · fresh
    """
    steps, states = len(fits), len(fresh)
    ahead = np.zeros((steps, states), np.float32)
    weight = np.zeros(states, np.float32)
    likelihood = 0.0
    restarted = np.float32(1)
    first = 0 if way > 0 else steps - 1
    for step in range(first, first + way * steps, way):
        now = ahead[step]
        _add_product(weight, moves, now)
        weight[:] = 0
        _add_product(fits[step], looks, weight)
        restart = np.float32(1 if step == first else restarts[step])
        total = np.float32(0)
        for state in range(states):
            now[state] += restart * (restarted * fresh[state] - now[state])
            weight[state] *= now[state]
            total += weight[state]
        restarted = np.float32(0)
        for state in range(states):
            weight[state] /= total
            restarted += weight[state] * forgotten[state]
        likelihood += math.log(total)
    return likelihood, ahead
