"""Splits text into lines and reads three columns of each, on all cores."""

import re
from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.threads import in_parallel
from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import decode_line
from rebarscan.reading.files import check_count
from rebarscan.reading.scans.ascii import _numbers
from rebarscan.reading.scans.scan import MOST_POINTS

_CHUNK = 1 << 19
_LINE_BREAK = re.compile(rb"\r\n?|\n")


@dataclass(frozen=True)
class Marks:
    separator: str = " "
    decimal: str = "."
    grouping: str = ""
    blanks_separate: bool = True


@dataclass(frozen=True)
class Lines:
    """Every line of a text. Line numbers count from 0 here, and from 1 in messages."""

    text: bytes
    points: Array  # (lines, 3), where the kind is DATA
    kinds: Array
    fields: Array
    offsets: Array
    ends_in_break: bool

    def shown(self, line: int) -> str:
        end = self.offsets[line + 1] if line + 1 < len(self.offsets) else len(self.text)
        return decode_line(self.text[self.offsets[line] : min(end, self.offsets[line] + 4000)]).strip("\r\n")

    def refusal(self, line: int, cause: str) -> RebarScanError:
        content = self.shown(line).strip()
        return RebarScanError(f"line {line + 1}: {cause}: {content[:60] + '...' * (len(content) > 60)!r}")

    def tagged(self, *tags: bytes) -> list[Array]:
        """For each tag, the lines that start with those two characters."""
        found = np.empty(len(self.offsets), np.uint16)
        _numbers.line_tags(np.frombuffer(self.text, np.uint8), self.offsets, found)
        return [np.flatnonzero(found == int.from_bytes(tag)) for tag in tags]

    def coordinates(self, lines: Array) -> Array:
        if len(damaged := lines[self.kinds[lines] != _numbers.DATA]):
            raise self.refusal(int(damaged[0]), "a vertex is damaged or lacks a coordinate")
        return np.asarray(self.points[lines])

    def corners(self, lines: Array, skip: int, counted: bool) -> tuple[Array, Array]:
        """The vertex numbers of polygons, one after another, and how many each has."""
        text, counts = np.frombuffer(self.text, np.uint8), np.zeros(len(lines), np.int64)
        bad = _numbers.parse_corners(text, self.offsets[lines], skip, counted, counts, np.zeros(0, np.int64))
        if bad >= 0:
            raise self.refusal(int(lines[bad]), "a face is damaged or cut short")
        corners = np.zeros(counts.sum(), np.int64)
        _numbers.parse_corners(text, self.offsets[lines], skip, counted, counts, corners)
        return corners, counts


def read_lines(text: bytes, marks: Marks, columns: tuple[int, ...], most: int = MOST_POINTS) -> Lines:
    ends_in_break = text.endswith((b"\n", b"\r"))
    text = text if ends_in_break else text + b"\n"
    edges = [0]
    while edges[-1] < len(text):
        found = _LINE_BREAK.search(text, min(edges[-1] + _CHUNK, len(text) - 1))
        edges.append(found.end() if found else len(text))
    data, bounds, counts = np.frombuffer(text, np.uint8), np.array(edges, np.int64), np.zeros(len(edges) - 1, np.int64)
    in_parallel(_numbers.count_lines, len(counts), data, bounds, counts)
    total = int(counts.sum())
    check_count(total, "lines", most)
    axis_of = np.full(max(columns) + 2, -1, np.int64)
    axis_of[list(columns)] = range(3)
    codes = [ord(mark) if mark else -1 for mark in (marks.separator, marks.decimal, marks.grouping)]
    result = np.empty((total, 3)), np.empty(total, np.uint8), np.empty(total, np.uint8), np.empty(total, np.int64)
    settings = np.r_[0, np.cumsum(counts)], np.array([*codes, marks.blanks_separate], np.int64), axis_of
    in_parallel(_numbers.parse_lines, len(counts), data, bounds, *settings, *result)
    return Lines(text, *result, ends_in_break)
