import hashlib
import subprocess
import sys

import numpy as np
import pytest

import rebarscan
from tests.commands import call, contents, result_of, rows_of, run


def test_a_folder_with_bad_files_still_gives_the_good_ones(scan_file, tmp_path):
    (tmp_path / "empty.asc").touch()
    (tmp_path / "words.txt").write_text("no scan")
    np.savetxt(tmp_path / "flat.xyz", np.random.default_rng(1).uniform(0, 50, (3000, 3)) * [1, 1, 0])
    before = contents(tmp_path)
    done = run("analyze", ".", "lost.asc", "--fy", 252, cwd=tmp_path)
    assert done.returncode == 1
    errors = sorted(line for line in done.stderr.splitlines() if line.startswith("error"))
    assert [line.split(": ")[1:3] for line in errors] == [
        ["empty.asc", "is empty"], ["flat.xyz", "no bar found"],
        ["lost.asc", "no such file"],    ]  # fmt: skip
    assert "Traceback" not in done.stderr
    assert float(done.stdout.splitlines()[1].split()[2]) == pytest.approx(64 * np.pi, rel=0.001)
    assert [row["name"] for row in rows_of(tmp_path / "results/summary.csv")] == ["bar"]
    assert before.items() <= contents(tmp_path).items()


def test_the_files_hold_what_the_function_returns(scan_file, tmp_path):
    options = ("--fy", 252, "--fc", 40, "--bond-stress", 2, "--unyielded-length", 100, "--exclude", "100:105")
    assert call("analyze", scan_file, "--out", tmp_path / "out", "--no-report", *options) == 0
    assert sorted(path.name for path in (tmp_path / "out").rglob("[!.]*.*")) == [
        "geometry.npz",
        "profile.csv",
        "result.json",
        "summary.csv",
    ]
    result = rebarscan.analyze(
        scan_file, fy_MPa=252, fc_MPa=40, bond_stress_MPa=2, unyielded_length_mm=100, exclude_mm=[(100, 105)]
    )
    saved = result_of(tmp_path / "out/bar")
    assert saved == result.to_dict()
    assert saved["provenance"]["sha256"] == hashlib.sha256(scan_file.read_bytes()).hexdigest()
    rows = rows_of(tmp_path / "out/bar/profile.csv")
    assert [row["status"] for row in rows] == result.profile["status"].tolist()
    assert [float(row["area_mm2"] or "nan") for row in rows] == pytest.approx(
        result.profile["area_mm2"], abs=1e-4, nan_ok=True
    )
    (summary,) = rows_of(tmp_path / "out/summary.csv")
    assert float(summary["hook_force_kN"]) == pytest.approx(result.anchorage.hook_force_kN, rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        ("--fy", -1),
        ("--fy", "nan"),
        ("--units", "yd"),
        ("--jobs", 0),
        ("--yield-zone", "5"),
        ("--exclude", "9:3"),
        ("--no",),
    ],
)
def test_wrong_usage_exits_with_2(scan_file, tmp_path, options):
    assert call("analyze", scan_file, "--out", tmp_path / "out", *options) == 2
    assert not (tmp_path / "out").exists()


def test_an_empty_folder_is_refused(tmp_path, capsys):
    assert call("analyze", tmp_path) == 1
    assert "holds no scans" in capsys.readouterr().err


def test_results_may_lie_among_the_scans(scan_file, tmp_path):
    for _ in range(2):
        assert call("analyze", tmp_path, "--out", tmp_path, "--no-report") == 0
    assert len(rows_of(tmp_path / "summary.csv")) == 1


def test_an_input_is_never_overwritten(short_text, tmp_path):
    (scan := tmp_path / "summary.csv").write_bytes(short_text)
    with pytest.raises(rebarscan.RebarScanError, match="is an input"):
        call("analyze", scan, "--out", tmp_path, "--no-report")
    assert scan.read_bytes() == short_text


def test_names_stay_text(short_text, tmp_path):
    name = "=1+1 [bold]钢 & #5%.v2"
    (tmp_path / f"{name}.asc").write_bytes(short_text)
    done = run("analyze", ".", cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert r"=1+1 [bold]\u94a2" in done.stdout
    assert rows_of(tmp_path / "results/summary.csv")[0]["name"] == f"'{name}"
    assert result_of(tmp_path / "results" / name)["name"] == name
    assert "%3D1%2B1%20%5Bbold%5D%E9%92%A2%20%26%20%235%25.v2/report.html" in (
        tmp_path / "results/index.html"
    ).read_text("utf-8")


def test_figures_and_cloud_are_saved_on_request(scan_file, tmp_path):
    forms = ("--figures", "svg", "--figures", "pdf", "--figures", "png")
    assert call("analyze", scan_file, "--out", tmp_path, "--no-report", "--ply", *forms) == 0
    for suffix, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        figures = list(tmp_path.glob(f"bar/figures/*.{suffix}"))
        assert len(figures) == 15
        assert all(figure.read_bytes().startswith(start) for figure in figures)
    assert rebarscan.analyze(tmp_path / "bar/cleaned.ply").pits[0].depth_mm == pytest.approx(1.2, abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numba", "matplotlib", "numpy"}),
        (["analyze", "--help"], {"numba", "matplotlib", "numpy"}),
        (["analyze", "bar.asc", "--no-report"], {"matplotlib", "jinja2", "loky"}),
    ],
)
def test_heavy_libraries_are_imported_only_when_needed(scan_file, arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "rebarscan", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=scan_file.parent, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not absent & imported
