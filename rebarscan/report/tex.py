"""A table for a paper, in the style of LaTeX's booktabs."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from rebarscan.quantities import Quantity

_ESCAPED = {each: rf"\{each}" for each in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "[": "{[}", "]": "{]}", "*": "{*}",
    "²": r"\textsuperscript{2}", "³": r"\textsuperscript{3}", "±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$",
    "°": r"\textdegree{}", "\N{MINUS SIGN}": "$-$", "\N{MICRO SIGN}": r"$\mu$", "⌀": r"\O{}", "∅": r"\O{}",
}  # fmt: skip
_HEADING_WIDTH = 9  # letters
_GREEK = re.compile("[αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ]")


def escaped(text: str) -> str:
    words = " ".join(re.sub(r"[\x00-\x1f]", " ", text).split())
    safe = re.sub("-(?=-)", "-{}", "".join(_ESCAPED.get(each, each) for each in words))
    return _GREEK.sub(lambda found: f"${_greek(found)}$", safe)


def _greek(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0]).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.lower() if letter[0].islower() else name.title())


def heading(quantity: Quantity) -> tuple[str, str]:
    """Its symbol or else its name, over its unit."""
    symbol = re.sub(r"_\{(.*)\}", r"_{\\mathrm{\1}}", _GREEK.sub(_greek, quantity.symbol))
    lines = r"\\".join(map(escaped, textwrap.wrap(quantity.name, _HEADING_WIDTH, break_long_words=False)))
    name = rf"\shortstack{{{lines}}}" if len(quantity.name) > _HEADING_WIDTH else lines
    return f"${symbol}$" if symbol else name, escaped(quantity.unit and f"({quantity.unit})")


def number(value: str, interval: str, at_least: bool = False, doubted: bool = False) -> str:
    if not value:
        return "--"
    return "$" + r"\geq " * at_least + value + rf" \pm {interval}" * bool(interval) + r"^{\dagger}" * doubted + "$"


def table(
    caption: str, label: str, columns: str, head: Sequence[tuple[str, str]], blocks: Sequence[Sequence[Sequence[str]]]
) -> bytes:
    """All of it is TeX already. `columns` aligns them, and a little space parts the `blocks` of rows."""
    rows = ["\n".join(" & ".join(row) + r" \\" for row in block) for block in (list(zip(*head, strict=True)), *blocks)]
    lines = (
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{caption}}}",
        rf"\label{{tab:{label}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        rows[0],
        r"\midrule",
        "\n\\addlinespace\n".join(rows[1:]),
        r"\bottomrule",
        r"\end{tabular}",
        "\\end{table}\n",
    )
    return "\n".join(lines).encode(errors="replace")
