from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.simulate import Bar, Hole, Leg, Pit, Scanner

BAR, SCANNER = Bar(legs=(Leg(150),)), Scanner(spacing=(0.3, 0.3), posed=False)


def status_between(result, start, end):
    stations = result.profile["station_mm"]
    return set(result.profile["status"][(stations > start) & (stations < end)])


def test_what_is_removed_is_counted():
    clean = SCANNER.cloud(BAR)
    cluttered = replace(SCANNER, loose_objects=2).cloud(BAR)
    strays = np.random.default_rng(1).uniform([12, -40, 5], [40, 40, 145], (300, 3)) * [-1, 1, 1]
    cleaning = rebarscan.analyze(np.vstack([cluttered, strays, clean[np.abs(clean[:, 2] - 75) < 70][:1000]])).cleaning
    assert cleaning.duplicate == 1000
    assert cleaning.object == pytest.approx(len(cluttered) - len(clean), rel=0.03)
    assert cleaning.stray == pytest.approx(300, rel=0.3)
    kinds = (cleaning.kept, cleaning.duplicate, cleaning.cut_end, cleaning.stray, cleaning.object, cleaning.trimmed)
    assert sum(kinds) == cleaning.points == len(cluttered) + 1300
    assert (cleaning.noise_mm, cleaning.spacing_mm) == pytest.approx((0.02, 0.3), rel=0.1)


def test_a_small_gap_is_bridged_and_a_large_one_is_not():
    result = rebarscan.analyze(replace(SCANNER, holes=(Hole(40, 46, 0, 30), Hole(90, 110, 0, 150))).cloud(BAR))
    assert (status_between(result, 41, 45), status_between(result, 91, 109)) == ({"filled"}, {"gap"})
    assert status_between(result, 50, 85) == {"ok"}
    assert np.isnan(result.profile["area_mm2"][result.profile["status"] == "gap"]).all()
    assert result.profile["area_mm2"][215] == pytest.approx(BAR.areas(np.array([43.0]))[0], rel=0.001)
    assert any("too large to bridge" in warning for warning in result.warnings)


def test_strays_alone_in_a_gap_make_no_pit():
    cloud = replace(SCANNER, holes=(Hole(60, 74, 0, 45),)).cloud(BAR)
    result = rebarscan.analyze(np.vstack([cloud, [[3, 0, 67], [3.1, 0.02, 67.1]]]))
    assert result.pits == []
    assert result.corrosion.peak_percent < 0.3


def test_squashed_and_slanted_ends_are_left_out():
    result = rebarscan.analyze(SCANNER.cloud(replace(BAR, squashed=(12, 0), slant_deg=(0, 30))))
    assert status_between(result, 1, 9) == {"squashed"}
    assert status_between(result, 150 - 8 * np.tan(np.radians(30)), 150) == {"end"}
    assert result.cleaning.slant_deg == pytest.approx([0, 30], abs=1)
    assert result.corrosion.peak_percent < 0.3
    assert result.yield_zones == []


def test_limits_of_station_and_radius(short_cloud):
    result = rebarscan.analyze(short_cloud, station_min_mm=10, station_max_mm=110, exclude_mm=[(80, 100)])
    assert status_between(result, 1, 10) == status_between(result, 110.1, 119) == {"trimmed"}
    assert status_between(result, 80, 100) == {"excluded"}
    assert result.pits == []
    result = rebarscan.analyze(short_cloud, radius_min_mm=7.3, radius_max_mm=8.1)
    radius, z = np.hypot(*short_cloud[:, :2].T), short_cloud[:, 2]
    outside = ((radius < 7.3) | (radius > 8.1)) & (z > 0.5) & (z < 119.5)
    assert result.cleaning.trimmed == pytest.approx(outside.sum(), rel=0.1)


def test_slices_that_are_not_round_are_left_out_with_a_warning():
    cloud = SCANNER.cloud(replace(BAR, pits=(Pit(75, 0, 30, 14, 4, 0),)))
    result = rebarscan.analyze(cloud, min_circularity=0.97)
    assert status_between(result, 74, 76) == {"not_round"}
    assert any("may be the weakest" in warning for warning in result.warnings)


@pytest.mark.parametrize("offset", [(40, 0, 0), (16.2, 0, 20), (0, 0, 260)])
def test_two_bars_are_two_results(offset):
    cloud = SCANNER.cloud(BAR)
    results = rebarscan.analyze_many(np.vstack([cloud, cloud + offset]))
    assert [each.nominal.area_mm2 for each in results] == pytest.approx([64 * np.pi] * 2, rel=0.003)


@pytest.mark.parametrize("seed", range(6))
def test_strays_and_lumps_round_a_short_bar_are_no_second_bar(seed):
    scanner = Scanner(spacing=(0.4, 0.4), strays=3000, loose_objects=2, seed=seed)
    assert rebarscan.analyze(scanner.cloud(Bar(legs=(Leg(70),)))).length_mm == pytest.approx(70, abs=0.5)


@pytest.mark.parametrize("hidden", [90, 150, 180, 210])
def test_a_bar_seen_from_one_side_is_measured_on_half_of_it_or_more(hidden):
    cloud = replace(SCANNER, holes=(Hole(-1, 151, 0, hidden),), cut_faces=False).cloud(BAR)
    if hidden > 180:
        with pytest.raises(RebarScanError, match="one side only"):
            rebarscan.analyze(cloud)
    else:
        assert rebarscan.analyze(cloud).exposure.arc_deg == pytest.approx(360 - hidden, abs=8)


def ball(draw):
    points = draw.normal(size=(30_000, 3))
    return 20 * points / np.linalg.norm(points, axis=1, keepdims=True)


NO_BARS = {
    "three points": lambda draw: np.eye(3),
    "one point repeated": lambda draw: np.ones((5000, 3)),
    "a line": lambda draw: np.outer(draw.uniform(0, 200, 5000), [1, 2, 3]),
    "a plane": lambda draw: draw.uniform(0, 100, (30_000, 3)) * [1, 1, 0],
    "a filled box": lambda draw: draw.uniform(0, [16, 16, 300], (60_000, 3)),
    "a ball": ball,
    "a circle": lambda draw: 8 * np.c_[np.cos(angle := draw.uniform(0, 7, 5000)), np.sin(angle), 0 * angle],
    "huge numbers": lambda draw: draw.normal(0, 1e200, (5000, 3)),
    "tiny numbers": lambda draw: draw.normal(0, 1e-200, (5000, 3)),
}


@pytest.mark.parametrize("name", NO_BARS)
def test_a_cloud_that_is_no_bar_is_refused(name):
    with pytest.raises(RebarScanError, match="no bar found"):
        rebarscan.analyze(NO_BARS[name](np.random.default_rng(1)))
