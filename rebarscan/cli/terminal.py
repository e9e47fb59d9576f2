"""Results to standard output; progress, warnings and errors to standard error. Names stay text in both."""

import re
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rebarscan.causes import BASIS, TOLD_BY_CAUSE, TOLD_WHOLE, by_cause
from rebarscan.notices import Notice
from rebarscan.quantities import AT_LEAST, AT_MOST, Figure, bar_name, quantity_of

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_LABELS = {"doubt": "doubt", "caution": "warning", "note": "note"}
_SIGNS = {AT_LEAST: ">=", AT_MOST: "<=", "": ""}
_IF_KNOWN = {
    "Fa kN": ("corroded_hook_force_kN", 2),
    "Fmax kN": ("peak_force_kN", 1),
    "Fu kN": ("ultimate_force_kN", 1),
    "Agt %": ("elongation_percent", 2),
    "Alike %": ("alike_mean_corrosion_percent", 2),
    "Z %": ("area_reduction_percent", 0),
    "Worst %": ("worst_loss_percent", 1),
}
_SILENT_SECONDS = 30  # the longest that a log waits for a line of progress


def printable(text: object) -> str:
    return _CONTROL.sub(lambda found: ascii(found.group())[1:-1], str(text))


def say(text: object) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def complain(error: object) -> None:
    say(f"error: {error}")


def tell(subject: str, notices: Sequence[Notice], verbose: bool = False) -> None:
    """Of one bar: its doubts, then its cautions. Routine notes and the method's basis are left to the pages."""
    for severity, label in _LABELS.items():
        for each in notices:
            if each.severity == severity and (verbose or not (severity == "note" or each.code in BASIS)):
                say(f"{label}: {subject}: {each.message}")


def tell_of_all(bars: Sequence[tuple[str, Sequence[Notice]]], verbose: bool) -> None:
    """From each bar's name and notices: one line for each cause of doubt, unless there is only one bar."""
    if verbose or len(bars) == 1:
        for name, notices in bars:
            tell(name, notices, verbose)
        return
    doubts, cautions = by_cause(bars, "doubt"), by_cause(bars, "caution")
    for cause in doubts:
        say(f"doubt: {cause.bars}: {cause.text}.")
    for cause in cautions:
        if cause.code in TOLD_BY_CAUSE:
            say(f"warning: {cause.bars}: {cause.text}.")
        for names, message in cause.messages if cause.code in TOLD_WHOLE else ():
            say(f"warning: {names}: {message}")
    if doubts or cautions:
        say("The pages and --verbose give the rest.")


def print_bars(heading: str, bars: list[dict[str, Any]], shown: Mapping[str, tuple[str, int]]) -> None:
    """One row a bar. `shown` gives each heading its column and its decimals."""
    shown = {**shown, **{key: each for key, each in _IF_KNOWN.items() if quantity_of(each[0]).figures(bars)}}
    rows = [
        [bar_name(bar), *(written(quantity_of(column).of(bar), decimals) for column, decimals in shown.values())]
        for bar in bars
    ]
    print_table([heading, *shown], rows)
    if any(text.endswith("?") for row in rows for text in row[1:]):
        print("? marks a figure in doubt: it may be wrong beyond its interval.")


def written(figure: Figure | None, decimals: int) -> str:
    """In signs that any terminal has."""
    return "-" if figure is None else fixed(figure.value, decimals, _SIGNS[figure.bound]) + "?" * figure.is_doubted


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
        last_told = time.monotonic()

        def tell_now_and_then(done: int, total: int) -> None:
            nonlocal last_told
            is_due = done in (1, total) or done == total // 2 or time.monotonic() > last_told + _SILENT_SECONDS
            if done and total > 1 and is_due:
                say(f"{done} of {total} {what} done")
                last_told = time.monotonic()

        yield tell_now_and_then
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), BarColumn(), MofNCompleteColumn(), what, TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
