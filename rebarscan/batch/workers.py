"""Runs jobs on this machine's cores, or on a Dask cluster."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from dataclasses import dataclass
from typing import Any

from rebarscan.batch.jobs import Job
from rebarscan.batch.process import ONE_BLAS_THREAD, collect_garbage_seldom, end_with

_compiling: Any = None  # in a worker: the semaphore that tells the parent


@dataclass(frozen=True)
class Workers:
    cores: int | None = None  # all, by default
    scheduler: str | None = None
    on_compile: Callable[[], None] = lambda: None

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Each job's number with its value or refusal, as they finish."""
        if self.scheduler and jobs:
            from rebarscan.batch.cluster import run_on_cluster

            return run_on_cluster(jobs, self.scheduler)
        if len(jobs) > 1 and self.cores != 1:
            from loky import cpu_count

            if (cores := min(self.cores or cpu_count(), cpu_count())) > 1:
                return self._run_in_processes(jobs, cores)
        return ((number, job.run(self.cores, self.on_compile)) for number, job in enumerate(jobs))

    def _run_in_processes(self, jobs: Sequence[Job], cores: int) -> Iterator[tuple[int, Any]]:
        """Each worker is a pool of its own: in a shared pool, one that dies takes every running job with it."""
        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        waiting, running, compiling = deque(enumerate(jobs)), {}, get_context().Semaphore(0)
        options = {"initializer": _start, "initargs": (compiling, os.getpid()), "env": ONE_BLAS_THREAD}
        pools = [ProcessPoolExecutor(1, **options) for _ in range(min(cores, len(jobs)))]

        def submit(lane: int, job: Job) -> Any:
            try:
                return pools[lane].submit(_work, job, cores // len(pools))
            except BrokenExecutor:
                pools[lane] = ProcessPoolExecutor(1, **options)
                return submit(lane, job)

        def keep_busy(lane: int) -> None:
            if waiting:
                number, job = waiting.popleft()
                running[submit(lane, job)] = lane, number

        try:
            for lane in range(len(pools)):
                keep_busy(lane)
            while running:
                finished, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                while compiling.acquire(False):
                    self.on_compile()
                for future in finished:
                    lane, number = running.pop(future)
                    keep_busy(lane)
                    died = jobs[number].failure("its worker process died, perhaps for lack of memory")
                    yield number, died if future.exception() else future.result()
        finally:
            for pool in pools:
                pool.shutdown(kill_workers=True)


def _start(compiling: Any, parent: int) -> None:
    global _compiling
    _compiling = compiling
    collect_garbage_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    end_with(parent)


def _work(job: Job, threads: int) -> Any:
    return job.run(threads, _compiling.release)
