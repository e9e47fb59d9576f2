"""The cells of a CSV file or a workbook, as spreadsheets save them."""

import csv
import io
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import check_count, read_bytes

MOST_ROWS, _MOST_COLUMNS, _MOST_BYTES = 100_000, 500, 50_000_000
_SEPARATORS = ",;\t|"


class Uncalculated(str):
    """A formula that was saved without its value."""


@dataclass(frozen=True)
class Sheet:
    rows: list[list[Any]]  # text, or a workbook's own numbers and dates; "" where empty
    separator: str | None = None  # of a CSV file
    notes: tuple[str, ...] = ()
    title: str = ""
    hidden: bool = False
    first_row: int = 1  # its number


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's sheets, or a CSV file as each separator would split it."""
    return parse_sheets(read_bytes(path, _MOST_BYTES))


def sheet_of(table: Any) -> Sheet:
    """Of a pandas DataFrame or a list of dicts, whose rows are numbered from 1."""
    if hasattr(table, "columns") and hasattr(table, "astype"):
        table = table.reset_index() if any(table.index.names) else table
        headings, rows = list(table.columns), table.astype(object).where(table.notna(), None).to_numpy().tolist()
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        headings = list(dict.fromkeys(heading for row in table for heading in row))
        rows = [[row.get(heading) for heading in headings] for row in table]
    else:
        raise RebarScanError("must be a path, a DataFrame, or a list with a dict for each row")
    return Sheet([[_plain(cell) for cell in row] for row in (headings, *rows)], first_row=0)


def _plain(cell: Any) -> Any:
    if isinstance(cell, list | tuple):  # of scans
        return "|".join(map(str, cell))
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return "" if math.isnan(cell) else float(cell)
    return "" if cell is None else str(cell).strip()


def parse_sheets(data: bytes) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise RebarScanError("is an old or password-protected workbook; save it as .xlsx or CSV")
    data, notes = narrow(data), list[str]()
    if not data.strip():
        raise RebarScanError("is empty")
    if b"\0" in data:
        raise RebarScanError("is a binary file, not a CSV table or an .xlsx workbook")
    text = decode_line(data)
    if text.encode() != data:
        notes.append("The table is not all UTF-8, so some letters were read as Western European; save it as UTF-8.")
    check_count(max(text.count("\n"), text.count("\r")), "rows", MOST_ROWS)
    text = re.sub(r"(?i)\A\"?sep=.\"?", "", text)
    sheets, damage = [], None
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            sheets.append(Sheet([[cell.strip() for cell in row] for row in reader], separator, tuple(notes)))
        except csv.Error as error:
            damage = RebarScanError(f"line {reader.line_num}: is damaged: {error}")
    if damage and not sheets:
        raise damage
    return sheets


def _workbook(data: bytes) -> list[Sheet]:
    import zipfile

    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_count(sum(part.file_size for part in archive.infolist()), "bytes", _MOST_BYTES)
        book = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no values
            values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    except RebarScanError:
        raise
    except Exception:  # openpyxl raises whatever its XML and ZIP libraries do
        raise RebarScanError("is damaged, or is not an .xlsx workbook; save it as .xlsx or CSV") from None
    results = [
        values[sheet.title].cell(*place).value
        for sheet in formulas.worksheets
        for place, cell in sheet._cells.items()
        if cell.data_type == "f"
    ]
    # A script saves 0 for every formula, and asks whoever opens the workbook to calculate it.
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book)) or not (
        any(results) or any(name.endswith("calcChain.xml") for name in archive.namelist())
    )
    return [_sheet(sheet, formulas[sheet.title], never_calculated) for sheet in values.worksheets]


def _sheet(values: Any, formulas: Any, never_calculated: bool) -> Sheet:
    if values.sheet_state != "visible":
        return Sheet([[""]], title=values.title, hidden=True)
    # Formatting alone can stretch a sheet to a million rows, so only its filled cells are visited.
    filled = {place: cell for place, cell in formulas._cells.items() if cell.value is not None}
    height, width = (max((place[axis] for place in filled), default=0) for axis in (0, 1))
    check_count(height, "rows", MOST_ROWS)
    check_count(width, "columns", _MOST_COLUMNS)
    rows: list[list[Any]] = [[""] * width for _ in range(height)]
    for (row, column), written in filled.items():
        cell = values.cell(row, column)
        if cell.value is None:
            rows[row - 1][column - 1] = "" if cell.data_type == "str" else Uncalculated(written.value)
        elif written.data_type == "f" and never_calculated and cell.value in (0, "0"):
            rows[row - 1][column - 1] = Uncalculated(written.value)
        elif cell.data_type == "n" and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            rows[row - 1][column - 1] = f"{100 * cell.value:.9f}%"
        else:
            rows[row - 1][column - 1] = cell.value.strip() if isinstance(cell.value, str) else cell.value
    for merged in values.merged_cells.ranges:  # a beam's name often spans its bars
        for row in range(merged.min_row, min(merged.max_row, height) if merged.min_col <= width else 0):
            rows[row][merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return Sheet(rows, title=values.title)
