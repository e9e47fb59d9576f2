import json

import pytest

import rebarscan
from rebarscan.batch.keeping import locked
from rebarscan.batch.stamps import STAMP
from rebarscan.cli import expand_wildcards
from tests.commands import ROOT, call, posix_only, result_of, rows_of, start


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(*arguments, status=0):
        assert call("analyze", *arguments, "--out", tmp_path / "out", "--no-report", "--jobs", 1) == status
        return capsys.readouterr().err

    return run


def listed(tmp_path):
    return {row["folder"]: row["scan_status"] for row in rows_of(tmp_path / "out/summary.csv")}


def test_a_folder_run_names_what_it_passes_over(analyze, scan_file, tmp_path):
    (tmp_path / "readme.txt").write_text("Bars of beam 3,\nscanned on 12 3 2024 by the lab.\n")
    (tmp_path / "bars.csv").write_bytes((ROOT / "examples/gullspang.csv").read_bytes())
    (tmp_path / "photo.jpg").write_bytes(b"\xff\xd8\xff")
    (tmp_path / "more").mkdir()
    (tmp_path / "more/deep.asc").write_bytes(scan_file.read_bytes() + b"\n")
    said = analyze(tmp_path)
    for cause in ("no points in it: bars.csv, readme.txt", "not read: photo.jpg", "--recursive opens: more"):
        assert cause in said
    analyze(tmp_path, "--recursive")
    assert listed(tmp_path) == {"bar": "current", "deep": "current"}
    assert "error:" in analyze(tmp_path / "readme.txt", status=1)


def test_brackets_are_part_of_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("bar[1].asc", "bar1.asc", "bar2.asc"):
        (tmp_path / name).touch()
    assert expand_wildcards(["bar[1].asc", "bar[2].asc", "bar[1].*"]) == ["bar[1].asc", "bar[2].asc", "bar[1].asc"]
    assert expand_wildcards(["bar?.asc"]) == ["bar1.asc", "bar2.asc"]


def test_two_runs_at_once_keep_a_result_each(short_text, tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / name / "bar.asc").write_bytes(short_text + f"# {name}\n".encode())
    with locked(tmp_path / "out", print):
        runs = [start("analyze", tmp_path / name, "--out", tmp_path / "out", "--no-report") for name in "ab"]
        assert all("Waiting for another run" in run.stderr.readline() for run in runs)
    assert [(run.communicate(timeout=150), run.returncode)[1] for run in runs] == [0, 0]
    assert listed(tmp_path) == {"bar": "current", "bar-2": "current"}


@posix_only
def test_a_killed_run_leaves_no_lock(analyze, scan_file, tmp_path):
    for number in range(20):
        (tmp_path / f"{number}.asc").symlink_to(scan_file)
    with start("analyze", tmp_path, "--out", tmp_path / "out", "--no-report", "--jobs", 1) as run:
        next(line for line in run.stderr if "scans done" in line)
        run.kill()
    assert "Waiting" not in analyze(scan_file)


@pytest.mark.parametrize("older_stamp", [False, True])
def test_dropped_corrections_are_named_and_can_be_kept(analyze, scan_file, tmp_path, older_stamp):
    analyze(scan_file, "--yield-zone", "25:50", "--exclude", "100:105")
    if older_stamp:
        stamp = json.loads((path := tmp_path / "out/bar" / STAMP).read_bytes())
        path.write_text(json.dumps({key: stamp[key] for key in ("source", "scan_sha256", "recipe", "files")}))
    said = analyze(tmp_path)
    assert "dropped: exclude_mm = [[100.0, 105.0]], yield_zones_mm = [[25.0, 50.0]]" in said
    assert "--keep-corrections" in said
    assert "were dropped" not in analyze(tmp_path, "--keep-corrections")
    assert [zone["end_mm"] for zone in result_of(tmp_path / "out/bar")["yield_zones"]] == [50]
    assert rebarscan.analyze(scan_file).provenance.settings["exclude_mm"] == [[100, 105]]


def test_a_trim_file_without_the_extension_is_applied_if_it_can_mean_only_one_scan(scan_file, tmp_path):
    (tmp_path / "bar.trim.toml").write_text("yield_zones_mm = []")
    assert rebarscan.analyze(scan_file).yield_zones == []
    (tmp_path / "bar.stl").touch()
    result = rebarscan.analyze(scan_file)
    assert len(result.yield_zones) == 1
    assert any("may be meant for bar.stl" in sentence for sentence in result.warnings)


def test_the_summary_lists_each_bar_once_and_marks_what_became_of_its_scan(analyze, short_text, tmp_path):
    scans = {name: tmp_path / f"{name}.asc" for name in ("renamed", "changed", "gone", "refused", "same")}
    for name, scan in scans.items():
        scan.write_bytes(short_text + f"# {name}\n".encode())
    analyze(tmp_path)
    (tmp_path / "out/renamed/mine.txt").write_text("notes")
    scans["changed"].write_bytes(short_text)
    scans["gone"].unlink()
    scans["refused"].write_text("1 2\n")
    analyze(scans["renamed"].rename(tmp_path / "new.asc"), scans["refused"], status=1)
    analyze(scans["same"])
    assert listed(tmp_path) == {"changed": "changed", "gone": "gone", "new": "current", "same": "current"}
    assert "corrosion" in rows_of(tmp_path / "out/summary.csv")[0]["doubted_figures"]
    assert all((tmp_path / "out" / name).exists() for name in ("renamed/mine.txt", "refused/result.json"))


def test_campaigns_and_pullout_set_stale_and_edited_pages_aside(scan_file, tmp_path, capsys):
    (table := tmp_path / "bars.csv").write_text("bar,scans\nA,bar.asc\n")
    out, case = tmp_path / "out", ("pullout", "--diameter", 16, "--length", 100, "--bond-stress", 5)
    assert call("campaign", table, "--out", out) == call(*case, "--out", out) == 0
    (out / "report.html").write_text("mine")
    table.write_text("bar,diameter\nB,16\n")
    assert call("campaign", table, "--out", out, "--no-report") == call(*case, "--out", out, "--no-report") == 0
    assert [path.name for path in out.rglob("*.html") if "earlier" not in path.parts] == ["report.html"]
    assert (out / "earlier/report.html").read_text() == "mine"
    assert "were edited, so they are kept in" in capsys.readouterr().err
