"""Every rod of a scan is measured or named, and only a hook is taken for one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Rust, Scanner, site
from rebarscan.simulate.specimens import as_rolled
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, result_of

COARSE = Scanner((0.4, 0.4))


@pytest.mark.parametrize("length", [50, 28])
def test_a_stub_on_a_tray_keeps_its_number(length):
    bars = [Bar(legs=(Leg(each),)) for each in (200, length, 170)]
    found = rebarscan.analyze_many([site.tray_cloud(bars, replace(COARSE, posed=False))[0]], jobs=1)
    assert [round(each.length_mm) for each in found] == [200, length, 170]


def test_the_cross_wires_of_a_mesh_are_named_in_the_terminal_and_on_the_picture(tmp_path, capsys):
    wires = [replace(COARSE, posed=False, seed=n).cloud(Bar(8, (Leg(200 if n < 2 else 150),))) for n in range(4)]
    along = [wire + np.array([40 + 70 * n, 0, 0]) for n, wire in enumerate(wires[:2])]
    across = [wire[:, ::-1] + np.array([0, 7.5, 50 + 100 * n]) for n, wire in enumerate(wires[2:])]
    (scan := tmp_path / "mesh.asc").write_bytes(cloud_bytes(np.vstack(along + across)))
    assert call("analyze", scan, "--out", tmp_path / "out") == 0
    rods = result_of(tmp_path / "out/mesh#1")["set_aside"]
    assert [(rod["label"], rod["reason"]) for rod in rods] == [("A", "crosses the bars"), ("B", "crosses the bars")]
    assert [(rod["diameter_mm"], rod["length_mm"]) for rod in rods] == [pytest.approx((8, 150), rel=0.05)] * 2
    assert f"B (8 by {rods[1]['length_mm']:.0f} mm)" in capsys.readouterr().err
    for page in ("index.html", "mesh#2/report.html"):
        assert "crosses the bars" in (tmp_path / "out" / page).read_text("utf-8")


def test_a_bolt_beside_one_bar_is_named():
    bar, bolt = (replace(COARSE, posed=False).cloud(Bar(size, (Leg(long),))) for size, long in ((16, 200), (12, 40)))
    result = rebarscan.analyze(np.vstack([bar, bolt + np.array([40, 0, 60])]))
    assert [(rod.reason, round(rod.diameter_mm)) for rod in result.set_aside] == [("too short", 12)]
    assert result.place is None
    assert "rods_set_aside" in [each.code for each in result.notices]


def test_a_scanners_target_ball_is_no_rod():
    result = rebarscan.analyze(Path(__file__).parents[2] / "scans/simulated-hooked.asc")
    assert result.set_aside == []


@pytest.mark.parametrize(("arc", "seed"), [(150, 25), (130, 0), (130, 6)])
def test_stirrups_do_not_take_the_place_of_a_bar_that_shows_a_narrower_arc(arc, seed):
    bar = replace(as_rolled(Bar(16, (Leg(250),), seed=seed)), rust=Rust("spreading", 0.08, 0.8))
    cloud = site.Opening(arc, 40, 2, seed).cloud(bar, Scanner((0.35, 0.35), seed=seed))
    with pytest.raises(rebarscan.RebarScanError, match="seen from one side only"):
        rebarscan.analyze(cloud)
    if arc == 150:
        result = rebarscan.analyze(cloud, diameter_mm=16)
        assert result.length_mm == pytest.approx(250, abs=5)
        assert [round(rod.diameter_mm) for rod in result.set_aside] == [8, 8]


SHAPES = {
    "buckle": (Leg(60), Leg(30, 40), Leg(25), Leg(60, 80, 180), Leg(25), Leg(30, 40), Leg(60)),
    "deep buckle": (Leg(60), Leg(45, 65), Leg(20), Leg(90, 130, 180), Leg(20), Leg(45, 65), Leg(60)),
    "arc of a spiral": (Leg(330, 200),),
    "coil with a leg": (Leg(60), Leg(480, 300)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_buckled_bar_or_a_spiral_has_no_hook(shape):
    result = rebarscan.analyze(COARSE.cloud(Bar(12, SHAPES[shape])), fy_MPa=500, bond_stress_MPa=2)
    assert result.bends
    assert result.hook is None
    assert result.anchorage.hook_force_kN is None
