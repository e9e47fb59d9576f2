"""The specimen's sizes, from the block of results that a machine writes above its data."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import number_in, starts_as_number, text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.units import FACTORS, stem_and_unit

_AFTER_THE_TEST = re.compile(r"final|after|nach_|bruch|fracture|reduc|under|uncertain|toleran")
_SIZES = {
    "area": r"(^|_)area$|querschnitt|cross_section|fläche|^s_?[0o]$|^a_?0_area",
    "diameter": r"diameter|durchmesser|^d_?[0o]$",
    "width": r"(^|_)width$|breite(_ist|_b0)?$|^b_?[0o]$",
    "thickness": r"thickness$|dicke(_ist|_a0)?$",
    "free_length": r"(parallel|free|clamping)_length|grip_(to_grip_)?(separation|distance)|versuchslänge|einspannlänge|"
    r"(extension|displacement)_gau?ge_length|^l_?c$|^(specimen_properties_)?length$",
    "gauge": r"gau?ge_length|messl(ä|ae)nge|^l_?[0oe]$",
}


@dataclass(frozen=True)
class Specimen:
    area: float | None = None
    gauge: float | None = None  # of the extensometer
    free_length: float | None = None  # between the grips


def specimen_in(rows: list[list[Any]], decimal: str | None) -> Specimen:
    """A size that is stated twice, with two values, is another specimen's too, and so unknown."""
    stated: dict[str, set[float]] = {}
    for label, cell, unit in _labelled_numbers(rows):
        stem, own_unit = stem_and_unit(label)
        size = next((name for name, words in _SIZES.items() if re.search(words, stem)), None)
        if size and not _AFTER_THE_TEST.search(stem):
            with suppress(RebarScanError):
                number, written = number_in(cell, decimal)
                unit, own = unit_in(written) or own_unit or unit, "mm2" if size == "area" else "mm"
                if (unit or own) in FACTORS[own] and 0 < number < 1e9:
                    stated.setdefault(size, set()).add(number * FACTORS[own][unit or own])
    sizes = {name: min(values) for name, values in stated.items() if max(values) < 1.001 * min(values)}
    round_, flat = math.pi / 4 * sizes.get("diameter", 0) ** 2, sizes.get("width", 0) * sizes.get("thickness", 0)
    return Specimen(sizes.get("area") or round_ or flat or None, sizes.get("gauge"), sizes.get("free_length"))


def _labelled_numbers(rows: list[list[Any]]) -> Iterator[tuple[str, Any, str]]:
    """Each label with a number and any unit: in the same cell, to its right, or in a small table under it."""
    for number, row in enumerate(rows):
        for index, cell in enumerate(row):
            if not (label := text_in(cell)) or starts_as_number(cell):
                continue
            if within := re.fullmatch(r"(.+)[:=]\s*([\d.,]+\s*[^\d:=]*2?)", label[:200]):
                yield within[1], within[2].strip(), unit_in(row[index + 1]) if index + 1 < len(row) else ""
                continue
            right = [each for each in row[index + 1 : index + 4] if text_in(each)]
            below = [
                each[index] for each in rows[number + 1 : number + 40] if index < len(each) and text_in(each[index])
            ]
            for line, is_column in ((right, False), (below, True)):
                unit = unit_in(line.pop(0)) if line and not starts_as_number(line[0]) and unit_in(line[0]) else ""
                if line and starts_as_number(line[0]):
                    values = [each for each in line if starts_as_number(each)] if is_column else line[:1]
                    yield from ((label, each, unit or unit_in(line[1] if line[1:] else "")) for each in values)
                    break
