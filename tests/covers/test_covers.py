"""What lies on a bar is found, measured and left out, and the user can say otherwise."""

from dataclasses import replace

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Covering, Leg, Pit, Rust, Scanner
from rebarscan.simulate.specimens import as_rolled, usual_ribs
from rebarscan.simulate.truth import true_figures
from tests.commands import call, result_of, rows_of
from tests.validation import cases, worn
from tests.waves import random_waves

SCANNER = Scanner((0.3, 0.3), 0.012, posed=False).realistic()
BARE = as_rolled(Bar(legs=(Leg(160),), pits=(Pit(130, 90, 16, 10, 1.0),), seed=3))
LABELLED = replace(BARE, covers=(Covering("label", 40, 80, 0.15),))
AREA = true_figures(BARE)["nominal_area_mm2"]


def codes(result):
    return {notice.code for notice in result.notices}


def test_a_label_is_listed_with_its_size_and_changes_no_figure():
    result = rebarscan.analyze(SCANNER.cloud(LABELLED))
    (cover,) = result.covers
    assert (cover.start_mm, cover.end_mm, result.covered_length_mm) == pytest.approx((40, 80, 40), abs=1)
    assert (cover.thickness_mm, cover.arc_deg, cover.is_rough) == (pytest.approx(0.15, abs=0.03), 360, False)
    assert result.nominal.area_mm2 == pytest.approx(AREA, rel=0.003)
    assert (result.yield_zones, result.pits[0].depth_mm) == ([], pytest.approx(1.0, abs=0.15))
    under = np.abs(result.profile["station_mm"] - 60) < 19
    assert set(result.profile["status"][under]) == {"covered"}
    assert np.isnan(result.profile["area_mm2"][under]).all()


def test_a_gauge_is_placed_round_the_bar_and_its_slices_still_count():
    result = rebarscan.analyze(SCANNER.cloud(replace(BARE, covers=(Covering("gauge", 50, 75, 0.8, 200, 65),))))
    (cover,) = result.covers
    assert cover.arc_deg == pytest.approx(65, abs=12)
    assert abs((cover.angle_deg - result.pits[0].angle_deg + 180) % 360 - 180) == pytest.approx(200 - 90, abs=12)
    under = np.abs(result.profile["station_mm"] - 62) < 10
    assert result.profile["area_mm2"][under] == pytest.approx(
        BARE.areas(result.profile["station_mm"][under]), rel=0.005
    )


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("gauge, ribbed", 501), ("gauge, ribbed", 550), ("two gauges, 12 mm", 603), ("two gauges, 12 mm", 615)],
)
def test_a_gauge_on_corroded_steel_is_no_rolled_surface(kind, seed):
    cloud, truth, _ = worn.build(kind, seed)
    result = rebarscan.analyze(cloud)
    found = np.array([(cover.start_mm, cover.end_mm) for cover in result.covers])
    assert np.ptp(found, axis=1) == pytest.approx(np.ptp(truth["covers_mm"], axis=1), abs=6)
    assert result.nominal.area_mm2 == pytest.approx(truth["nominal_area_mm2"], rel=0.005)


def test_a_cable_along_most_of_the_bar_is_no_long_rib():
    gauge, cable = Covering("gauge", 110, 130, 0.8, 250, 65), Covering("gauge", -5, 113, 2.6, 250, 13)
    bar = replace(BARE, ribs=usual_ribs(16), seam=0, pits=(), covers=(gauge, cable))
    result = rebarscan.analyze(SCANNER.cloud(bar))
    assert result.covered_length_mm == pytest.approx(130, abs=5)
    assert result.nominal.area_mm2 == pytest.approx(true_figures(bar)["nominal_area_mm2"], rel=0.004)
    assert result.corrosion.mean_percent < 0.3


@pytest.mark.parametrize("top", [7.6, 9.5], ids=["cut into the bar", "rolled on an upset end"])
def test_a_thread_is_no_corrosion(top):
    cloud = SCANNER.cloud(BARE)
    end = (cloud[:, 2] < 35) & (np.hypot(*cloud[:, :2].T) > 7.5)
    angle = np.arctan2(cloud[end, 1], cloud[end, 0])
    radius = top - 1.2 * np.abs((cloud[end, 2] - angle / np.pi) % 2 - 1)  # M16 has a pitch of 2 mm
    cloud[end, :2] = (radius * [np.cos(angle), np.sin(angle)]).T
    result = rebarscan.analyze(cloud)
    assert result.covered_length_mm == pytest.approx(35, abs=6)
    assert result.corrosion.peak_percent == pytest.approx(true_figures(BARE)["peak_corrosion_percent"], abs=0.6)


