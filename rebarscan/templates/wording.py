"""Sentences for a report's reader, who has seen neither the command line nor the result files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from markupsafe import Markup, escape

from rebarscan.notices import Notice
from rebarscan.quantities import QUANTITIES, in_words
from rebarscan.settings import Settings

# Notices name options, as the terminal shows them. The first match counts.
_OPTIONS: dict[str, Any] = {
    r" \(--[a-z-]+\)": "",
    r" or a column \w+": "",
    r"with --(yield-zone|exclude)": "in the review",
    r"run again with --keep-corrections": "run again and ask for the corrections to be kept",
    r"--loaded no": "say that the bar was never loaded",
    r"--units (\w+)": r"\1",
    r"--(reference|before)": lambda found: "a reference scan" if found[1] == "reference" else "an earlier scan",
    r"--([a-z][a-z-]+)": lambda found: f"the {_NAMES.get(key := found[1].replace('-', '_'), in_words(key)[0])}",
}
_NAMES: dict[str, str] = {
    "fy": "yield strength", "fu": "tensile strength", "agt": "elongation at maximum force", "fc": "concrete's strength",
    "min_circularity": "least circularity", "test_gauge": "test's gauge length", "exclude": "stretches left out",
    "station_min": "first station", "station_max": "last station", "radius_min": "least radius",
    "radius_max": "greatest radius", "min_area": "least area",
}  # fmt: skip
_KEYS = {*Settings().to_dict(), *QUANTITIES, "mean_area_mm2", "min_area_mm2", "nominal_perimeter_mm", "load_kN"}
_KEYS |= {"span_mm", "depth_mm", "tension_bars", "crack_mm"}
_KEY = re.compile(r"(?<![\w/\\.-])[a-z]+_\w+\b(?![./\\]\w)")
_SYMBOL = re.compile(r"\b([FfLA])_(y|u|gt|cm|ck|uy)\b")
_NUMBER = re.compile(r"(?<![\w.-])(\d+(?:\.\d+)?)(?![\w]|\.\w)")
_OF_HOOKS = {"hook", "hook_force", "codes"}
_FEWEST_FOR_A_RANGE = 3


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


def bars_named(names: Sequence[str], among: Sequence[str]) -> str:
    """By those that are left out, if they are few."""
    others = [name for name in among if name not in names]
    if len(among) > 1 and len(others) <= len(among) // 4:
        return f"All but {listed(others)}" if others else "All bars"
    return ", ".join(names)


def listed(words: Iterable[str]) -> str:
    *first, last = [*words] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def without_hooks(notices: Iterable[Notice]) -> list[Notice]:
    """Those that concern a bar which has none."""
    return [
        each
        for each in notices
        if not (each.affects and {*each.affects} <= _OF_HOOKS) and each.code != "table_value_missing"
    ]


def shared(bars: Sequence[tuple[str, Sequence[Notice]]], severity: str) -> list[tuple[str, str]]:
    """Each sentence once with the bars that it is about, the commonest first.

    Sentences that differ only in their numbers become one with ranges, unless they are doubts.
    """
    alike: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for name, notices in bars:
        for message in (each.message for each in notices if each.severity == severity):
            alike.setdefault(tuple(_NUMBER.split(message)[::2]), []).append((name, message))
    names: dict[str, list[str]] = {}
    for group in alike.values():
        merged = severity != "doubt" and len(group) >= _FEWEST_FOR_A_RANGE and _with_ranges([each for _, each in group])
        for name, message in group:
            names.setdefault(merged or message, []).append(name)
    once = sorted(
        ((list(dict.fromkeys(each)), message) for message, each in names.items()), key=lambda pair: -len(pair[0])
    )
    return [(bars_named(each, [name for name, _ in bars]), message) for each, message in once]


def _with_ranges(messages: list[str]) -> str:
    parts = zip(*map(_NUMBER.split, messages), strict=True)
    return "".join(
        each[0] if len(set(each)) == 1 else f"{min(each, key=float)}–{max(each, key=float)}" for each in parts
    )


def by_value(given: Sequence[Mapping[str, Any]], key: str) -> list[tuple[str | None, list[str]]]:
    """Each value of a setting, with the bars that were run with it. None is for those that were run without."""
    names: dict[str | None, list[str]] = {}
    for each in (each for each in given if key in each):
        value = each[key]
        written = None if value is None else f"{value:g}" if isinstance(value, float) else str(value)
        names.setdefault(written, []).append(each.get("name", ""))
    return sorted(names.items(), key=lambda pair: pair[0] is None)
