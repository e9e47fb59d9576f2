"""A table with named columns, one row a bar or a test. Numbers are converted from the unit in their header."""

import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rebarscan.errors import RebarScanError, naming
from rebarscan.reading.tables.cells import decimal_mark, is_blank, number_in, text_in
from rebarscan.reading.tables.headings import Column, Use, Vocabulary
from rebarscan.reading.tables.sheet import Sheet
from rebarscan.reading.tables.vocabulary import MEANS, STATISTICS
from rebarscan.settings import checked
from rebarscan.units import FACTORS, words_of

_HEADER_WITHIN = 50  # rows
_NAMES = ("bar", "specimen")


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    sheet: str | None  # if the table has several
    headings: Mapping[str, str]  # by column name
    values: dict[str, Any] = field(default_factory=dict)  # by column name, without the empty ones
    others: dict[str, Any] = field(default_factory=dict)  # of columns that the program does not use
    faults: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"sheet {self.sheet!r}, row {self.number}" if self.sheet else f"row {self.number}"

    def spelled(self, message: object) -> str:
        """With each column named as the file has it."""
        names = r"(?<=\bcolumn )\w+(?=:)|(?<![\w/\\.-])[a-z]\w*_(?:mm2?|MPa|kN|percent|g|bars)\b(?![./\\]\w)"
        return re.sub(names, lambda name: self.headings.get(name[0], name[0]), str(message))


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    notes: list[str]
    usage: list[str]  # which columns were used, and which only carried along
    separator: str | None = None

    @cached_property
    def carried(self) -> frozenset[str]:
        """The headings of the columns that are only carried along."""
        return frozenset(name for row in self.rows for name in row.others)


def parse_table(sheets: Sequence[Sheet], columns: Sequence[Column], required: str) -> Table:
    """The rows of every sheet that has a line which names the required column and another."""
    vocabulary = Vocabulary(columns)
    headed = [(sheet, *_header(sheet, vocabulary, required)) for sheet in sheets]
    if sheets and sheets[0].separator:  # one file, as each separator splits it
        headed = [max(headed, key=lambda each: each[1])]
    chosen = [(sheet, start) for sheet, named, start in headed if named >= 2 and not sheet.hidden]
    if not chosen:
        raise RebarScanError(
            f"no row names the column '{required}' and another of {', '.join(c.name for c in columns)}"
        )
    parts = []
    for sheet, start in chosen:
        with naming(f"sheet {sheet.title!r}") if len(chosen) > 1 else nullcontext():
            parts.append(_sheet_table(sheet, start, vocabulary, sheet.title if len(chosen) > 1 else None))
    if not any(part.rows for part in parts):
        raise RebarScanError("holds no rows under its header")
    notes = [note for part in parts for note in part.notes]
    for sheet, named, _ in headed:
        if sheet.rows and (sheet.hidden or named < 2):
            cause = "it is hidden" if sheet.hidden else f"no row names the column '{required}' and another known one"
            notes.append(f"The sheet {sheet.title!r} was passed over: {cause}.")
    if len(parts) > 1:
        notes += [
            f"Sheet {sheet.title!r} gave {len(part.rows)} row(s)."
            for (sheet, _), part in zip(chosen, parts, strict=True)
        ]
    usage = dict.fromkeys(line for part in parts for line in part.usage)
    return Table(
        [row for part in parts for row in part.rows], list(dict.fromkeys(notes)), list(usage), chosen[0][0].separator
    )


def _header(sheet: Sheet, vocabulary: Vocabulary, required: str) -> tuple[int, int]:
    """How many columns the best line names, and its place."""
    named = (vocabulary.named_by(cells) for cells in sheet.rows[:_HEADER_WITHIN])
    counts = [len(names) * (required in names) for names in named] or [0]
    return max(counts), counts.index(max(counts))


