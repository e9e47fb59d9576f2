"""What the fit of the intact bar must get right on textured, naturally corroded steel."""

from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Leg, Patch, Rust, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs, with_zone
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.validation import advice, natural

SCANNER = Scanner(spacing=(0.3, 0.3), noise=0.012, posed=False).realistic()


def textured(length=240, **traits):
    return as_rolled(Bar(**{"legs": (Leg(length),)} | traits))


def codes(result):
    return {each.code for each in result.notices}


@pytest.mark.parametrize("texture", [0.005, 0.015, 0.03])
def test_texture_of_any_height_is_no_damage(texture):
    result = rebarscan.analyze(SCANNER.cloud(as_rolled(Bar(legs=(Leg(200),)), texture)))
    assert (result.pits, result.yield_zones) == ([], [])
    assert result.corrosion.mean_percent < result.corrosion.mean_uncertainty_percent < 0.2
    assert codes(result) == ({"rough_intact_surface"} if texture > 0.02 else set())


def test_the_axis_does_not_follow_one_sided_corrosion():
    bar = textured(rust=Rust("spreading", 0.08, 0.65))
    profile = rebarscan.analyze(SCANNER.cloud(bar)).profile
    assert np.nanmax(profile["centroid_offset_mm"]) > 0.4
    assert np.hypot(profile["x_mm"], profile["y_mm"]).max() < 0.15


def test_residue_is_neither_steel_nor_the_intact_level():
    bar = textured(150)
    result = rebarscan.analyze(replace(SCANNER, residue=20).cloud(bar))
    ok = result.profile["status"] == "ok"
    excess = result.profile["area_mm2"][ok] / bar.areas(result.profile["station_mm"][ok]) - 1
    assert excess.mean() < 0.0005
    assert excess.max() < 0.003  # the lumps add 0.5 % on average, and up to 3 %
    assert result.nominal.area_mm2 == pytest.approx(true_figures(bar)["nominal_area_mm2"], rel=0.001)
    assert "residue_removed" in codes(result)


@pytest.mark.parametrize("ribs", [None, usual_ribs(16)])
@pytest.mark.parametrize(
    "loss", [{"rust": Rust("waist", 0.2, 0.8)}, {"patches": (Patch(30, 210, 1.8, roughness=0.2),)}]
)
def test_deep_loss_keeps_its_sound_ends_and_its_diameter(loss, ribs):
    bar = textured(ribs=ribs, **loss)
    cloud, truth = SCANNER.cloud(bar), true_figures(bar)
    assert truth["peak_corrosion_percent"] > 35
    for given in ({}, {"diameter_mm": np.sqrt(4 * truth["nominal_area_mm2"] / np.pi)}):
        result = rebarscan.analyze(cloud, **given)
        assert (result.cleaning.object, result.yield_zones) == (0, [])
        assert result.corrosion.mean_percent == pytest.approx(truth["mean_corrosion_percent"], abs=0.7)
        assert result.corrosion.peak_percent == pytest.approx(truth["peak_corrosion_percent"], abs=1.5)


@pytest.mark.parametrize("ribs", [None, usual_ribs(16)])
def test_a_bar_corroded_all_over_takes_its_reference_outline_and_no_zones(ribs, tmp_path):
    sound = textured(200, ribs=ribs, ovality=0.02)
    bar = replace(sound, rust=Rust("spreading", 0.1, 1))
    (path := tmp_path / "reference.asc").write_bytes(cloud_bytes(replace(SCANNER, posed=True, seed=5).cloud(sound)))
    cloud, truth = SCANNER.cloud(bar), true_figures(bar)
    result = rebarscan.analyze(cloud, reference=path)
    assert (result.nominal.source, result.yield_zones) == ("reference", [])
    assert result.corrosion.mean_percent == pytest.approx(truth["mean_corrosion_percent"], abs=0.2)
    assert result.corrosion.mean_uncertainty_percent > 2  # bars of one structure differ by 1.3 %
    assert result.pits[0].depth_mm == pytest.approx(truth["deepest_pit_mm"], abs=0.25)
    assert codes(rebarscan.analyze(cloud)) & {"no_intact_surface", "little_intact_surface"}


def test_a_reference_does_not_overrule_the_bars_own_intact_steel(tmp_path):
    bar = textured(rust=Rust("spreading", 0.02, 0.4))
    other = textured(120, diameter=16.08, seed=3)
    (path := tmp_path / "reference.asc").write_bytes(cloud_bytes(SCANNER.cloud(other)))
    result = rebarscan.analyze(SCANNER.cloud(bar), reference=path)
    assert (result.nominal.source, result.yield_zones) == ("intact_surface", [])
    assert result.corrosion.mean_percent == pytest.approx(true_figures(bar)["mean_corrosion_percent"], abs=0.25)


