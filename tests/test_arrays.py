import numpy as np
import pytest
from scipy.fft import next_fast_len

from rebarscan._numerics.arrays import fast_length, quantile


@pytest.mark.parametrize("fraction", [0, 0.1, 0.5, 0.98, 1])
@pytest.mark.parametrize("shape", [(1,), (2,), (7, 4), (1001,)])
def test_a_quantile_is_numpys(shape, fraction):
    values = np.random.default_rng(1).normal(size=shape)
    assert quantile(values, fraction) == pytest.approx(np.quantile(values, fraction))
    assert np.isnan(quantile(np.append(values, np.nan), fraction))


def test_a_fast_length_is_scipys():
    assert [fast_length(each) for each in range(1, 3000)] == [next_fast_len(each) for each in range(1, 3000)]
