"""The scans that a command's arguments name, and what in their folders is no scan."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rebarscan.batch.stamps import STAMP
from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import narrow
from rebarscan.reading.scans.suffixes import SUFFIXES, TEXT_SUFFIXES, is_packed, suffix_of
from rebarscan.summary import HEADER_START

_OWN_HEADERS = tuple(start.encode() for start in (HEADER_START, "station_mm,x_mm", "strain_percent,"))
_COMPANIONS = (".trim.toml", ".truth.json")
_TABLE = re.compile(rb"(?im)(?:^|[,;\t])\W?(?:bar|specimen|stress)\b[^,;\t\n]{0,9}(?:[,;\t]|\r?$)")
_NUMBERS = re.compile(rb"(?<![\w.])[-+]?\d[\d.]*(?:[eEdD][-+]?\d+)?(?![\w:/])")
_NO_POINTS = "text with no points in it"
_LONGEST_TEXT, _FEWEST_ROWS = 1 << 20, 200  # a bar has 500 points or more


@dataclass
class Found:
    scans: list[Path] = field(default_factory=list)
    refusals: list[RebarScanError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_scans(arguments: Iterable[Path], recursive: bool = False, out: Path | None = None) -> Found:
    """Each file once, and a refusal for each folder that gives none."""
    found = Found()
    for argument in arguments:
        before = len(found.scans), len(found.refusals)
        if not os.path.isdir(argument):  # noqa: PTH112, never raises
            found.scans.append(argument)
            continue
        _look_in(argument, recursive, out, found)
        if (len(found.scans), len(found.refusals)) == before:
            found.refusals.append(RebarScanError(f"{argument}: holds no scans; these end in {', '.join(SUFFIXES)}"))
    once: dict[str, Path] = {}
    for path in found.scans:
        once.setdefault(os.path.normcase(os.path.abspath(path)), path)  # noqa: PTH100, folds ".." but no links
    return Found(list(once.values()), found.refusals, found.notes)


def is_table(path: Path) -> bool:
    """Whether it is a campaign's table, and no scan."""
    return path.is_file() and (
        path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".tsv") or _why_no_scan(path) == _NO_POINTS
    )


def natural_order(name: str) -> list[str | int]:
    """Puts "bar 2" before "bar 10"."""
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(re.split(r"([0-9]+)", name))]


def _look_in(folder: Path, recursive: bool, out: Path | None, found: Found) -> None:
    try:
        entries = sorted(folder.iterdir(), key=lambda path: natural_order(path.name))
    except OSError as error:
        found.refusals.append(RebarScanError(f"{folder}: cannot be read: {error.strerror}"))
        return
    passed: dict[str, list[str]] = {}
    for path in (path for path in entries if not (path.name.startswith(".") or path.name.endswith(_COMPANIONS))):
        cause = None
        if not os.path.isdir(path):  # noqa: PTH112
            if (cause := _why_no_scan(path)) is None:
                found.scans.append(path)
        elif os.path.lexists(path / STAMP) or (out and os.path.realpath(path) == os.path.realpath(out)):
            continue
        elif recursive and not path.is_symlink():
            _look_in(path, recursive, out, found)
        else:
            cause = "links to folders" if recursive else "subfolders, which --recursive opens"
        if cause:
            passed.setdefault(cause, []).append(path.name)
    for cause, names in passed.items():
        more = f" and {len(names) - 20} more" * (len(names) > 20)
        found.notes.append(f"{folder}: passed over {cause}: {', '.join(names[:20])}{more}")


def _why_no_scan(path: Path) -> str | None:
    if suffix_of(path) not in SUFFIXES:
        return "files of a format that is not read"
    with suppress(OSError, RebarScanError):  # reading it as a scan will say what is wrong
        if suffix_of(path) in TEXT_SUFFIXES and not is_packed(path) and path.is_file():
            with path.open("rb") as file:
                text = narrow(file.read(4096))
                if text.startswith(_OWN_HEADERS):
                    return "tables of results"
                file.seek(0)
                if path.stat().st_size < _LONGEST_TEXT and _holds_no_points(narrow(file.read()), suffix_of(path)):
                    return _NO_POINTS
    return None


def _holds_no_points(text: bytes, suffix: str) -> bool:
    """Prose, or a table of bars. An empty or damaged export is no such thing: it is a scan that failed."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not lines or b"\0" in text:
        return not lines and suffix in (".txt", ".csv")
    if len(lines) < 500 and any(_TABLE.search(line) and re.search(rb"[,;\t]", line) for line in lines[:9]):
        return True
    rows = sum(
        len(_NUMBERS.findall(line[:300])) > max(len(re.findall(rb"[A-Za-z]{2,}", line[:300])), 1)
        for line in lines[:2000]
    )
    return rows < min(len(lines) / 2, _FEWEST_ROWS)
