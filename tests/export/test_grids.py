"""The surface as arrays and as files, and the thesis's own files and route."""

import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.io import loadmat, savemat

import rebarscan
from rebarscan import RebarScanError, plots
from rebarscan.simulate import Bar, Covering, Hole, Leg, Scanner
from rebarscan.simulate.specimens import as_rolled
from tests.commands import ROOT, call

ANGLES, STATIONS = np.linspace(-np.pi, np.pi, 181), np.arange(0, 60.1, 0.25)
MESH = {"Z": STATIONS, "theta": np.tile(ANGLES[:, None], len(STATIONS)), "rho": np.full((181, len(STATIONS)), 8.0)}


def test_the_surface_and_a_section_are_those_of_the_bar_live_and_stored(scan_file, short_bar, tmp_path):
    call("analyze", scan_file, "--out", tmp_path / "out", "--no-report")
    for result in (rebarscan.analyze(scan_file), rebarscan.load(tmp_path / "out/bar")):
        surface = result.surface
        assert surface.radius_mm.shape == (len(surface.station_mm), len(surface.angle_deg)) == surface.depth_mm.shape
        row, column = np.unravel_index(np.nanargmax(surface.depth_mm), surface.depth_mm.shape)
        assert (surface.station_mm[row], surface.angle_deg[column]) == pytest.approx((90, 45), abs=6)
        assert surface.depth_mm[row, column] == pytest.approx(1.2, abs=0.06)
        assert np.nanmean(surface.original_radius_mm[row]) == pytest.approx(8, abs=0.01)
        assert np.nanmax(np.abs(surface.original_radius_mm - surface.radius_mm - surface.depth_mm)) < 1e-5
        areas = [result.section(station).area for station in (40, 90.1)]
        assert areas == pytest.approx(short_bar.areas(np.array([40, 90])), rel=0.003)
        assert result.section(90).centroid.x < -0.03
        for station, cause in ((130, "130 is not on the bar, which runs from 0 to 1"), (np.nan, "nan"), (0, "the cut")):
            with pytest.raises(RebarScanError, match=cause):
                result.section(station)


def test_what_is_unseen_or_covered_is_nan():
    bar = as_rolled(Bar(legs=(Leg(140),), covers=(Covering("label", 30, 60, 0.2),)))
    result = rebarscan.analyze(Scanner((0.35, 0.35), 0.012, holes=(Hole(90, 110, 0, 150),), posed=False).cloud(bar))
    unknown = np.isnan(result.surface.radius_mm).mean(axis=1)
    assert np.interp([15, 45, 100], result.surface.station_mm, unknown) == pytest.approx([0, 1, 150 / 360], abs=0.04)
    for station, cause in ((45, "a cover hides"), (100, "a gap")):
        with pytest.raises(RebarScanError, match=cause):
            result.section(station)


def test_results_of_earlier_releases_give_what_they_hold():
    assert np.nanmean(rebarscan.load(ROOT / "tests/stored/results-2/stub").surface.original_radius_mm) == pytest.approx(
        6, abs=0.02
    )
    with pytest.raises(RebarScanError, match="stored without its surface"):
        rebarscan.load(ROOT / "tests/stored/results-1/ribbed").section(50)


def test_the_grid_goes_out_as_the_thesis_saves_it_and_comes_back(scan_file, short_bar, tmp_path):
    for name in ("bar.mat", "bar.npz"):
        assert call("export", scan_file, tmp_path / name) == 0
    with np.load(tmp_path / "bar.npz") as grid:
        assert np.nanmax(grid["depth_mm"]) == pytest.approx(1.2, abs=0.06)
    mesh = loadmat(tmp_path / "bar.mat", squeeze_me=True, struct_as_record=False)["bar"].mesh
    assert mesh.rho.shape == mesh.theta.shape == (len(mesh.theta), len(mesh.Z))
    assert [each.area for each in mesh.geometry] == pytest.approx(short_bar.areas(mesh.Z), rel=0.005)
    assert np.pi * np.nanmean(mesh.rho**2, axis=0) == pytest.approx(short_bar.areas(mesh.Z), rel=0.005)
    again = rebarscan.analyze(tmp_path / "bar.mat")
    assert (again.pits[0].depth_mm, again.pits[0].angle_deg) == pytest.approx((1.2, 45), rel=0.1)
    assert again.nominal.area_mm2 == pytest.approx(64 * np.pi, rel=0.002)


