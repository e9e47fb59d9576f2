from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Rust, Scanner, Zone
from rebarscan.simulate.bar import Patch
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, result_of, rows_of

STEEL = {"fy_MPa": 500, "fu_MPa": 600, "agt_percent": 8}
BOND = {"fy_MPa": 252, "bond_stress_MPa": 2}
SCANNER, AREA, PERIMETER = Scanner((0.35, 0.35), 0.01), 64 * np.pi, 16 * np.pi
HOOKED = Bar(legs=hook_legs(220, 180, 40, 90), zones=(Zone(30, 110),))
NOTCHED = Bar(legs=(Leg(320),), patches=(Patch(150, 170, 0.4, roughness=0.03),), wander=0)


def codes(result):
    return {notice.code: notice.message for notice in result.notices}


def lost_on_one_side(bar, start, end):
    return replace(bar, patches=(Patch(start, end, 2.2, 0, 220),))


@pytest.fixture(scope="module")
def notched(tmp_path_factory):
    (path := tmp_path_factory.mktemp("notched") / "bar.asc").write_bytes(cloud_bytes(SCANNER.cloud(NOTCHED)))
    return path


def test_the_hook_force_takes_the_section_at_a_corroded_front():
    bar = lost_on_one_side(HOOKED, 20, 140)
    result = rebarscan.analyze(SCANNER.cloud(bar), **BOND)
    front = replace(bar, zones=()).areas(np.linspace(110, 126, 50)).mean()
    true, found = (252 * front - 2 * 110 * PERIMETER) / 1000, result.anchorage
    assert front < 0.88 * AREA
    assert abs(found.corroded_hook_force_kN - true) < found.corroded_hook_force_uncertainty_kN < 2
    assert found.hook_force_kN == pytest.approx((252 * AREA - 2 * 110 * PERIMETER) / 1000, abs=0.4)
    assert "corroded_front" in codes(result)
    page = result._repr_html_()
    assert page.index("Anchored force") < page.index("as if uncorroded")


def test_a_zone_that_no_bond_of_a_plain_bar_explains_gives_a_force_on_the_safe_side():
    """Sound steel yielded beside a section that lost a quarter and hardly hardened. That takes a bond of 12 MPa."""
    bar = lost_on_one_side(HOOKED, 90, 140)
    result = rebarscan.analyze(SCANNER.cloud(bar), **BOND)
    true = (252 * replace(bar, zones=()).areas(np.linspace(110, 126, 50)).mean() - 2 * 110 * PERIMETER) / 1000
    assert [(round(zone.start_mm), round(zone.end_mm)) for zone in result.yield_zones] == [(30, 110)]
    assert true - 2 < result.anchorage.corroded_hook_force_kN <= true


def test_an_unyielded_section_that_is_too_weak_raises_a_doubt_and_widens_the_interval():
    bar = lost_on_one_side(HOOKED, 135, 165)
    found = (result := rebarscan.analyze(SCANNER.cloud(bar), **BOND)).anchorage
    bound = (252 * bar.areas(np.array([150])).item() - 2 * 80 * PERIMETER) / 1000
    assert found.hook_force_bound_kN == pytest.approx(bound, abs=0.6)
    assert found.corroded_hook_force_kN - found.corroded_hook_force_uncertainty_kN < bound
    assert "hook_force_above_bound" in codes(result)


def test_on_a_sound_front_the_two_hook_forces_agree(hooked_result):
    found = hooked_result.anchorage
    assert found.corroded_hook_force_kN == pytest.approx(found.hook_force_kN, abs=0.15)
    assert not {"corroded_front", "hook_force_above_bound"} & codes(hooked_result).keys()
    assert hooked_result.codes.hook_embedment_mm == pytest.approx(90 + 40 + 8, abs=1)


@pytest.mark.parametrize(
    ("legs", "rules", "said"),
    [
        (hook_legs(100, 65, 56, 200), [], "under ACI 318"),
        (hook_legs(230, 90, 56, 192), ["ACI 318"], "under EN 1992"),
        (hook_legs(120, 180, 36, 90), ["EN 1992"], "3.5 diameters wide"),
        ((Leg(100),), None, "no hook"),
    ],
)
def test_hook_formulas_say_where_they_hold(legs, rules, said):
    result = rebarscan.analyze(Scanner((0.5, 0.5)).cloud(Bar(legs=legs)), fc_MPa=40)
    assert (result.hook and result.hook.standard_under) == rules
    assert said in codes(result)["hook_not_standard"]
    assert "for this plain one" in codes(result)["formula_for_other_surface"]


def test_a_sound_ribbed_bar_carries_its_nominal_area_and_has_its_own_bond():
    result = rebarscan.analyze(SCANNER.cloud(Bar(legs=(Leg(160),), ribs=usual_ribs(16))), fc_MPa=36, **STEEL)
    assert result.capacity.ultimate_force_share_percent == pytest.approx(100, abs=0.7)
    assert (result.codes.bond_bottom_cast_MPa, result.codes.bond_top_cast_MPa) == (15, 7.5)


