"""Which of a table's columns gives which quantity, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import starts_as_number, text_in
from rebarscan.reading.tables.vocabulary import LOOK_ALIKES, SYNONYMS
from rebarscan.units import FACTORS, UNITS, stem_and_unit, words_of

_BRACKETS = re.compile(r"(.+?)\s*[\[(]\s*([^\[\]()]+?)\s*[\])]\s*")
_FORCE_SYMBOL = re.compile(r"F(_?)[yu](?![a-z])")
_DASHES = ("-", "–", "—", "−")


@dataclass(frozen=True)
class Column:
    stem: str
    unit: str = ""
    bounds: tuple[float, float] | None = None  # None for text
    aliases: tuple[str, ...] = ()
    is_carried: bool = False  # to the results under its own heading too, as it was in releases that did not read it

    @property
    def name(self) -> str:
        return f"{self.stem}_{self.unit}" if self.unit else self.stem


@dataclass(frozen=True)
class Use:
    column: Column
    heading: str
    unit: str
    states_unit: bool
    rank: float  # 0 for the column's own names, and higher for its synonyms

    @property
    def fits(self) -> bool:
        return not self.states_unit or self.unit in FACTORS[self.column.unit]


class Vocabulary:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._own = {stem: column for column in columns for stem in (column.stem, *column.aliases)}
        self._ranked = {
            name.replace("_", ""): (column, rank)
            for stem, column in self._own.items()
            for rank, name in enumerate((stem, *SYNONYMS.get(stem, ())), 1)
        }

    def named_by(self, cells: list[Any]) -> set[str]:
        return {found[0].name for cell in cells if (found := self._find(stem_and_unit(text_in(cell))[0]))}

    def holds_units(self, headings: list[str], cells: list[Any]) -> bool:
        """Whether this row, which follows the headings, has no number where one belongs, and a unit or a dash."""
        under = [
            cell
            for heading, cell in zip(headings, cells, strict=False)
            if (found := self._find(stem_and_unit(heading)[0])) and found[0].bounds
        ]
        dashes = all(text_in(cell) in ("", *_DASHES) for cell in cells)
        return dashes or (any(map(unit_in, under)) and not any(map(starts_as_number, under)))

    def uses(self, headings: list[str], units: list[Any], notes: list[str]) -> dict[int, Use]:
        """By the column's place in the table."""
        found = {
            index: use
            for index, heading in enumerate(headings)
            if (use := self._use(heading, text_in(units[index]) if index < len(units) else "", notes))
        }
        best: dict[Column, Use] = {}
        for index, use in sorted(found.items(), key=lambda pair: (not pair[1].fits, pair[1].rank)):
            name = use.column.name
            if not use.fits:  # the unit decides: this is another quantity
                if use.rank == 0 and use.column not in best:
                    raise RebarScanError(f"column {use.heading!r}: {use.unit} is no unit of {name}")
                notes.append(f"The column {use.heading!r} is not used, as {use.unit} is no unit of {name}.")
            elif (twin := best.setdefault(use.column, use)) is use:
                continue
            elif twin.rank == use.rank:
                raise RebarScanError(f"the columns {twin.heading!r} and {use.heading!r} both give {name}")
            else:
                notes.append(f"The column {twin.heading!r} gives {name}, so {use.heading!r} is not used.")
            del found[index]
        return found

    def _find(self, stem: str) -> tuple[Column, int] | None:
        if stem in self._own:
            return self._own[stem], 0
        words = stem.split("_")[:8]
        for cut in range(1, len(words)):  # in words and then as a symbol: "Yield strength f_y"
            first, second = (self._ranked.get("".join(part)) for part in (words[:cut], words[cut:]))
            if first and second and second[0].stem in (first[0].stem, *SYNONYMS.get(first[0].stem, ())):
                return second
        return self._ranked.get(stem.replace("_", ""))

    def _use(self, heading: str, below: str, notes: list[str]) -> Use | None:
        stem, unit = stem_and_unit(heading)
        if (found := self._find(stem)) is None:
            notes += [f"The column {heading!r} is not used{why}"] if (why := self._hint(heading, stem, unit)) else []
            return None
        column, rank = found
        if not column.unit:
            unit = "" if unit == "fraction" else unit
        elif unit:
            if FACTORS[column.unit].get(unit_in(below), own := FACTORS[column.unit].get(unit)) != own and own:
                raise RebarScanError(f"column {heading!r}: the row of units says {below!r}; keep one of the two")
        elif (bracketed := _BRACKETS.fullmatch(heading)) and not words_of(bracketed[2]):
            unit = bracketed[2]  # a sign that is no unit
        else:
            unit = _unit_below(heading, below, column, notes)
        if force := _FORCE_SYMBOL.match(heading):
            if force[1] and not unit:
                notes.append(f"The column {heading!r} is not used, as it may be a force; if it is a stress, add (MPa).")
                return None
            return Use(column, heading, unit or column.unit.lower(), bool(unit), rank + 0.5)
        return Use(column, heading, unit or column.unit.lower(), bool(unit), rank)

    def _hint(self, heading: str, stem: str, unit: str) -> str:
        """Only another spelling of the same quantity is suggested. A heading with a word more is another quantity."""
        if stem in LOOK_ALIKES:
            return f", as it is {LOOK_ALIKES[stem]}."
        for own, column in self._own.items():
            if column.unit and unit in ("", *FACTORS[column.unit]) and _is_misspelt(stem.split("_"), own.split("_")):
                return f"; did you mean {column.name}?"
        bracketed = _BRACKETS.fullmatch(heading)
        if bracketed and (like := self._find(words_of(bracketed[1]))) and like[0].unit:
            return f", as {bracketed[2]!r} is no unit that is read."
        return ""


def unit_in(cell: Any) -> str:
    """Of a cell such as "[kN]", "in mm" or "MPa (assumed)"; empty if it names none."""
    text = text_in(cell)
    whole, first = words_of(text), words_of(text.partition(" ")[0])
    return next((unit for unit in (whole, stem_and_unit(text)[1], first) if unit in UNITS and text != "n"), "")


def _unit_below(heading: str, below: str, column: Column, notes: list[str]) -> str:
    if below in _DASHES:
        return "fraction" * (column.unit == "percent")
    if not unit_in(below) and re.fullmatch(r"[^\W\d]{4,}", words_of(below)) and "/" not in below:
        notes.append(f"The row of units says {below!r} under {heading!r}, which is taken to be in {column.unit}.")
        return ""
    return unit_in(below) or below


def _is_misspelt(words: list[str], right: list[str]) -> bool:
    """Word for word. A short word with another letter is another word, as "max" is beside "min"."""
    return len(words) == len(right) and all(
        word == own or (len(own) > 4 and word[:1] == own[0] and SequenceMatcher(None, word, own).ratio() >= 0.8)
        for word, own in zip(words, right, strict=True)
    )
