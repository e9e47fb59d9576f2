"""Reruns delete nothing. The traits of Windows are emulated, since the tests run on Linux."""

import unicodedata
from pathlib import Path

import pytest

from rebarscan import RebarScanError, saving
from rebarscan.batch.folders import assign_folders, free_name
from rebarscan.reading.trim_file import trim_path
from rebarscan.review.server import _app
from tests.commands import call, contents, posix_only, result_of


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "bars.csv").write_text("bar,diameter_mm,unyielded_length_mm\nA,16,100\nB,16,150\n")
    return path


def test_a_campaign_keeps_its_figures_current_until_they_are_deleted(table, tmp_path):
    def run(*options):
        assert call("campaign", table, "--out", tmp_path / "out", *options) == 0
        return {path.name: content for path, content in contents(tmp_path / "out").items() if path.suffix == ".pdf"}

    first, second = run("--fy", 300, "--figures", "pdf"), run("--fy", 400)
    assert first.keys() == second.keys() != set()
    assert first != second
    for path in (tmp_path / "out").rglob("*.pdf"):
        path.unlink()
    assert run("--fy", 500) == {}


def test_analyze_keeps_what_was_asked_of_it_and_gives_a_new_bar_the_same(scan_file, tmp_path, monkeypatch):
    monkeypatch.setattr("rebarscan.report.drawings.of_variability", lambda result: {})  # half of the time to draw
    out = tmp_path / "out"
    assert call("analyze", scan_file, "--out", out, "--figures", "svg", "--ply") == 0
    first = contents(out / "bar")
    (tmp_path / "new.asc").write_bytes(scan_file.read_bytes())
    assert call("analyze", scan_file, tmp_path / "new.asc", "--out", out, "--station-max", 100, "--jobs", 1) == 0
    assert contents(out / "bar").keys() == contents(out / "new").keys() == first.keys()
    assert contents(out / "bar")[Path("figures/area.svg")] != first[Path("figures/area.svg")]


def test_what_is_edited_or_outdated_moves_aside_with_a_word(scan_file, tmp_path, capsys):
    assert call("analyze", scan_file, "--out", tmp_path, "--fy", 500, "--fu", 600, "--agt", 8) == 0
    curve = (tmp_path / "bar/tension.csv").read_bytes()
    (tmp_path / "bar/report.html").write_text("with my remarks")
    assert call("analyze", scan_file, "--out", tmp_path) == 0
    assert contents(tmp_path / "bar/earlier") == {Path("report.html"): b"with my remarks", Path("tension.csv"): curve}
    said = capsys.readouterr().err
    assert "were edited" in said
    assert "no longer part of the results" in said


def test_an_option_says_which_saved_corrections_it_overrode(scan_file, tmp_path, capsys):
    trim_path(scan_file).write_text("yield_zones_mm = [[21, 59]]")
    (tmp_path / "other.asc").write_bytes(scan_file.read_bytes())
    options = "--yield-zone", "10:50", "--out", tmp_path / "out", "--no-report", "--jobs", 1
    assert call("analyze", tmp_path, *options) == 0
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "overrode" in line)
    assert "bar.asc.trim.toml: yield_zones_mm = [[21.0, 59.0]]" in line
    assert call("analyze", scan_file, *options, "--keep-corrections") == 0
    assert "in place of its yield_zones_mm = [[21.0, 59.0]]" in capsys.readouterr().err


@posix_only
def test_a_scan_that_is_renamed_only_in_case_keeps_its_results(scan_file, table, tmp_path):
    """A link makes the two spellings one folder, as a disk that ignores case does."""
    table.write_text("bar,scans\nA,bar.asc\n")
    assert call("campaign", table, "--out", tmp_path / "out") == 0
    names = contents(folder := tmp_path / "out/bars/A/bar").keys()
    scan_file.rename(tmp_path / "BAR.asc")
    table.write_text("bar,scans\nA,BAR.asc\n")
    folder.with_name("BAR").symlink_to(folder)
    assert call("campaign", table, "--out", tmp_path / "out") == 0
    assert (contents(folder).keys(), result_of(folder)["name"]) == (names, "BAR")


@pytest.mark.parametrize("held", [3, 99], ids=["by a virus scanner", "by Excel"])
def test_a_file_that_is_held_open_is_tried_again_and_then_named(tmp_path, monkeypatch, held):
    (tmp_path / "summary.csv").write_text("old")
    tries, replace = iter(range(99)), Path.replace

    def replace_unless_held(source, target):
        if next(tries) < held:
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    monkeypatch.setattr(saving.time, "sleep", lambda seconds: None)
    if held < 99:
        saving.save_files(tmp_path, {"summary.csv": b"new"})
    else:
        with pytest.raises(RebarScanError, match=r"summary\.csv: cannot be written, as another program has it open"):
            saving.save_files(tmp_path, {"summary.csv": b"new"})
    assert contents(tmp_path) == {Path("summary.csv"): b"new" if held < 99 else b"old"}


def test_every_folder_can_be_made_on_windows_and_macos(tmp_path):
    stems = ["aux", "CON", "nul.1", "COM¹", "end. ", "Bö", unicodedata.normalize("NFD", "bö")]
    expected = ["_aux", "_CON", "_nul.1", "_COM¹", "end", "Bö", f"{stems[-1]}-2"]
    assert list(assign_folders([tmp_path / f"{stem}.asc" for stem in stems], tmp_path, {}).values()) == expected
    taken = set()
    assert [free_name(stem, taken) for stem in stems] == expected


@pytest.mark.parametrize(
    ("port", "host", "status"),
    [(80, "127.0.0.1", 404), (80, "localhost:80", 404), (8080, "localhost", 403), (80, "x.test", 403)],
)
def test_the_review_admits_its_own_browser_on_port_80(port, host, status):
    """404 is for a bar that is not there, which only an admitted request learns. No socket is opened."""
    client = _app(set(), "token", port).test_client()
    assert (
        client.get("/token/bar/report.html", headers={"Host": host, "Origin": f"http://{host}"}).status_code == status
    )
