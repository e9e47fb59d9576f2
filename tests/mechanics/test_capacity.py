import numpy as np
import pytest
from scipy import stats
from structuralcodes.codes import mc2010

from rebarscan import RangeWarning, RebarScanError, mechanics
from rebarscan.mechanics import Steel
from tests.validation import spans

STEEL = Steel.bilinear(500, 600, 0.08)
WITH_PLATEAU = [0, 0.0026, 0.0027, 0.02, 0.10, 0.16], [0, 520, 500, 500, 600, 480]


@pytest.mark.parametrize(("loss", "percent"), [(0.05, 5.77), (0.10, 3.54), (0.167, 0.56)])
def test_a_notch_of_20_mm_in_a_gauge_of_500(loss, percent):
    """By hand: 20 mm stretch 8 %, and 480 mm by the strain at 600 (1 − loss) MPa."""
    pulled = mechanics.tension([200, 200 * (1 - loss)], [480, 20], STEEL)
    assert 100 * pulled.elongation == pytest.approx(percent, abs=0.005)
    assert (pulled.yield_force_N, pulled.ultimate_force_N) == pytest.approx((1e5 * (1 - loss), 1.2e5 * (1 - loss)))
    assert pulled.weakest == 1


def test_a_sound_bar_follows_a_measured_curve_along_its_plateau():
    steel = Steel.measured(*WITH_PLATEAU)
    assert (steel.fy, steel.fu, steel.agt) == (500, 600, 0.1)
    pulled = mechanics.tension(np.full(9, 200), 1, steel)
    assert np.interp([0.01, 0.02, 0.06], pulled.strain, pulled.force_N) == pytest.approx([100e3, 100e3, 110e3])


def test_sound_steel_runs_through_its_plateau_only_while_the_loss_is_below_the_limit():
    steel, limit = Steel.measured(*WITH_PLATEAU), mechanics.collapse_loss(500, 600)
    before, after = (mechanics.tension([1, 1 - limit - more], [99, 1], steel).elongation for more in (-1e-6, 1e-6))
    assert (before, after) == pytest.approx((0.99 * 0.02 + 0.001, 0.99 * 0.0026 + 0.001), rel=1e-3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Steel.bilinear(500, 450, 0.08), "cannot be below fy"),
        (lambda: Steel.bilinear(500, 600, 0.002), "strain at yield"),
        (lambda: Steel.bilinear(500, 600, 8), "a fraction"),
        (lambda: Steel.measured([0, 0.0025, 0.03, 0.02, 0.08], [0, 500, 520, 540, 600]), "point 4 its strain falls"),
        (lambda: Steel.measured([0, 0.0025, 0.02, 0.08], [0, 500, 200, 600]), "point 3 its stress falls"),
        (lambda: Steel.measured([0.08, 0.0025, 0], [600, 500, 0]), "runs backwards"),
        (lambda: Steel.measured([0, 0.25, 8], [0, 500, 600]), "check its units"),
        (lambda: Steel.measured([0, 0.002], [0, 400]), "before the steel has yielded"),
        (lambda: Steel.measured([0, np.nan], [0, 400]), "finite"),
        (lambda: mechanics.tension([200, 0], 1, STEEL), "area"),
        (lambda: mechanics.fit_gumbel([1, 2, 3]), "6 blocks"),
        (lambda: mechanics.fit_gumbel([2] * 9), "all alike"),
    ],
)
def test_what_is_impossible_is_refused_with_its_cause(make, cause):
    with pytest.raises(RebarScanError, match=cause):
        make()


def test_a_soft_curve_warns():
    with pytest.warns(RangeWarning, match="crosshead"):
        Steel.measured([0, 0.01, 0.1], [0, 500, 600])


@pytest.mark.parametrize("count", [6, 30, 500])
def test_the_gumbel_fit_is_scipys(count):
    maxima = stats.gumbel_r(5.56, 1 / 1.16).rvs(count, random_state=count)
    assert mechanics.fit_gumbel(maxima) == pytest.approx(stats.gumbel_r.fit(maxima), rel=1e-6)


@pytest.mark.parametrize("maxima", [[0] + [1] * 900, [1] + [0] * 900, -np.geomspace(1, 1e4, 50)])
def test_the_gumbel_fit_is_scipys_on_maxima_that_follow_no_such_law(maxima):
    assert mechanics.fit_gumbel(maxima) == pytest.approx(stats.gumbel_r.fit(maxima), rel=1e-6)


def test_with_many_blocks_the_worst_follows_the_gumbel_law_of_the_length():
    maxima = stats.gumbel_r(5, 1).ppf((np.arange(4000) + 0.5) / 4000)
    law = stats.gumbel_r(5 + np.log(40), 1)
    assert mechanics.worst_in_length(maxima, 40) == pytest.approx((law.mean(), *law.interval(0.95)), abs=0.03)


def test_with_few_blocks_the_interval_holds_the_worst_95_times_in_100():
    draws = np.random.default_rng(1).gumbel(5, 1, (3000, 7 + 80))
    found = [(mechanics.worst_in_length(each[:7], 80), each[7:].max()) for each in draws]
    assert np.mean([worst.lower < true < worst.upper for worst, true in found]) == pytest.approx(0.95, abs=0.02)


def test_samples_of_a_long_pitted_bar_foretell_its_worst_section():
    assert np.mean([held for held, *_ in spans.summary("bowls", range(2)).values()]) > 0.85


def test_no_end_is_dropped_from_the_blocks():
    assert mechanics.block_maxima(np.arange(11), 10, 50).tolist() == [5, 10]


@pytest.mark.parametrize(("casting", "bond"), [("bottom", "good"), ("top", "other")])
def test_a_ribbed_bars_bond_is_the_model_codes(casting, bond):
    assert mechanics.model_code_bond_stress(38, casting, "ribbed") == pytest.approx(mc2010.tau_bmax(bond, 38))


@pytest.mark.parametrize(
    ("angle", "tail", "european", "american"),
    [(90, 192, False, True), (90, 150, False, False), (180, 70, False, True), (160, 90, True, False),
     (65, 300, False, False)],
)  # fmt: skip
def test_a_standard_hook_depends_on_the_rule(angle, tail, european, american):
    assert mechanics.is_standard_hook(angle, tail, 16, ["EN 1992", "ACI 318"]).tolist() == [european, american]
