"""Names of columns, and units, as exports write them."""

import re
from dataclasses import dataclass

from rebarscan.errors import RebarScanError

_UNITS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "um": r"[uµμ]m|microns?|micromet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r"in|inch(?:es)?|zoll|tum",
    "ft": r"ft|foot|feet",
}
_UNIT = "|".join(_UNITS.values())
_ROLE = r"point|pt|pos(?:ition)?|[ck]oord\w*?|vertex|value|wert|actual|axis"
_AXIS = re.compile(
    rf"(?:(?:{_ROLE})[\s_.:-]*)?(?P<axis>[xyz]|east(?:ing)?|north(?:ing)?|elev(?:ation)?|height|points[:_][012])"
    rf"(?:[\s_-]*(?:{_ROLE}))?(?:[\s_/,-]*(?:in\s+)?[\[(<]?\s*(?P<unit>{_UNIT})\.?\s*[\])>]?|\s*[\[(].*[\])])?",
    re.IGNORECASE,
)
_ALIASES = {"eas": "x", "nor": "y", "ele": "z", "hei": "z", "0": "x", "1": "y", "2": "z"}
_LABEL = re.compile(r"^[\s#/%!*;']*(?:(?:columns?|fields|format|variables)\b\s*[:=]?|[\w ]+[:=]\s)?\s*", re.IGNORECASE)
_STATED = re.compile(
    r"(?:\b(?:units?|einheit(?:en)?|enhet(?:er)?|unités?|unidad(?:es)?)\b[\s\"':=,;\[(]*"
    r"(?:(?:are|is|in|of length)\s+)*"
    rf"|\b(?:coordinates|dimensions|values|lengths)\s+(?:are\s+)?(?:in\s+|[\[(]))({_UNIT})\b(?![/²^])"
    r"(?!(?<=\bin)[ -](?!\w+ ?[:=])[\w\"'])",  # "in" before another word is no inch
    re.IGNORECASE,
)
_UNIT_ROW = re.compile(rf"[\s#/\"\[(,;-]*({_UNIT})(?:[\s\"\[\](),;]+\1\b){{2}}", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    columns: tuple[int, ...]  # of x, y and z
    count: int
    unit: str | None


def parse_header(line: str, separator: str) -> Header | None:
    """The header that a line is, if it names x, y and z."""
    line = line[:2000]
    bare = line if line.startswith(separator) and separator != " " else _LABEL.sub("", line)
    for mark in dict.fromkeys((separator, ";", "\t", ",", " ")):
        names = _split_names(bare, mark)
        found: dict[str, tuple[int, str | None]] = {}
        matches = [(column, match) for column, name in enumerate(names) if (match := _AXIS.fullmatch(name))]
        for column, match in sorted(matches, key=lambda pair: len(pair[1]["axis"]) > 1):  # "z" before "height"
            name = match["axis"].lower()
            found.setdefault(_ALIASES.get(name[:3]) or _ALIASES.get(name[-1], name), (column, _unit(match["unit"])))
        if len(found) == 3:
            units = {unit for _, unit in found.values() if unit}
            if len(units) > 1:
                raise RebarScanError(f"the header gives x, y and z different units: {line.strip()[:60]!r}")
            return Header(tuple(found[axis][0] for axis in "xyz"), len(names), units.pop() if units else None)
    return None


def stated_unit(lines: list[str]) -> str | None:
    """The unit that a banner states, or a row of units under the header."""
    for line in lines:
        if found := _STATED.search(line[:500]) or _UNIT_ROW.match(line[:500]):
            return _unit(found[1])
    return None


def _split_names(line: str, separator: str) -> list[str]:
    if separator == " ":  # a unit in brackets belongs to the name before it
        names = [a or b for a, b in re.findall(r'"([^"]*)"|([^\s"]+(?:\s+[\[(][^\])]*[\])])?)', line)]
    else:
        names = line.split(separator)
    names = [name.strip().strip("\"'").strip() for name in names]
    while names and not names[-1]:
        names.pop()
    return names


def _unit(word: str | None) -> str | None:
    return next((unit for unit, forms in _UNITS.items() if word and re.fullmatch(forms, word, re.IGNORECASE)), None)
