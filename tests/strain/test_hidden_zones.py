"""Zones that lie wholly under corrosion, at a crack that is only nearly the smallest section."""

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Load, Patch, Pit, Scanner, Steel
from rebarscan.simulate.specimens import as_rolled
from rebarscan.simulate.truth import true_figures
from rebarscan.strain.evidence import _jump_fits

ALONG_Z = Scanner((0.35, 0.35), 0.012, posed=False)
PULL = Load((205,), 1.08, 2.5, steel=Steel(unevenness=0))


def nearly_all_round(seed, load):
    """Corrosion leaves a strip of 30°, which is too narrow to give the strain by its height alone."""
    patch, pit = Patch(130, 280, 0.3, arc_deg=330, roughness=0.15), Pit(70, 0, 34, 22, 1.9, 0)
    bar = as_rolled(Bar(legs=(Leg(320),), patches=(patch,), pits=(pit,), load=load, seed=seed))
    return true_figures(bar)["yield_zones_mm"], rebarscan.analyze(ALONG_Z.cloud(bar))


def test_fronts_that_cross_corrosion_show_the_zone_between_them():
    (true,), result = nearly_all_round(7, PULL)
    assert [[zone.start_mm, zone.end_mm] for zone in result.yield_zones] == [pytest.approx(true, abs=4)]


@pytest.mark.parametrize("seed", [13, 14])
def test_a_zone_that_the_first_axis_hides_is_the_other_reading(seed):
    (other,) = nearly_all_round(seed, PULL)[1].other_readings
    assert any(start < 205 < end for start, end in other.stretches_mm)


@pytest.mark.parametrize("seed", [7, 13])
def test_the_same_corrosion_with_no_load_is_read_one_way(seed):
    _, result = nearly_all_round(seed, None)
    assert (result.yield_zones, result.other_readings) == ([], [])


def odds_of_a_front(steps):
    """At a ring from which each column is deeper by its step."""
    loss = np.outer(np.arange(21) > 10, steps)
    return np.exp(_jump_fits(loss, np.full(loss.shape, 0.003**2), np.ones(loss.shape, bool))[10])


def test_a_step_of_one_plateau_all_round_is_a_front_and_the_rim_of_a_patch_is_none():
    assert odds_of_a_front(np.full(32, 0.02)) > 1000
    assert odds_of_a_front(np.r_[np.linspace(0, 0.08, 20), np.zeros(12)]) < 0.1
    assert odds_of_a_front(np.zeros(32)) < 0.001