@pytest.mark.parametrize("mesh", [MESH, {"Z": STATIONS, "theta": ANGLES, "rho": MESH["rho"].T}])
def test_a_mesh_is_read_either_way_round_and_scanned_points_come_first(mesh, tmp_path):
    savemat(path := tmp_path / "1 BO 2of2.mat", {"bar": {"mesh": mesh}}, do_compression=True)
    x, y, z = rebarscan.read_scan(path).points.T
    assert (np.hypot(x, y), np.unique(z)) == (pytest.approx(8), pytest.approx(STATIONS))
    savemat(path, {"bar": {"mesh": mesh, "rotated": {"X": [1, 2], "Y": [3, 4], "Z": [5, 6]}}})
    assert rebarscan.read_scan(path).points.tolist() == [[1, 3, 5], [2, 4, 6]]


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_an_object_of_the_class_rebar_is_read_with_the_extra(version, tmp_path, monkeypatch):
    matio = pytest.importorskip("matio", reason="mat-io is missing")
    from matio.utils import MatlabOpaque

    bar = MatlabOpaque(properties={"mesh": MESH}, classname="rebar")
    matio.save_to_mat(str(path := tmp_path / "bar.mat"), {"bar": bar}, version=version)
    assert np.hypot(*rebarscan.read_scan(path).points.T[:2]) == pytest.approx(np.full(MESH["rho"].size, 8))
    monkeypatch.setitem(sys.modules, "matio", None)
    with pytest.raises(RebarScanError, match=r"\[matlab\]"):
        rebarscan.read_scan(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"loads": [1, 2]}, "no variable 'bar'.*loads"),
        ({"bar": 5}, "has no points"),
        ({"bar": {"mesh": MESH | {"Z": STATIONS[:7]}}}, "does not suit 7 values"),
        ({"bar": {"mesh": MESH | {"theta": np.degrees(MESH["theta"])}}}, "radians"),
    ],
)
def test_a_mat_that_holds_no_bar_names_the_cause(content, cause, tmp_path):
    savemat(path := tmp_path / "bar.mat", content)
    with pytest.raises(RebarScanError, match=cause):
        rebarscan.read_scan(path)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(RebarScanError, match="truncated"):
        rebarscan.read_scan(path)


def test_a_damaged_mat_is_refused_and_does_not_abort_the_process(tmp_path):
    savemat(path := tmp_path / "bar.mat", {"bar": {"mesh": {"Z": np.arange(3.0)}}})
    path.write_bytes(path.read_bytes().replace(b"\x09\0\0\0\x18", b"\xf0\0\0\0\x18"))  # the type of Z's numbers
    with pytest.raises(RebarScanError, match="no known type"):
        rebarscan.read_scan(path)


def test_a_straight_axis_serves_a_hooked_bar_up_to_its_bend(hooked_bar, hooked_result):
    cloud = Scanner(spacing=(0.3, 0.3), strays=500, supports=(20,)).cloud(hooked_bar)
    result = rebarscan.analyze(cloud, axis="straight", station_max_mm=190)
    stations, area = result.profile["station_mm"], result.profile["area_mm2"]
    inside = (stations > 30) & (stations < 189)
    assert area[inside] == pytest.approx(hooked_bar.areas(stations[inside]), rel=0.005)
    assert [each.code for each in result.notices if each.severity == "doubt"] == []
    assert result.yield_zones[0].end_mm == pytest.approx(110, abs=2)
    with pytest.raises(RebarScanError, match=r"bent too much.*--station-max"):
        rebarscan.analyze(cloud, axis="straight")
    left, right = plots.area_and_perimeter(hooked_result, Figure().add_subplot()).figure.axes
    assert np.nanmedian(left.lines[0].get_ydata()) == pytest.approx(64 * np.pi, rel=0.01)
    assert np.nanmedian(right.lines[0].get_ydata()) == pytest.approx(16 * np.pi, rel=0.01)


def test_the_example_has_the_corrosion_that_the_thesis_prints():
    bars = rebarscan.analyze_campaign(ROOT / "examples/gullspang.csv").bars
    (bar,) = [each for each in bars if (each["beam"], each["bar"]) == ("13G", "TI")]
    assert (bar["mean_corrosion_percent"], bar["peak_corrosion_percent"]) == (0.329, 3.4)
    drawn = plots.peak_against_mean_corrosion(bars, Figure().add_subplot())
    points = np.concatenate([line.get_xydata() for line in drawn.lines if line.get_marker() in "o^"])
    assert (len(points), *points.max(axis=0)) == pytest.approx((22, 2, 5.5), abs=0.01)  # section 4.2
