"""Zones in steel with no plateau, from a posterior that is laid out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from rebarscan.strain.load import Posterior
from rebarscan.strain.priors import STRAINS
from rebarscan.strain.zones import _front, found_zones

STATIONS = 1.6 * np.arange(100)
ONES = np.ones(100)


def test_the_interval_reaches_in_over_all_that_may_only_have_been_rolled_thinner():
    strain = np.select([STATIONS <= 40, STATIONS <= 96], [0.03, 0.006], 0)
    posterior = SimpleNamespace(yielded=1.0 * (strain > 0), mean_strain=strain, gradual=1, force=ONES, force_error=ONES)
    evidence = SimpleNamespace(stations=STATIONS, support=ONES, is_bare=ONES > 0, spread=None, texture_as_strain=0.003)
    front = _front(posterior, evidence, np.arange(100), 1, 16)
    assert (front.inner, front.station) == pytest.approx((40, 96), abs=1.6)


def zones_of(yielded, intact_share):
    """Where it has yielded, the strain is 3 %."""
    strain = np.outer(yielded, np.isclose(STRAINS, 0.03)) + np.outer(1 - yielded, STRAINS == 0)
    posterior = Posterior(strain, yielded, 0 * ONES, 0 * ONES, ONES, ONES, gradual=1, as_measured=0)
    support = intact_share * ONES
    evidence = SimpleNamespace(
        stations=STATIONS, support=support, is_bare=ONES > 0, spread=None, texture_as_strain=0.003
    )
    return [zone.span for zone in found_zones(posterior, evidence, SimpleNamespace(diameter=16, length=160), False)]


def test_a_dip_that_is_narrower_than_a_front_does_not_end_the_zone():
    yielded = 1.0 * ((STATIONS > 30) & (STATIONS < 130))
    yielded[50:52] = 0.6
    assert zones_of(yielded, 1) == [pytest.approx((30, 130), abs=1.6)]


@pytest.mark.parametrize(("intact_share", "zones"), [(0.7, 1), (0.3, 0)])
def test_a_slight_ramp_is_a_zone_only_on_steel_that_is_mostly_intact(intact_share, zones):
    assert len(zones_of(1.0 * ((STATIONS > 30) & (STATIONS < 130)), intact_share)) == zones
