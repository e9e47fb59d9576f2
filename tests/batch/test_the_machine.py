import asyncio
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import loky
import psutil
import pytest
import threadpoolctl

import rebarscan
from rebarscan import RebarScanError
from rebarscan.batch.cluster import run_on_cluster
from rebarscan.batch.jobs import Job
from tests.commands import ROOT, call, posix_only, run, start, wait_until


@posix_only
@pytest.mark.skipif(loky.cpu_count() < 2, reason="needs two cores")
@pytest.mark.parametrize("stop", [signal.SIGTERM, getattr(signal, "SIGKILL", None)])
def test_workers_end_with_their_parent(scan_file, tmp_path, stop):
    for number in range(30):
        (tmp_path / f"{number}.asc").symlink_to(scan_file)
    with start("analyze", tmp_path, "--out", tmp_path / "out", "--jobs", 2) as process:
        wait_until(lambda: list(tmp_path.glob("out/*/result.json")))
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        process.communicate(timeout=10)  # the pipes close only when every child has ended
    assert len(children) >= 2


def test_a_workbook_that_cannot_be_written_gets_one_line(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(RebarScanError, match="workbook cannot be written"):
        call("campaign", ROOT / "examples/gullspang.csv", "--out", tmp_path, "--no-report")


@pytest.mark.parametrize("emptied", ["*.nbi", "*.nbc"])
def test_an_emptied_kernel_cache_is_rebuilt(tmp_path, emptied):
    script = "import numpy as np; from rebarscan.reading.scans.formats._lzf import unpack_lzf as f; "
    command = [sys.executable, "-c", script + "u = np.zeros(1, 'u1'); f(np.array([0, 7], 'u1'), u); print(u[0])"]
    for _ in range(2):
        assert subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}).strip() == b"7"
        (cached,) = tmp_path.rglob(emptied)
        assert cached.stat().st_size
        cached.write_bytes(b"")


def test_the_users_matplotlib_settings_break_no_page(scan_file, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\nsvg.image_inline: False\n")
    done = run("analyze", scan_file, "--figures", "png", cwd=tmp_path, env={"PATH": ""})
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "results/bar/figures/area.png").exists()


def test_threads_leave_the_callers_blas_as_it_was(short_cloud):
    with threadpoolctl.threadpool_limits(2, "blas"), ThreadPoolExecutor(4) as pool:
        before = threadpoolctl.threadpool_info()
        list(pool.map(rebarscan.analyze, [short_cloud] * 8))
        assert threadpoolctl.threadpool_info()[: len(before)] == before


@pytest.fixture
def scheduler():
    distributed = pytest.importorskip("distributed", reason="Dask is missing")
    with (
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"}),  # closing a dead one waits
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
    ):
        yield cluster


def test_a_scheduler_that_dies_gets_one_line(scheduler):
    threading.Timer(
        1, lambda: asyncio.run_coroutine_threadsafe(scheduler.scheduler.close(), scheduler.loop.asyncio_loop)
    ).start()
    with pytest.raises(RebarScanError, match="connection to the Dask scheduler was lost"):
        list(run_on_cluster([Job("a", abs, (1,))], scheduler.scheduler_address))


def test_another_version_of_dask_gets_one_line(scheduler):
    scheduler.scheduler.handlers["versions"] = lambda **_: {"host": {}, "packages": {"distributed": "2021.1.0"}}
    with pytest.raises(RebarScanError, match=r"the cluster has Dask 2021\.1\.0"):
        list(run_on_cluster([Job("a", abs, (1,))], scheduler.scheduler_address))


def test_damaged_compiled_templates_break_no_page(tmp_path):
    def page():
        assert (
            run("pullout", "--diameter", 16, "--length", 50, "--load", 45, cwd=tmp_path, env=temporary).returncode == 0
        )
        # matplotlib gives a picture's parts random names.
        return re.sub(rb'data:image/[^"]*', b"", (tmp_path / "results/pullout.html").read_bytes())

    temporary = dict.fromkeys(("TMPDIR", "TEMP"), str(tmp_path))
    first, compiled = page(), list(tmp_path.rglob("rebarscan-*.cache"))
    for file in compiled:
        file.write_bytes(file.read_bytes()[:20])
    assert compiled
    assert page() == first
