import os
import re
import subprocess
import sys

import psutil
import pytest

from rebarscan._numerics.jit import available_cores
from rebarscan.cli.compile_ahead import LIST
from rebarscan.cli.first_run import USUAL_KERNELS
from tests.commands import ROOT, posix_only, run, start, wait_until


def test_only_the_first_run_compiles(scan_file, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (run("analyze", scan_file, "--force", "--no-report", cwd=tmp_path, env=cache) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0)
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)
    assert USUAL_KERNELS * 0.7 < int(re.findall(r"(\d+) .*parts compiled", first.stderr)[-1]) < USUAL_KERNELS * 1.2


@posix_only
@pytest.mark.skipif(available_cores() < 2, reason="needs two cores")
def test_the_process_that_helps_to_compile_ends_with_its_parent(scan_file, tmp_path):
    with start("analyze", scan_file, cwd=tmp_path, env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")}) as process:
        (helper,) = wait_until(psutil.Process(process.pid).children)
        process.kill()
    wait_until(lambda: not helper.is_running() or helper.status() == psutil.STATUS_ZOMBIE, seconds=8)
    assert len(list(tmp_path.rglob("*.nbi"))) < 5


def test_numbas_public_cache_serves_if_its_private_parts_change_and_neither_loads_the_others_code(tmp_path):
    script = (
        "import numba.core.ccallback, numpy as np\n"
        "{}\n"
        "from rebarscan.reading.scans.formats._lzf import unpack_lzf\n"
        "unpack_lzf(np.array([0, 7], 'u1'), unpacked := np.zeros(1, 'u1'))\n"
        "print(unpacked[0], (made := unpack_lzf.dispatcher()).stats.cache_hits.total(), type(made._cache).__name__)"
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    changes = "del numba.core.caching.NullCache", "del numba.core.cpu.CPUTargetOptions.__mro__[1]._nrt", ""
    printed = [
        subprocess.check_output([sys.executable, "-c", script.format(each)], env=env).split() for each in changes
    ]
    assert printed == [[b"7", b"0", b"FunctionCache"], [b"7", b"1", b"FunctionCache"], [b"7", b"0", b"_Cache"]]


def test_an_analysis_loads_no_filters_of_scipy_and_a_rerun_no_numba(scan_file, tmp_path):
    loaded = [
        set(re.findall(r"\| +(numba|scipy\.ndimage|scipy\.fft)$", done.stderr, re.MULTILINE))
        for fy in (400, 500)
        if (done := run("analyze", scan_file, "--fy", fy, cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"}))
    ]
    assert loaded == [{"numba"}, set()]


def test_the_kernels_to_compile_ahead_are_those_that_an_analysis_calls():
    done = subprocess.run([sys.executable, "-m", "tests.kernels", "--print"], cwd=ROOT, capture_output=True, text=True)
    assert set(done.stdout.splitlines()) == set(LIST.read_text("utf-8").splitlines()), "run python -m tests.kernels"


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
