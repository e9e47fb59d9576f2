"""Which of a table's columns gives which quantity, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import text_in
from rebarscan.reading.tables.vocabulary import LOOK_ALIKES, SYNONYMS
from rebarscan.units import MM_PER_UNIT, MPA_PER_PSI, N_PER_LB

_FACTORS: dict[str, Mapping[str, float]] = {
    "mm": MM_PER_UNIT,
    "mm2": {f"{unit}2": mm**2 for unit, mm in MM_PER_UNIT.items()},
    "MPa": {"mpa": 1, "n_mm2": 1, "gpa": 1000, "psi": MPA_PER_PSI, "ksi": 1000 * MPA_PER_PSI},
    "kN": {"kn": 1, "n": 0.001, "lb": N_PER_LB / 1000, "lbf": N_PER_LB / 1000, "kip": N_PER_LB},
    "g": {"g": 1, "kg": 1000},
    "percent": {"percent": 1, "mm_mm": 100, "mm_m": 0.1},
    "": {},
}
_UNITS = {unit for factors in _FACTORS.values() for unit in factors}


@dataclass(frozen=True)
class Column:
    stem: str
    unit: str = ""
    bounds: tuple[float, float] | None = None  # None for text
    aliases: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.stem}_{self.unit}" if self.unit else self.stem


@dataclass(frozen=True)
class Use:
    column: Column
    heading: str
    unit: str
    states_unit: bool
    rank: int  # 0 for the column's own names, and higher for its synonyms

    @property
    def factor(self) -> float:
        return _FACTORS[self.column.unit].get(self.unit, 1)


class Vocabulary:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._own = {stem: column for column in columns for stem in (column.stem, *column.aliases)}
        self._ranked = {
            name.replace("_", ""): (column, rank)
            for stem, column in self._own.items()
            for rank, name in enumerate((stem, *SYNONYMS.get(stem, ())), 1)
        }

    def named_by(self, cells: list[Any]) -> set[str]:
        return {found[0].name for cell in cells if (found := self._find(_stem_and_unit(cell)[0]))}

    def uses(self, headings: list[str], units: list[Any], notes: list[str]) -> dict[int, Use]:
        """By the column's place in the table."""
        found = {
            index: use
            for index, heading in enumerate(headings)
            if (use := self._use(heading, key_of(units[index]) if index < len(units) else "", notes))
        }
        best: dict[Column, Use] = {}
        for index, use in sorted(found.items(), key=lambda pair: pair[1].rank):
            if (twin := best.setdefault(use.column, use)) is not use:
                if twin.rank == use.rank:
                    raise RebarScanError(
                        f"the columns {twin.heading!r} and {use.heading!r} both give {use.column.name}"
                    )
                notes.append(f"The column {twin.heading!r} gives {use.column.name}, so {use.heading!r} is not used.")
                del found[index]
        return found

    def _find(self, stem: str) -> tuple[Column, int] | None:
        if stem in self._own:
            return self._own[stem], 0
        words = stem.split("_")[:8]
        for cut in range(1, len(words)):  # in words and then as a symbol: "Yield strength f_y"
            first, second = (self._ranked.get("".join(part)) for part in (words[:cut], words[cut:]))
            if first and second and first[0] is second[0]:
                return second
        return self._ranked.get(stem.replace("_", ""))

    def _use(self, heading: str, unit_below: str, notes: list[str]) -> Use | None:
        stem, unit = _stem_and_unit(heading)
        unit = unit or unit_below
        if (found := self._find(stem)) is None:
            close = get_close_matches(stem, self._own, 1, 0.85) or [LOOK_ALIKES.get(stem, stem.rpartition("_")[0])]
            if (like := self._find(close[0])) and like[0].unit:
                notes.append(f"The column {heading!r} is not used; did you mean {like[0].name}?")
            return None
        column, rank = found
        if unit and unit not in _FACTORS[column.unit]:
            if rank == 0:
                raise RebarScanError(f"column {heading!r}: {unit} is no unit of {column.name}")
            notes.append(f"The column {heading!r} is not used, as {unit} is no unit of {column.name}.")
            return None
        if rank and not unit and re.fullmatch(r"F_[yu]", heading):
            notes.append(f"The column {heading!r} is not used, as it may be a force; if it is a stress, add (MPa).")
            return None
        return Use(column, heading, unit or column.unit.lower(), bool(unit), rank)


def key_of(cell: Any) -> str:
    """Lower-case words between underscores, however the heading was spelt."""
    text = unicodedata.normalize("NFKC", text_in(cell)[:200]).replace("%", " percent").replace("^", "")
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", "_", text).casefold().strip("_")
    return re.sub(r"_(k_n|m_pa|g_pa)$", lambda unit: "_" + unit[1].replace("_", ""), f"_{words}")[1:]


def _stem_and_unit(cell: Any) -> tuple[str, str]:
    key = key_of(cell)
    unit = max((unit for unit in _UNITS if key.endswith(f"_{unit}")), key=len, default="")
    return key.removesuffix(f"_{unit}"), unit


def holds_units(cells: list[Any]) -> bool:
    keys = [key for key in map(key_of, cells) if key]
    return bool(keys) and all(key in _UNITS for key in keys)
