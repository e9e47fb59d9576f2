"""Excel's workbooks. Calamine reads their values, also from Strict Open XML and from instruments' odd styles.

It drops what makes a value unfit for use: a hidden row, an error, a formula that was never calculated, and a format
that shows 0.05 as 5 %. Those marks are read from the XML beside it.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lxml import etree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rebarscan.errors import RebarScanError, refused_as_damaged
from rebarscan.reading.files import check_count
from rebarscan.reading.quiet import without_panic_text
from rebarscan.reading.tables.cell_marks import Gathering, column_of, gathering, shows_per_cent
from rebarscan.reading.tables.sheet import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Sheet, Uncalculated

_BUILT_IN_PERCENT = dict.fromkeys(("9", "10", "67", "68"), "0%")
_OLD_FORMAT = (
    "In an .xls workbook, hidden rows are read too, an error counts as empty, and a cell that shows 5 % is read as "
    "0.05. If it has any, save it as .xlsx."
)


@dataclass
class _Marks:
    """Places are a row and a column, from 0."""

    hidden: set[int] = field(default_factory=set)
    gathering: dict[tuple[int, int], Gathering] = field(default_factory=dict)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)  # those that hold a per cent sign
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)  # with their saved values
    height: int = 0
    width: int = 0


def workbook_sheets(data: bytes) -> list[Sheet]:
    with refused_as_damaged("an Excel workbook without a password; save it as .xlsx or CSV"), without_panic_text():
        marks = _marks_by_sheet(zipfile.ZipFile(io.BytesIO(data))) if data.startswith(b"PK") else None
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for each in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            if each.visible == SheetVisibleEnum.Visible:
                values = book.get_sheet_by_name(each.name, load_merged_cells=True)
                sheets.append(_sheet(values, marks and marks[each.name]))
            else:
                sheets.append(Sheet([[""]], title=each.name, hidden=True))
    return sheets


def _sheet(values: Any, marks: Any) -> Sheet:
    rows = [[_plain(cell) for cell in row] for row in values.to_python(skip_empty_area=False)]
    notes, marks = (() if marks else (_OLD_FORMAT,)), marks or _Marks()
    width = max(marks.width, len(rows[0]) if rows else 0)
    rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (marks.height - len(rows))]
    summing = _summing_rows(rows, marks)
    for (row, column), code in marks.formats.items():
        if type(cell := rows[row][column]) in (int, float) and shows_per_cent(code, cell):
            rows[row][column] = f"{100 * cell:.9f}%"
    for (row, column), text in marks.errors.items():
        rows[row][column] = text
    for (top, left), (bottom, _) in values.merged_cell_ranges or ():  # a beam's name often spans its bars
        for row in range(top + 1, min(bottom + 1, len(rows)) if left < width else 0):
            rows[row][left] = rows[top][left]
    hidden = frozenset(row + 1 for row in marks.hidden)
    return Sheet(rows, None, notes, values.name, hidden_rows=hidden, summing_rows=summing)


def _summing_rows(rows: list[list[Any]], marks: _Marks) -> dict[int, int]:
    """A running count or total is in every bar's row. So may a ratio to other bars be, beside its own figures."""
    found = dict[int, int]()
    for (row, column), each in ((place, each) for place, each in marks.gathering.items() if place in marks.formulas):
        neighbours = (marks.gathering.get((row + side, column)) for side in (-1, 1))
        is_running = each.moves_along and any(other and other.moves_along for other in neighbours)
        has_figures = any(
            type(cell) in (int, float) and (row, n) not in marks.formulas for n, cell in enumerate(rows[row])
        )
        if not is_running and (each.of_own_column or not (each.uses_own_row or has_figures)):
            found[row + 1] = max(found.get(row + 1, 0), each.through)
    return found


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return cell.strip() if isinstance(cell, str) else cell


def _marks_by_sheet(archive: zipfile.ZipFile) -> dict[str, _Marks]:
    check_count(sum(part.file_size for part in archive.infolist()), "bytes", MOST_BYTES)
    names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in names:
        raise RebarScanError("is not an .xlsx or .xls workbook; save it as .xlsx or CSV")

    def elements(part: str, *tags: str) -> Iterator[Any]:
        if (name := names.get(posixpath.normpath(posixpath.join("/xl", part))[1:].casefold())) is not None:
            with archive.open(name) as file:
                for _, element in etree.iterparse(file, tag=[f"{{*}}{tag}" for tag in tags], resolve_entities=False):
                    yield element

    parts = {each.get("Id"): each.get("Target") for each in elements("_rels/workbook.xml.rels", "Relationship")}
    percent, marks = _percent_styles(elements("styles.xml", "numFmts", "cellXfs")), {}
    for sheet in elements("workbook.xml", "sheet"):
        part = parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
        marks[sheet.get("name")] = _marks(
            elements(part, "row") if sheet.get("state", "visible") == "visible" else (), percent
        )
    # A script saves 0 for every formula, and asks whoever opens the workbook to calculate it.
    is_asked = any(each.get("fullCalcOnLoad") in ("1", "true") for each in elements("workbook.xml", "calcPr"))
    has_results = any(value not in (None, "", "0") for each in marks.values() for value in each.formulas.values())
    unknown = (None, "0") if is_asked or not (has_results or "xl/calcchain.xml" in names) else (None,)
    for each in marks.values():
        each.errors |= {place: Uncalculated("=") for place, value in each.formulas.items() if value in unknown}
    return marks


def _percent_styles(elements: Iterator[Any]) -> dict[str, str]:
    """The format of each style that has the sign in it."""
    formats, styles = dict(_BUILT_IN_PERCENT), list[str]()
    for element in elements:
        if element.tag.endswith("numFmts"):
            formats |= {each.get("numFmtId"): each.get("formatCode", "") for each in element}
        else:
            styles = [each.get("numFmtId") for each in element]
    return {str(number): formats[style] for number, style in enumerate(styles) if "%" in formats.get(style, "")}


def _marks(rows: Any, percent: dict[str, str]) -> _Marks:
    marks, number = _Marks(), -1
    for row in rows:
        number, column = int(row.get("r", number + 2)) - 1, -1
        if row.get("hidden") in ("1", "true"):
            marks.hidden.add(number)
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_of(letters) if letters else column + 1
            if len(cell):  # formatting alone can stretch a sheet to a million rows
                _mark(marks, cell, (number, column), letters, percent)
        row.clear()
    check_count(marks.height, "rows", MOST_ROWS)
    check_count(marks.width, "columns", MOST_COLUMNS)
    return marks


def _mark(marks: _Marks, cell: Any, place: tuple[int, int], letters: str, percent: dict[str, str]) -> None:
    row = int(cell.get("r", "")[len(letters) :] or 0)  # calamine goes by this
    marks.height, marks.width = max(marks.height, place[0] + 1, row), max(marks.width, place[1] + 1)
    if code := percent.get(cell.get("s", "0")):
        marks.formats[place] = code
    if cell.get("t") == "e":
        marks.errors[place] = cell.findtext("{*}v") or "#VALUE!"
    if cell[0].tag.endswith("}f"):
        marks.formulas[place] = cell.findtext("{*}v") or ("" if cell.get("t") == "str" else None)
        if found := gathering(cell[0].text or "", place[0] + 1, place[1]):
            last = re.search(r"\d+$", cell[0].get("ref", ""))  # a shared formula is written out in its first cell only
            copies = range(place[0], min(int(last[0]), MOST_ROWS) if last else place[0] + 1)
            marks.gathering |= {(row, place[1]): found for row in copies}
