import json
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rebarscan
from rebarscan import RebarScanError, plots
from tests.commands import ROOT, call, result_of

STORED = ROOT / "tests/stored"


def test_a_stored_result_loads_with_its_profile_map_and_sections(scan_file, tmp_path):
    call("analyze", scan_file, "--out", tmp_path, "--no-report", "--fy", 500, "--fu", 600, "--agt", 8)
    live = rebarscan.analyze(scan_file, fy_MPa=500, fu_MPa=600, agt_percent=8)
    scan_file.unlink()
    loaded = rebarscan.load(tmp_path / "bar")
    assert loaded.to_dict() == result_of(tmp_path / "bar")
    assert (loaded.pits, loaded.capacity, loaded.notices) == (live.pits, live.capacity, live.notices)
    np.testing.assert_allclose(loaded.profile["area_mm2"], live.profile["area_mm2"], atol=1e-4)
    for plot in (plots.area, plots.depth_map, plots.removed_points, plots.tension):
        assert plot(loaded, Figure().add_subplot()).has_data()
    assert plots.bar_3d(loaded, Figure().add_subplot(projection="3d")).has_data()
    x, y = plots.section(loaded, Figure().add_subplot(), 90).patches[1].get_xy().T
    assert (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(live.profile["area_mm2"][450], rel=0.002)
    with pytest.raises(RebarScanError, match="needs the scan itself"):
        rebarscan.export_solid(loaded, tmp_path / "bar.stl")


@pytest.mark.parametrize("name", ["hooked", "ribbed"])
def test_a_result_of_the_first_release_loads_whole(name):
    loaded = rebarscan.load(folder := STORED / "results-1" / name)
    assert loaded.to_dict() == result_of(folder)
    assert loaded.corrosion.mean_percent == result_of(folder)["corrosion"]["mean_percent"]
    assert [each.message for each in loaded.notices] == loaded.warnings
    assert f"{loaded.nominal.area_mm2:.1f}" in loaded._repr_html_()
    for plot in (plots.area, plots.perimeter, plots.plastic_strain):
        assert plot(loaded, Figure().add_subplot()).has_data()
    with pytest.raises(RebarScanError, match="stored without its surface"):
        plots.depth_map(loaded, Figure().add_subplot())


def test_a_folder_of_the_first_release_takes_new_results(scan_file, tmp_path):
    shutil.copytree(STORED / "results-1", tmp_path / "out")
    assert call("analyze", scan_file, "--out", tmp_path / "out") == 0
    assert list(pd.read_csv(tmp_path / "out/summary.csv").folder) == ["bar", "hooked", "ribbed"]


@pytest.mark.parametrize(("content", "cause"), [("[1]", "not a whole result"), (json.dumps({"schema": 9}), "schema 9")])
def test_what_is_no_result_is_refused(tmp_path, content, cause):
    (tmp_path / "result.json").write_text(content)
    with pytest.raises(RebarScanError, match=cause):
        rebarscan.load(tmp_path)


def test_many_scans_give_results_refusals_and_a_table(scan_file, short_cloud, tmp_path):
    (tmp_path / "broken.asc").write_text("1 2\n")
    results = rebarscan.analyze_many([tmp_path, short_cloud, short_cloud[:9]], fy_MPa=500)
    assert [result.name for result in results] == ["bar", "scan"]
    assert ["broken.asc" in results.refusals[0], results.refusals[1].startswith("source 3")] == [True, True]
    assert pd.DataFrame(results.table).yield_force_kN.tolist() == pytest.approx([0.5 * 64 * np.pi] * 2, rel=0.001)
    assert plots.depth_map(results[0], Figure().add_subplot()).has_data()
    assert "broken.asc" in results._repr_html_()
    assert len(rebarscan.analyze_many(tmp_path, jobs=1)) == 1


def test_a_campaign_takes_a_dataframe_or_dicts_and_shows_as_a_table():
    path = ROOT / "examples/gullspang.csv"
    frame, expected = pd.read_csv(path, comment="#"), rebarscan.analyze_campaign(path)
    for table in (frame, frame.set_index(["beam", "bar"]), frame.to_dict("records")):
        assert rebarscan.analyze_campaign(table).bars == expected.bars
    assert len(repr(expected)) < 80
    assert expected._repr_html_().count("<tr>") == 23
    (refusal,) = rebarscan.analyze_campaign([{"bar": "A", "diameter": 16, "fy": np.nan}, {"bar": "B"}]).refusals
    assert "row 2 (B)" in refusal
    with pytest.raises(RebarScanError, match="a list with a dict for each row"):
        rebarscan.analyze_campaign([1, 2])
