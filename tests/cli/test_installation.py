import re

from tests.commands import contents, run


def test_only_the_first_run_compiles_and_it_gives_the_figures_of_later_ones(scan_file, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (run("analyze", scan_file, "--no-report", "--out", out, cwd=tmp_path, env=cache) for out in "12")
    assert (first.returncode, second.returncode) == (0, 0)
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)
    assert "parts compiled" in first.stderr
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_the_help_and_a_rerun_with_nothing_to_do_load_no_heavy_library(scan_file, tmp_path):
    def loaded(*arguments):
        done = run(*arguments, cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
        return set(re.findall(r"\| +(numba|scipy|matplotlib)$", done.stderr, re.MULTILINE))

    assert loaded("analyze", "--help") == set()
    assert loaded("analyze", scan_file, "--no-report") == {"numba", "scipy"}
    assert loaded("analyze", scan_file, "--no-report") == set()


def test_an_installation_with_no_writable_cache_compiles_and_says_so(tmp_path):
    """Permissions do not bind an administrator, so numba's own check of each folder is made to fail."""
    (tmp_path / "sitecustomize.py").write_text(
        "from numba.core import caching\n"
        "def refuse(self): raise PermissionError\n"
        "for kind in vars(caching).values():\n"
        "    if hasattr(kind, 'ensure_cache_path'): kind.ensure_cache_path = refuse\n"
    )
    (tmp_path / "few.asc").write_text("".join(f"{n}.5 {n * n}.5 1.5\n" for n in range(40)))  # takes few kernels
    done = run("analyze", "few.asc", cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})
    assert "40 distinct points are too few" in done.stderr
    assert "NUMBA_CACHE_DIR" in done.stderr
