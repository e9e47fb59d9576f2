"""Text exports: one point a line, among banners, comments and counts."""

import re

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.reading.encodings import narrow
from rebarscan.reading.scans.ascii._numbers import BLANK, DATA, OTHER
from rebarscan.reading.scans.ascii.dialect import COMMENT, Dialect, is_number, sniff, split
from rebarscan.reading.scans.ascii.headers import parse_header, stated_unit
from rebarscan.reading.scans.ascii.lines import Lines, read_lines
from rebarscan.reading.scans.scan import Scan, finite_scan

_MISSING = re.compile(r"[+-]?(nan\(\w*\)|1[.,]#(q?nan|ind|inf)\d*|infinity)|#?n/?a|null|none", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_STARTS_AS_NUMBER = re.compile(r"[+-]?[.,]?\d")
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}|\d\d?:\d\d")
_DECLARED_COUNT = re.compile(
    r"[\s#/%;\"]*(?:(?:number|no\.?|num) of points|point ?count|points)\s*[:=]\s*(\d{1,12})[\s,;\"]*", re.IGNORECASE
)
_TOTAL = re.compile(r"\W*(totals?|sum|mean|average|min|max)\b", re.IGNORECASE)
_RARE = 0.005  # of the rows; a number of columns as rare as this is more likely damage than design


def read_text(data: bytes) -> Scan:
    text = _plain_marks(narrow(data))
    if not text or text.isspace():
        raise RebarScanError("is empty")
    if b"\0" in text[:2000] and not re.match(rb"[\s\d.,;+-]{12}", text):
        raise RebarScanError("is a binary file, not a text export")
    dialect = sniff(text)
    lines = read_lines(text, dialect.marks, dialect.columns)
    notices = [*dialect.notices, *_check_other_lines(lines, dialect)]
    rows = lines.kinds == DATA
    if not rows.any():
        raise RebarScanError("holds no points: no line has three numbers for x, y and z")
    _check_last_row(lines, dialect)
    notices += _check_widths(lines, rows)
    first = int(rows.argmax())
    points = lines.points[first : first + np.count_nonzero(rows)]
    if not rows[first : first + len(points)].all():
        points = lines.points[rows]
    return finite_scan(points, None, dialect.units, *notices)


def _plain_marks(text: bytes) -> bytes:
    """Typeset minus signs and no-break spaces, as spreadsheets write them in some languages."""
    if text.isascii():
        return text
    text = text.replace("\N{MINUS SIGN}".encode(), b"-")
    spaces = rb"\xc2\xa0|\xe2\x80\xaf|(?<![\x80-\xff])\xa0"
    if re.search(rb"\d[;\t\"]", text[:100_000]):  # between thousands, where something else parts the columns
        text = re.sub(rb"(?<=\d)(?:" + spaces + rb")(?=\d{3}\b)", b"", text)
    return re.sub(spaces, b" ", text) if b"\xa0" in text or b"\xe2\x80\xaf" in text else text


def _check_other_lines(lines: Lines, dialect: Dialect) -> list[Notice]:
    """Refuse any line that is a damaged row, and any count of points that the rows fall short of."""
    first_row = int((lines.kinds == DATA).argmax())
    counts: list[tuple[int, int]] = []
    skipped: list[int] = []
    if min(dialect.columns) > 0:  # a comment's mark would fall in a column that is not read
        for line in np.concatenate(lines.tagged(b"# ", b"##", b"//", b"% ")):
            lines.kinds[line] = OTHER
        for line in range(max(len(lines.kinds) - 10, 0), len(lines.kinds)):
            if _TOTAL.match(lines.shown(line)):
                lines.kinds[line] = BLANK
                skipped.append(line)
    for line in np.flatnonzero(lines.kinds == OTHER).tolist():
        content = lines.shown(line)
        fields = split(content, dialect.marks)
        if _CONTROL.search(content):
            raise lines.refusal(line, "the file is damaged: binary data in the text")
        if declared := _DECLARED_COUNT.fullmatch(content):
            counts.append((line, int(declared[1])))
        elif len(fields) == 1 and re.fullmatch("[0-9]{1,18}", fields[0]):
            counts.append((line, int(fields[0])))
        elif _is_missing_point(fields, dialect):
            lines.kinds[line], lines.points[line] = DATA, np.nan
        elif not COMMENT.match(content) and (cause := _damage(fields, dialect, line > first_row)):
            last = not (lines.kinds[line + 1 :] != BLANK).any() and not lines.ends_in_break
            raise lines.refusal(line, "the file is truncated in its last row" if last else cause)
        elif line > first_row:
            _check_same_layout(lines, line, content, dialect)
            if not COMMENT.match(content) and not parse_header(content, dialect.marks.separator):
                skipped.append(line)
        elif line == first_row - 1 and not COMMENT.match(content):  # a banner, or the first row damaged
            skipped += [line] * (sum(is_number(field, dialect.marks) for field in fields) >= 3)
    notices = _check_counts(lines, counts)
    if skipped:
        example = lines.shown(skipped[0]).strip()[:40]
        notices.append(
            notice(
                "lines_skipped",
                f"Skipped {len(skipped)} line(s) of text among the points, first line {skipped[0] + 1}: {example!r}.",
            )
        )
    return notices


