"""A table for a paper, in the style of LaTeX's booktabs. It needs no other package, and fits the text's width."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from anyascii import anyascii

from rebarscan.quantities import AT_LEAST, AT_MOST, Figure, Quantity, printable_in_xml

_ESCAPED = {each: rf"\{each}" for each in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "[": "{[}", "]": "{]}", "*": "{*}",
    "°": r"\textdegree{}", "⌀": r"\O{}", "∅": r"\O{}", "–": "--", "—": "---", "‰": r"\textperthousand{}",
}  # fmt: skip
_IN_MATHEMATICS = {
    "±": r"\pm", "≥": r"\geq", "≤": r"\leq", "≈": r"\approx", "≠": r"\neq", "×": r"\times", "·": r"\cdot", "′": "'",
    "″": "''", "\N{MINUS SIGN}": "-", "\N{MICRO SIGN}": r"\mu", "ϕ": r"\phi", "ς": r"\varsigma", "ϵ": r"\epsilon",
    "→": r"\rightarrow", "√": r"\surd", "∞": r"\infty",
}  # fmt: skip
_GREEK = re.compile("[αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ]")
_LATIN = re.compile("[À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž]")  # pdfLaTeX sets them unaided
_STYLE = r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"
_CONTINUED = r"\tablename~\ref{tab:LABEL}, continued.\par\medskip"
_HEADING_WIDTH = 9  # letters
# Widths in em of the table's type. The text of the class article is at least 38.9 of them wide.
_TEXT_WIDTH, _WIDEST_COLUMN, _BETWEEN_COLUMNS = 38.0, 10.0, 0.72


class Cell(NamedTuple):
    source: str
    width: float  # at most, in em


def escaped(text: str) -> str:
    """Letters that pdfLaTeX lacks are spelt in Latin ones there, and kept for XeLaTeX and LuaLaTeX."""
    plain = " ".join(printable_in_xml(unicodedata.normalize("NFC", text)).split())
    source = re.sub("-(?=-)", "-{}", plain)
    return re.sub(r"(-\{\})|.", lambda found: found[1] or _letter(found[0]), source)


def _letter(letter: str) -> str:
    kind, _, _ = unicodedata.decomposition(letter).partition(" ")
    if letter in _ESCAPED or letter.isascii() or _LATIN.match(letter):
        return _ESCAPED.get(letter, letter)
    if letter in _IN_MATHEMATICS or _GREEK.match(letter):
        return f"${{{_IN_MATHEMATICS.get(letter) or _greek(letter)}}}$"
    if kind in ("<sub>", "<super>"):
        return rf"\text{kind[1:-1]}script{{{escaped(unicodedata.normalize('NFKD', letter))}}}"
    return rf"\ifdefined\Umathchar {letter}\else {escaped(anyascii(letter))}\fi{{}}"


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.lower() if letter.islower() else name.title())


def _width(text: str) -> float:
    spelt = "".join(each if each in _IN_MATHEMATICS else anyascii(each) for each in text)
    return sum(
        0.5 if each.isdigit() else 0.3 if each in " .,il" else 0.56 if each.islower() and each not in "mw" else 1.0
        for each in spelt
    )


def words(text: str) -> Cell:
    """A user's text. If it is long, it runs over several lines."""
    if _width(text) <= _WIDEST_COLUMN:
        return Cell(escaped(text), _width(text))
    pieces = (word if _width(word) > _WIDEST_COLUMN else [word] for word in text.split())  # that breaks at any letter
    broken = " ".join(r"\allowbreak{}".join(map(escaped, word)) for word in pieces)
    return Cell(rf"\parbox[t]{{{_WIDEST_COLUMN:g}em}}{{\raggedright {broken}\strut}}", _WIDEST_COLUMN)


def heading(quantity: Quantity) -> tuple[Cell, Cell]:
    """Its symbol or else its name, over its unit."""
    unit = words(quantity.unit and f"({quantity.unit})")
    if quantity.symbol:
        symbol = _GREEK.sub(lambda found: _greek(found[0]), quantity.symbol)
        return Cell("${}$".format(re.sub(r"_\{(.*)\}", r"_{\\mathrm{\1}}", symbol)), 3.2), unit
    lines = [words(line) for line in textwrap.wrap(quantity.name, _HEADING_WIDTH, break_long_words=False) or [""]]
    stacked = r"\shortstack{" + r"\\".join(line.source for line in lines) + "}"
    return Cell(stacked if len(lines) > 1 else lines[0].source, max(line.width for line in lines)), unit


def number(figure: Figure | None, after: str = "") -> Cell:
    """With its bound, its interval, and a dagger if it is in doubt."""
    if figure is None:
        return Cell("--", 0.5)
    value, interval = figure.digits
    bound = {AT_LEAST: r"\geq ", AT_MOST: r"\leq ", "": ""}[figure.bound]
    source = f"${bound}{value}" + rf" \pm {interval}" * bool(interval) + r"^{\dagger}" * figure.is_doubted + f"${after}"
    signs = 1.1 * bool(bound) + 1.3 * bool(interval) + 0.55 * figure.is_doubted
    return Cell(source, _width(value + interval + after) + signs)


def table(
    caption: str,
    label: str,
    aligned: str,
    head: Sequence[tuple[Cell, Cell]],
    blocks: Sequence[Sequence[Sequence[Cell]]],
) -> bytes:
    """`caption` is TeX already. `aligned` has l or r for each column, and a little space parts the `blocks` of rows.

    Columns that do not fit go on in a further float, which repeats the first column.
    """
    blocks = [list(zip(*head, strict=True)), *blocks]
    rows = [row for block in blocks for row in block]
    widths = [max(row[column].width for row in rows) + _BETWEEN_COLUMNS for column in range(len(aligned))]
    parts = [[0]]
    for column in range(1, len(aligned)):
        if sum(widths[each] for each in (*parts[-1], column)) > _TEXT_WIDTH:
            parts.append([0])
        parts[-1].append(column)
    lines = [r"% Needs \usepackage{booktabs}."]
    for part in parts:
        title = (
            rf"\caption{{{caption}}}\label{{tab:{label}}}" if part is parts[0] else _CONTINUED.replace("LABEL", label)
        )
        lines += [r"\begin{table}", _STYLE, title, _tabular(aligned, blocks, part), "\\end{table}\n"]
    return "\n".join(lines).encode(errors="replace")


def _tabular(aligned: str, blocks: Sequence[Sequence[Sequence[Cell]]], columns: list[int]) -> str:
    head, *body = (
        "\n".join(" & ".join(row[each].source for each in columns) + r" \\" for row in block) for block in blocks
    )
    start = rf"\begin{{tabular}}{{{''.join(aligned[each] for each in columns)}}}"
    return "\n".join(
        (start, r"\toprule", head, r"\midrule", "\n\\addlinespace\n".join(body), r"\bottomrule", r"\end{tabular}")
    )
