"""CSV, xlsx and JSON, in which a user's text stays text."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError

Rows: TypeAlias = Sequence[Mapping[str, Any]]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def json_bytes(content: Any) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode(errors="backslashreplace")


def csv_bytes(rows: Rows, columns: Sequence[str] | None = None) -> bytes:
    """With a byte-order mark, without which Excel misreads names in other scripts."""
    columns, text = columns or _columns(rows), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, columns))
    writer.writerows([_csv_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def profile_bytes(profile: Mapping[str, Array]) -> bytes:
    """Columns of numbers and plain words; an empty cell is unknown."""
    forms = {"f": "%.4f", "b": "%d"}
    line = ",".join("%.6f" if "strain" in name else forms.get(v.dtype.kind, "%s") for name, v in profile.items())
    rows = zip(*(np.asarray(values).tolist() for values in profile.values()), strict=True)
    body = "\r\n".join([line % row for row in rows]).replace(",nan", ",")
    return f"{','.join(profile)}\r\n{body}\r\n".encode()


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet, columns = book.create_sheet(title), _columns(rows)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(columns, 1):
            values = [column, *(row.get(column) for row in rows)]
            width = max(len(value) if isinstance(value, str) else 8 for value in values)
            sheet.column_dimensions[get_column_letter(number)].width = min(width, 80) + 3
            for line, value in enumerate(values, 1):
                cell = sheet.cell(line, number, _NOT_IN_XML.sub("?", value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type = "s"  # or a leading "=" makes it a formula
                elif isinstance(value, float):
                    cell.number_format = "0.000"
            sheet.cell(1, number).font = Font(bold=True)
    try:
        book.save(content := io.BytesIO())
    except Exception as error:  # its sheets pass through temporary files, and lxml has errors of its own for those
        raise RebarScanError(f"the workbook cannot be written; is the temporary folder full? {error}") from None
    return content.getvalue()


def _columns(rows: Rows) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.7g}"
    runs_as_formula = isinstance(value, str) and _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value)
    return f"'{value}" if runs_as_formula else value
