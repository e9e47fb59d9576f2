"""Numbers and text in the cells of a table, in any country's spelling."""

import re
from collections.abc import Iterable
from typing import Any

from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.sheet import Uncalculated

_NUMBER = re.compile(r"([+-]?(?:\d[\d.,']*|[.,]\d+))([eE][+-]?\d+)? *([^\d.,+-].*)?", re.ASCII)
_SPACE_IN_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f’](?=\d{3}\b)")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ERROR = re.compile(r"(?i)#(n/?a|n/?v|saknas|n/d|[^\W\d][\w/]*[!?])|Err:\d+")  # in several languages
_NOT_GIVEN = ("", "-", "–", "—", "n/a", "na", "nan", "null", "none")


def text_in(cell: Any, strict: bool = False) -> str:
    if strict:
        _refuse_unknown(cell)
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return text[1:] if re.match(r"'[=+\-@]", text) else text  # as this program's own CSV files guard it


def is_blank(cell: Any, numeric: bool) -> bool:
    return isinstance(cell, str) and (cell.casefold() in _NOT_GIVEN if numeric else not cell)


def starts_as_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and cell.lstrip("+-−.,")[:1].isdigit())


def decimal_mark(cells: Iterable[Any], separator: str | None) -> str | None:
    """The one mark that the table's numbers show to be decimal, or else that its separator implies."""
    digits = [found[1] for cell in cells if isinstance(cell, str) and (found := _NUMBER.fullmatch(_plain(cell)))]
    marks = {re.findall("[.,]", d)[-1] for d in digits if re.search("[.,]", d) and not _EITHER_WAY.fullmatch(d)}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return {",": ".", ";": ","}.get(separator or "") if not _shows_other_mark(digits, separator) else None


def number_in(cell: Any, decimal: str | None) -> tuple[float, str]:
    """The number, and any unit written after it."""
    _refuse_unknown(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell), ""
    if not isinstance(cell, str | bool):
        raise RebarScanError(f"the spreadsheet has turned this into a date or time, {cell}; type the number again")
    if not (found := _NUMBER.fullmatch(_plain(str(cell)))):
        raise RebarScanError(f"{cell!r} is not a number")
    digits, marks = found[1], re.findall("[.,]", found[1])
    if not _EITHER_WAY.fullmatch(digits):
        decimal = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    elif decimal is None:
        raise RebarScanError(f"{cell!r} may have a decimal mark or a mark between thousands; add a digit, or remove it")
    whole, _, fraction = digits.partition(decimal or "\n")
    if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,']\d{3})+)", whole) or not re.fullmatch(r"\d*", fraction):
        raise RebarScanError(f"{cell!r} is not a number")
    return float(f"{re.sub(r'[^0-9+-]', '', whole)}.{fraction}0{found[2] or ''}"), found[3] or ""


def _shows_other_mark(digits: list[str], separator: str | None) -> bool:
    return any(("," if separator == "," else ".") in each for each in digits)


def _plain(text: str) -> str:
    return _SPACE_IN_THOUSANDS.sub("'", text[:100].replace("\N{MINUS SIGN}", "-")).replace("\u00a0", " ")


def _refuse_unknown(cell: Any) -> None:
    if isinstance(cell, Uncalculated):
        raise RebarScanError(
            "its formula was never calculated, or has no saved value; open the workbook in a spreadsheet and save it"
        )
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        raise RebarScanError(f"it holds the error {cell}; correct it, or leave the cell empty")
