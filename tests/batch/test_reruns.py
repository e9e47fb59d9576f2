import pytest

from rebarscan.batch import stamps
from rebarscan.reading.trim_file import trim_path
from tests.commands import call, result_of, rows_of


@pytest.fixture
def skips(scan_file, tmp_path, capsys):
    def analyze(*options):
        assert call("analyze", scan_file, "--out", tmp_path / "out", "--no-report", *options) == 0
        return "skipped" in capsys.readouterr().err

    assert not analyze()
    return analyze


def test_an_unchanged_scan_is_skipped_and_stays_in_the_summary(skips, scan_file, tmp_path):
    scan_file.touch()
    assert skips()
    assert len(rows_of(tmp_path / "out/summary.csv")) == 1
    assert not skips("--force")


def test_any_change_brings_a_new_analysis(skips, scan_file, tmp_path, monkeypatch):
    changes = (
        lambda: scan_file.write_bytes(scan_file.read_bytes().replace(b"Simulated", b"simulated")),
        lambda: trim_path(scan_file).write_text("station_min_mm = 3"),
        lambda: (tmp_path / "out/bar/profile.csv").write_text("cut"),
        lambda: (tmp_path / "out/bar/result.json").unlink(),
        lambda: (tmp_path / "out/bar" / stamps.STAMP).write_text("[]"),
        lambda: monkeypatch.setattr(stamps, "VERSION", "99"),
    )
    for change in changes:
        change()
        assert (skips(), skips()) == (False, True)
    assert (skips("--fy", 300), skips("--fy", 300), skips("--fy", 300, "--ply")) == (False, True, False)


def test_a_changed_reference_brings_a_new_analysis(skips, short_text, tmp_path):
    for content in (short_text, short_text + b"\n"):
        (tmp_path / "reference.asc").write_bytes(content)
        assert [skips("--reference", tmp_path / "reference.asc") for _ in range(2)] == [False, True]


def test_an_output_that_was_asked_for_once_is_kept_current(skips, tmp_path):
    skips("--ply")
    (tmp_path / "out/bar/notes.txt").write_text("mine")
    whole = (tmp_path / "out/bar/cleaned.ply").stat().st_size
    skips("--station-min", 30)
    assert (tmp_path / "out/bar/cleaned.ply").stat().st_size < whole
    assert (tmp_path / "out/bar/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("together", [True, False])
def test_scans_with_one_stem_keep_a_result_each(short_text, tmp_path, together):
    scans = [tmp_path / name for name in ("a/bar.asc", "b/bar.asc", "a/BAR.xyz", "a/bar-2.asc")]
    for number, scan in enumerate(scans):
        scan.parent.mkdir(exist_ok=True)
        scan.write_bytes(short_text + b"\n" * number)
    for group in [scans, scans[::-1]] if together else [[scan] for scan in scans * 2]:
        assert call("analyze", *group, "--out", tmp_path / "out", "--no-report", "--jobs", 1) == 0
    folders = [row["folder"] for row in rows_of(tmp_path / "out/summary.csv")]
    assert len({folder.lower() for folder in folders}) == len(folders) == 4
    assert {result_of(tmp_path / "out" / f)["provenance"]["sha256"] for f in folders} == set(
        map(stamps.file_sha256, scans)
    )
