"""What a user asks of a campaign: its bars in groups, and its results against a column."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from rebarscan._numerics.statistics import Line, Sample, chance_of_difference, fit_line
from rebarscan.batch.inputs import natural_order
from rebarscan.campaign.columns import FROM_SCANS, OUTPUTS
from rebarscan.errors import RebarScanError
from rebarscan.quantities import (
    AT_LEAST,
    AT_MOST,
    Figure,
    Quantity,
    Ranking,
    bar_name,
    is_its_own,
    quantity_of,
    with_word,
)
from rebarscan.reading.tables.cells import decimal_mark, is_blank, number_in, text_in
from rebarscan.reading.tables.table import Table
from rebarscan.saving import folded
from rebarscan.units import FACTORS, UNITS, stem_and_unit, words_of

Bars: TypeAlias = list[dict[str, Any]]

NOT_GIVEN = "not given"
_MAIN = (
    "mean_corrosion_percent", "peak_corrosion_percent", "deepest_pit_mm", "residual_yield_force_kN",
    "ultimate_force_kN", "elongation_percent", "uniform_strain_percent", "area_reduction_percent", "anchored_force_kN",
    "hook_force_kN",
)  # fmt: skip


_NO_FIGURES = ("name", "file", "folder", "checked", "comment")


class UnknownColumn(RebarScanError):
    pass


@dataclass(frozen=True)
class Questions:
    group_by: str | None = None
    against: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()  # of the short table
    formats: tuple[str, ...] = ()  # in which that is written

    def about(self, table: Table) -> "Questions":
        """With each column as `campaign.csv` names it."""
        return replace(
            self,
            group_by=self.group_by and column_named(self.group_by, table),
            against=tuple(dict.fromkeys(column_named(each, table) for each in self.against)),
            columns=tuple(dict.fromkeys(column_named(each, table) for each in self.columns)),
        )

    def notes_on(self, bars: Bars, table: Table) -> list[str]:
        """Each bar that a comparison leaves out."""
        notes = [left_out(bars, column, table.separator) for column in self.against]
        if self.group_by:
            groups = grouped(bars, self.group_by, table.separator)
            alone = [name for name, own in groups.items() if len(own) == 1 and name != NOT_GIVEN]
            text = f"The test of the groups by {self.group_by} leaves out those of one bar: {', '.join(alone)}."
            notes.append(text if alone else "")
        return [note for note in notes if note]


def column_named(typed: str, table: Table) -> str:
    """By its heading in the table or in the results, in any case and spacing."""
    own = {heading: name for row in table.rows for name, heading in row.headings.items()}
    own |= {name: name for row in table.rows for name in row.others}
    names = {name: name for name in (*OUTPUTS, *FROM_SCANS, *own.values())} | own
    alike = {name for heading, name in names.items() if _loosely(heading) == _loosely(typed)}
    alike = alike or {name for heading, name in own.items() if stem_and_unit(heading)[0] == _loosely(typed)}
    if typed in names or len(alike) == 1:
        return names.get(typed) or alike.pop()
    results = (name for name in (*OUTPUTS, *FROM_SCANS) if name not in own.values())
    raise UnknownColumn(
        f"no column is named {typed!r}. The table has {', '.join(own)}. The results have {', '.join(results)}"
    )


def _loosely(heading: str) -> str:
    return words_of(heading.casefold()) or heading


def main_results(bars: Bars) -> list[Quantity]:
    return known(bars, _MAIN)


def known(bars: Bars, keys: Iterable[str]) -> list[Quantity]:
    return [quantity_of(key) for key in keys if is_its_own(key, bars) and any(bar.get(key) is not None for bar in bars)]


def numbers_in(bars: Bars, column: str, separator: str | None) -> list[float | None] | None:
    """A number for each bar that has one, in the column's unit; None if the column mostly holds words."""
    cells = [bar.get(column) for bar in bars]
    decimal, read = decimal_mark(cells, separator), dict[int, tuple[float, str]]()
    for place, cell in enumerate(cells):
        with suppress(RebarScanError):
            number, unit = number_in(cell, decimal)
            read[place] = number, words_of(unit) or unit
    if not read:
        return None
    # A bare number is in the heading's unit. With none there, it is in that of the other cells.
    written = Counter(unit for _, unit in read.values() if unit)
    own = stem_and_unit(column)[1] or next((unit for unit, _ in written.most_common(1) if unit in UNITS), "")
    if not own and 2 * written.total() > len(read):
        own = written.most_common(1)[0][0]
    factors = next((each for each in FACTORS.values() if own in each), {own: 1.0})
    numbers = {
        place: number * factors[unit or own] / factors[own]
        for place, (number, unit) in read.items()
        if (unit or own) in factors
    }
    words = sum(
        bool(re.match(r"[^\W\d]", str(cell))) and not is_blank(cell, numeric=True) for cell in cells if cell is not None
    )
    return (
        [numbers.get(place) for place in range(len(cells))] if len(numbers) > words + len(read) - len(numbers) else None
    )


