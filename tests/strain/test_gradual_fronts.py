"""The end of a zone in steel with no plateau, from a posterior that is laid out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from rebarscan.strain.zones import _front

STATIONS = 1.6 * np.arange(100)
ONES = np.ones(100)


def test_the_interval_reaches_in_over_all_that_may_only_have_been_rolled_thinner():
    strain = np.select([STATIONS <= 40, STATIONS <= 96], [0.03, 0.006], 0)
    posterior = SimpleNamespace(yielded=1.0 * (strain > 0), mean_strain=strain, gradual=1, force=ONES, force_error=ONES)
    evidence = SimpleNamespace(stations=STATIONS, support=ONES, is_bare=ONES > 0, spread=None, texture_as_strain=0.003)
    front = _front(posterior, evidence, np.arange(100), 1, 16)
    assert (front.inner, front.station) == pytest.approx((40, 96), abs=1.6)
