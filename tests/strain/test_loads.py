"""Bars that a simulated load yielded. The truth is the simulator's force, integrated along the bar."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import rebarscan
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Leg, Load, Patch, Pit, Scanner, Steel, Zone
from rebarscan.simulate.bar import Neck
from rebarscan.simulate.specimens import as_rolled, hook_legs
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, result_of, rows_of
from tests.validation import cases, loaded, natural, rolled

EVEN_STEEL = Steel(unevenness=0)
ALONG_Z = Scanner((0.35, 0.35), 0.012, posed=False)
AREA, PERIMETER = np.pi * 64, np.pi * 16


def pulled(length, cracks, overload, bond, **traits):
    return as_rolled(Bar(legs=(Leg(length),), load=Load(cracks, overload, bond, steel=EVEN_STEEL), **traits))


def spans(result):
    return [[zone.start_mm, zone.end_mm] for zone in result.yield_zones]


@pytest.fixture(scope="module")
def curve(tmp_path_factory):
    return loaded.write_curve(EVEN_STEEL, tmp_path_factory.mktemp("steel"))


def test_a_sound_bar_gives_the_force_the_crack_and_the_bond_of_the_closed_form(curve):
    result = rebarscan.analyze(ALONG_Z.cloud(pulled(300, (140,), 1.2, 3)), steel_curve=curve)
    reach, load = 0.2 * 252 * AREA / (3 * PERIMETER), result.load
    assert spans(result) == [pytest.approx([140 - reach, 140 + reach], abs=4)]
    assert abs(load.peak_force_kN - 1.2 * 0.252 * AREA) < load.peak_force_uncertainty_kN < 0.05 * 1.2 * 0.252 * AREA
    assert load.peak_force_kN == pytest.approx(1.2 * 0.252 * AREA, rel=0.02)
    assert abs(load.yielded_bond_stress_MPa - 3) < load.yielded_bond_stress_uncertainty_MPa < 1.2
    assert (load.cracks_mm, load.peak_at_end) == ([pytest.approx(140, abs=6)], False)
    assert load.along.fitted_force_kN == pytest.approx(load.along.measured_force_kN, rel=0.02)
    assert result.mass.lost_percent < 0.15


def test_two_cracks_are_both_found(curve):
    result = rebarscan.analyze(ALONG_Z.cloud(pulled(360, (100, 260), 1.18, 4)), steel_curve=curve)
    reach = 0.18 * 252 * AREA / (4 * PERIMETER)
    assert spans(result) == [pytest.approx([at - reach, at + reach], abs=4) for at in (100, 260)]
    assert result.load.cracks_mm == pytest.approx([100, 260], abs=8)


def test_a_corroded_section_ahead_of_the_front_yields_as_an_island():
    bar = pulled(300, (0,), 1.12, 1.5, pits=(Pit(135, 0, 44, 24, 2.2, 0),))
    truth, result = true_figures(bar), rebarscan.analyze(ALONG_Z.cloud(bar))
    assert len(truth["yield_zones_mm"]) == 2
    assert spans(result) == [pytest.approx(zone, abs=6) for zone in truth["yield_zones_mm"]]
    assert result.weakest.loss_percent == pytest.approx(truth["worst_loss_percent"], abs=0.7)


def test_the_right_curve_is_not_overruled_by_errors_that_the_rings_share():
    """The texture of this thin, pitted bar blurs its fronts, as if its steel had no plateau."""
    result = loaded.analyze_loaded(loaded.build("10 mm", 705))
    assert [zone.rule for zone in result.yield_zones] == ["half_jump"]


def test_the_curve_of_another_steel_is_doubted(tmp_path):
    brittle = loaded.write_curve(replace(EVEN_STEEL, fu=270, uniform=0.04), tmp_path)
    result = rebarscan.analyze(ALONG_Z.cloud(pulled(220, (110,), 1.3, 5)), steel_curve=brittle)
    assert "load_misfit" in {each.code for each in result.notices}


def test_four_poses_of_one_bar_agree_within_their_intervals():
    case = loaded.build("hook, patchy", 2)
    results = [loaded.analyze_loaded(replace(case, scanner=replace(case.scanner, seed=seed))) for seed in range(4)]
    figures = [
        [
            (each.nominal.area_mm2, each.nominal.area_uncertainty_mm2),
            (each.mass.lost_percent, each.mass.lost_uncertainty_percent),
            (each.weakest.loss_percent, each.weakest.loss_uncertainty_percent),
            (each.anchorage.corroded_hook_force_kN, each.anchorage.corroded_hook_force_uncertainty_kN),
            (each.load.peak_force_kN, each.load.peak_force_uncertainty_kN),
        ]
        for each in results
    ]
    for one, other in combinations(np.array(figures), 2):
        assert (np.abs(one[:, 0] - other[:, 0]) < np.maximum(one[:, 1], other[:, 1])).all()


def test_a_campaign_sets_the_force_from_the_strain_beside_the_beams(tmp_path, curve):
    (tmp_path / "a.asc").write_bytes(cloud_bytes(ALONG_Z.cloud(pulled(220, (110,), 1.2, 4))))
    (table := tmp_path / "bars.csv").write_text("bar,scans,bar_force_kN,loaded\nA,a.asc,50,yes\nB,a.asc,50,no\n")
    assert call("campaign", table, "--steel-curve", curve, "--out", tmp_path / "out") == 0
    pulled_row, unloaded = rows_of(tmp_path / "out/campaign.csv")
    assert float(pulled_row["peak_to_bar_force_ratio"]) == pytest.approx(1.2 * 0.252 * AREA / 50, rel=0.02)
    assert (unloaded["peak_force_kN"], float(unloaded["mass_lost_percent"]) > 1) == ("", True)


def test_the_simulator_writes_a_curve_that_gives_its_load_back(tmp_path):
    scan = tmp_path / "bar.asc"
    options = ("--overload", 1.2, "--crack", 100, "--bond-stress", 4, "--pits", 0, "--length", 200, "--spacing", 0.4)
    assert call("simulate", scan, *options) == 0
    assert call("analyze", scan, "--steel-curve", tmp_path / "bar.asc.steel.tsv", "--out", tmp_path / "out") == 0
    assert result_of(tmp_path / "out/bar")["load"]["peak_force_kN"] == pytest.approx(1.2 * 0.252 * AREA, rel=0.02)
    assert "What the bar went through" in (tmp_path / "out/bar/report.html").read_text("utf-8")


def test_a_zone_that_only_islands_in_corrosion_show_is_in_doubt(tmp_path):
    options = "--hook 180 --corrosion spreading --loss 4.5 --cover 60 --pits 0 --spacing 0.35 --seed 5"
    assert call("simulate", tmp_path / "bar.asc", *options.split()) == 0
    truth, result = json.loads(next(tmp_path.glob("*.truth.json")).read_text()), rebarscan.analyze(tmp_path / "bar.asc")
    assert "hook_force" in doubted_figures(result.notices)
    assert (
        abs(result.corrosion.mean_percent - truth["mean_corrosion_percent"]) < result.corrosion.mean_uncertainty_percent
    )
    assert abs(result.weakest.loss_percent - truth["worst_loss_percent"]) < result.weakest.loss_uncertainty_percent


def test_a_zone_that_ends_in_a_jump_is_in_doubt_if_the_steel_has_none(tmp_path):
    cloud = ALONG_Z.cloud(pulled(240, (120,), 1.15, 2))
    for steel, in_doubt in ((EVEN_STEEL, False), (replace(EVEN_STEEL, plateau=0), True)):
        codes = [
            each.code for each in rebarscan.analyze(cloud, steel_curve=loaded.write_curve(steel, tmp_path)).notices
        ]
        assert ("fronts_unlike_steel" in codes, "steel_curve_short" in codes) == (in_doubt, False)


def test_a_joined_bars_page_doubts_such_a_zone_too(tmp_path):
    cloud = ALONG_Z.cloud(pulled(240, (70,), 1.15, 2))
    for name, part in (("1of2", cloud[:, 2] < 170), ("2of2", cloud[:, 2] > 170)):
        (tmp_path / f"{name}.asc").write_bytes(cloud_bytes(cloud[part]))
    (table := tmp_path / "bars.csv").write_text("bar,scans\nA,1of2.asc;2of2.asc\n")
    curve = loaded.write_curve(replace(EVEN_STEEL, plateau=0), tmp_path)
    assert call("campaign", table, "--steel-curve", curve, "--out", tmp_path / "out") == 0
    assert "curve has no plateau" in (tmp_path / "out/bars/A/report.html").read_text("utf-8")


def test_a_steel_that_the_catalogue_lacks_is_read_by_its_own_curve(tmp_path):
    steel = replace(EVEN_STEEL, plateau=0.034)
    bar = replace(pulled(260, (0,), 1.1, 1.5), load=Load((0,), 1.1, 1.5, steel=steel))
    result = rebarscan.analyze(ALONG_Z.cloud(bar), steel_curve=loaded.write_curve(steel, tmp_path))
    assert result._damage.reading.posterior.as_measured > 0.5
    assert result.load.peak_force_kN == pytest.approx(1.1 * 0.252 * AREA, rel=0.03)


def test_a_kink_hardens_the_steel_so_the_same_thinning_shows_more_force(curve):
    """CalculiX thins a kinked section as if it carried less, by about the strain κ r of its outer fibre."""
    straight = pulled(280, (140,), 1.14, 2)
    kinked = replace(straight, legs=(Leg(115), Leg(50, 12), Leg(115)), load=None, zones=(Zone(70, 210, 0.021, 0.04),))
    forces = [
        rebarscan.analyze(ALONG_Z.cloud(replace(kinked, legs=legs)), steel_curve=curve).load.peak_force_kN
        for legs in (straight.legs, kinked.legs)
    ]
    assert forces[1] / forces[0] - 1 == pytest.approx(np.radians(12) / 50 * 8, abs=0.012)


def test_a_crack_may_lie_at_a_section_that_is_only_nearly_the_smallest():
    """The zone lies wholly under corrosion, and a pit elsewhere is a little deeper."""
    hidden = Patch(175, 235, 0.25, roughness=0.1)
    bar = as_rolled(Bar(legs=(Leg(320),), patches=(hidden,), zones=(Zone(182, 228, 0.02, 0.035),)))
    bar = replace(bar, pits=(Pit(70, 0, 34, 22, 1.9, 0),))
    areas = bar.areas(np.array([70.0, 205.0]))
    assert 0.97 < areas[0] / areas[1] < 1
    (other,) = rebarscan.analyze(ALONG_Z.cloud(bar)).other_readings
    assert any(start < 205 < end for start, end in other.stretches_mm)


def test_a_bend_that_its_mandrel_thinned_is_neither_yield_nor_a_doubt():
    result = cases.analyze_case(cases.Case(cases.hooked(1, flattening=0.03, thinning=0.04), Scanner((0.35, 0.35))))
    assert len(result.yield_zones) == 1
    assert not doubted_figures(result.notices)


@pytest.mark.parametrize("seed", range(3))
def test_a_rough_waist_that_fades_gently_leads_as_corrosion(seed):
    """Its rims pass through every depth that a plateau can have."""
    nested = tuple(Patch(170 - half, 170 + half, 0.2, roughness=0.04) for half in range(30, 110, 10))
    bar = as_rolled(Bar(legs=(Leg(340),), patches=nested, seed=seed))
    result = rebarscan.analyze(ALONG_Z.cloud(bar))
    assert result.yield_zones == []
    assert result.weakest.loss_percent == pytest.approx(true_figures(bar)["worst_loss_percent"], abs=1.5)


@pytest.mark.parametrize("seed", range(4))
def test_a_bar_with_a_hook_at_each_end_gives_the_force_of_the_one_that_it_names(seed):
    lead, bend, tail = hook_legs(300, 180, 38, 80)
    start = tail.length + bend.length
    bar = Bar(legs=(tail, bend, lead, bend, tail), zones=(Zone(start + 110, start + 190),), seed=seed)
    result = rebarscan.analyze(Scanner((0.45, 0.45), seed=seed).cloud(bar), fy_MPa=252, bond_stress_MPa=2)
    assert result.anchorage.hook_force_kN == pytest.approx((252 * AREA - 2 * 110 * PERIMETER) / 1000, abs=0.4)
    (named,) = (each.message for each in result.notices if each.code == "several_hooks")
    assert f"station {result.hook.start_mm:.0f} mm" in named
    assert result.hook.start_mm == pytest.approx(start + 300, abs=2)


@pytest.mark.parametrize("past", [-1, 1, 2, 3, 5, 8])
@pytest.mark.parametrize("option", ["station_max_mm", "exclude_mm"])
def test_a_limit_just_past_a_front_leaves_the_other_front_and_the_loss(short_cloud, option, past):
    limit = {"station_max_mm": 60 + past, "exclude_mm": [(60 + past, 120)]}[option]
    result = rebarscan.analyze(short_cloud, **{option: limit})
    (zone,) = result.yield_zones
    assert zone.start_mm == pytest.approx(20, abs=1)
    assert zone.open_end or abs(zone.end_mm - 60) <= max(zone.end_uncertainty_mm, 1)
    assert result.mass.lost_percent < 0.2


def test_a_zone_that_runs_off_the_scan_under_corrosion_is_in_doubt():
    found, doubted = natural.trial("10 mm, yielded", 6304)
    assert "corrosion" in doubted
    assert all(abs(error.size) < error.interval for name, error in found.items() if "corrosion" in name)


def test_a_zone_whose_marks_have_not_spread_since_the_earlier_scan_is_in_doubt():
    assert natural.misleading(*rolled.trial("before: patchy, yielded", 6301)) == {}


@pytest.mark.parametrize("at", [0, 120])
def test_a_neck_that_was_cut_through_is_no_loss_at_either_end(at):
    bar = Bar(legs=(Leg(120),), zones=(Zone(at - 70, at + 70, 0.02, 0.02),), neck=Neck(at, 1.1, 11))
    result = rebarscan.analyze(ALONG_Z.cloud(bar))
    assert (result.pits, result.weakest.loss_percent) == ([], pytest.approx(0, abs=3))


def test_ribs_that_have_spread_where_no_zone_is_found_give_both_readings():
    assert natural.misleading(*rolled.trial("no plateau, ribbed, patchy", 7100)) == {}


def test_a_front_that_wavers_gives_one_zone_and_not_two_that_overlap():
    case = cases.build("two zones", 81)
    assert cases.errors(case, cases.analyze_case(case))["yield zones too many or few"] == 0


@pytest.mark.parametrize(("kind", "seed"), [("even loss, ribbed", 8202), ("kinked at the crack", 8101)])
def test_neither_a_smooth_band_nor_a_corroded_kink_draws_the_fit_aside(kind, seed):
    errors, _ = loaded.trial(kind, seed)
    assert not errors["lost mass, points"].is_wrong


def test_the_axis_settles_closely_enough_to_show_a_zone_among_pits():
    case = loaded.specimen(35, "pitting", cracks=(0,), overload=(1.15, 1.25))
    result = cases.analyze_case(case)
    (zone,), (_, on_bar) = spans(result), cases.true_stations(case, result.profile)
    assert sorted(map(on_bar, zone)) == pytest.approx(true_figures(case.bar)["yield_zones_mm"][0], abs=16)
