"""Clocks, and the lines of the table."""

import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Line:
    work: str
    ours: str
    against: str
    ratio: float


def faster(work: str, ours: float, peer: str, theirs: float) -> Line:
    return Line(work, f"{ours:.3f} s", f"{peer}, {theirs:.3f} s", theirs / ours)


def once(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def warm(work: Callable[[], Any], repeats: int = 9) -> float:
    """The median, after one run that does not count."""
    work()
    return statistics.median(once(work)[0] for _ in range(repeats))


def around(ours: Callable[[], Any], theirs: Callable[[], Any], repeats: int = 5) -> tuple[float, float, Any]:
    """Our time, and a slow peer's time and value. Ours runs before and after it, as a machine's speed drifts."""
    before, (peer, value), after = warm(ours, repeats), once(theirs), warm(ours, repeats)
    return (before + after) / 2, peer, value


def in_turn(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int = 5) -> tuple[float, float]:
    """The median times of ours and of a quick peer, which take turns for the same reason."""
    times = [(warm(ours, 5), once(theirs)[0]) for _ in range(rounds)]
    return statistics.median(each for each, _ in times), statistics.median(each for _, each in times)


def run(*command: object, **options: Any) -> str:
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False, **options)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout
