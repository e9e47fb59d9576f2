import numpy as np
import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Pit, Scanner, site
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, result_of, rows_of

SCANNER, SIZES = Scanner((0.4, 0.4), posed=False), (12, 20, 16)
NAMES = ["tray#1", "tray#2", "tray#3"]


@pytest.fixture(scope="module")
def cloud():
    return site.tray_cloud([Bar(size, (Leg(110),), pits=(Pit(55, 90, 12, 8, 1, 0),)) for size in SIZES], SCANNER)[0]


@pytest.fixture
def tray(cloud, tmp_path):
    (path := tmp_path / "tray.asc").write_bytes(cloud_bytes(cloud))
    return path


def test_python_gives_each_bar_in_an_order_that_the_points_do_not_change(cloud, tray):
    with pytest.raises(rebarscan.RebarScanError, match=r"3 bars; analyze_many gives them all.*tray.asc#3"):
        rebarscan.analyze(tray)
    for source in (tray, cloud[::-1]):
        assert [each.nominal.diameter_mm for each in rebarscan.analyze_many(source)] == pytest.approx(SIZES, abs=0.05)
    assert rebarscan.analyze(f"{tray}#2").name == "tray#2"
    with pytest.raises(rebarscan.RebarScanError, match="only 3 bars"):
        rebarscan.analyze(f"{tray}#4")


def test_each_bar_has_its_folder_its_corrections_and_its_rerun(tray, tmp_path, capsys):
    out = tmp_path / "out"
    arguments = "analyze", tray, "--out", out, "--jobs", 1
    assert call(*arguments) == 0
    assert [row["folder"] for row in rows_of(out / "summary.csv")] == NAMES
    assert "Which bar is which" in (out / "index.html").read_text("utf-8")
    (tmp_path / "tray.asc#2.trim.toml").write_text("exclude_mm = [[45, 65]]")
    capsys.readouterr()
    assert call(*arguments) == 0
    assert "tray.asc#1, " in (told := capsys.readouterr().err)
    assert "tray.asc#2" not in told
    assert [len(result_of(out / name)["pits"]) for name in NAMES] == [1, 0, 1]


def test_one_bad_bar_does_not_stop_the_others(tray, tmp_path):
    assert call("analyze", tray, "--out", tmp_path / "out", "--jobs", 1, "--nominal-area", 113) == 1
    assert [row["folder"] for row in rows_of(tmp_path / "out/summary.csv")] == NAMES[:1]


def test_export_and_a_campaign_address_one_bar(tray, tmp_path):
    assert call("export", f"{tray}#3", tmp_path / "third.stl", "--element-size", 1) == 0
    assert rebarscan.analyze(tmp_path / "third.stl").nominal.diameter_mm == pytest.approx(16, abs=0.1)
    (table := tmp_path / "bars.csv").write_text("bar,scans\nA,tray.asc#2\nB,tray.asc\n")
    campaign = rebarscan.analyze_campaign(table)
    assert [bar["diameter_mm"] for bar in campaign.bars] == [20]
    assert "tray.asc#1" in campaign.refusals[0]


def test_pieces_in_one_line_are_two_bars_and_say_so():
    piece = SCANNER.cloud(Bar(legs=(Leg(90),)))
    results = rebarscan.analyze_many(np.vstack([piece, piece + np.array([0, 0, 200])]))
    assert [[each.code for each in result.notices] for result in results] == [["pieces_in_line"]] * 2
