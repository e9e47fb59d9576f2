import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.fft import next_fast_len

from rebarscan._numerics import filters
from rebarscan._numerics.arrays import fast_length, masked_quantile, quantile
from rebarscan._numerics.smoothing import penalty_bands, solve_bands

seeds, edges = st.integers(0, 2**32 - 1), st.sampled_from(["reflect", "mirror", "nearest", "wrap"])
shapes, sizes = st.tuples(st.integers(6, 12), st.integers(6, 12)), st.integers(1, 13)


@pytest.mark.parametrize("fraction", [0, 0.1, 0.5, 0.98, 1])
@pytest.mark.parametrize("shape", [(1,), (2,), (7, 4), (1001,)])
def test_a_quantile_is_numpys(shape, fraction):
    values = np.random.default_rng(1).normal(size=shape)
    assert quantile(values, fraction) == pytest.approx(np.quantile(values, fraction))
    assert np.isnan(quantile(np.append(values, np.nan), fraction))


def test_a_fast_length_is_scipys():
    assert [fast_length(each) for each in range(1, 3000)] == [next_fast_len(each) for each in range(1, 3000)]


@pytest.mark.parametrize("axis", [0, 1])
def test_a_masked_quantile_is_numpys(axis):
    draw = np.random.default_rng(2)
    values, mask = draw.normal(size=(9, 12)), draw.random((9, 12)) < 0.7
    expected = np.nanquantile(np.where(mask, values, np.nan), 0.7, axis=axis)
    assert masked_quantile(values, mask, 0.7, axis) == pytest.approx(expected)
    assert np.isnan(masked_quantile(values, mask & False, 0.7, axis)).all()


@given(seeds, shapes, st.tuples(sizes, sizes), st.tuples(edges, edges))
def test_running_filters_are_scipys(seed, shape, size, edge):
    values = np.random.default_rng(seed).normal(size=shape)
    assert (filters.running_max(values > 1, size, edge) == ndimage.maximum_filter(values > 1, size, mode=edge)).all()
    assert (filters.running_min(values.T, size, edge) == ndimage.minimum_filter(values.T, size, mode=edge)).all()
    assert filters.running_mean(values, size, edge) == pytest.approx(ndimage.uniform_filter(values, size, mode=edge))
    assert (filters.opening(values, size, edge[0]) == ndimage.grey_opening(values, size, mode=edge[0])).all()
    along_last = ndimage.uniform_filter1d(values, size[0], mode=edge[0])
    assert filters.running_mean(values, size[0], edge[0]) == pytest.approx(along_last)


@given(seeds, shapes, sizes, edges, st.sampled_from([0, 1]))
def test_medians_and_gaussian_means_are_scipys(seed, shape, size, edge, axis):
    values = np.random.default_rng(seed).normal(size=shape)
    assert (filters.running_median(values, size, edge) == ndimage.median_filter(values, (size, 1), mode=edge)).all()
    expected = ndimage.gaussian_filter1d(values, size / 5, axis, mode=edge)
    assert filters.gaussian_mean(values, size / 5, axis, edge) == pytest.approx(expected)


def test_a_long_running_median_is_scipys():
    values = np.random.default_rng(3).normal(size=3000)
    assert (filters.running_median(values, 301) == ndimage.median_filter(values, 301)).all()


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
