"""The chain's kernel against the textbook algorithm on full matrices, and the prior against what it must be."""

import numpy as np
import pytest
from scipy import sparse

from rebarscan.strain import states
from rebarscan.strain._chain import Chain


def moves_of(chain):
    matrix = np.zeros((len(chain.usual),) * 2)
    for source, target, length, probability in zip(*chain.moves, strict=True):
        matrix[source + np.arange(length), target + np.arange(length)] += probability
    return matrix


def test_the_likelihood_and_the_posterior_are_the_sums_over_every_path():
    draw = np.random.default_rng(1)
    moves, usual = (
        np.eye(4) * 0.5 + np.eye(4, k=1) * 0.3 + 0.2 * (draw.random((4, 4)) < 0.3),
        draw.dirichlet(np.ones(4)),
    )
    fits, restarts, look_of = draw.random((3, 3)).astype(np.float32), np.array([0, 0.1, 0.4]), [0, 1, 2, 1]
    first, second = ((1 - restart) * moves + restart * usual for restart in restarts[1:])
    paths = np.einsum("i,ij,j,jk,k->ijk", usual * fits[0, look_of], first, fits[1, look_of], second, fits[2, look_of])
    chain = Chain.of(usual, sparse.coo_array(moves), sparse.coo_array(np.eye(3)[:, look_of]))
    likelihood, ahead = chain.forward(fits, restarts)
    assert likelihood == pytest.approx(np.log(paths.sum()), abs=1e-5)
    expected = np.array([paths.sum(axis=axes) for axes in ((1, 2), (0, 2), (0, 1))]) / paths.sum()
    assert chain.posterior(fits, restarts, ahead) == pytest.approx(expected @ np.eye(3)[look_of], abs=1e-5)


@pytest.mark.parametrize(("levels", "kind"), [(0, "plain"), (55, "plain"), (55, "ribbed")])
def test_the_prior_is_the_same_from_either_end_of_the_bar(levels, kind):
    chain = states.chain_of(levels, kind)
    flow = chain.usual[:, None] * moves_of(chain)
    slopes = [*range(len(states.SLOPES) - 1)[::-1], len(states.SLOPES) - 1]
    loaded = states.SLACK_STATES + np.add.outer(levels * np.array(slopes), np.arange(levels)).ravel()
    mirrored = np.r_[np.arange(states.SLACK_STATES), loaded]
    np.testing.assert_allclose(flow, flow[np.ix_(mirrored, mirrored)].T, rtol=1e-4, atol=1e-12)
    assert moves_of(chain).sum(axis=1).max() == pytest.approx(1, abs=1e-5)
