"""The specimen's sizes, from whatever a machine writes round its readings. The symbols are those of ISO 6892-1."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, takewhile
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import number_in, starts_as_number, text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.reading.tensile.words import spelt
from rebarscan.units import FACTORS

_AFTER_THE_TEST = re.compile(
    r"final|after|nach_|bruch|fracture|reduc|under|uncertain|toleran|efter|brott|apres|rupture|ultime|striction|"
    r"(^|_)[abdls]_?u$"
)
_WITHIN_A_CELL = re.compile(r"([^,;=]+)[:=]\s*([.,]?\d(?:[\d.]|,\d)*\s*[^\d\s:=,;]*2?)")  # "d0 = 12 mm, L0 = 100 mm"
_OF_THE_SPECIMEN = re.compile(r"specimen|sample|probe|prov|eprouvette|measured|actual|(^|_)ist($|_)|uppmatt|mesure")
# By size: its words, and its symbol, which may follow any words.
_SIZES = {
    "area": (
        r"(^|_)(area|aire|section)(_initiale?)?$|querschnitt|cross_section|flache|tvarsnitt|^a_?0_area|"
        r"section_(initiale|de|transv)",
        "s_?[0o]",
    ),
    "diameter": (r"diamet|durchmesser|(^|_)dia$|^ø$", "d_?[0o]"),
    "width": (r"(^|_)width$|breite(_ist)?$|bredd$|largeur", "b_?[0o]"),
    "thickness": (r"thickness$|dicke(_ist)?$|tjocklek$|epaisseur", "a_?[0o]"),
    "free_length": (
        r"(parallel|free|clamping)_length|grip_(to_grip_)?(separation|distance)|versuchslange|einspannlange|"
        r"(extension|displacement)_gau?ge_length|^(specimen_properties_)?length$|inspanningslangd|parallell_?langd|"
        r"fri_langd|longueur_calibree|entre_(les_)?mors",
        "l_?c",
    ),
    "extensometer": (r"extensomet\w*(gau?ge|length|langd)|(base|longueur)\w*extensomet|geratemesslange", "l_?e"),
    "gauge": (r"gau?ge_length|messlange|matlangd|entre_reperes|(base|longueur)_de_mesure|longueur_initiale", "l_?[0o]"),
}  # fmt: skip


@dataclass(frozen=True)
class Specimen:
    area: float | None = None
    gauge: float | None = None  # of the extensometer
    free_length: float | None = None  # between the grips


def specimen_in(rows: list[list[Any]], decimal: str | None) -> Specimen:
    """A label that says it is the specimen's comes first. Two values under like labels leave that size unknown."""
    stated: dict[str, dict[bool, set[float]]] = {}
    for label, cell, unit in _labelled_numbers(rows):
        stem, own_unit = spelt(label)
        if size := _size_of(stem):
            with suppress(RebarScanError):
                number, written = number_in(cell, decimal)
                unit = unit_in(written) or own_unit or unit
                is_symbol = bool(re.search(rf"(^|_){_SIZES[size][1]}$", stem))
                if size == "thickness" and is_symbol and (unit.endswith("2") or (not unit and "A" in label)):
                    size = "area"  # A0 is the area outside ISO 6892-1
                own = "mm2" if size == "area" else "mm"
                if (unit or own) in FACTORS[own] and 0 < number < 1e9:
                    is_its_own = is_symbol or bool(_OF_THE_SPECIMEN.search(stem))
                    stated.setdefault(size, {}).setdefault(is_its_own, set()).add(number * FACTORS[own][unit or own])
    best = {name: values[max(values)] for name, values in stated.items()}
    sizes = {name: min(values) for name, values in best.items() if max(values) < 1.001 * min(values)}
    areas = {
        "area": sizes.get("area"),
        "diameter": math.pi / 4 * sizes.get("diameter", 0) ** 2,
        "width": sizes.get("width", 0) * sizes.get("thickness", 0),
    }
    source = max((name for name, area in areas.items() if area), key=lambda name: max(stated[name]), default="area")
    return Specimen(areas[source], sizes.get("extensometer") or sizes.get("gauge"), sizes.get("free_length"))


def names_a_size(cell: Any) -> bool:
    return isinstance(cell, str) and _size_of(spelt(cell)[0]) is not None


def _size_of(stem: str) -> str | None:
    if _AFTER_THE_TEST.search(stem):
        return None
    by_symbol = (name for name, (_, symbol) in _SIZES.items() if re.search(rf"(^|_){symbol}$", stem))
    return next(chain(by_symbol, (name for name, (words, _) in _SIZES.items() if re.search(words, stem))), None)


def _labelled_numbers(rows: list[list[Any]]) -> Iterator[tuple[str, Any, str]]:
    """Each label with a number and any unit: in the same cell, to its right, or in a small table under it."""
    for number, row in enumerate(rows):
        for index, cell in enumerate(row):
            if starts_as_number(cell) or not (label := text_in(cell)):
                continue
            if within := _WITHIN_A_CELL.findall(label[:200]):
                unit = unit_in(row[index + 1]) if index + 1 < len(row) else ""
                yield from ((name, value.strip(), unit) for name, value in within)
                continue
            if not names_a_size(label):
                continue
            right = [each for each in row[index + 1 : index + 4] if text_in(each)]
            under = (
                each[index] for each in rows[number + 1 : number + 40] if index < len(each) and text_in(each[index])
            )
            below = list(takewhile(lambda each: starts_as_number(each) or unit_in(each), under))
            for line, is_column in ((right, False), (below, True)):
                unit = unit_in(line.pop(0)) if line and not starts_as_number(line[0]) and unit_in(line[0]) else ""
                if line and starts_as_number(line[0]):
                    values = [each for each in line if starts_as_number(each)] if is_column else line[:1]
                    yield from ((label, each, unit or unit_in(line[1] if line[1:] else "")) for each in values)
                    break