@pytest.mark.parametrize(("span", "wall"), [((105, 165), 3), ((105, 165), 4.4), ((-5, 55), 4.6), ((-5, 55), 5)])
def test_no_part_of_a_coupler_is_left_as_steel(span, wall):
    """Cleaning takes none of a thin one, only part of the next two, and all of a thick one."""
    bar = replace(BARE, ribs=usual_ribs(16), seam=0, pits=(), seed=1, covers=(Covering("coupler", *span, wall),))
    result = rebarscan.analyze(replace(SCANNER, posed=True).cloud(bar))
    assert result.nominal.area_mm2 == pytest.approx(true_figures(bar)["nominal_area_mm2"], rel=0.005)
    assert result.corrosion.peak_percent < 1


def test_five_turns_of_wire_are_no_hollow_bar():
    """The scanner sees the bar between the turns, and so two layers."""
    turn, round_wire = np.random.default_rng(1).uniform(0, [10 * np.pi, 2 * np.pi], (12_000, 2)).T
    radius = 8.75 + 0.7 * np.cos(round_wire)
    wire = np.c_[radius * np.cos(turn), radius * np.sin(turn), 60 + 2 * turn / (2 * np.pi) + 0.7 * np.sin(round_wire)]
    bar = SCANNER.cloud(BARE)
    beside_wire = (bar[:, 2] - np.arctan2(bar[:, 1], bar[:, 0]) / np.pi + 1) % 2 - 1
    bar = bar[(np.abs(beside_wire) > 0.7) | (np.abs(bar[:, 2] - 65) > 5)]
    result = rebarscan.analyze(np.vstack([bar, wire[np.cos(round_wire) > -0.2]]))
    assert result.nominal.area_mm2 == pytest.approx(AREA, rel=0.003)
    assert [(cover.start_mm + cover.end_mm) / 2 for cover in result.covers] == [pytest.approx(65, abs=2)]


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_steel_between_pits_is_no_cover(seed):
    bar = as_rolled(Bar(legs=(Leg(220),), rust=Rust("pitting", 0.028, 0.45), seed=seed))
    assert rebarscan.analyze(SCANNER.cloud(bar)).covers == []


@pytest.mark.parametrize(("loss", "share", "seed"), [(0.09, 0.7, 3), (0.07, 0.6, 7)])
def test_the_least_worn_steel_of_a_side_that_corroded_all_along_is_no_cover(loss, share, seed):
    bar = as_rolled(Bar(legs=(Leg(240),), rust=Rust("spreading", loss, share), seed=seed))
    assert rebarscan.analyze(SCANNER.cloud(replace(bar, ribs=usual_ribs(16), seam=0))).covers == []


@pytest.mark.parametrize(("depth", "seed"), [(0.4, 84), (0.8, 82), (1.5, 84)])
def test_sound_steel_beside_a_smooth_one_sided_loss_is_no_cover(depth, seed):
    bar = cases.patched(cases.straight(seed), cases.Patch(40, 170, depth, 40 * seed, 200, 0))
    assert cases.analyze_case(cases.Case(bar)).covers == []


def between_sound_ends(seed, depth, waves):
    """A ribbed bar from which impressed current took an even layer between sharp shoulders, with waves in its floor."""
    bar = as_rolled(Bar(15.6, (Leg(260),), ribs=usual_ribs(15.6), seed=seed))
    cloud = SCANNER.cloud(bar)
    radius, inside = np.hypot(*cloud[:, :2].T), np.clip((75 - np.abs(cloud[:, 2] - 120)) / 3, 0, 1)
    floor = random_waves(cloud, seed, 0.25)
    cloud[:, :2] *= (1 - inside * (depth + waves * floor) / radius)[:, None]
    return cloud, true_figures(bar)["nominal_area_mm2"]


