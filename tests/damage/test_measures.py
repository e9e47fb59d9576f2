from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Patch, Pit, Ribs, Scanner, Zone

SCANNER, ROUND = Scanner(posed=False), Bar(legs=(Leg(100),), ovality=0, wander=0)


@pytest.mark.parametrize("angle", [0, 130])
def test_a_pit_is_sized_even_across_the_seam(angle):
    bar, stations = replace(ROUND, pits=(Pit(50, angle, 20, 10, 1.5, 0),)), np.arange(0.1, 100, 0.2)
    result = rebarscan.analyze(SCANNER.cloud(bar))
    (pit,) = result.pits
    assert pit.depth_mm == pytest.approx(1.5, abs=0.04)
    assert (pit.station_mm, (pit.angle_deg - angle + 180) % 360 - 180) == pytest.approx((50, 0), abs=6)
    assert (pit.length_mm, pit.width_mm) == pytest.approx((20, 10), rel=0.12)  # its rim is too shallow to see
    areas = bar.areas(stations)
    assert pit.volume_mm3 == pytest.approx((64 * np.pi - areas).sum() * 0.2, rel=0.02)
    assert result.corrosion.mean_to_min_area == pytest.approx(areas.mean() / areas.min(), abs=0.001)
    assert result.corrosion.pitting_factor == pytest.approx(1.5 / (8 - np.sqrt(areas.mean() / np.pi)), rel=0.05)


@pytest.mark.parametrize("bowls", [((40, 0, 1.6), (75, 50, 1.2), (110, 310, 0.9)), ((75, 0, 1.2),)])
def test_bowls_in_one_shallow_patch_are_each_a_pit_of_their_own_size(bowls):
    pits = tuple(Pit(station, angle, 14, 8, depth, 0) for station, angle, depth in bowls)
    bar = replace(ROUND, legs=(Leg(150),), pits=pits, patches=(Patch(20, 130, 0.3, 0, 200),))
    result = rebarscan.analyze(SCANNER.cloud(bar))
    (patch,) = result.patches
    assert patch.length_mm == pytest.approx(110, abs=8)
    assert [pit.station_mm for pit in result.pits] == pytest.approx([pit.station for pit in pits], abs=2)
    for pit, true in zip(result.pits, pits, strict=True):
        depth = bar.depth_lost(np.array([true.station]), np.radians([true.angle_deg]))[0]
        assert pit.depth_mm == pytest.approx(depth, abs=0.1)
        along = true.station + np.arange(-7, 7, 0.1)
        mouth = 0.1 * (bar.depth_lost(along, np.radians(np.full(len(along), true.angle_deg))) > 0.42).sum()
        assert (pit.length_mm, pit.width_mm) == pytest.approx(
            (mouth, mouth * 8 / 14), abs=2.6
        )  # a cell or two at each end


def test_a_speck_is_a_patch_and_no_pit():
    bar = replace(ROUND, pits=(Pit(30, 0, 12, 8, 1, 0), Pit(70, 90, 6, 5, 0.15, 0)))
    result = rebarscan.analyze(replace(SCANNER, noise=0.01).cloud(bar))
    assert (len(result.patches), len(result.pits)) == (2, 1)


def test_so_is_a_speck_on_a_bar_that_is_otherwise_sound():
    bar = replace(ROUND, pits=(Pit(70, 90, 6, 5, 0.15, 0),))
    result = rebarscan.analyze(replace(SCANNER, noise=0.01).cloud(bar))
    assert (len(result.patches), result.pits) == (1, [])
    assert result.patches[0].depth_mm == pytest.approx(0.15, abs=0.03)


def test_an_intact_bar_has_no_pits_no_zones_and_no_warnings():
    result = rebarscan.analyze(SCANNER.cloud(ROUND))
    assert (result.pits, result.yield_zones, result.warnings, result.corrosion.pitting_factor) == ([], [], [], None)


def test_strain_is_read_along_a_zone_and_under_a_pit():
    bar = replace(ROUND, zones=(Zone(30, 200, 0.02, 0.08, crack=100),), pits=(Pit(70, 0, 16, 10, 1, 0),))
    result = rebarscan.analyze(SCANNER.cloud(bar))
    (zone,) = result.yield_zones
    assert (zone.open_start, zone.open_end, zone.source) == (False, True, "found")
    assert zone.peak_strain == pytest.approx(bar.strain(np.array(99.0)), abs=0.001)  # the last whole ring
    rows = slice(5, -8)
    assert result.profile["plastic_strain"][rows] == pytest.approx(
        bar.strain(result.profile["station_mm"][rows]), abs=0.003
    )
    assert result.pits[0].depth_mm == pytest.approx(1, abs=0.04)
    assert result.corrosion.peak_percent < 0.3  # the pit lies in the yielded length


def test_zones_given_by_hand_replace_those_found(short_cloud):
    result = rebarscan.analyze(short_cloud, yield_zones_mm=[(15, 65), (100, 500)])
    zones = [(zone.start_mm, zone.end_mm, zone.open_end, zone.source) for zone in result.yield_zones]
    assert zones == [(15, 65, False, "given"), (100, result.length_mm, True, "given")]
    assert result.corrosion.length_mm == pytest.approx(50, abs=1)
    denied = rebarscan.analyze(short_cloud, yield_zones_mm=[])
    assert denied.yield_zones == []
    assert any("as thin as if it had yielded" in warning for warning in denied.warnings)


def test_relative_rib_area():
    ribs = Ribs(10, 1.1)
    result = rebarscan.analyze(SCANNER.cloud(replace(ROUND, ribs=ribs)))
    # Each rib stands h sin²θ above the core, less what the longitudinal ribs already fill.
    station, angle = np.meshgrid(np.arange(0, 10, 0.02), np.linspace(0, 2 * np.pi, 720, endpoint=False))
    radius = 8 + ribs.relief(station, angle, 8, seed=0)
    projected = np.pi * (radius.max(axis=1) ** 2 - radius.min(axis=1) ** 2).mean()
    diameter = 2 * np.sqrt((radius**2).mean())
    assert result.ribs.relative_area == pytest.approx(projected / (np.pi * diameter * 10), rel=0.05)
