import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rebarscan._numerics.arrays import masked_quantile, quantile
from rebarscan._numerics.smoothing import penalty_bands, solve_bands

seeds = st.integers(0, 2**32 - 1)


@pytest.mark.parametrize("fraction", [0, 0.1, 0.5, 0.98, 1])
@pytest.mark.parametrize("shape", [(1,), (2,), (7, 4), (1001,)])
def test_a_quantile_is_numpys(shape, fraction):
    values = np.random.default_rng(1).normal(size=shape)
    assert quantile(values, fraction) == pytest.approx(np.quantile(values, fraction))
    assert np.isnan(quantile(np.append(values, np.nan), fraction))


@pytest.mark.parametrize("axis", [0, 1])
def test_a_masked_quantile_is_numpys(axis):
    draw = np.random.default_rng(2)
    values, mask = draw.normal(size=(9, 12)), draw.random((9, 12)) < 0.7
    expected = np.nanquantile(np.where(mask, values, np.nan), 0.7, axis=axis)
    assert masked_quantile(values, mask, 0.7, axis) == pytest.approx(expected)
    assert np.isnan(masked_quantile(values, mask & False, 0.7, axis)).all()


@given(seeds, st.integers(1, 20), st.integers(0, 3))
def test_a_penalised_fit_is_that_of_the_full_matrix(seed, count, order):
    draw = np.random.default_rng(seed)
    stiffness, weights, right = 100 * draw.random(count), 0.1 + draw.random(count), draw.normal(size=(count, 2))
    differences = np.diff(np.eye(count), order, axis=0)
    matrix = differences.T * stiffness[order // 2 :][: len(differences)] @ differences + np.diag(weights)
    bands = penalty_bands(count, order, stiffness)
    bands[0] += weights
    assert solve_bands(bands, right) == pytest.approx(np.linalg.solve(matrix, right))
    assert solve_bands(bands, right[:, 0]) == pytest.approx(np.linalg.solve(matrix, right[:, 0]))
    with pytest.raises(np.linalg.LinAlgError):
        solve_bands(-bands, right)
