"""One estimate of the original size, from all that is known."""

from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.comparison import SizeReading, combined
from rebarscan.simulate import Bar, Leg, Rust, Scanner
from rebarscan.simulate.specimens import as_rolled, usual_ribs, with_zone
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.waves import random_waves

SCANNER = Scanner((0.35, 0.35), 0.012, posed=False).realistic()
SOUND = as_rolled(Bar(15.6, (Leg(150),), ribs=usual_ribs(15.6), seed=2))
WORN = replace(SOUND, rust=Rust("worn", 0.175))
TRUTH = true_figures(WORN)
MASS = TRUTH["original_mass_g"]


def doubts(result):
    return {notice.code for notice in result.notices if notice.severity == "doubt"}


def test_readings_are_weighted_by_their_precision():
    both, weights = combined([SizeReading("original_mass", 200, 0.002), SizeReading("mass_per_length", 201, 0.004)])
    assert weights == pytest.approx([0.8, 0.2])  # 1/σ² stand as 4 to 1
    assert (both.area, both.source) == (pytest.approx(200.2), "original_mass")


def test_with_nothing_known_a_worn_bar_has_a_lower_bound_and_the_next_size_beside_it():
    result = rebarscan.analyze(SCANNER.cloud(WORN))
    (other,) = result.other_readings
    assert result.corrosion.is_lower_bound
    assert result.mass.lost_percent < 17.5
    assert other.nominal_area_mm2 == pytest.approx(np.pi * 8**2)
    assert other.lost_percent == pytest.approx(17.5, abs=1.5)
    assert result.yield_zones == []


def test_more_evidence_makes_no_figure_worse_and_nothing_given_is_asked_for(tmp_path):
    (reference := tmp_path / "sound.asc").write_bytes(cloud_bytes(SCANNER.cloud(replace(SOUND, seed=5))))
    given, interval = {}, np.inf
    for flag, option in [
        ("--diameter", {"diameter_mm": 16}),
        ("--reference", {"reference": reference}),
        ("--mass-per-length", {"mass_per_length_kg_m": 1.003 * MASS / 150}),
        ("--original-mass", {"original_mass_g": MASS}),
    ]:
        result = rebarscan.analyze(SCANNER.cloud(WORN), **(given := given | option))
        assert result.mass.lost_uncertainty_percent <= 1.05 * interval
        interval = result.mass.lost_uncertainty_percent
        assert result.mass.lost_percent == pytest.approx(17.5, abs=interval)
        assert flag not in " ".join(result.warnings)
        assert not result.corrosion.is_lower_bound
    assert interval < 0.6
    assert result.original_size.source == "original_mass"
    assert sum(each.weight_percent for each in result.original_size.evidence) == pytest.approx(100)


def test_evidence_that_disagrees_is_a_doubt_and_the_interval_holds_it():
    result = rebarscan.analyze(SCANNER.cloud(WORN), original_mass_g=MASS, mass_per_length_kg_m=1.06 * MASS / 150)
    assert "nominal_mismatch" in doubts(result)
    assert [each.source for each in result.original_size.evidence if not each.agrees] == ["mass_per_length"]
    assert result.original_size.uncertainty_mm2 > 0.059 * TRUTH["nominal_area_mm2"]


@pytest.mark.parametrize(("factor", "implied"), [(0.7, "13.4"), (3, "27.7")])
def test_an_impossible_mass_is_refused_with_the_size_that_it_implies(factor, implied):
    with pytest.raises(RebarScanError, match=f"original mass .* is that of a {implied} mm bar"):
        rebarscan.analyze(SCANNER.cloud(WORN), original_mass_g=factor * 7.85e-3 * np.pi * 8**2 * 150)


def test_the_weighed_loss_stands_beside_the_scanned_one_and_a_difference_is_a_doubt():
    agreeing = rebarscan.analyze(SCANNER.cloud(WORN), original_mass_g=MASS, weighed_mass_g=0.825 * MASS)
    assert agreeing.mass.weighed_lost_percent == pytest.approx(17.5)
    assert doubts(agreeing) == {"ribs_worn"}
    differing = rebarscan.analyze(SCANNER.cloud(WORN), original_mass_g=MASS, weighed_mass_g=0.87 * MASS)
    assert doubts(differing) == {"ribs_worn", "weighed_loss_differs"}