def _sheet_table(sheet: Sheet, start: int, vocabulary: Vocabulary, title: str | None) -> Table:
    headings = [text_in(cell) for cell in sheet.rows[start]]
    body = [
        each for each in enumerate(sheet.rows[start + 1 :], start + 1 + sheet.first_row) if any(map(text_in, each[1]))
    ]
    units = body.pop(0)[1] if body and vocabulary.holds_units(headings, body[0][1]) else []
    hidden = [number for number, _ in body if number in sheet.hidden_rows]
    body = [
        each
        for each in body
        if each[0] not in sheet.hidden_rows and re.search(r"[^\W_]", "".join(map(text_in, each[1])))
    ]
    notes = [*sheet.notes, *sheet.on_hidden(hidden)]
    uses = vocabulary.uses(headings, units, notes)
    numeric = [index for index, use in uses.items() if use.column.bounds]
    decimal = decimal_mark([cells[i] for _, cells in body for i in numeric if i < len(cells)], sheet.separator)
    rows, spelling = [], {use.column.name: use.heading for use in uses.values()}
    for number, cells in body:
        first = next(filter(None, map(text_in, cells)))
        labels = [text_in(cells[i]) for i, use in uses.items() if use.column.stem in _NAMES and i < len(cells)]
        if first.startswith("#") and sum(map(bool, cells)) == 1:
            continue
        gathers_bars = sheet.summing_rows.get(number, 0) >= body[0][0]  # and not a table of constants above them
        if gathers_bars or any(map(_names_a_statistic, (first, *labels))):
            notes.append(f"Row {number}, {first!r}, sums up other rows, and was taken as no specimen.")
        elif list(map(text_in, cells)) != headings:
            rows.append(_filled(Row(number, title, spelling), cells, headings, uses, decimal))
    used = (name if heading == name else f"{heading!r} as {name}" for name, heading in spelling.items())
    carried = [repr(heading) for index, heading in enumerate(headings) if heading and index not in uses]
    usage = [f"Columns used: {', '.join(used)}. Only carried along: {', '.join(carried) or 'none'}."]
    return Table(rows, notes, usage)


def _names_a_statistic(label: str) -> bool:
    words = set(words_of(label.lower()).split("_"))
    return bool(words & MEANS or (words <= STATISTICS and words - {"all", "value", "standard"}) or label == "x̄")


def _filled(row: Row, cells: list[Any], headings: list[str], uses: dict[int, Use], decimal: str | None) -> Row:
    if any(map(text_in, cells[len(headings) :])):
        row.faults.append("it has more cells than the header; is a decimal comma or a name with a comma not quoted?")
    if any(isinstance(cell, str) and cell.count("\n") and len(cell) > 200 for i, cell in enumerate(cells) if i in uses):
        row.faults.append("a quotation mark is not closed, so the rows after it were read as one cell")
    for index, (heading, cell) in enumerate(zip(headings, cells, strict=False)):
        use = uses.get(index)
        if text_in(cell) and (use is None or (use.column.is_carried and heading != use.column.name)):
            name = heading if heading and heading not in row.others else f"column_{index + 1}"
            row.others[name] = cell if isinstance(cell, int | float) else text_in(cell)
        if use and not is_blank(cell, numeric=bool(use.column.bounds)):
            try:
                row.values[use.column.name] = _value(cell, use, decimal)
            except RebarScanError as error:
                row.faults.append(f"column {heading}: {error} (cell {_letters(index)}{row.number})")
    return row


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _value(cell: Any, use: Use, decimal: str | None) -> Any:
    if use.column.bounds is None:
        return text_in(cell, strict=True)
    number, unit = number_in(cell, decimal)
    factors, own = FACTORS[use.column.unit], words_of(unit) if unit else use.unit
    if own != use.unit and not (own == "percent" and own in factors):  # a cell that is formatted as per cent
        raise RebarScanError(f"{cell!r} is not a number" + (f" in {use.unit}" if use.unit else ""))
    name = f"its value in {use.column.unit}" if use.column.unit else "its value"
    return checked(name, number * factors.get(own, 1), use.column.bounds)


def surface_of(values: Mapping[str, Any]) -> str | None:
    written = values.get("bar_surface")
    kinds = {"smooth": "plain", "deformed": "ribbed"} | {k: k for k in ("plain", "ribbed", "indented", "twisted")}
    if written and written.lower() not in kinds:
        raise RebarScanError(f"column bar_surface: {written!r} is not plain, ribbed, indented or twisted")
    return kinds[written.lower()] if written else None
