"""Finds a tensile test's rows of readings, among all else that a machine writes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import is_blank, number_in, starts_as_number, text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.reading.tables.sheet import Sheet
from rebarscan.reading.tensile.channels import Channel, channels_of
from rebarscan.units import FACTORS

_HEADINGS_WITHIN = 4  # lines above the readings
_MOST_DAMAGED = 0.02  # of the rows
_PLAIN = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d\d?)?", re.ASCII)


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
        found, faults, other_mark = np.full(len(self.rows), np.nan), [], "." if decimal == "," else ","
        for place, row in enumerate(self.rows):
            cell = cells[channel.index] if channel.index < len(cells := self.sheet.rows[row]) else ""
            try:
                if type(cell) is str and decimal and other_mark not in cell and _PLAIN.fullmatch(cell):
                    found[place] = float(cell.replace(",", "."))
                elif not is_blank(cell, numeric=True):
                    number, unit = number_in(cell, decimal)
                    if unit and not any(each.get(unit_in(unit), 0) == channel.factor for each in FACTORS.values()):
                        raise RebarScanError(f"{cell!r} is not a number in the column's unit")
                    found[place] = number
            except RebarScanError as error:
                faults.append(f"row {row + self.sheet.first_row}: column {channel.heading}: {error}")
        if len(faults) > _MOST_DAMAGED * len(self.rows):
            raise RebarScanError(faults[0])
        return np.where(np.abs(found) < 1e15, found, np.nan)


def blocks_of(sheet: Sheet) -> list[Block]:
    """Those whose headings name a load and a stretch."""
    blocks, current = list[Block](), None
    for above, rows in _runs(sheet):
        lines = [sheet.rows[place] for place in above[-_HEADINGS_WITHIN:]]
        named = [(channels_of(line, below), len(line)) for line, below in pairwise([*lines, []])]
        channels, width = max(named, key=lambda each: (_is_test(each[0]), len(each[0])), default=([], 0))
        if _is_test(channels):
            if current and current.channels == channels:
                current.starts.append(len(current.rows))
            else:
                blocks.append(current := Block(sheet, channels, width, [], [0]))
        elif current and len(sheet.rows[rows[0]]) != len(sheet.rows[current.rows[-1]]):
            continue
        if current:  # also after a remark among the readings
            current.rows.extend(rows)
    return blocks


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
        if 2 * numbers > len(filled) or (numbers > 1 and (run or above)) or (run and starts_as_number(filled[0])):
            run.append(place)
            continue
        if run:
            yield above, run
            above, run = [], []
        above.append(place)
    if run:
        yield above, run


def _is_test(channels: list[Channel]) -> bool:
    return len({channel.is_load for channel in channels}) == 2
