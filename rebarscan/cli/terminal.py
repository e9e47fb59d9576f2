"""Results to standard output; progress, warnings and errors to standard error. Names stay text in both."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rebarscan.notices import Notice

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_IF_KNOWN = {
    "Fh,corr kN": ("corroded_hook_force_kN", 2, "hook_force"),
    "Fmax kN": ("peak_force_kN", 1, "load"),
    "Fu kN": ("ultimate_force_kN", 1, "capacity"),
    "Agt %": ("elongation_percent", 2, "capacity"),
    "Alike %": ("alike_mean_corrosion_percent", 2, ""),
    "Z %": ("area_reduction_percent", 0, "fracture"),
    "Worst %": ("worst_loss_percent", 1, "capacity"),
}


def printable(text: object) -> str:
    return _CONTROL.sub(lambda found: ascii(found.group())[1:-1], str(text))


def say(text: object) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def complain(error: object) -> None:
    say(f"error: {error}")


def tell(subject: str, notices: Sequence[Notice]) -> None:
    """Doubts, then cautions. Routine notes are left to the pages and files."""
    for severity, label in (("doubt", "doubt"), ("caution", "warning")):
        for each in notices:
            if each.severity == severity:
                say(f"{label}: {subject}: {each.message}")


def print_bars(
    heading: str, names: list[str], bars: list[dict[str, Any]], shown: Mapping[str, tuple[str, int, str]]
) -> None:
    """One row a bar. `shown` gives each heading its column, its decimals, and its name in a notice."""

    def cell(bar: dict[str, Any], column: str, decimals: int, figure: str) -> str:
        bound = ">=" if figure == "corrosion" and bar["corrosion_is_lower_bound"] else ""
        doubted = bar[column] is not None and figure in bar["doubted_figures"].split()
        return fixed(bar[column], decimals, bound) + "?" * doubted

    shown = {**shown, **{key: each for key, each in _IF_KNOWN.items() if any(bar[each[0]] is not None for bar in bars)}}
    rows = [[name, *(cell(bar, *each) for each in shown.values())] for name, bar in zip(names, bars, strict=True)]
    print_table([heading, *shown], rows)
    if any(text.endswith("?") for row in rows for text in row[1:]):
        print("? marks a figure in doubt: it may be wrong beyond its interval.")


def fixed(value: float | None, decimals: int, prefix: str = "") -> str:
    return "-" if value is None else f"{prefix}{value:z.{decimals}f}"


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The first column is set left and the others right. Nothing is cut off to fit."""
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (headings, *rows) if row]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        print("  ".join([line[0] + gaps[0], *(gap + cell for gap, cell in zip(gaps[1:], line[1:], strict=True))]))


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and plain lines in a log."""
    if not sys.stderr.isatty():
        yield lambda done, total: say(f"{done} of {total} {what} done") if done and total > 1 else None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), BarColumn(), MofNCompleteColumn(), what, TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