def test_given_zones_constrain_the_fit():
    bar = textured(zones=(Zone(70, 150),), rust=Rust("spreading", 0.03, 0.6))
    cloud, truth = SCANNER.cloud(bar), true_figures(bar)
    given = rebarscan.analyze(cloud, yield_zones_mm=[(70, 150)])
    assert given.corrosion.mean_percent == pytest.approx(truth["mean_corrosion_percent"], abs=0.3)
    denied = rebarscan.analyze(cloud, yield_zones_mm=[])
    all_lost = 100 * (1 - bar.areas(np.arange(1, 239, 0.2)).mean() / truth["nominal_area_mm2"])
    assert denied.corrosion.mean_percent == pytest.approx(all_lost, abs=0.3)


@pytest.mark.parametrize("front", [125, 145, 165])
def test_a_front_under_corrosion_is_in_doubt_and_the_intervals_hold_the_truth(front):
    """No pull leaves this zone: the patch is thinner than the front, and would have yielded further."""
    bar = textured(
        legs=hook_legs(240, 180, 38, 85), zones=(Zone(40, front),), patches=(Patch(105, 185, 0.7, roughness=0.2),)
    )
    result, truth = rebarscan.analyze(SCANNER.cloud(bar), fy_MPa=252, bond_stress_MPa=2), true_figures(bar)
    force = (252 * truth["nominal_area_mm2"] - 2 * (240 - front) * truth["nominal_perimeter_mm"]) / 1000
    found, interval = result.anchorage.hook_force_kN, result.anchorage.hook_force_uncertainty_kN
    assert abs(found - force) < interval
    at_front = replace(bar, zones=()).areas(np.array([front]))[0]
    true = force - 252 * (truth["nominal_area_mm2"] - at_front) / 1000
    assert abs(result.anchorage.corroded_hook_force_kN - true) < result.anchorage.corroded_hook_force_uncertainty_kN
    assert (
        abs(result.corrosion.mean_percent - truth["mean_corrosion_percent"]) < result.corrosion.mean_uncertainty_percent
    )
    (doubt,) = (each for each in result.notices if each.code == "front_hidden")
    assert (doubt.severity, "hook_force" in doubt.affects, "--yield-zone" in doubt.message) == ("doubt", True, True)


def test_yield_that_shows_on_one_narrow_side_is_found():
    bar = textured(zones=(Zone(90, 150),), patches=(Patch(70, 170, 0.6, 0, 290),))
    result, truth = rebarscan.analyze(SCANNER.cloud(bar)), true_figures(bar)
    ((start, end),) = [(zone.start_mm, zone.end_mm) for zone in result.yield_zones]
    assert (start, end) == pytest.approx((90, 150), abs=3)
    assert result.weakest.loss_percent == pytest.approx(truth["worst_loss_percent"], abs=0.6)


def test_the_interval_grows_as_intact_steel_gets_scarce():
    results = [
        rebarscan.analyze(SCANNER.cloud(textured(rust=Rust("spreading", 0.06, cover)))) for cover in (0.3, 0.6, 0.85)
    ]
    narrow, wider, widest = (result.corrosion.mean_uncertainty_percent for result in results)
    assert 1.3 * narrow < wider < widest / 1.3


@pytest.mark.parametrize("seed", [7102, 7105])
def test_a_short_corroded_end_that_has_not_yielded_is_not_taken_as_squashed(seed):
    case, result = advice.cut_short(seed, unyielded=15)
    assert "squashed" not in result.profile["status"]
    assert natural.misleading(natural.errors(case, result), doubted_figures(result.notices)) == {}


def test_a_hook_whose_zone_lies_under_corrosion_holds_both_readings():
    bar = with_zone(as_rolled(Bar(legs=hook_legs(250, 180, 40, 88), patches=(Patch(40, 150, 0.5),))), 55, 135)
    result, truth = rebarscan.analyze(SCANNER.cloud(bar), fy_MPa=252), true_figures(bar)
    found = result.corrosion
    assert {"yield_zones", "corrosion"} <= set(doubted_figures(result.notices))
    assert 0 < found.mean_percent - truth["mean_corrosion_percent"] < found.mean_uncertainty_percent
    assert 0 < found.peak_percent - truth["peak_corrosion_percent"] < found.peak_uncertainty_percent
    assert not any("not reached" in warning for warning in result.warnings)
