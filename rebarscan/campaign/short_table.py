"""The main figures of a campaign, rounded to their intervals, as CSV and for LaTeX."""

from dataclasses import replace
from typing import Any

from rebarscan.campaign.questions import Bars, Questions, main_results, sample_of
from rebarscan.quantities import Quantity, bar_name, quantity_of
from rebarscan.report import tex
from rebarscan.report.tables import csv_bytes


def short_columns(bars: Bars, questions: Questions) -> list[Quantity]:
    """They follow the bar's name."""
    asked = map(quantity_of, questions.columns or filter(None, (questions.group_by, *questions.against)))
    chosen = [*asked, *([] if questions.columns else main_results(bars))]
    return [each for each in dict.fromkeys(chosen) if each.key != "bar"]


def as_csv(bars: Bars, columns: list[Quantity]) -> bytes:
    return csv_bytes([{"bar": bar_name(bar)} | {each.key: each.text(bar) for each in columns} for bar in bars])


def as_tex(name: str, blocks: list[Bars], columns: list[Quantity]) -> bytes:
    def cell(quantity: Quantity, bar: dict[str, Any]) -> tex.Cell:
        is_text = isinstance(bar.get(quantity.key), str | bool)
        return tex.words(quantity.text(bar)) if is_text else tex.number(quantity.of(bar))

    rows = [[[tex.words(bar_name(bar)), *(cell(each, bar) for each in columns)] for bar in bars] for bars in blocks]
    cells = "".join(each.source for block in rows for row in block for each in row[1:])
    caption = f"{tex.escaped(name)}: the main figures of each bar.{_key(columns)}"
    caption += r" Intervals are 95\,\%." * (r"\pm" in cells)
    caption += r" $^{\dagger}$In doubt: the figure may be wrong beyond its interval." * (r"\dagger" in cells)
    aligned = "".join("r" if each.decimals is not None else "l" for each in columns)
    return tex.table(
        caption, "bars", f"l{aligned}", [tex.heading(Quantity("bar", "Bar")), *map(tex.heading, columns)], rows
    )


def groups_as_tex(name: str, column: Quantity, groups: dict[str, Bars], figures: list[Quantity]) -> bytes:
    def cell(quantity: Quantity, bars: Bars) -> tex.Cell:
        mean, sample = quantity.mean(bars), sample_of(bars, quantity.key)
        if not (mean and sample):
            return tex.number(None)
        return tex.number(replace(mean, interval=sample.std), f" ({sample.count})" * (sample.count < len(bars)))

    rows = [
        [tex.words(group), tex.words(str(len(bars))), *(cell(each, bars) for each in figures)]
        for group, bars in groups.items()
    ]
    caption = (
        rf"{tex.escaped(name)}: mean $\pm$ standard deviation of each group, with the count in brackets where some "
        rf"bars lack a figure.{_key(figures)} $^{{\dagger}}$Holds a bar that is in doubt."
    )
    head = [tex.heading(column), tex.heading(Quantity("bars", "Bars")), *map(tex.heading, figures)]
    return tex.table(caption, "groups", "l" + "r" * (len(figures) + 1), head, [rows])


def _key(columns: list[Quantity]) -> str:
    named = [f"{tex.heading(each)[0].source}: {tex.escaped(each.name.lower())}" for each in columns if each.symbol]
    return f" {'; '.join(named)}." if named else ""