def left_out(bars: Bars, column: str, separator: str | None) -> str:
    """A sentence that names each bar with no number in that column, and what its cell holds; empty if there is none."""
    numbers = numbers_in(bars, column, separator) or []
    cells = [
        f"{bar_name(bar)} ({'empty' if bar.get(column) is None else repr(text_in(bar[column]))})"
        for bar, number in zip(bars, numbers, strict=False)
        if number is None
    ]
    return f"The plots and lines against {column} leave out these bars: {', '.join(cells)}." if cells else ""


def grouped(bars: Bars, column: str, separator: str | None) -> dict[str, Bars]:
    """In rising order if the column holds numbers, and otherwise as its words sort. Bars with no value come last."""
    numbers, groups = numbers_in(bars, column, separator) or [None] * len(bars), dict[str, Bars]()
    names = dict[object, str]()  # 0.50 and 0.5 are one group, and so are Sheltered and sheltered
    for bar, number in sorted(zip(bars, numbers, strict=True), key=lambda each: _rank(each[0].get(column), each[1])):
        name = _name(bar.get(column))
        key = " ".join(folded(name).split()) if number is None else round(number, 9)
        groups.setdefault(names.setdefault(key, name), []).append(bar)
    return groups


def _name(value: Any) -> str:
    return NOT_GIVEN if value is None else ("no", "yes")[value] if isinstance(value, bool) else text_in(value)


def _rank(value: Any, number: float | None) -> tuple[bool, bool, float, list[str | int]]:
    return value is None, number is None, number or 0, natural_order(_name(value))


def sample_of(bars: Bars, key: str) -> Sample | None:
    return Sample.of(values) if (values := [bar[key] for bar in bars if bar.get(key) is not None]) else None


def group_rows(bars: Bars, column: str, separator: str | None) -> Bars:
    """The rows of `groups.csv`: for each figure its mean, its standard deviation, and how many bars have it."""
    figures = {
        key: numbers
        for key in dict.fromkeys(key for bar in bars for key in bar)
        if key not in (column, "beam", "bar", "cracks_mm", "checked_on", "review_comment", "report", *_NO_FIGURES)
        and "uncertainty" not in key
        and (numbers := numbers_in(bars, key, separator))
    }
    numeric = [bar | {key: each[place] for key, each in figures.items()} for place, bar in enumerate(bars)]
    rows = []
    for name, group in grouped(numeric, column, separator).items():
        row: dict[str, Any] = {
            column: name,
            "bars": len(group),
            "bars_in_doubt": sum(bool(bar["doubted_figures"]) for bar in group),
        }
        for key in figures:
            sample = sample_of(group, key)
            row |= {
                key: sample and sample.mean,
                with_word(key, "std"): sample and sample.std,
                f"bars_with_{key}": sample.count if sample else 0,
            }
        means = {key: mean for key in figures if (mean := quantity_of(key).mean(group))}
        for bound, heading in ((AT_LEAST, "lower_bounds"), (AT_MOST, "upper_bounds")):
            row[heading] = " ".join(key for key, mean in means.items() if mean.bound == bound)
        rows.append(row | {column: name})
    return rows


@dataclass(frozen=True)
class Comparison:
    """Of one result between groups."""

    quantity: Quantity
    samples: dict[str, Sample | None]
    means: dict[str, Figure | None]
    p: float | None  # among the groups that have two bars or more

    @classmethod
    def of(cls, quantity: Quantity, groups: dict[str, Bars]) -> "Comparison":
        samples = {name: sample_of(bars, quantity.key) for name, bars in groups.items()}
        tested = [each for name, each in samples.items() if each and each.count > 1 and name != NOT_GIVEN]
        means = {name: quantity.mean(bars) for name, bars in groups.items()}
        return cls(quantity, samples, means, chance_of_difference(tested))

    @property
    def ranking(self) -> Ranking:
        """Of the groups' means."""
        return Ranking.of((name, mean) for name, mean in self.means.items() if mean)


def trend(bars: Bars, x: Quantity, y: Quantity) -> Line | None:
    return fit_line([(bar[x.key], bar[y.key]) for bar in bars if None not in (bar.get(x.key), bar.get(y.key))])