@pytest.mark.parametrize(("seed", "depth", "waves"), [(4, 0.35, 0.03), (1, 0.9, 0.1), (3, 0.9, 0.1)])
def test_sound_ribs_beside_a_smooth_band_are_intact_steel_and_no_coat(seed, depth, waves):
    cloud, area = between_sound_ends(seed, depth, waves)
    result = rebarscan.analyze(cloud)
    assert (result.covers, result.other_readings, result.corrosion.is_lower_bound) == ([], [], False)
    assert result.nominal.area_mm2 == pytest.approx(area, rel=0.005)


def test_long_ribs_do_not_join_a_coat_to_the_sound_steel_beside_it():
    cloud, truth, options = worn.build("coated ends, ribbed", 507)
    result = rebarscan.analyze(cloud, **options)
    assert result.covered_length_mm == pytest.approx(np.ptp(truth["covers_mm"], axis=1).sum(), abs=6)
    assert result.nominal.area_mm2 == pytest.approx(truth["nominal_area_mm2"], rel=0.005)


def test_lumps_that_lie_side_by_side_round_the_bar_cost_no_slice():
    cloud = SCANNER.cloud(BARE)
    angle = np.arctan2(cloud[:, 1], cloud[:, 0])
    for middle in (-1.8, -1.0, 0.6, 1.4):
        lump = np.clip(1.5 - ((cloud[:, 2] - 60) ** 2 + (8 * (angle - middle)) ** 2) / 8, 0, 1)
        cloud[:, :2] *= 1 + 0.06 * lump[:, None]
    result = rebarscan.analyze(cloud)
    under = np.abs(result.profile["station_mm"] - 60) < 4
    assert result.covers
    assert result.profile["area_mm2"][under] == pytest.approx(
        BARE.areas(result.profile["station_mm"][under]), rel=0.005
    )


def test_rust_makes_the_loss_a_lower_bound():
    result = rebarscan.analyze(SCANNER.cloud(replace(BARE, covers=(Covering.usual("rust", 30, 90),))))
    assert [cover.is_rough for cover in result.covers] == [True]
    assert result.corrosion.is_lower_bound
    assert "cover_hides_corrosion" in codes(result)


def test_a_cover_can_be_taken_back_and_another_added():
    as_steel = rebarscan.analyze(SCANNER.cloud(LABELLED), steel_patches=[[35, 85, 0, 360]], loaded=False)
    assert as_steel.covers == []
    assert as_steel.nominal.area_mm2 == pytest.approx(AREA * (1 + 0.15 / 8) ** 2, rel=0.005)
    marked = rebarscan.analyze(SCANNER.cloud(BARE), covered_patches=[[115, 145, 0, 360]])
    assert [(cover.source, round(cover.start_mm), round(cover.end_mm)) for cover in marked.covers] == [
        ("given", 115, 145)
    ]
    assert marked.pits == []


def test_the_scales_allow_for_a_coat():
    bar = replace(BARE, covers=(Covering("coat", -5, 40, 0.5), Covering("coat", 145, 165, 0.5)))
    truth, epoxy = true_figures(bar), 1.15e-3 * np.pi * 16.5 * 0.5 * 55
    masses = {"original_mass_g": truth["original_mass_g"], "weighed_mass_g": truth["mass_g"] + epoxy}
    mass = rebarscan.analyze(SCANNER.cloud(bar), **masses).mass
    assert mass.covers_g == pytest.approx(epoxy, abs=mass.covers_uncertainty_g)
    assert mass.weighed_lost_percent == pytest.approx(truth["lost_percent"], abs=mass.weighed_lost_uncertainty_percent)
    assert mass.weighed_lost_uncertainty_percent < 100 * epoxy / truth["mass_g"]


def test_the_command_makes_a_covered_bar_and_its_page_says_what_is_hidden(tmp_path):
    options = ["--length", 140, "--spacing", 0.35, "--texture", 0.015, "--pits", 0, "--yield-zone", "none"]
    assert call("simulate", tmp_path / "bar.asc", "--covered", "label:50:90", *options) == 0
    assert call("analyze", tmp_path / "bar.asc", "--out", tmp_path / "out") == 0
    assert len(result_of(tmp_path / "out/bar")["covers"]) == 1
    assert float(rows_of(tmp_path / "out/summary.csv")[0]["covered_length_mm"]) == pytest.approx(40, abs=1)
    assert "40&nbsp;mm of it are hidden by a cover" in (tmp_path / "out/bar/report.html").read_text("utf-8")
    assert call("simulate", tmp_path / "other.asc", "--covered", "gum:50:90") == 2