@pytest.mark.parametrize(("gauge", "length"), [(None, 320), (100, 100), (500, 500)])
def test_the_elongation_is_that_of_the_true_sections_over_the_gauge(notched, gauge, length):
    result = rebarscan.analyze(notched, gauge_mm=gauge, **STEEL)
    area = NOTCHED.areas(np.clip(160 + np.linspace(-0.5, 0.5, 3000) * length, 0, 320))
    strain = np.interp(600 * area.min() / area, [0, 500, 600], [0, 0.25, 8])
    found = result.capacity
    assert found.ultimate_force_kN == pytest.approx(0.6 * area.min(), rel=0.003)
    assert found.elongation_percent == pytest.approx(strain.mean(), rel=0.03)
    assert 150 < found.break_station_mm < 170
    assert ("gauge_beyond_scan" in codes(result)) == (length > 320)
    assert not found.ductility_collapsed


def test_collapsed_ductility_is_said_plainly(notched):
    result = rebarscan.analyze(notched, **STEEL | {"fu_MPa": 525})
    assert result.capacity.ductility_collapsed
    assert codes(result)["ductility_collapsed"].startswith("Ductility has collapsed")


def test_no_material_has_a_default(notched):
    result = rebarscan.analyze(notched, fy_MPa=500, fu_MPa=600)
    assert result.capacity is None
    assert "--agt" in codes(result)["material_incomplete"]


@pytest.mark.parametrize(
    "table",
    [
        "strain,stress\n0,0\n0.0025,500\n0.08,600\n0.12,510\n",
        "Strain;Stress (N/mm²)\n0,25;500\n8;600\n",
        "σ [ksi],ε [%]\n72.5189,0.25\n87.0226,8\n",
    ],
)
def test_a_measured_curve_gives_what_its_three_figures_do(notched, tmp_path, table):
    (curve := tmp_path / "steel.csv").write_text(table, "utf-8")
    assert call("analyze", notched, "--steel-curve", curve, "--out", tmp_path, "--no-report") == 0
    stored, typed = result_of(tmp_path / "bar"), rebarscan.analyze(notched, **STEEL).capacity
    assert stored["capacity"]["elongation_percent"] == pytest.approx(typed.elongation_percent, rel=1e-4)
    assert stored["anchorage"]["yield_force_kN"] == pytest.approx(0.5026 * AREA, rel=0.002)  # 0.2 % up the slope
    last = rows_of(tmp_path / "bar/tension.csv")[-1]
    assert float(last["stress_MPa"]) == pytest.approx(1000 * typed.ultimate_force_kN / AREA, rel=0.002)


def test_an_impossible_steel_is_wrong_usage(notched, capsys):
    assert call("analyze", notched, "--fy", 500, "--fu", 450, "--agt", 8) == 2
    assert "cannot be below fy" in capsys.readouterr().err


def test_too_few_blocks_give_a_reason_and_no_figure(notched):
    result = rebarscan.analyze(notched, member_length_mm=6000, block_length_mm=100)
    assert result.extremes is None
    assert "3 block(s)" in codes(result)["too_few_blocks"]


def test_a_campaign_pools_its_bars_and_gives_table_rows_their_forces(tmp_path):
    for seed in range(2):
        bar = as_rolled(Bar(legs=(Leg(210),), rust=Rust("spreading", 0.02, 0.4), seed=seed), 0.015)
        (tmp_path / f"{seed}.asc").write_bytes(cloud_bytes(SCANNER.cloud(bar)))
    (table := tmp_path / "bars.csv").write_text(
        "bar,scans,diameter_mm,min_area_mm2,unyielded_length_mm,front_corrosion_percent\n"
        "A,0.asc\nB,1.asc\nC,,16,160,100,17\n"
    )
    found = rebarscan.analyze_campaign(table, member_length_mm=5000, bond_stress_MPa=2, **STEEL)
    first, second, typed = found.bars
    assert found.extremes.blocks == 8
    assert max(found.extremes.loss_percent.maxima) == pytest.approx(100 - min(
        bar["ultimate_force_share_percent"] for bar in (first, second)
    ))  # fmt: skip
    assert found.extremes.ultimate_force_kN < min(first["ultimate_force_kN"], second["ultimate_force_kN"])
    assert (typed["ultimate_force_kN"], typed["ductility_collapsed"], typed["elongation_percent"]) == (96, True, None)
    assert typed["corroded_hook_force_kN"] == pytest.approx((500 * 0.83 * AREA - 200 * PERIMETER) / 1000)
    steel = ["--fy", 500, "--fu", 600, "--agt", 8]
    assert call("campaign", table, "--member-length", 5000, *steel, "--out", tmp_path / "out", "--jobs", 1) == 0
    assert "The worst to expect in 5000" in (tmp_path / "out/report.html").read_text("utf-8")
