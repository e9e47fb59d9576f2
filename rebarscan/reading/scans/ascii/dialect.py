"""Works out from a sample of a text export how its numbers are written and which columns hold x, y and z."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, pairwise

from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.reading.encodings import decode_line
from rebarscan.reading.scans.ascii.headers import Header, parse_header, stated_unit
from rebarscan.reading.scans.ascii.lines import Marks

COMMENT = re.compile(r"\s*\"?(#(?!N/A|NUM|VALUE|DIV|REF|NAME)|//|[%!*'$]|;\s*[^\W\d]|--|==|REM\b)")
_WINDOW, _LONGEST_PREAMBLE, _ROWS = 1 << 14, 1 << 22, 40
_CANDIDATES = [
    Marks(separator, decimal, "", separator == " ")
    for separator in (";", "\t", ",", " ", "|")
    for decimal in (".", ",")
]
_BOTH_MARKS = {".": re.compile(r"\d[,']\d{3}\.\d"), ",": re.compile(r"\d[.']\d{3},\d")}
_HOLDS_NUMBERS = re.compile(r"[\s\"+-.]*\d.*\d")
_WHOLE = re.compile(r"[+-]?\d{1,18}", re.ASCII)


@dataclass(frozen=True)
class Dialect:
    marks: Marks
    columns: tuple[int, ...]  # of x, y and z
    header: Header | None
    units: str | None
    notices: tuple[Notice, ...]


def split(line: str, marks: Marks) -> list[str]:
    """The fields of a line, as the kernel sees them, without empty ones at its end."""
    fields = [(quoted or bare).strip() for quoted, bare in _field_pattern(marks).findall(line.rstrip())]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def is_number(field: str, marks: Marks) -> bool:
    return bool(_number_pattern(marks).fullmatch(field))


def sniff(text: bytes) -> Dialect:
    head, others = _sample(text)
    filled = [line for line in head if line.strip() and not COMMENT.match(line)]
    sample = filled[-_ROWS:] + [line for line in others if not COMMENT.match(line)]
    marks = max((_with_grouping(m, sample) for m in _CANDIDATES), key=lambda m: _score(sample, m))
    # A banner may hold three numbers too, so rows are lines shaped like most of the others.
    rows = [split(line, marks) for line in sample if _is_row(line, marks)]
    if not rows:
        raise _no_rows(head)
    leading = Counter(_leading_text(row, marks) for row in rows).most_common(1)[0][0]
    rows = [row for row in rows if _leading_text(row, marks) == leading]
    first = next(
        (
            n
            for n, line in enumerate(head)
            if _is_row(line, marks) and _leading_text(split(line, marks), marks) == leading
        ),
        len(head),
    )
    if marks.separator == "\t" and all(is_number(field, marks) or not field for row in rows for field in row):
        padded = sum(len([field for field in row[leading : leading + 3] if field]) < 3 for row in rows) > len(rows) / 2
        marks = replace(marks, separator=" " if padded else "\t", blanks_separate=True)
        if padded:
            rows, leading = [[field for field in row if field] for row in rows], 0
    preamble = head[:first]
    headers = (parse_header(line, marks.separator) for line in reversed(preamble[-50:]))
    header = next((header for header in headers if header), None)
    if marks.separator == ",":
        _check_commas(rows, header)
    columns, notices = _choose_columns(rows, leading, header, marks)
    return Dialect(marks, columns, header, (header and header.unit) or stated_unit(preamble), notices)


def _sample(text: bytes) -> tuple[list[str], list[str]]:
    """The lines at the top, down into the first rows, and some from the middle and the end."""
    size = _WINDOW
    while True:
        lines = text[:size].splitlines()
        head = [decode_line(line[:4000]) for line in (lines if size >= len(text) else lines[:-1])]
        numeric = list(islice((n for n, line in enumerate(head) if _HOLDS_NUMBERS.match(line)), _ROWS))
        if len(numeric) >= _ROWS or size >= min(len(text), _LONGEST_PREAMBLE):
            break
        size *= 4
    cut = numeric[_ROWS - 1] + 1 if len(numeric) >= _ROWS else len(head)
    if size >= len(text):
        return head[:cut], head[cut:][-_ROWS:]
    others = (text[at : at + 2000].splitlines()[1:-1][:12] for at in (len(text) // 2, len(text) - 2000))
    return head[:cut], [decode_line(line) for part in others for line in part]


@cache
def _field_pattern(marks: Marks) -> re.Pattern[str]:
    pad, separator = " " if marks.separator == "\t" else " \t", re.escape(marks.separator)
    stop = separator + (pad if marks.blanks_separate else "")
    return re.compile(rf'(?!$)[{pad}]*(?:"([^"]*)"?|([^{stop}]*))[{pad}]*{separator}?')


@cache
def _number_pattern(marks: Marks) -> re.Pattern[str]:
    whole = rf"\d+(?:{re.escape(marks.grouping)}\d{{3}})*" if marks.grouping else r"\d+"
    fraction = r"\.\d*" if marks.decimal == "." else r",\d+"
    mantissa = rf"(?:{whole}(?:{fraction})?|{re.escape(marks.decimal)}\d+)"
    return re.compile(rf"[+-]?(?:{mantissa}(?:[ed][+-]?\d+)?|nan|inf)", re.IGNORECASE | re.ASCII)


def _with_grouping(marks: Marks, sample: list[str]) -> Marks:
    """Thousands are grouped only if some field shows both marks: "1,234" alone is a decimal."""
    for line in sample:
        if _BOTH_MARKS[marks.decimal].search(line):
            for field in split(line, marks):
                if found := _BOTH_MARKS[marks.decimal].search(field):
                    grouped = replace(marks, grouping=found.group()[1])
                    if is_number(field, grouped) and (grouped.grouping != marks.separator or '"' in line):
                        return grouped
    return marks


def _score(sample: list[str], marks: Marks) -> tuple[int, int, int]:
    """Lines with three numbers in a row, lines with three anywhere, and the numbers in those."""
    relevant = sample if marks.separator == " " else [line for line in sample if marks.separator in line]
    shapes = ["".join("01"[is_number(field, marks)] for field in split(line, marks) if field) for line in relevant]
    counts = [count for shape in shapes if (count := shape.count("1")) >= 3]
    return sum("111" in shape for shape in shapes), len(counts), sum(counts)


def _is_row(line: str, marks: Marks) -> bool:
    return not COMMENT.match(line) and sum(is_number(field, marks) for field in split(line, marks)) >= 3


def _leading_text(row: list[str], marks: Marks) -> int:
    return next(column for column, field in enumerate(row) if is_number(field, marks))


def _no_rows(head: list[str]) -> RebarScanError:
    for number, line in enumerate(head, 1):
        if not COMMENT.match(line) and re.fullmatch(r"[\s\d.,;eE+\"-]*\d[\s,;\"]+[+-]?\d[\s\d.,;eE+\"-]*", line[:200]):
            return RebarScanError(f"line {number}: too few columns: x, y and z need three numbers: {line[:60]!r}")
    return RebarScanError("holds no points: no line has three numbers for x, y and z")


def _check_commas(rows: list[list[str]], header: Header | None) -> None:
    """Whole numbers between commas may be decimals that were split."""
    width = max(len(row) for row in rows)
    if width < 4 or (header and header.count >= width) or not all(_WHOLE.fullmatch(f) for row in rows for f in row):
        return
    leading_zero = any(len(field) > 1 and field[0] == "0" for row in rows for field in row)
    if leading_zero or (
        width >= 6 and all(field.isdigit() for row in rows if len(row) == width for field in row[1::2])
    ):
        raise RebarScanError(
            f"commas seem to mark both columns and decimals, as in {','.join(rows[0])[:60]!r}; "
            "export with another separator, or add a header that names every column"
        )


def _choose_columns(
    rows: list[list[str]], leading: int, header: Header | None, marks: Marks
) -> tuple[tuple[int, ...], tuple[Notice, ...]]:
    widths = [len(row) for row in rows]
    if header and header.count in widths:
        return header.columns, ()
    usual = sorted(widths)[len(widths) // 10]  # not the least, which a damaged row may set
    rows = [row for row in rows if len(row) >= usual]
    whole = [all(_WHOLE.fullmatch(row[column]) for row in rows) for column in range(usual)]
    start, notices = leading, []
    if usual - leading > 3 and whole[leading] and len(rows) > 1:
        steps = [int(after[leading]) - int(before[leading]) for before, after in pairwise(rows)]
        rising, counting = (sum(map(test, steps)) > 0.7 * len(steps) for test in (lambda s: s > 0, lambda s: s == 1))
        decimals_follow = not any(whole[leading + 1 : leading + 4])
        if counting or (rising and decimals_follow):
            start += 1
        elif decimals_follow and not header:
            notices.append(
                notice(
                    "columns_assumed",
                    "The first column holds whole numbers and was read as x; if it is not, add a header.",
                )
            )
    if header is None:
        if start > leading:
            notices.append(
                notice("index_column", "The first column counts the rows, so x, y and z were read from the next three.")
            )
        return (start, start + 1, start + 2), tuple(notices)
    first = min(header.columns)
    if first == start or header.count == max(widths):
        return header.columns, ()
    if max(header.columns) - first == 2 and (first == 0 or usual - start == 3):
        return tuple(column - first + start for column in header.columns), ()
    if marks.separator != " " and header.count > max(header.columns) < usual:
        return header.columns, ()
    raise RebarScanError(
        f"the header names {header.count} columns but the rows have {usual}, so x, y and z cannot be told apart"
    )
