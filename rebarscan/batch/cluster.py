"""Runs jobs on Dask. Workers read the scans from a shared disk, and send their results back."""

import logging
import time
import warnings
from asyncio import CancelledError
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from rebarscan._version import program_digest
from rebarscan.batch.jobs import Job
from rebarscan.errors import RebarScanError, missing_extra

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 120  # with no worker at all; long enough for a cluster to replace one


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError as error:
        if isinstance(error, ModuleNotFoundError):
            raise missing_extra("--scheduler", "Dask", "cluster") from None
        raise RebarScanError(f"Dask cannot be loaded; install dask and distributed in one version: {error}") from None
    with _quiet(), _blaming(f"{address}: no Dask scheduler answers there, or it has another version of Dask"):
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    try:
        with _quiet():
            _check_versions(client, address)
            with _blaming(f"{address}: the connection to the Dask scheduler was lost"):
                yield from _outcomes(client, jobs, address)
    finally:
        with _quiet(), suppress(Exception):
            client.close(timeout=2)


def _outcomes(client: Any, jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Any]]:
    running = {client.submit(_work, job, program_digest(), pure=False): number for number, job in enumerate(jobs)}
    last_alive = time.monotonic()
    while running:
        time.sleep(0.05)
        if client.status != "running":
            raise ConnectionError("it has stopped; run the command again to finish the scans that are left")
        for future in [future for future in running if future.done()]:
            number = running.pop(future)
            yield number, _outcome(future, jobs[number])
        if client.nthreads():
            last_alive = time.monotonic()
        if time.monotonic() - last_alive > _PATIENCE_SECONDS:
            raise RebarScanError(f"{address}: the cluster has had no workers for {_PATIENCE_SECONDS} s")


def _check_versions(client: Any, address: str) -> None:
    with _blaming(f"{address}: the scheduler does not answer as this version of Dask does"):
        found = client.get_versions()
        own = found["client"]["packages"]["distributed"]
        others = {each["packages"]["distributed"] for each in (found["scheduler"], *found["workers"].values())} - {own}
    if others:
        raise RebarScanError(
            f"{address}: the cluster has Dask {min(others)}, and this computer {own}; install one version"
        )


@contextmanager
def _blaming(cause: str) -> Iterator[None]:
    try:
        yield
    except RebarScanError:
        raise
    except (Exception, CancelledError) as error:
        raise RebarScanError(f"{cause}: {' '.join(str(error).split()) or type(error).__name__:.200}") from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each thing that goes wrong, and the refusal says it in a line."""
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    with warnings.catch_warnings(action="ignore"):
        yield


def _outcome(future: Any, job: Job) -> Any:
    try:
        return future.result()
    except Exception as error:  # Dask has by now tried it on other workers
        return job.failure(f"the cluster could not run it: {error!r:.300}")


def _work(job: Job, digest: str) -> Any:
    if digest != program_digest():
        return job.failure("a worker has another version of rebarscan; install the same one everywhere")
    return job.run(1, lambda: None)  # Dask runs a job for each thread of a worker
