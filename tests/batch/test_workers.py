import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import loky
import pytest

from rebarscan import RebarScanError
from rebarscan._numerics.threads import thread_count
from rebarscan.batch.jobs import Job
from rebarscan.batch.workers import Workers
from tests.commands import call, contents, posix_only, result_of, run, start, wait_until

two_cores = pytest.mark.skipif(loky.cpu_count() < 2, reason="needs two cores")


@pytest.fixture
def scans(short_text, tmp_path):
    (folder := tmp_path / "scans").mkdir()
    for number in range(12):
        (folder / f"{number}.asc").write_bytes(
            short_text[: short_text.index(b"\n", len(short_text) - 999 * (number + 1)) + 1]
        )
    return folder


@two_cores
def test_a_worker_that_dies_costs_only_its_own_job():
    jobs = [
        Job("slow", time.sleep, (2,)),
        Job("fatal", os._exit, (1,)),
        Job("buggy", int, ("x",)),
        Job("a", thread_count, ()),
    ]
    outcomes = dict(Workers(cores=2).run(jobs + [Job("later", abs, (-number,)) for number in range(4, 9)]))
    assert [outcomes[number] for number in range(4, 9)] == [4, 5, 6, 7, 8]
    assert (outcomes[0], outcomes[3]) == (None, 1)  # two workers on two cores take a thread each
    assert str(outcomes[1]).startswith("fatal: its worker process died")
    assert str(outcomes[2]).startswith("buggy: rebarscan failed on it")


@two_cores
def test_two_cores_give_the_files_of_one(scans, tmp_path):
    for jobs in (1, 2):
        assert call("analyze", scans, "--out", tmp_path / str(jobs), "--no-report", "--jobs", jobs) == 0
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_only_whole_results(scans, tmp_path, jobs, stop):
    with start("analyze", scans, "--out", tmp_path / "out", "--jobs", jobs, start_new_session=True) as process:
        wait_until(lambda: list(tmp_path.glob("out/*/result.json")))
        os.killpg(process.pid, getattr(signal, stop))
        _, errors = process.communicate(timeout=30)
    assert process.returncode == (130 if stop == "SIGINT" else -9)
    assert "Traceback" not in errors
    finished = [path.parent for path in tmp_path.glob("out/*/result.json")]
    assert 0 < len(finished) < 12
    for folder in finished:
        assert result_of(folder)["schema"] == 1
        assert (folder / "report.html").read_bytes().endswith(b"</html>")


@posix_only
def test_a_full_disk_spoils_no_earlier_result(scan_file, tmp_path):
    import resource

    call("analyze", scan_file, "--out", tmp_path / "out")
    before = contents(tmp_path / "out")
    small = (
        len(before[next(path for path in before if path.name == "profile.csv")]) + 1000,
    ) * 2  # too small for the page
    done = run(
        "analyze",
        scan_file,
        "--out",
        tmp_path / "out",
        "--fy",
        300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, small),
    )
    assert done.returncode == 1
    assert "cannot be written" in done.stderr
    after = contents(tmp_path / "out")
    assert [path.name for path in after if after[path] != before[path]] == ["index.html"]  # which names the failure


def test_dask_gives_a_local_runs_files_though_a_worker_is_killed(scans, tmp_path):
    distributed = pytest.importorskip("distributed", reason="Dask is missing")
    with ExitStack() as stack:

        def dask(*arguments):
            process = stack.enter_context(
                subprocess.Popen(
                    [
                        sys.executable,
                        "-m",
                        "dask",
                        *map(str, arguments),
                        "--host",
                        "127.0.0.1",
                        "--no-dashboard",
                        "--dashboard-address",
                        "127.0.0.1:0",
                    ],
                    stderr=subprocess.DEVNULL,
                    cwd=tmp_path,
                )
            )
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", 0, "--scheduler-file", tmp_path / "scheduler.json")
        client = stack.enter_context(distributed.Client(scheduler_file=tmp_path / "scheduler.json", timeout=60))
        workers = [dask("worker", client.scheduler.address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        client.wait_for_workers(2, timeout=60)
        with start("analyze", scans, "--out", tmp_path / "cluster", "--scheduler", client.scheduler.address) as process:
            wait_until(lambda: list(tmp_path.glob("cluster/*/result.json")))
            assert all(client.processing().values())
            workers[0].kill()
            _, errors = process.communicate(timeout=150)
        assert process.returncode == 0, errors
        assert len(client.nthreads()) == 1
    assert call("analyze", scans, "--out", tmp_path / "local", "--no-report", "--jobs", 1) == 0
    local, cluster = contents(tmp_path / "local"), contents(tmp_path / "cluster")
    assert len(list(tmp_path.glob("cluster/*/report.html"))) == 12
    assert all(cluster[path] == content for path, content in local.items() if not path.name.startswith("."))


def test_without_dask_the_message_says_what_to_install(scan_file, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RebarScanError, match=r"pip install .*\[cluster\]"):
        call("analyze", scan_file, "--out", tmp_path / "out", "--scheduler", "tcp://127.0.0.1:1")
