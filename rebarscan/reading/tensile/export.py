"""One tensile test as a machine exported it, and what the user says of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import decimal_mark, starts_as_number, text_in
from rebarscan.reading.tables.sheet import Sheet
from rebarscan.reading.tensile.blocks import FEWEST_READINGS, Block, blocks_of, split_at_spaces
from rebarscan.reading.tensile.channels import KINDS, LOADS, STRETCHES, Channel
from rebarscan.reading.tensile.specimen import Specimen, specimen_in
from rebarscan.reading.tensile.words import spelt
from rebarscan.units import FACTORS, UNITS, words_of

_MOST_LABELS = 600  # rows that are searched for the specimen's sizes
_BESIDE = 60  # rows of readings, at their start, beside which a size may stand


@dataclass(frozen=True)
class Said:
    """Each column as COLUMN or COLUMN:UNIT, by its heading or its number."""

    stress: str | None = None
    strain: str | None = None
    values: str | None = None  # true or engineering


@dataclass(frozen=True)
class Export:
    block: Block
    channels: list[Channel]  # the block's, as the user has corrected them
    decimal: str | None
    specimen: Specimen  # as far as the file states it
    said: Said
    _read: dict[int, Array] = field(default_factory=dict)

    def values(self, channel: Channel) -> Array:
        """NaN where there is no reading. Some machines count tension, or a crosshead that moves down, as negative."""
        if channel.index not in self._read:
            values = self.block.values(channel, self.decimal)
            known = values[np.isfinite(values)]
            is_negative = len(known) > FEWEST_READINGS and np.median(known) < min(known[0], 0)
            self._read[channel.index] = -values if is_negative else values
        return self._read[channel.index]

    def option(self, channel: Channel, unit: str = "") -> str:
        """How to name that column on any command line."""
        is_plain = channel.heading.replace(" ", "").isalnum() and not channel.heading.isdigit()
        is_alone = sum(words_of(each.heading) == words_of(channel.heading) for each in self.block.channels) == 1
        return '"{}"'.format(
            ":".join(filter(None, (channel.heading if is_plain and is_alone else str(channel.index + 1), unit)))
        )

    @property
    def columns(self) -> str:
        return ", ".join(f"{each.index + 1} {each.heading!r}".removesuffix(" ''") for each in self.block.channels[:40])

    @property
    def notes(self) -> list[str]:
        sheet, rows = self.block.sheet, self.block.rows
        return sheet.on_hidden(sorted(row for row in sheet.hidden_rows if rows[0] < row - sheet.first_row < rows[-1]))


def parse_tensile_test(sheets: list[Sheet], said: Said) -> Export:
    block = _only_block(sheets)
    sheet, sample = block.sheet, block.rows[:: len(block.rows) // 500 + 1]
    too_long = sum(any(map(starts_as_number, sheet.rows[row][block.width :])) for row in sample)
    if too_long > len(sample) / 4 and sheet.separator in (",", " "):
        raise RebarScanError("its rows have more cells than its headings; does a comma mark both columns and decimals?")
    decimal = decimal_mark((cell for row in sample for cell in sheet.rows[row]), sheet.separator)
    specimen = specimen_in(list(_round_the_readings(block, sheets)), decimal)
    export = Export(block, block.channels, decimal, specimen, said)
    for flag, typed, kinds in (("--test-stress", said.stress, LOADS), ("--test-strain", said.strain, STRETCHES)):
        if typed:
            export = replace(export, channels=_with_only(_named(export, flag, typed, kinds), kinds, export.channels))
    if said.values:
        export = replace(export, channels=[replace(each, is_true=said.values == "true") for each in export.channels])
    return export


def _only_block(sheets: list[Sheet]) -> Block:
    """Under headings that name a test; or else the longest run of numbers."""
    visible = [sheet for sheet in sheets if not sheet.hidden]
    for by_words in (True, False):
        blocks = [block for sheet in visible for block in blocks_of(sheet, by_words)]
        if not blocks and visible and visible[0].separator:
            blocks = blocks_of(split_at_spaces(visible[0]), by_words)
        if blocks:
            break
    else:
        raise RebarScanError("holds no rows of numbers with two columns or more, for a load and a stretch")
    best = max(blocks, key=lambda each: (len(each.rows), len(each.channels)))
    rivals = [each for each in blocks if each is not best and (each.sheet is best.sheet or not each.sheet.separator)]
    if any(len(each.rows) >= min(FEWEST_READINGS, len(best.rows)) for each in rivals):
        raise RebarScanError("holds several tests; keep one, or hide the sheets of the others")
    return best


def _round_the_readings(block: Block, sheets: list[Sheet]) -> Iterator[list[Any]]:
    """The rows above, beside and below them, and those of a workbook's other sheets."""
    rows, first, last = block.sheet.rows, block.rows[0], block.rows[-1]
    sample = [rows[row] for row in block.rows[:: len(block.rows) // 20 + 1]]
    columns = [[row[index] for row in sample if index < len(row)] for index in range(block.width)]
    readings = {
        index
        for index, cells in enumerate(columns)
        if len(set(filter(starts_as_number, cells))) > max(len(sample) / 2, 1)
    }
    yield from rows[:first][:_MOST_LABELS]
    for place in sorted({*range(first, min(first + _BESIDE, last)), *range(max(last - _BESIDE, first), last + 1)}):
        is_reading = all(
            starts_as_number(cell) or not text_in(cell) for n, cell in enumerate(rows[place]) if n in readings
        )
        yield ["" if is_reading and index in readings else cell for index, cell in enumerate(rows[place])]
    yield from rows[last + 1 :][:_MOST_LABELS]
    for sheet in sheets:
        if sheet is not block.sheet and not sheet.separator and len(sheet.rows) < _MOST_LABELS:
            yield from sheet.rows


def _named(export: Export, flag: str, typed: str, kinds: tuple[str, ...]) -> Channel:
    name, colon, written = typed.rpartition(":")
    is_heading = any(words_of(each.heading) == words_of(typed) and ":" in each.heading for each in export.channels)
    name, unit = (name, words_of(written)) if colon and not is_heading else (typed, "")
    if (colon and not is_heading) and not any(unit in FACTORS[KINDS[kind]] for kind in kinds):
        raise RebarScanError(
            f"{flag}: {written!r} is {'no unit' if unit not in UNITS else 'not a unit'} of {' or '.join(kinds)}"
        )
    channels = export.block.channels
    found = (
        [each for each in channels if str(each.index + 1) == name.strip()]
        or [each for each in channels if words_of(each.heading) == words_of(name)]
        or [each for each in channels if spelt(each.heading)[0] == spelt(name)[0]]
    )
    if len(found) != 1:
        raise RebarScanError(
            f"{flag}: {len(found) or 'no'} columns are named {name!r}. Give a heading or a number; they are "
            + export.columns
        )
    (channel,) = found
    own = channel.kinds if not unit and set(channel.kinds) <= set(kinds) and channel.kinds else kinds
    if not (channel := replace(channel, is_named=True).holding(own, unit or channel.unit)).kinds:
        raise RebarScanError(f"{flag}: {channel.name} is in {channel.unit}, which is no unit of {' or '.join(kinds)}")
    return channel


def _with_only(chosen: Channel, kinds: tuple[str, ...], channels: list[Channel]) -> list[Channel]:
    """No other column then has that role, but for the crosshead's travel, which outlasts an extensometer."""
    return [
        chosen
        if each.index == chosen.index
        else each
        if each.is_travel and not chosen.is_travel
        else replace(each, kinds=tuple(kind for kind in each.kinds if kind not in kinds))
        for each in channels
    ]
