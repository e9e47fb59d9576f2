"""Bars of one batch share their rolled size, and the scales check the scans."""

from dataclasses import replace

import pytest

import rebarscan
from rebarscan.simulate import Bar, Leg, Rust, Scanner
from rebarscan.simulate.specimens import as_rolled, usual_ribs
from rebarscan.simulate.truth import true_figures
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, rows_of

SOUND = as_rolled(Bar(15.6, (Leg(130),), ribs=usual_ribs(15.6), seed=1))
BARS = {
    "control": SOUND,
    "worn": replace(SOUND, rust=Rust("worn", 0.2), seed=2),
    "gone": replace(SOUND, rust=Rust("worn", 0.4), seed=3),
    "thin": as_rolled(Bar(12, (Leg(100),), seed=4)),
}


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    for name, bar in BARS.items():
        (folder / f"{name}.asc").write_bytes(cloud_bytes(Scanner((0.35, 0.35), 0.012).realistic().cloud(bar)))
    return folder


def campaign(scans, names, **columns):
    return rebarscan.analyze_campaign([{"bar": name, "scans": str(scans / f"{name}.asc"), **columns} for name in names])


def test_one_control_bar_serves_its_batch(scans):
    control, worn, gone = campaign(scans, ["control", "worn", "gone"], batch="A").bars
    assert [bar["original_size_source"] for bar in (control, worn, gone)] == ["intact_surface", "batch", "batch"]
    assert (worn["mass_lost_percent"], gone["mass_lost_percent"]) == pytest.approx((20, 40), abs=0.7)
    assert not worn["corrosion_is_lower_bound"]
    assert worn["batch"] == "A"


@pytest.mark.parametrize(
    ("names", "note"), [(["worn"], "No bar of batch A"), (["worn", "control", "thin"], "several sizes")]
)
def test_a_batch_that_shows_no_one_size_lends_none_and_says_so(scans, names, note):
    found = campaign(scans, names, batch="A")
    assert found.bars[0]["corrosion_is_lower_bound"]
    assert note in " ".join(found.notes)


def test_a_bar_that_leaves_its_batch_loses_what_that_lent_it(scans, tmp_path):
    table, sources = tmp_path / "table.csv", []
    for batch in ("A", ""):
        table.write_text(f"bar,scans,batch\n1,{scans / 'control.asc'},A\n2,{scans / 'worn.asc'},{batch}\n")
        assert call("campaign", table, "--out", tmp_path / "out", "--no-report", "--jobs", 1) == 0
        sources.append(rows_of(tmp_path / "out/campaign.csv")[1]["original_size_source"])
    assert sources == ["batch", "largest_sections"]


def test_masses_give_the_size_and_the_weighed_loss_with_its_plot(scans, tmp_path):
    worn, gone = (true_figures(BARS[name]) for name in ("worn", "gone"))
    (table := tmp_path / "table.csv").write_text(
        "bar,scans,Original mass (g),Mass per length (kg/m),weighed_mass_g\n"
        f"1,{scans / 'worn.asc'},{worn['original_mass_g']},,{worn['mass_g']}\n"
        f"2,{scans / 'gone.asc'},,{gone['original_mass_g'] / 130},{gone['mass_g']}\n"
    )
    assert call("campaign", table, "--out", tmp_path, "--jobs", 1) == 0
    rows = rows_of(tmp_path / "campaign.csv")
    assert [row["original_size_source"] for row in rows] == ["original_mass", "mass_per_length"]
    for column in ("weighed_lost_percent", "mass_lost_percent"):
        assert [float(row[column]) for row in rows] == pytest.approx([20, 40], abs=0.6)
    assert "against that by the scales" in (tmp_path / "report.html").read_text("utf-8")
    assert "By weighing, it lost <b>20." in (tmp_path / "bars/1/report.html").read_text("utf-8")


def test_segments_share_the_mass_of_their_bar(scans):
    mass = sum(true_figures(BARS[name])["original_mass_g"] for name in ("worn", "gone"))
    both = f"{scans / 'worn.asc'};{scans / 'gone.asc'}"
    (bar,) = rebarscan.analyze_campaign([{"bar": "1", "scans": both, "original_mass_g": mass}]).bars
    assert bar["mass_lost_percent"] == pytest.approx(30, abs=0.7)
    assert "--original-mass" not in bar["warnings"]


def test_a_column_that_earlier_releases_carried_along_keeps_its_heading():
    found = rebarscan.analyze_campaign([{"bar": "1", "Batch": "A", "Original mass (kg)": 0.4, "diameter_mm": 16}])
    assert (found.bars[0]["Batch"], found.bars[0]["Original mass (kg)"]) == ("A", 0.4)
    assert found.groups("Batch")[0]["Batch"] == "A"