def _is_missing_point(fields: list[str], dialect: Dialect) -> bool:
    if len(fields) <= max(dialect.columns):
        return False
    return all(is_number(fields[c], dialect.marks) or _MISSING.fullmatch(fields[c]) for c in dialect.columns)


def _damage(fields: list[str], dialect: Dialect, among_rows: bool) -> str | None:
    """Why a line that looks like a row is not one; None for a banner."""
    filled = [field for field in fields if field]
    numbers = [field for field in filled if is_number(field, dialect.marks)]
    if not filled or (_DATE_OR_TIME.match(filled[0]) and len(numbers) < 2):
        return None
    if len(numbers) == len(filled):
        return "too few columns: x, y and z need three numbers"
    if not any(re.search(r"[^\W\deEdD]", field) for field in filled) and any(map(_STARTS_AS_NUMBER.match, filled)):
        return "a damaged row, or one written differently from the others"
    in_place = [c for c in dialect.columns if c < len(fields) and is_number(fields[c], dialect.marks)]
    numeric_start = bool(_STARTS_AS_NUMBER.match(filled[0]))
    decimals = any(dialect.marks.decimal in fields[column] for column in in_place)
    if numeric_start and (len(in_place) == 2 or decimals):
        return "a damaged row"
    # A word and two numbers may be a banner at the top, but among the rows it is a row that lost its x.
    labelled = filled[0].endswith((":", "=")) or (not among_rows and filled[0].isalpha() and len(filled[0]) > 3)
    whole_row = len(fields) == max(dialect.columns) + 1 or len(numbers) > 3
    return (
        "a damaged row"
        if len(in_place) == 2 and len(numbers) == len(filled) - 1 and whole_row and not labelled
        else None
    )


def _check_same_layout(lines: Lines, line: int, content: str, dialect: Dialect) -> None:
    header = parse_header(content, dialect.marks.separator)
    if header and header.columns != (dialect.header.columns if dialect.header else dialect.columns):
        raise lines.refusal(line, "this block orders its columns differently from the first; save it as its own file")
    unit = (header and header.unit) or stated_unit([content])
    if unit and unit != (dialect.units or "mm"):
        raise lines.refusal(line, "this block states another unit than the first; save it as its own file")


def _check_counts(lines: Lines, counts: list[tuple[int, int]]) -> list[Notice]:
    """A count stands for its own block, for all the rows after it, or in a footer for all before it."""
    if not counts:
        return []
    before = np.r_[0, np.cumsum(lines.kinds == DATA)]
    notices, total = [], int(before[-1])
    ends = sorted({int(before[line]) for line, _ in counts} | {total})
    for line, claimed in counts:
        start = int(before[line])
        block = next((end for end in ends if end > start), total) - start
        if claimed in (block, total - start, total) or (claimed == 0 and start == 0):
            continue
        if claimed > block:
            raise lines.refusal(
                line, f"the file is truncated: this line claims {claimed:,} points, and {block:,} follow"
            )
        notices.append(
            notice(
                "point_count_differs",
                f"Line {line + 1} counts {claimed:,} points, but {block:,} follow; all were read.",
            )
        )
    return notices[:3]


def _check_last_row(lines: Lines, dialect: Dialect) -> None:
    """A file cut inside its last number still parses, but that row is shorter than all before it."""
    last = len(lines.kinds) - 1
    if lines.ends_in_break or lines.kinds[last] != DATA:
        return
    earlier = [line for line in range(max(last - 200, 0), last) if lines.kinds[line] == DATA]

    def shape(line: int) -> tuple[int, int]:
        fields = split(lines.shown(line), dialect.marks) or [""]
        return len(fields), len(fields[-1].partition(dialect.marks.decimal)[2])

    shapes = {shape(line) for line in earlier}
    if len(earlier) >= 3 and len(shapes) == 1 and shape(last) < shapes.pop():
        raise lines.refusal(last, "the file is truncated in its last row")


def _check_widths(lines: Lines, rows: Array) -> list[Notice]:
    """A row that has lost a field puts the wrong numbers in its columns."""
    widths = lines.fields[rows]
    if widths.min() == widths.max():
        return []
    tally = np.bincount(widths, minlength=256)
    odd = np.flatnonzero(rows & (tally <= max(_RARE * len(widths), 1))[lines.fields])
    if len(odd) == 0 or len(widths) < 4:
        return []
    return [
        notice(
            "rows_damaged",
            f"{len(odd)} row(s) have an unusual number of columns and may be damaged, first line {odd[0] + 1}.",
        )
    ]
