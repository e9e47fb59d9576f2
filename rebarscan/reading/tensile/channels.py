"""What each column of a tensile test may hold, by its heading and its unit. The numbers decide later."""

import re
from dataclasses import dataclass, replace
from typing import Any

from rebarscan.reading.tables.cells import text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.reading.tensile import words
from rebarscan.units import FACTORS

KINDS = {"stress": "MPa", "force": "kN", "strain": "percent", "extension": "mm"}  # each with the package's unit
LOADS, STRETCHES = ("stress", "force"), ("strain", "extension")
_BRACKETED = re.compile(r"\s*[\[(][^\[\]()]*[\])]\s*$")


@dataclass(frozen=True)
class Channel:
    index: int
    heading: str
    kinds: tuple[str, ...]  # that it may hold, the likeliest first; none for a time or the like
    unit: str = ""  # as `FACTORS` spells it, if one is stated
    is_named: bool = False  # a word that we know, or the user, says what it holds
    is_travel: bool = False  # of the crosshead, by its name
    is_true: bool = False  # on the current section and length
    unknown: tuple[str, ...] = ()  # words of its heading

    @property
    def is_load(self) -> bool:
        return any(kind in LOADS for kind in self.kinds)

    @property
    def is_stretch(self) -> bool:
        return any(kind in STRETCHES for kind in self.kinds)

    @property
    def has_a_word_more(self) -> bool:
        """Than the quantity's name, and one that we do not know."""
        return bool(self.unknown) and (self.is_named or "_" in words.spelt(self.heading)[0])

    @property
    def name(self) -> str:
        return f"the column {self.heading!r}" if self.heading else f"column {self.index + 1}"

    def holding(self, kinds: tuple[str, ...], unit: str) -> "Channel":
        """With those kinds that suit the unit. One machine gives its "force" in MPa, and its "strain" in mm."""
        return replace(self, kinds=tuple(kind for kind in kinds if unit in ("", *FACTORS[KINDS[kind]])), unit=unit)


def channels_of(headings: list[Any], units: list[Any]) -> list[Channel]:
    return [
        _channel(index, text_in(heading), text_in(units[index]) if index < len(units) else "")
        for index, heading in enumerate(headings)
    ]


def _channel(index: int, heading: str, below: str) -> Channel:
    stem, unit = words.spelt(heading)
    if heading and not _BRACKETED.search(heading) and not unit and (alone := unit_in(heading)) == stem:
        stem, unit = "", alone
    unit = unit or unit_in(below)
    if re.search(words.OTHER, stem) or (not unit and re.fullmatch(r"[\[(]?(s|sec|ms|min|°C)[\])]?", below)):
        return Channel(index, heading, ())
    is_travel = bool(re.search(words.TRAVEL, stem)) and not re.search(words.ON_THE_SPECIMEN, stem)
    is_length = any(re.search(each, stem) for each in (words.EXTENSION, words.TRAVEL, words.ON_THE_SPECIMEN))
    kinds: tuple[str, ...] = ()
    if re.search(words.STRESS, stem):
        kinds = LOADS if unit else LOADS[:1]
    elif re.search(words.FORCE, stem) and not is_length:
        kinds = LOADS[::-1] if unit else LOADS[1:]
    elif re.search(words.STRAIN, stem):
        kinds = STRETCHES if unit else STRETCHES[:1]
    elif is_length:
        kinds = STRETCHES[:1] if below in ("-", "–") and not unit else STRETCHES[::-1]  # a dash is no length
    named = Channel(
        index, heading, (), "", bool(kinds), is_travel, bool(re.search(words.TRUE, stem)), (*words.unknown_in(stem),)
    )
    return named.holding(kinds or tuple(KINDS), unit)
