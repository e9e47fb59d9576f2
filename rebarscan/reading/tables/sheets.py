"""The cells of a CSV file or a workbook, as spreadsheets save them."""

import csv
import io
import math
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import check_count, read_bytes
from rebarscan.reading.tables.sheet import MOST_BYTES, MOST_ROWS, Sheet

_SEPARATORS = ",;\t|"


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's sheets, or a CSV file as each separator would split it."""
    return parse_sheets(read_bytes(path, MOST_BYTES))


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
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from rebarscan.reading.tables.workbooks import workbook_sheets

        return workbook_sheets(data)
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
    for separator in [each for each in _SEPARATORS if each in text] or ",":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            sheets.append(Sheet([[cell.strip() for cell in row] for row in reader], separator, tuple(notes)))
        except csv.Error as error:
            damage = RebarScanError(f"line {reader.line_num}: is damaged: {error}")
    if damage and not sheets:
        raise damage
    return sheets
