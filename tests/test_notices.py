import json
import re

import pytest

import rebarscan
from rebarscan.notices import FIGURES, KINDS
from rebarscan.simulate import Bar, Hole, Leg, Scanner
from rebarscan.simulate.writing import cloud_bytes
from rebarscan.summary import summary_row
from tests.commands import ROOT, call, rows_of


@pytest.fixture(scope="module")
def flawed(tmp_path_factory):
    """Strays give a note, its spacing a caution, and a large gap a doubt."""
    cloud = Scanner(spacing=(0.65, 0.65), strays=300, holes=(Hole(60, 80, 0, 150),)).cloud(Bar(legs=(Leg(140),)))
    (path := tmp_path_factory.mktemp("flawed") / "bar.asc").write_bytes(cloud_bytes(cloud))
    return path


def test_every_kind_affects_known_figures():
    assert {figure for _, affects in KINDS.values() for figure in affects.split()} == set(FIGURES)


def test_a_result_lists_doubts_first_and_keeps_its_sentences(flawed):
    content = rebarscan.analyze(flawed).to_dict()
    assert content["warnings"] == [each["message"] for each in content["notices"]]
    assert [(each["code"], each["severity"]) for each in content["notices"][:3]] == [
        ("gap_left_out", "doubt"), ("sparse_scan", "caution"), ("clutter_removed", "note"),
    ]  # fmt: skip
    assert content["notices"][0]["affects"] == ["corrosion", "pits", "capacity"]


def test_terminal_pages_and_summary_mark_the_doubted_figures(flawed, tmp_path, capsys):
    assert call("analyze", flawed, "--out", tmp_path) == 0
    printed = capsys.readouterr()
    assert printed.err.index("doubt: bar: The scan has gaps") < printed.err.index("warning: bar: The points are")
    assert "stray" not in printed.err
    assert [cell.endswith("?") for cell in printed.out.splitlines()[1].split()[1:5]] == [False, False, True, True]
    (row,) = rows_of(tmp_path / "summary.csv")
    assert row["doubted_figures"] == "corrosion pits capacity"
    assert row["notice_codes"].startswith("gap_left_out sparse_scan")
    for name in ("index.html", "bar/report.html"):
        page = (tmp_path / name).read_text("utf-8")
        assert page.index("too large to bridge") < page.index("stray points")
        assert '<abbr class="doubted"' in page
    marked = re.findall(r'<th scope="row"><a [^>]*>(\w+ ?\w*)(?:(?!</th>).)*doubted', page)
    assert marked == [
        "Mean corrosion",
        "Peak corrosion",
        "Mass lost",
        "Deepest pit",
        "Yield force",
        "Weakest section",
        "Pitting factor",
    ]


def test_a_campaign_marks_the_doubted_figures(flawed, tmp_path, capsys):
    (tmp_path / "bars.csv").write_text(f"bar,scans\nA,{flawed}\n")
    assert call("campaign", tmp_path / "bars.csv", "--out", tmp_path / "out") == 0
    assert "doubt: A: The scan has gaps" in capsys.readouterr().err
    assert rows_of(tmp_path / "out/campaign.csv")[0]["doubted_figures"] == "corrosion pits capacity"
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert '<abbr class="doubted"' in page
    assert "too large to bridge" in page


def test_sentences_without_codes_are_kept_as_cautions(short_cloud):
    stored = json.loads((ROOT / "tests/stored/result-1.json").read_bytes()) | {"warnings": ["Look at it."]}
    assert summary_row(stored, "")["warnings"] == "Look at it."
    (own,) = rebarscan.analyze(rebarscan.Scan(short_cloud, warnings=("Sprayed.",))).notices
    assert (own.code, own.severity, own.message) == ("uncoded", "caution", "Sprayed.")


def test_a_unit_that_was_given_is_not_questioned_on_wire():
    cloud = Scanner(spacing=(0.1, 0.1), noise=0.005).cloud(Bar(5, (Leg(30),)))
    assert rebarscan.analyze(cloud, units="mm").notices == []
    assert [each.code for each in rebarscan.analyze(cloud).notices] == ["unit_unusual"]
