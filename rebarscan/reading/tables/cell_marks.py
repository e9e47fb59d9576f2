"""What a workbook's number formats and formulas say of a cell (ECMA-376, part 1, sections 18.8.31 and 18.17)."""

import operator
import re
from dataclasses import dataclass

# Quoted text, an escaped sign, a sign that only pads or fills, and what stands in brackets; or else a sign that acts.
_FORMAT_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\]")
_COMPARED = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_TEXT_OR_OTHER_SHEET = re.compile(r"""\"[^"]*"|(?:'[^']*'|[\w.\]]+)![$\w:]+""")
_REFERENCE = re.compile(r"(?<![\w.\[])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})(\$?)(\d+))?(?![\w(\]])")
_COLUMN_OF_A_TABLE = re.compile(r"\[[^\]@#]+\]")


def shows_per_cent(code: str, value: float) -> bool:
    """Whether that format multiplies this number by a hundred. Each of its sections serves other numbers."""
    sections: list[list[str]] = [[]]
    for token in _FORMAT_TOKEN.findall(code):
        sections = [*sections, []] if token == ";" else [*sections[:-1], [*sections[-1], token]]
    sections = [each for each in sections[:3] if "@" not in each] or [[]]
    by_sign = [value > 0 or (value == 0 and len(sections) < 3), value < 0]
    for section, is_its_sign in zip(sections[:-1], by_sign, strict=False):
        condition = next(filter(None, map(_CONDITION.fullmatch, section)), None)
        if _COMPARED[condition[1]](value, float(condition[2])) if condition else is_its_sign:
            return "%" in section
    return "%" in sections[-1]


@dataclass(frozen=True)
class Gathering:
    """A formula that takes several of the rows above it together. Rows are numbered from 1."""

    through: int  # it reaches this row and a later one, or is a range that ends here
    of_own_column: bool
    uses_own_row: bool
    moves_along: bool  # its range ends just above it, and would follow it if it were copied down


def gathering(formula: str, row: int, column: int) -> Gathering | None:
    """None unless it is one, whichever functions it uses."""
    formula = _TEXT_OR_OTHER_SHEET.sub("", formula)
    if _COLUMN_OF_A_TABLE.search(formula) and not re.search("@|#This Row", formula):
        return Gathering(row - 1, of_own_column=False, uses_own_row=False, moves_along=False)
    above: dict[bool, list[int]] = {True: [], False: []}  # by whether they lie in its own column
    uses_own_row = moves_along = False
    for left, top, right, is_fixed, bottom in _REFERENCE.findall(formula):
        first, last = sorted((int(top), int(bottom or top)))
        uses_own_row |= first <= row <= last
        if last < row:
            is_own = column_of(left) <= column <= column_of(right or left)
            above[is_own] += (
                [last, last] if bottom and (first < last or left == right) else [last] * (last not in above[is_own])
            )
            moves_along |= bool(bottom) and not is_fixed and last == row - 1
    for is_own, rows in above.items():
        if len(rows) > 1:
            return Gathering(sorted(rows)[-2], is_own, uses_own_row, moves_along)
    return None


def column_of(letters: str) -> int:
    """From 0."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
