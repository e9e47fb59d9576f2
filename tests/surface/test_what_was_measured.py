"""Surface that was measured, thinned or invented; noise against relief; and the arc that was truly seen."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rebarscan
from rebarscan.simulate import Bar, Hole, Leg, Pit, Rust, Scanner, site
from rebarscan.simulate.specimens import as_rolled, usual_ribs
from rebarscan.simulate.truth import true_figures
from tests.validation import software

PLAIN = as_rolled(Bar(legs=(Leg(110),), seed=3))
RIBBED = replace(PLAIN, ribs=usual_ribs(16))
ALONG_Z = Scanner((0.25, 0.25), 0.012, posed=False)


def codes(result):
    return [each.code for each in result.notices]


def doubts(result):
    return [each.code for each in result.notices if each.severity == "doubt"]


def assert_seen_in_part(result, bar, arc):
    assert "surface_invented" in codes(result)
    assert arc - 50 < result.exposure.arc_deg <= arc + 5
    assert result.pits == []
    assert result.corrosion.is_lower_bound
    assert result.nominal.area_mm2 == pytest.approx(true_figures(bar)["nominal_area_mm2"], rel=0.025)
    assert result.corrosion.mean_percent < 0.3
    assert result.cleaning.invented > 0


@pytest.mark.parametrize(("bar", "with_faces"), [(PLAIN, False), (RIBBED, True)], ids=["vertices", "ribbed mesh"])
def test_an_underside_that_poissons_method_closed_is_unseen(open3d, bar, with_faces):
    scan = software.watertight(*ALONG_Z.mesh(bar), 250, with_faces)
    assert_seen_in_part(rebarscan.analyze(scan), bar, 250)


def test_the_filled_shadow_of_a_long_rib_is_no_pit_and_the_interval_holds_the_size(open3d):
    vertices, faces = ALONG_Z.mesh(RIBBED)
    turned = Rotation.from_euler("z", 12, degrees=True).apply(vertices)
    result = rebarscan.analyze(software.watertight(turned, faces, 245, with_faces=True, shadows=True))
    assert_seen_in_part(result, RIBBED, 245)
    error = result.nominal.area_mm2 - true_figures(RIBBED)["nominal_area_mm2"]
    assert abs(error) < result.nominal.area_uncertainty_mm2


@pytest.mark.parametrize(("lid", "spacing"), [("flat", 0.25), ("round", 0.25), ("flat", 1.2)])
def test_so_is_one_that_was_filled_with_a_lid(lid, spacing):
    """A round lid as dense as the scan differs from steel only by having no texture."""
    seen = replace(ALONG_Z, holes=(Hole(-1, 111, 270, 110),), cut_faces=False).cloud(PLAIN)
    half = np.radians(55)
    across, z = (each.ravel() for each in np.meshgrid(np.arange(-1, 1, spacing / 7), np.arange(0, 110, spacing)))
    x, y = 8 * np.sin(half * across), -8 * np.cos(half * across if lid == "round" else half + 0 * across)
    assert_seen_in_part(rebarscan.analyze(np.vstack([seen, np.c_[x, y, z]])), PLAIN, 250)


def test_thinned_steel_is_measured_though_it_lies_along_one_side():
    """The corroded side keeps its points, and the sound side few."""
    bar = replace(PLAIN, pits=tuple(Pit(station, 90, 30, 22, 1.8, 0.15) for station in range(15, 75, 15)))
    cloud = ALONG_Z.cloud(bar)
    kept = (cloud[:, 1] > 0) | (np.random.default_rng(1).random(len(cloud)) < 0.12)
    result = rebarscan.analyze(cloud[kept])
    assert result.exposure is None
    assert result.mass.lost_percent == pytest.approx(true_figures(bar)["lost_percent"], rel=0.1)


def test_the_vertices_of_a_decimated_ribbed_mesh_show_its_pit_and_one_skin(open3d):
    bar = replace(RIBBED, pits=(Pit(55, 80, 14, 10, 1.3),))
    result = rebarscan.analyze(software.edited(*ALONG_Z.mesh(bar), smoothing=1, kept=0.1))
    assert result.pits[0].depth_mm == pytest.approx(true_figures(bar)["deepest_pit_mm"], abs=0.3)
    assert result.cleaning.pass_offset_mm == 0
    assert result.cleaning.noise_mm < 0.08


@pytest.mark.parametrize("seed", [1, 4, 9])
def test_pits_on_ribs_are_neither_noise_nor_a_second_skin(seed):
    bar = as_rolled(Bar(12, (Leg(250),), ribs=usual_ribs(12), rust=Rust("pitting", 0.08, 0.49), seed=seed))
    cleaning = rebarscan.analyze(Scanner((0.4, 0.4), 0.02, seed=seed).cloud(bar)).cleaning
    assert cleaning.pass_offset_mm == 0
    assert cleaning.noise_mm == pytest.approx(0.02, abs=0.012)


def without_floor(pit, below):
    """The cloud of a bar with that pit and a bowl of 1.2 mm, less what lies deeper than `below` in the first."""
    cloud = ALONG_Z.cloud(Bar(legs=(Leg(110),), pits=(pit, Pit(85, 200, 14, 10, 1.2, 0)), ovality=0))
    hidden = (np.abs(cloud[:, 2] - pit.station) < 10) & (np.hypot(*cloud[:, :2].T) < 8 - below)
    return rebarscan.analyze(cloud[~hidden])


@pytest.mark.parametrize("below", [0.9, 1.8])
def test_a_pit_whose_floor_was_not_seen_is_at_least_so_deep_and_may_be_the_deepest(below):
    result = without_floor(Pit(40, 0, 3, 3, 3, 0), below)
    narrow, bowl = sorted(result.pits[:2], key=lambda pit: pit.station_mm)
    assert narrow.is_lower_bound
    assert below - 0.3 < narrow.depth_mm <= below + 0.05
    assert not bowl.is_lower_bound
    assert "pit_floor_unseen" in doubts(result)
    assert ("at least" in result._repr_html_().split("Deepest pit")[1][:200]) == (narrow is result.pits[0])


def test_a_pit_that_was_seen_whole_is_no_bound():
    result = without_floor(Pit(40, 0, 10, 8, 2, 0), 5)
    assert [pit.is_lower_bound for pit in result.pits] == [False, False]
    assert doubts(result) == []


@pytest.mark.parametrize(("across", "along", "noise"), [(0.2, 0.2, 0.02), (0.4, 0.4, 0), (0.1, 0.5, 0.02)])
def test_a_line_scanner_that_looks_straight_down_sees_the_arc_of_its_points(across, along, noise):
    half = 8 * np.sin(np.radians(81))
    x, z = (
        each.ravel() for each in np.meshgrid(np.linspace(-half, half, int(2 * half / across)), np.arange(0, 120, along))
    )
    y = np.sqrt(64 - x**2) + np.random.default_rng(0).normal(0, noise, len(x))
    result = rebarscan.analyze(np.c_[x, y, z], diameter_mm=16)
    assert result.exposure.arc_deg == pytest.approx(162, abs=5)
    assert result.pits == []


@pytest.mark.parametrize("seed", [2, 4, 6])
def test_a_coarse_scan_of_an_exposed_ribbed_bar_holds_its_size(seed):
    bar = as_rolled(Bar(legs=(Leg(200),), ribs=usual_ribs(16), seed=seed))
    nominal = rebarscan.analyze(site.Opening(190, 15, seed=seed).cloud(bar, Scanner((0.4, 0.4), seed=seed))).nominal
    error = abs(nominal.area_mm2 - true_figures(bar)["nominal_area_mm2"])
    assert error < min(nominal.area_uncertainty_mm2, 0.03 * nominal.area_mm2)
