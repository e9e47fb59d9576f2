"""What only a new process can show: reading with its imports, whole commands, and the first run."""

import os
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import thesis
from benchmarks.specimens import Specimen, simulated_cloud
from benchmarks.timing import Line, around, faster, once, run
from rebarscan.simulate.writing import cloud_bytes

_ANALYZE = (sys.executable, "-m", "rebarscan", "analyze", "--force")

# The analysis needs numba whatever reads the file, so it is started before the clock. All else counts.
_READ = """
import sys, time, numpy, rebarscan
from rebarscan.centreline import PointSample
PointSample.of(numpy.zeros((1, 3)))
start = time.perf_counter()
{}(sys.argv[1])
print(time.perf_counter() - start)
"""


def reading(specimen: Specimen, folder: Path, megabytes: list[int]) -> Iterator[Line]:
    text, path = cloud_bytes(specimen.points), folder / "read.asc"
    rows = text[text.index(b"\n") + 1 :]
    for size in megabytes:
        content = (rows * (size * 10**6 // len(rows) + 1))[: size * 10**6]
        path.write_bytes(content[: content.rindex(b"\n") + 1])
        ours, theirs = (
            statistics.median(float(run(sys.executable, "-c", _READ.format(reader), path)) for _ in range(5))
            for reader in ("rebarscan.read_scan", "numpy.loadtxt")
        )
        yield faster(f"Reading a clean .asc of {size} MB", ours, "numpy.loadtxt", theirs)


def commands(specimen: Specimen, length: float, count: int, folder: Path) -> Iterator[Line]:
    """From file to report, against the thesis's method on the same file as a process of its own."""
    (folder / "bar.asc").write_bytes(cloud_bytes(specimen.points))
    np.savetxt(folder / "side.asc", specimen.side, "%.3f")
    command = (*_ANALYZE, folder / "bar.asc", "--out", folder / "out")
    peer = partial(run, sys.executable, thesis.__file__, folder / "side.asc")
    ours, theirs, _ = around(lambda: run(*command), peer, 3)
    yield faster("One scan from file to report", ours, "thesis method", theirs)
    first = [partial(run, *command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / name)}) for name in "ab"]
    before, theirs, after = (once(work)[0] for work in (first[0], peer, first[1]))
    yield faster("First run, with an empty kernel cache", (before + after) / 2, "thesis method", theirs)

    scans = [folder / f"{seed}.asc" for seed in range(count + 2)]
    for seed, scan in enumerate(scans):
        scan.write_bytes(cloud_bytes(simulated_cloud(length, seed=seed)))
    many, theirs, _ = around(lambda: run(*_ANALYZE, *scans[:count], "--out", folder / "many"), peer, 2)
    yield faster(f"{count} scans from file to report, for each", many / count, "thesis method", theirs)

    rows = (f"{scan.stem},{scan.name},100\n" for scan in scans)
    (table := folder / "bars.csv").write_text("bar,scans,unyielded_length_mm\n" + "".join(rows))

    def campaign(out: int, bond: float) -> float:
        options = ("--fy", 252, "--fc", 45, "--bond-stress", bond, "--out", folder / f"campaign-{out}")
        return once(lambda: run(sys.executable, "-m", "rebarscan", "campaign", table, *options))[0]

    new, again = np.median([(campaign(out, 1), campaign(out, 2)) for out in range(3)], axis=0)
    work = f"A campaign of {len(scans)} bars, with other materials"
    yield Line(work, f"{again:.3f} s", f"its first run, {new:.3f} s", again / new)
