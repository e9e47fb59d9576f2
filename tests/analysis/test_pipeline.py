import json
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import rebarscan
from rebarscan import RebarScanError
from rebarscan._numerics.threads import limited_threads
from rebarscan.simulate import Bar, Scanner
from rebarscan.simulate.specimens import hook_legs, sample_bar
from rebarscan.simulate.truth import true_figures

seeds = st.integers(0, 2**32 - 1)


@pytest.fixture(scope="module", params=["straight", "hooked", "ribbed"])
def analysed(request):
    bar = sample_bar(16, 130, 180 if request.param == "hooked" else None, request.param == "ribbed", 4, ((25, 70),))
    cloud = Scanner(spacing=(0.3, 0.3)).cloud(bar)
    return cloud, figures(rebarscan.analyze(cloud))


def figures(result):
    (zone,) = result.yield_zones
    return np.array([
        result.nominal.area_mm2, result.corrosion.mean_percent, result.corrosion.peak_percent, result.pits[0].depth_mm,
        result.length_mm, zone.end_mm - zone.start_mm,
    ])  # fmt: skip


@settings(max_examples=6)
@given(seeds, st.sampled_from([0, 1e3, 5e6]))
def test_pose_changes_no_result(analysed, seed, distance):
    """The slices and rays fall elsewhere on the bar, so the figures agree to within the scanner's noise."""
    cloud, expected = analysed
    draw = np.random.default_rng(seed)
    moved = Rotation.from_quat(draw.normal(size=4)).apply(cloud) + distance * draw.normal(size=3)
    assert (np.abs(figures(rebarscan.analyze(moved)) - expected) < [0.03, 0.02, 0.1, 0.05, 0.1, 0.5]).all()


@settings(max_examples=4)
@given(seeds, st.floats(0, 2))
def test_order_and_repeats_change_no_result(analysed, seed, repeated):
    cloud, expected = analysed
    draw = np.random.default_rng(seed)
    mixed = draw.permutation(np.vstack([cloud, cloud[draw.integers(len(cloud), size=int(repeated * len(cloud)))]]))
    assert figures(rebarscan.analyze(mixed)) == pytest.approx(expected, abs=1e-3)


def test_cores_and_callers_threads_change_no_result(short_cloud):
    with limited_threads(1):
        alone = rebarscan.analyze(short_cloud).to_dict()
    with ThreadPoolExecutor(3) as pool:
        assert [result.to_dict() for result in pool.map(rebarscan.analyze, [short_cloud] * 3)] == [alone] * 3


def test_kernels_give_the_same_as_plain_python(tmp_path):
    """Without the compiler, an index out of bounds raises."""
    from rebarscan.simulate import Hole, Leg
    from rebarscan.simulate.writing import mesh_bytes

    mesh = Scanner(spacing=(1, 1), noise=0.005, holes=(Hole(10, 13, 0, 30),)).mesh(Bar(8, (Leg(24),)))
    (path := tmp_path / "bar.obj").write_bytes(mesh_bytes(*mesh, ".obj"))
    script = (
        "import sys, numpy, rebarscan, rebarscan.surface.meshes as meshes; numpy.seterr(all='ignore');"
        "meshes._POINT_COUNTS = (10_000, 10_000); print(rebarscan.analyze(sys.argv[1], angles=120).weakest.area_mm2)"
    )
    areas = [
        float(
            subprocess.check_output([sys.executable, "-c", script, path], env=os.environ | {"NUMBA_DISABLE_JIT": off})
        )
        for off in "01"
    ]
    assert areas[0] == pytest.approx(areas[1], rel=1e-4)


def test_analyze_is_silent_and_leaves_its_input_alone(scan_file, short_cloud, capfd, monkeypatch):
    monkeypatch.chdir(scan_file.parent)
    frozen = short_cloud.astype(np.float32)
    frozen.flags.writeable = False
    results = [rebarscan.analyze(source) for source in (scan_file, "bar.asc", rebarscan.read_scan(scan_file), frozen)]
    assert [result.nominal.area_mm2 for result in results] == pytest.approx([64 * np.pi] * 4, rel=0.001)
    assert capfd.readouterr() == ("", "")
    assert list(scan_file.parent.iterdir()) == [scan_file]


def test_a_result_is_plain_json_and_can_be_pickled(hooked_result):
    content = hooked_result.to_dict()
    assert json.loads(json.dumps(content, allow_nan=False)) == content
    assert pickle.loads(pickle.dumps(hooked_result)).to_dict() == content


@pytest.mark.parametrize(("step", "angles"), [(0.05, 1440), (1, 180), (5, 360)])
def test_slice_step_and_angles_can_be_set(short_bar, short_cloud, step, angles):
    profile = rebarscan.analyze(short_cloud, slice_step_mm=step, angles=angles).profile
    ok = profile["status"] == "ok"
    assert np.diff(profile["station_mm"]) == pytest.approx(step)
    assert profile["area_mm2"][ok] == pytest.approx(short_bar.areas(profile["station_mm"][ok]), rel=0.002)