def test_worn_ribs_are_in_doubt_until_a_sound_bar_shows_them(tmp_path):
    (reference := tmp_path / "sound.asc").write_bytes(cloud_bytes(SCANNER.cloud(replace(SOUND, seed=5))))
    alone, compared = (
        rebarscan.analyze(SCANNER.cloud(WORN), **given) for given in ({"diameter_mm": 16}, {"reference": reference})
    )
    assert (doubts(alone), doubts(compared)) == ({"ribs_worn"}, set())
    assert alone.ribs.height_mm < SOUND.ribs.height
    assert compared.ribs.height_mm == pytest.approx(SOUND.ribs.height, rel=0.1)


def test_the_worn_ribs_of_a_stub_are_in_doubt_too():
    result = rebarscan.analyze(SCANNER.cloud(replace(WORN, legs=(Leg(60),))), diameter_mm=16)
    assert "ribs_worn" in doubts(result)


def test_ribs_that_pits_have_all_but_eaten_keep_their_pitch():
    """Half of it fits them as well."""
    cloud = SCANNER.cloud(SOUND)
    rough = random_waves(cloud, 1, 0.35, count=60)
    radius = np.hypot(*cloud[:, :2].T)
    cloud[:, :2] *= ((7 + 0.5 * (radius - 7.8) + 0.2 * rough) / radius)[:, None]
    assert rebarscan.analyze(cloud, diameter_mm=16).ribs.pitch_mm == pytest.approx(SOUND.ribs.pitch, rel=0.02)


def test_waves_show_wear_on_a_size_that_a_mill_may_roll_and_fine_roughness_does_not():
    """Its area is 3 % under that of a 16 mm bar."""
    ribbed = Bar(15.3, (Leg(200),), ribs=usual_ribs(15.4), seed=6)
    cloud = SCANNER.cloud(as_rolled(ribbed, 0.008))
    cloud[:, :2] *= (1 + 0.028 * random_waves(cloud, 6, 0.2) / 7.7)[:, None]
    worn, blasted = rebarscan.analyze(cloud), rebarscan.analyze(SCANNER.cloud(as_rolled(ribbed, 0.028)))
    assert [each.cause for each in worn.other_readings] == ["loss_all_over"]
    assert blasted.other_readings == []


def test_a_layer_that_leaves_a_standard_size_gives_a_lower_bound():
    bar = as_rolled(Bar(16.2, (Leg(200),), rust=Rust("worn", 0.055), seed=1))
    assert rebarscan.analyze(SCANNER.cloud(bar)).corrosion.is_lower_bound


def test_the_interval_of_the_area_holds_the_drift_that_a_yield_zone_hides():
    """With half of a bar hidden, its mean departs from the seen half's by half the difference of the two."""
    bar = with_zone(as_rolled(Bar(legs=(Leg(300),), seed=7)), -20, 150)
    apart = np.abs(np.arange(300.0)[:, None] - np.arange(300)) / 45
    covariance = 0.003**2 * (1 + apart) * np.exp(-apart)  # of the drift, as docs/method.md gives it
    expected = 1.96 * np.sqrt((covariance[:150, :150].mean() - covariance[:150, 150:].mean()) / 2)
    result = rebarscan.analyze(SCANNER.cloud(bar))
    assert result.nominal.area_uncertainty_mm2 / result.nominal.area_mm2 == pytest.approx(expected, rel=0.15)
    assert result.original_size.uncertainty_mm2 == pytest.approx(result.nominal.area_uncertainty_mm2, rel=0.01)
    assert result.corrosion.mean_uncertainty_percent < 50 * expected  # which rests on the seen half alone


def test_a_bar_that_is_worn_smooth_gets_no_zone_from_its_thinness():
    """Its area falls by 4 % towards one end, as a cold-worked bar's would, but it fits no size."""
    cloud = SCANNER.cloud(as_rolled(Bar(15.1, (Leg(220),), seed=4)))
    cloud[:, :2] *= np.sqrt(1 - 0.04 * np.clip(cloud[:, 2:] / 100 - 1.2, 0, 1))
    result = rebarscan.analyze(cloud)
    assert (result.yield_zones, result.corrosion.is_lower_bound) == ([], True)
    assert len(rebarscan.analyze(cloud, loaded=True).yield_zones) == 1
