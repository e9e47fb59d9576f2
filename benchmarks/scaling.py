"""Time and memory against the number of points."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

import rebarscan
from benchmarks.specimens import in_concrete, simulated_cloud, tray
from benchmarks.timing import Line, run, warm

_FACTORS = (1, 2, 5, 10)

# The points themselves count; start-up is the process after it has analysed a small bar.
_MEMORY = """
import sys, numpy, psutil, rebarscan
rebarscan.analyze(numpy.load(sys.argv[1]))
before = psutil.Process().memory_info().rss
rebarscan.analyze_many(numpy.load(sys.argv[2]))
if sys.platform == "win32":
    peak = psutil.Process().memory_info().peak_wset
elif sys.platform == "linux":  # unlike getrusage, this does not start at the parent's peak
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak - before)
"""


def scaling(length: float, folder: Path, plot: Path) -> Iterator[Line]:
    figure = Figure((5.6, 4), layout="constrained")
    ax = figure.add_subplot(xlabel="Million points", ylabel="Whole analysis (s)", xscale="log", yscale="log")
    for kind, marker in (("points", "o-"), ("length", "s-")):
        counts, times = [], []
        for factor in _FACTORS:
            shape = (
                {"length": length * factor} if kind == "length" else {"length": length, "spacing": 0.2 / factor**0.5}
            )
            points = simulated_cloud(**shape)
            counts.append(len(points) / 1e6)
            times.append(warm(lambda points=points: rebarscan.analyze(points), 5))
        ax.plot(counts, times, marker, label="A denser scan" if kind == "points" else "A longer bar")
        yield Line(f"Ten times the {kind}", f"{times[-1]:.3f} s", f"once, {times[0]:.3f} s", times[-1] / times[0])
        yield _memory(points, folder)
    yield replace(_memory(simulated_cloud(length * _FACTORS[-1], "labelled"), folder), work="  the same with a label")
    ax.plot(counts, np.multiply(counts, times[0] / counts[0]), "k--", linewidth=0.8, label="In proportion")
    ax.legend()
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("{x:g}")
        axis.set_minor_locator(LogLocator(subs=(2, 3, 5)))
    plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(plot, dpi=110)


def scenes(length: float, folder: Path) -> Iterator[Line]:
    """Time a point, against that of one loose bar."""
    loose = simulated_cloud(length)
    for name, points, bars in (
        ("a tray of three bars", tray(length, 3), 3),
        ("a tray of ten bars", tray(length, 10), 10),
        ("a scan that is nine tenths concrete", in_concrete(length, 0.9), 1),
    ):
        if len(found := rebarscan.analyze_many(points)) != bars:
            raise SystemExit(f"{name} gave {len(found)} bars: {found.refusals}")
        ours, one = (
            1e9 * warm(lambda each=each: rebarscan.analyze_many(each), 5) / len(each) for each in (points, loose)
        )
        yield Line(f"Time a point, {name}", f"{ours:.0f} ns", f"one bar, {one:.0f} ns", ours / one)
        yield _memory(points, folder)


def _memory(points: NDArray, folder: Path) -> Line:
    np.save(folder / "small.npy", simulated_cloud(50, spacing=0.5))
    np.save(folder / "large.npy", points)
    used = int(run(sys.executable, "-c", _MEMORY, folder / "small.npy", folder / "large.npy"))
    figures = f"{used / 1e6:.0f} MB", f"{len(points):,} points", used / len(points)
    return Line("  peak memory, bytes a point", *figures)