@pytest.mark.parametrize(("unit", "mm"), [("m", 1000), ("cm", 10), ("in", 25.4)])
def test_another_unit_is_named_and_never_guessed(short_cloud, unit, mm):
    for options in ({}, {"diameter_mm": 16}):
        with pytest.raises(RebarScanError, match=f"--units {unit} gives 16"):
            rebarscan.analyze(short_cloud / mm, **options)
    assert rebarscan.analyze(short_cloud / mm, units=unit).length_mm == pytest.approx(120, abs=0.1)
    stated = rebarscan.analyze(rebarscan.Scan(short_cloud / mm, units=unit))
    assert stated.length_mm == pytest.approx(120, abs=0.1)
    assert "converted to mm" in stated.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fy": 252}, "unknown option 'fy'"),
        ({"fy_MPa": 252e6}, "fy_MPa must lie between"),
        ({"fy_MPa": "252"}, "must be a number"),
        ({"bond_stress_MPa": float("nan")}, "must lie between"),
        ({"slice_step_mm": 0}, "slice_step_mm"),
        ({"angles": 100.5}, "whole number"),
        ({"units": "yd"}, "units must be one of"),
        ({"station_min_mm": 50, "station_max_mm": 40}, "must be below"),
        ({"station_min_mm": 500}, "check the limits"),
        ({"radius_max_mm": 2}, "check the limits"),
        ({"yield_zones_mm": [(50, 40)]}, "must start before"),
        ({"nominal_area_mm2": 50}, "nominal section given"),
        ({"reference": "no such file.asc"}, "its reference.*no such file"),
    ],
)
def test_options_out_of_range_are_refused(short_cloud, options, cause):
    with pytest.raises(RebarScanError, match=cause):
        rebarscan.analyze(short_cloud, **options)


def test_too_large_a_grid_is_refused():
    cloud = Scanner(spacing=(0.6, 0.6)).cloud(sample_bar(length=300, pits=0))
    with pytest.raises(RebarScanError, match="limit of 100,000,000 cells"):
        rebarscan.analyze(cloud, slice_step_mm=0.02, angles=7200)


@pytest.mark.parametrize("source", [None, 5, [[1, 2, 3], [4, 5]], np.zeros((9, 2)), np.zeros((0, 3)), [["a"] * 3]])
def test_what_is_no_cloud_is_refused(source):
    with pytest.raises(RebarScanError):
        rebarscan.analyze(source)


class TestForces:
    def test_hook_force_needs_no_typed_length(self, hooked_bar, hooked_result):
        truth, anchorage = true_figures(hooked_bar), hooked_result.anchorage
        assert anchorage.unyielded_length_mm == pytest.approx(90, abs=0.5)
        expected = (252 * truth["nominal_area_mm2"] - 2 * 90 * truth["nominal_perimeter_mm"]) / 1000
        assert anchorage.hook_force_kN == pytest.approx(expected, abs=0.08)

    def test_residual_force_and_codes(self, hooked_bar, hooked_result):
        assert hooked_result.weakest.station_mm == pytest.approx(150, abs=1.5)
        residual = 0.252 * hooked_bar.areas(np.array([150.0]))[0]
        assert hooked_result.weakest.residual_yield_force_kN == pytest.approx(residual, rel=0.001)
        codes, area = hooked_result.codes, hooked_result.corrosion.mean_area_mm2
        assert (codes.marques_jirsa_kN, codes.marques_jirsa_capped_kN) == pytest.approx(
            (0.31813 * area, 0.252 * area), rel=4e-4
        )
        assert codes.bbk04_kN == pytest.approx(49.453 * area / 205.15, rel=1e-4)

    def test_a_straight_bar_takes_a_typed_length(self, short_cloud):
        assert rebarscan.analyze(short_cloud).anchorage is None
        assert rebarscan.analyze(short_cloud, fy_MPa=252, bond_stress_MPa=2).anchorage.hook_force_kN is None
        result = rebarscan.analyze(short_cloud, fy_MPa=252, fy_std_MPa=10, bond_stress_MPa=2, unyielded_length_mm=145)
        assert result.anchorage.hook_force_kN == pytest.approx(np.pi * (252 * 64 - 2 * 145 * 16) / 1000, abs=0.05)
        assert result.anchorage.hook_force_uncertainty_kN == pytest.approx(1.96 * 10 * 0.201, rel=0.01)

    def test_without_yield_there_is_no_hook_force(self):
        cloud = Scanner(spacing=(0.4, 0.4)).cloud(Bar(legs=hook_legs(120, 180, 40, 60)))
        result = rebarscan.analyze(cloud, fy_MPa=252, bond_stress_MPa=2)
        assert (result.anchorage.yield_reached, result.anchorage.hook_force_kN) == (False, None)
        assert any("nothing shows that F_y was reached" in warning for warning in result.warnings)

    def test_bond_alone_may_anchor_the_bar(self, short_cloud):
        result = rebarscan.analyze(short_cloud, fy_MPa=252, bond_stress_MPa=12, unyielded_length_mm=300)
        assert result.anchorage.hook_force_kN == 0
        assert any("Bond alone" in warning for warning in result.warnings)
