from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Patch, Pit, Scanner, Zone
from rebarscan.simulate.specimens import usual_ribs
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes

SCANNER, ROUND = Scanner(spacing=(0.25, 0.25), posed=False), Bar(legs=(Leg(140),), ovality=0, wander=0)
AREA = 64 * np.pi


def analysis(bar, **options):
    return rebarscan.analyze(SCANNER.cloud(bar), **options)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def reference_for(bar, folder):
    sibling = replace(bar, legs=(Leg(100),), pits=(), patches=(), zones=())
    (path := folder / "reference.asc").write_bytes(cloud_bytes(replace(SCANNER, posed=True, seed=9).cloud(sibling)))
    return path


def test_a_references_trim_file_counts_as_soon_as_it_changes(tmp_path):
    reference, worn = reference_for(ROUND, tmp_path), replace(ROUND, patches=(Patch(-20, 160, 0.4, roughness=0.2),))
    assert analysis(worn, reference=reference).nominal.area_mm2 == pytest.approx(AREA, rel=1e-3)
    (tmp_path / "reference.asc.trim.toml").write_text("rolled_diameter_mm = 16.4")
    assert analysis(worn, reference=reference).nominal.area_mm2 == pytest.approx(np.pi * 8.2**2, rel=1e-3)


def test_the_thesis_rule_hides_corrosion_and_can_be_chosen():
    bar = replace(ROUND, patches=(Patch(10, 130, 0.4, 0, 200, 0.03),))
    areas, truth = bar.areas(np.arange(0.6, 139.5, 0.2)), true_figures(bar)
    ours, theirs = analysis(bar), analysis(bar, nominal_rule="chalmers")
    assert ours.corrosion.mean_percent == pytest.approx(truth["mean_corrosion_percent"], abs=0.05)
    assert ours.chalmers.nominal_area_mm2 == pytest.approx(areas.mean(), rel=3e-4)  # every slice is circular enough
    assert ours.chalmers.mean_percent == pytest.approx(0, abs=0.01)
    assert (theirs.nominal.source, theirs.nominal.area_mm2) == ("chalmers", ours.chalmers.nominal_area_mm2)
    assert theirs.corrosion.mean_percent == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("given", "source"), [({"diameter_mm": 16}, "diameter"), ({"nominal_area_mm2": AREA}, "nominal_area")]
)
def test_a_bar_with_no_intact_surface_needs_its_section(given, source):
    bar = replace(ROUND, patches=(Patch(-20, 160, 0.5),))
    alone, helped = analysis(bar), analysis(bar, **given)
    truth = true_figures(bar)["mean_corrosion_percent"]
    assert alone.corrosion.is_lower_bound
    assert alone.corrosion.mean_percent < truth
    assert alone.corrosion.mean_uncertainty_percent is None
    assert warned(alone, "lower bound")
    assert (helped.nominal.source, helped.yield_zones, helped.corrosion.is_lower_bound) == (source, [], False)
    assert helped.corrosion.mean_percent == pytest.approx(truth, abs=0.05)


@pytest.mark.parametrize("ribs", [None, usual_ribs(16)])
def test_a_reference_measures_a_bar_that_is_corroded_all_over(ribs, tmp_path):
    bar = Bar(legs=(Leg(140),), ribs=ribs, patches=(Patch(-20, 160, 0.4),), pits=(Pit(70, 90, 25, 16, 1.6),))
    result, truth = analysis(bar, reference=reference_for(bar, tmp_path)), true_figures(bar)
    assert (result.nominal.source, result.yield_zones) == ("reference", [])
    assert result.corrosion.mean_percent == pytest.approx(truth["mean_corrosion_percent"], abs=0.15)
    assert result.corrosion.peak_percent == pytest.approx(truth["peak_corrosion_percent"], abs=0.5)
    assert result.pits[0].depth_mm == pytest.approx(truth["deepest_pit_mm"], abs=0.25)


@pytest.mark.parametrize("ribs", [None, usual_ribs(16)])
def test_a_reference_shows_that_a_whole_bar_has_yielded(ribs, tmp_path):
    bar = Bar(legs=(Leg(140),), ribs=ribs, zones=(Zone(-500, 600, 0.03, 0.03),))
    result = analysis(bar, reference=(reference := reference_for(bar, tmp_path)))
    if ribs is None:  # nothing has spread, so an even layer may be lost instead
        assert (result.yield_zones, result.other_readings[0].cause) == ([], "yield")
        assert result.corrosion.mean_percent == pytest.approx(100 - 100 / 1.03, abs=0.2)
        assert result.other_readings[0].lost_percent < 0.3
        result = analysis(bar, reference=reference, loaded=True)
    (zone,) = result.yield_zones
    assert (zone.open_start, zone.open_end, result.corrosion) == (True, True, None)
    assert zone.mean_strain == pytest.approx(0.03, abs=0.002)
    assert ribs is None or result.ribs.pitch_mm == pytest.approx(ribs.pitch, rel=0.005)


def test_strain_with_no_front_warns_that_all_may_have_yielded():
    assert warned(analysis(replace(ROUND, zones=(Zone(-300, 150, 0.02, 0.12, crack=0),))), "may have yielded too")


def test_a_diameter_that_disagrees_with_intact_surface_warns():
    result = analysis(ROUND, diameter_mm=16.3)
    assert result.yield_zones == []
    assert result.corrosion.mean_percent == pytest.approx(100 * (1 - (16 / 16.3) ** 2), abs=0.02)
    assert warned(result, "counts as corrosion")


@pytest.mark.parametrize("seed", range(4))
def test_a_side_that_is_nowhere_intact_warns_and_widens_the_interval(seed):
    bar = Bar(legs=(Leg(100),), patches=(Patch(-10, 110, 0.5, 40 * seed, 140),), seed=seed)
    result, truth = analysis(bar), true_figures(bar)["mean_corrosion_percent"]
    assert warned(result, "completed from the other")
    assert abs(result.corrosion.mean_percent - truth) < result.corrosion.mean_uncertainty_percent < truth / 3


@pytest.mark.parametrize(
    ("length", "patches", "words"), [(50, (), "only 5 ribs"), (140, (Patch(-10, 150, 0.5, 90, 140),), "One side")]
)
def test_loss_that_ribs_could_hide_warns(length, patches, words):
    assert warned(analysis(Bar(legs=(Leg(length),), ribs=usual_ribs(16), patches=patches)), words)


def test_an_ordinary_ribbed_bar_gives_no_warning():
    assert analysis(Bar(legs=(Leg(140),), ribs=usual_ribs(16), pits=(Pit(70, 90, 25, 16, 1.6),))).warnings == []
