import inspect

import numpy as np
import pytest

from rebarscan import RangeWarning, RebarScanError, mechanics

ORDINARY = {
    "fy": 500, "area": 200, "bar_force": 70e3, "yield_force": 50e3, "perimeter": 50, "yielded_length": 90,
    "bond_stress": 2, "unyielded_length": 150, "capacity": 45e3, "fcm": 40, "casting": "top", "load": 100e3,
    "span": 700,
    "depth": 280, "bars": 2, "bottom_force": 100e3, "top_force": 100e3, "width": 250, "top_depth": 34, "fc": 40,
    "legs": 2, "fyw": 250, "leg_area": 28, "diameter": 7, "fck": 40, "embedment": 200, "angle_deg": 180, "tail": 90,
    "fu": 600, "front_area": 180, "straight_length": 100, "radius": 40,
    "steel_stress": 300, "moment": 10e6, "length": 160, "modulus": 200e3, "stiffness": 4e7, "slip": 0.1, "cover": 15,
    "orangun_strength": 8, "aggregate": 16, "k1": 1.4, "lambda0": 0.5,
}  # fmt: skip
OF_SERIES = ("fit_size_effect", "tension", "block_maxima", "fit_gumbel", "worst_in_length")
FUNCTIONS = [getattr(mechanics, name) for name in mechanics.__all__ if name.islower() and name not in OF_SERIES]


def ordinary(function):
    return {name: ORDINARY[name] for name, p in inspect.signature(function).parameters.items() if p.default is p.empty}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_array_in_any_place_gives_what_scalars_do(function):
    given = ordinary(function)
    scalar = function(**given)
    scalars = scalar if isinstance(scalar, tuple) else (scalar,)
    assert all(type(value) in (float, bool, str) for value in scalars)
    for name, value in given.items():
        found = function(**given | {name: [value, value]})
        assert np.asarray(found[-1] if isinstance(found, tuple) else found).tolist() == [scalars[-1]] * 2


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("impossible", [-1, np.nan, np.inf, "much", None, [1, -1]])
def test_impossible_values_are_refused_by_name(function, impossible):
    given = ordinary(function)
    for name in given:
        with pytest.raises(RebarScanError, match=name):
            function(**given | {name: impossible})


def test_negative_forces_become_zero_with_a_warning():
    with pytest.warns(RangeWarning, match="Bond alone"):
        assert mechanics.hook_force(50e3, [1, 12], 200, 50).tolist() == [40e3, 0]
    with pytest.warns(RangeWarning, match="below the yield force"):
        assert mechanics.yielded_bond_stress(40e3, 50e3, 50, 90) == 0


@pytest.mark.parametrize(
    ("function", "beyond"),
    [
        (mechanics.marques_jirsa_force, {"diameter": 40}),
        (mechanics.bbk04_force, {"fck": 95}),
        (mechanics.sperry_force, {"fc": 20}),
        (mechanics.orangun_bond_strength, {"cover": 80}),
        (mechanics.orangun_bond_strength, {"surface": "plain"}),
        (mechanics.hsu_design_bond_stress, {"diameter": 32}),
        (mechanics.hsu_design_bond_stress, {"surface": "plain"}),
        (mechanics.beam_yield, {"top_depth": 10}),
    ],
)
def test_values_outside_a_formulas_range_warn(function, beyond):
    with pytest.warns(RangeWarning):
        function(**ordinary(function) | beyond)


def test_a_capacity_above_the_yield_force_is_never_crossed():
    assert np.isnan(mechanics.crossing_bond_stress(50e3, [65e3, 45e3], [100, 0], 50)).all()


@pytest.mark.parametrize(("strengths", "sizes"), [([3, 2, 1], [5, 5, 5]), ([1, 2, 3], [1, 2, 3]), ([2, 1], [1, 2])])
def test_a_size_effect_is_not_invented(strengths, sizes):
    with pytest.raises(RebarScanError):
        mechanics.fit_size_effect(strengths, 1, sizes, 1)
