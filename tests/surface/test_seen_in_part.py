from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.simulate import Bar, Leg, Pit, Scanner, site
from rebarscan.simulate.specimens import as_rolled
from rebarscan.simulate.truth import true_figures

SCANNER = Scanner((0.35, 0.35), posed=False)
PITTED = Bar(legs=(Leg(160),), pits=(Pit(60, 90, 30, 14, 2, 0), Pit(110, 270, 30, 12, 3, 0)))
OPENING = site.Opening(200)


@pytest.fixture(scope="module")
def cloud():
    return OPENING.cloud(PITTED, SCANNER)


def test_the_loss_is_a_lower_bound_and_the_capacity_takes_the_hidden_side_as_alike(cloud, tmp_path):
    result = rebarscan.analyze(cloud, fy_MPa=500, fu_MPa=600, agt_percent=8)
    seen = true_figures(PITTED, OPENING)["exposure"]
    assert result.corrosion.is_lower_bound
    assert [pit.depth_mm for pit in result.pits] == [pytest.approx(2, abs=0.1)]
    assert result.corrosion.peak_percent == pytest.approx(seen["peak_percent"], rel=0.08)
    alike = seen["peak_percent"] / seen["seen_share"]
    assert result.exposure.alike_peak_percent == pytest.approx(alike, rel=0.15)
    assert result.capacity.ultimate_force_kN == pytest.approx(0.6 * 64 * np.pi * (1 - alike / 100), rel=0.03)
    assert result.weakest.residual_yield_force_kN == pytest.approx(result.capacity.yield_force_kN)
    assert np.isnan(result.profile["perimeter_mm"]).all()
    assert np.isnan(result._surface().radius).mean() == pytest.approx(1 - seen["seen_share"], abs=0.05)
    with pytest.raises(RebarScanError, match="a solid would be a guess"):
        rebarscan.export_solid(result, tmp_path / "bar.stl")


def test_a_narrow_arc_is_refused_with_both_arcs_unless_the_size_is_known():
    narrow = replace(OPENING, arc_deg=135).cloud(PITTED, SCANNER)
    with pytest.raises(RebarScanError, match=r"about 1[2-4]\d°, and measuring it needs 165°, or 120° with --diameter"):
        rebarscan.analyze(narrow)
    assert rebarscan.analyze(narrow, diameter_mm=16).pits[0].depth_mm == pytest.approx(2, abs=0.2)


def test_a_user_can_set_surface_aside_and_take_it_back(cloud):
    assert rebarscan.analyze(cloud, aside_patches=[(40, 80, 0, 360)]).pits == []
    automatic, widened = (rebarscan.analyze(cloud, steel_patches=given) for given in ([], [(0, 160, 0, 360)]))
    assert widened.exposure.seen_share > automatic.exposure.seen_share + 0.01


def test_a_cut_neck_is_no_fracture_and_a_fracture_with_no_grip_has_no_uniform_strain():
    bar = site.broken(as_rolled(Bar(legs=(Leg(200),))), 0.08, 0.5)
    assert rebarscan.analyze(SCANNER.cloud(replace(bar, grip=None))).fracture is None
    cloud = SCANNER.cloud(bar)
    unknown, known = (rebarscan.analyze(cloud[cloud[:, 2] > 90], **given) for given in ({}, {"diameter_mm": 16}))
    assert unknown.fracture.uniform_strain_percent is None
    assert "no_gripped_end" in [each.code for each in unknown.notices]
    assert known.fracture.uniform_strain_percent == pytest.approx(8, abs=1)


def test_an_earlier_scan_gives_the_section_that_broke(tmp_path):
    corroded = as_rolled(Bar(legs=(Leg(230),), pits=(Pit(197, 0, 20, 14, 2, 0),)))
    bar = site.broken(replace(corroded, legs=(Leg(200),)), 0.0, 0.45)
    np.savetxt(tmp_path / "before.asc", SCANNER.cloud(corroded), "%.3f")
    alone, both = (
        rebarscan.analyze(replace(SCANNER, seed=2).cloud(bar), before=each) for each in (None, tmp_path / "before.asc")
    )
    assert "neck_hides_corrosion" in [each.code for each in alone.notices]
    assert both.fracture.area_before_mm2 == pytest.approx(corroded.areas(np.array([197.0]))[0], rel=0.02)
    assert both.fracture.area_reduction_percent == pytest.approx(45, abs=4)


def test_a_stirrup_has_corners_and_the_loss_of_each_part():
    bar = Bar(8, site.stirrup_legs(8, 2, 120), pits=(Pit(63, 180, 12, 6, 1, 0),))
    result = rebarscan.analyze(Scanner(posed=False).cloud(bar))
    assert (result.hook, len(result.bends)) == (None, 2)
    assert [part.name for part in result.parts] == ["leg 1", "bend 1", "leg 2", "bend 2", "leg 3"]
    (worst,) = (part for part in result.parts if part.peak_percent > 1)
    assert worst.name.startswith("bend")
    assert worst.peak_percent == pytest.approx(true_figures(bar)["peak_corrosion_percent"], abs=0.5)
