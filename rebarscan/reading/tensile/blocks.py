"""Finds a tensile test's rows of readings, among all else that a machine writes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import is_blank, number_in, starts_as_number, text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.reading.tables.sheet import Sheet
from rebarscan.reading.tensile.channels import KINDS, Channel, channels_of
from rebarscan.reading.tensile.specimen import names_a_size
from rebarscan.units import FACTORS

FEWEST_READINGS = 12  # in a second test; fewer rows under such headings are a table of results
_HEADINGS_WITHIN = 4  # lines above the readings
_MOST_DAMAGED = 0.02  # of the rows
_PLAIN = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d\d?)?", re.ASCII)
_NOT_PLAIN = {mark: re.compile(rf"[^0-9eE+\- {mark}]") for mark in ".,"}


@dataclass(frozen=True)
class Block:
    """Rows of readings under one heading, which a machine may repeat each time that it empties its buffer."""

    sheet: Sheet
    channels: list[Channel]
    width: int
    rows: list[int]  # places in the sheet
    starts: list[int]  # places among `rows` at which the heading was repeated

    def values(self, channel: Channel, decimal: str | None) -> Array:
        """NaN where there is no reading. Too many cells that are no numbers are refused."""
        rows, index = self.sheet.rows, channel.index
        column = [rows[row][index] if index < len(rows[row]) else "" for row in self.rows]
        if decimal and (found := _plain_numbers(column, decimal)) is not None:
            return np.where(np.abs(found) < 1e15, found, np.nan)
        found, faults, other_mark = np.full(len(self.rows), np.nan), [], "." if decimal == "," else ","
        factors = {FACTORS[KINDS[kind]].get(channel.unit) for kind in channel.kinds}
        for place, (row, cell) in enumerate(zip(self.rows, column, strict=True)):
            try:
                if type(cell) is str and decimal and other_mark not in cell and _PLAIN.fullmatch(cell):
                    found[place] = float(cell.replace(",", "."))
                elif not is_blank(cell, numeric=True):
                    number, unit = number_in(cell, decimal)
                    if unit and not any(each.get(unit_in(unit), 0) in factors for each in FACTORS.values()):
                        raise RebarScanError(f"{cell!r} is not a number in the column's unit")
                    found[place] = number
            except RebarScanError as error:
                faults.append(f"row {row + self.sheet.first_row}: column {channel.heading}: {error}")
        if len(faults) > _MOST_DAMAGED * len(self.rows):
            raise RebarScanError(faults[0])
        return np.where(np.abs(found) < 1e15, found, np.nan)


def blocks_of(sheet: Sheet, by_words: bool) -> list[Block]:
    """Those whose headings name a load and a stretch; or without `by_words`, any that have two columns."""
    blocks, current = list[Block](), None
    for above, rows in _runs(sheet):
        lines, first = [sheet.rows[place] for place in above[-_HEADINGS_WITHIN:]], sheet.rows[rows[0]]
        channels = _headings(lines, first, by_words)
        if current and channels == current.channels:
            current.starts.append(len(current.rows))
        elif channels and (by_words or not current or len(rows) >= FEWEST_READINGS):
            blocks.append(current := Block(sheet, channels, len(channels), [], [0]))
        elif current and (
            len(first) != len(sheet.rows[current.rows[-1]])
            or (lines and any(map(names_a_size, lines[-1] + lines[-2:][0])))
        ):
            continue
        if current:  # also after a remark among the readings
            current.rows.extend(rows)
    return blocks


def _headings(lines: list[list[Any]], first: list[Any], by_words: bool) -> list[Channel]:
    """Of the line that says most of the columns under it; none if it does not do."""
    found = [channels_of(line, below) for line, below in pairwise([*lines, []])]
    if by_words:
        found = [each for each in found if len({one.is_load for one in each if one.is_named and one.kinds}) == 2]
    elif (count := sum(map(starts_as_number, first))) > 1:
        found = [each for each in found if sum(bool(one.heading) for one in each) >= count]
        found = found or [channels_of([""] * len(first), [])]
    else:
        return []
    return max(found, key=lambda each: sum(one.is_named + bool(one.unit) for one in each if one.kinds), default=[])


def _plain_numbers(cells: list[Any], decimal: str) -> Array | None:
    """All at once, which is far faster; None if any cell needs a closer look."""
    with suppress(TypeError, ValueError):
        if not (_NOT_PLAIN[decimal].search(text := " ".join(cells)) or text.count(" ") >= len(cells)):
            return np.array(text.replace(",", ".").split(" "), float)
    return None


def split_at_spaces(sheet: Sheet) -> Sheet:
    """A heading may hold single spaces, and its unit may follow one."""

    def cells(line: str) -> list[str]:
        if starts_as_number(line) or not re.search(r"\S\s{2,}\S", line):
            return re.split(r"\s+(?![\[(])|(?<=[\])])\s+", line.lstrip("# "))
        return re.split(r"\s{2,}", line.lstrip("# "))

    lines = ((sheet.separator or "").join(row) for row in sheet.rows)
    return replace(sheet, rows=[cells(line) for line in lines], separator=" ")


def _runs(sheet: Sheet) -> Iterator[tuple[list[int], list[int]]]:
    """The places of each run of readings, with those of the other lines before it."""
    above, run = list[int](), list[int]()
    for place, row in enumerate(sheet.rows):
        filled = [cell for cell in row if text_in(cell)]
        if not filled or place + sheet.first_row in sheet.hidden_rows:
            continue
        numbers = sum(map(starts_as_number, filled))
        leads = starts_as_number(filled[0])  # readings may have labels beside them, and headings may have sizes
        is_mixed = numbers > 1 and (leads or 2 * numbers >= len(filled))
        if 2 * numbers > len(filled) or (is_mixed and (run or above)) or (run and leads):
            run.append(place)
            continue
        if run:
            yield above, run
            above, run = [], []
        above.append(place)
    if run:
        yield above, run
