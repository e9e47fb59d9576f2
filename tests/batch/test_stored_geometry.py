import io
import os

import openpyxl
import pytest

from rebarscan.analysis import pipeline
from rebarscan.batch import stamps
from rebarscan.reading.trim_file import trim_path
from rebarscan.simulate import Steel
from tests.commands import call, contents


@pytest.fixture(params=["analyze", "campaign"])
def reads(request, scan_file, short_text, tmp_path, monkeypatch):
    """Runs the command, and says whether it read the scan."""
    (reference := tmp_path / "new.asc").write_bytes(short_text)
    (table := tmp_path / "bars.csv").write_text("bar,scans,unyielded_length_mm\nA,bar.asc,100\n")
    read, real = [], pipeline.read_scan
    monkeypatch.setattr(pipeline, "read_scan", lambda path: (read.append(path.name), real(path))[1])

    def run(*options, out="out"):
        read.clear()
        source = scan_file if request.param == "analyze" else table
        assert call(request.param, source, "--reference", reference, "--out", tmp_path / out, *options) == 0
        return "bar.asc" in read

    assert run("--fy", 300)
    return run


def timeless(path, content):
    """A workbook holds the second at which it was saved."""
    if path.suffix != ".xlsx":
        return content
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def test_other_materials_give_the_files_of_a_new_run_without_reading_the_scan(reads, tmp_path):
    materials = ("--fy", 500, "--fu", 600, "--agt", 8, "--fc", 40, "--bond-stress", 3)
    assert not reads(*materials)
    assert reads(*materials, out="new")
    again, new = contents(tmp_path / "out"), contents(tmp_path / "new")
    assert again.keys() == new.keys()
    differing = [path for path in new if timeless(path, again[path]) != timeless(path, new[path])]
    assert [path.name for path in differing if not path.name.startswith(".")] == []
    assert not reads()
    assert ["earlier" in path.parts for path in (tmp_path / "out").rglob("tension.csv")] == [True]


def test_the_geometry_follows_the_steels_curve_and_is_kept_while_that_stays(reads, tmp_path):
    curve = tmp_path / "steel.tsv"
    for steel in (Steel(), Steel(plateau=0.015)):
        curve.write_bytes(steel.table())
        assert [reads("--steel-curve", curve, "--bond-stress", bond) for bond in (2, 3)] == [True, False]
    assert reads("--steel-curve", curve, "--test-gauge", 80)


def test_no_stored_geometry_outlives_a_change(reads, scan_file, tmp_path, monkeypatch):
    def edit_in_place():
        before = scan_file.stat()
        scan_file.write_bytes(scan_file.read_bytes().replace(b"Simulated", b"simulated"))
        os.utime(scan_file, ns=(before.st_atime_ns, before.st_mtime_ns))

    changes = (
        edit_in_place,
        lambda: trim_path(scan_file).write_text("station_min_mm = 3"),
        lambda: (tmp_path / "new.asc").write_bytes(scan_file.read_bytes()),
        lambda: next((tmp_path / "out").rglob("geometry.npz")).write_bytes(b"PK"),
        lambda: monkeypatch.setattr(stamps, "program_digest", lambda: "another"),
    )
    for strength, change in enumerate(changes, 400):
        change()
        assert (reads("--fy", strength), reads("--fy", strength + 50)) == (True, False)
    assert reads("--diameter", 16)
