"""Sentences for a report's reader, who has seen neither the command line nor the result files."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup, escape

from rebarscan.quantities import QUANTITIES, in_words, printable_in_xml
from rebarscan.settings import Settings

# Notices name options, as the terminal shows them. The first match counts.
_OPTIONS: dict[str, Any] = {
    r" \(--[a-z-]+\)": "",
    r" or a column \w+": "",
    r"with --(yield-zone|exclude)": "in the review",
    r"run again with --keep-corrections": "run again and ask for the corrections to be kept",
    r"Say which with --test-values true or --test-values engineering": "Say which it is",
    r"To confirm that, give --test-stress .*": "You can confirm that by naming the columns.",
    r", as in --test-stress .*": ".",
    r"--loaded no": "say that the bar was never loaded",
    r"--units (\w+)": r"\1",
    r"--(reference|before)": lambda found: "a reference scan" if found[1] == "reference" else "an earlier scan",
    r"--([a-z][a-z-]+)": lambda found: f"the {_NAMES.get(key := found[1].replace('-', '_'), in_words(key)[0])}",
}
_NAMES: dict[str, str] = {
    "fy": "yield strength", "fu": "tensile strength", "agt": "elongation at maximum force", "fc": "concrete's strength",
    "min_circularity": "least circularity", "test_gauge": "test's gauge length",
    "test_area": "specimen's area", "exclude": "stretches left out",
    "station_min": "first station", "station_max": "last station", "radius_min": "least radius",
    "radius_max": "greatest radius", "min_area": "least area",
}  # fmt: skip
_KEYS = {*Settings().to_dict(), *QUANTITIES, "mean_area_mm2", "min_area_mm2", "nominal_perimeter_mm", "load_kN"}
_KEYS |= {"span_mm", "depth_mm", "tension_bars", "crack_mm"}
_KEY = re.compile(r"(?<![\w/\\.-])[a-z]+_\w+\b(?![./\\]\w)")
_SYMBOL = re.compile(r"\b([FfLA])_(y|u|gt|cm|ck|uy)\b")


def plain(sentence: str) -> Markup:
    """With words in place of options and of the names of columns."""
    for option, words in _OPTIONS.items():
        sentence = re.sub(rf"(?<![^\s(]){option}" if option.startswith("--") else option, words, sentence)

    def named(found: re.Match[str]) -> str:
        words = in_words(found[0])[0]
        return _NAMES.get(words.replace(" ", "_"), words) if found[0] in _KEYS else found[0]

    return Markup(_SYMBOL.sub(r"<i>\1</i><sub>\2</sub>", str(escape(_KEY.sub(named, sentence)))))


def symbol(text: str) -> Markup:
    """Sets what stands between dollar signs as a symbol."""

    def set_out(found: re.Match[str]) -> str:
        letter, _, below = found[1].partition("_")
        return f"<i>{letter}</i>" + f"<sub>{below.strip('{}')}</sub>" * bool(below)

    return Markup(re.sub(r"\$(.+?)\$", set_out, str(escape(text))))


def in_css(text: str) -> Markup:
    """As a string of a style sheet."""
    escaped = (each if each.isascii() and each.isalnum() else f"\\{ord(each):x} " for each in printable_in_xml(text))
    return Markup(f'"{"".join(escaped)}"')


def by_value(given: Sequence[Mapping[str, Any]], key: str) -> list[tuple[str | None, list[str]]]:
    """Each value of a setting, with the bars that were run with it. None is for those that were run without."""
    names: dict[str | None, list[str]] = {}
    for each in (each for each in given if key in each):
        value = each[key]
        written = None if value is None else f"{value:g}" if isinstance(value, float) else str(value)
        names.setdefault(written, []).append(each.get("name", ""))
    return sorted(names.items(), key=lambda pair: pair[0] is None)
