"""What a user asks of a campaign: its bars in groups, and its results against a column."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from rebarscan._numerics.statistics import Line, Sample, chance_of_difference, fit_line
from rebarscan.batch.inputs import natural_order
from rebarscan.campaign.columns import OUTPUTS
from rebarscan.campaign.statistics import is_its_own
from rebarscan.errors import RebarScanError
from rebarscan.quantities import Quantity, quantity_of, with_word
from rebarscan.reading.tables.cells import decimal_mark, number_in, text_in
from rebarscan.reading.tables.table import Table
from rebarscan.units import words_of

Bars: TypeAlias = list[dict[str, Any]]

NOT_GIVEN = "not given"
_MAIN = (
    "mean_corrosion_percent", "peak_corrosion_percent", "deepest_pit_mm", "residual_yield_force_kN",
    "ultimate_force_kN", "elongation_percent", "uniform_strain_percent", "area_reduction_percent", "anchored_force_kN",
    "hook_force_kN",
)  # fmt: skip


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


def column_named(typed: str, table: Table) -> str:
    """By its heading in the table or in the results, in any case and spacing."""
    own = {heading: name for row in table.rows for name, heading in row.headings.items()}
    own |= {name: name for row in table.rows for name in row.others}
    names = {name: name for name in (*OUTPUTS, *own.values())} | own
    alike = {name for heading, name in names.items() if _loosely(heading) == _loosely(typed)}
    if typed in names or len(alike) == 1:
        return names.get(typed) or alike.pop()
    results = (name for name in OUTPUTS if name not in own.values())
    raise UnknownColumn(
        f"no column is named {typed!r}. The table has {', '.join(own)}. The results have {', '.join(results)}"
    )


def _loosely(heading: str) -> str:
    return words_of(heading.casefold()) or heading


def main_results(bars: Bars) -> list[Quantity]:
    return known(bars, _MAIN)


def known(bars: Bars, keys: Iterable[str]) -> list[Quantity]:
    return [quantity_of(key) for key in keys if is_its_own(key, bars) and any(bar[key] is not None for bar in bars)]


def numbers_in(bars: Bars, column: str, separator: str | None) -> list[float | None] | None:
    """A number for each bar that has one; None if the column mostly holds words."""
    cells = [bar.get(column) for bar in bars]
    decimal, read = decimal_mark(cells, separator), dict[int, tuple[float, str]]()
    for place, cell in enumerate(cells):
        with suppress(RebarScanError):
            read[place] = number_in(cell, decimal)
    unit, count = max(Counter(unit for _, unit in read.values()).items(), key=lambda each: each[1], default=("", 0))
    if 2 * count <= sum(cell is not None for cell in cells):
        return None
    return [read[place][0] if place in read and read[place][1] == unit else None for place in range(len(cells))]


def grouped(bars: Bars, column: str, separator: str | None) -> dict[str, Bars]:
    """In rising order if the column holds numbers, and otherwise as its words sort. Bars with no value come last."""
    numbers, groups = numbers_in(bars, column, separator) or [None] * len(bars), dict[str, Bars]()
    names = dict[object, str]()  # 0.50 and 0.5 are one group
    for bar, number in sorted(zip(bars, numbers, strict=True), key=lambda each: _rank(each[0].get(column), each[1])):
        name = _name(bar.get(column))
        groups.setdefault(names.setdefault(name if number is None else number, name), []).append(bar)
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
        if key not in (column, "beam", "bar", "cracks_mm", "checked_on", "review_comment", "report")
        and "uncertainty" not in key
        and (numbers := numbers_in(bars, key, separator))
    }
    numeric = [
        {key: each[place] for key, each in figures.items()} | {column: bar.get(column)}
        for place, bar in enumerate(bars)
    ]
    doubted = {id(own) for own, bar in zip(numeric, bars, strict=True) if bar["doubted_figures"]}
    rows = []
    for name, group in grouped(numeric, column, separator).items():
        row: dict[str, Any] = {
            column: name,
            "bars": len(group),
            "bars_in_doubt": sum(id(bar) in doubted for bar in group),
        }
        for key in figures:
            sample = sample_of(group, key)
            row |= {
                key: sample and sample.mean,
                with_word(key, "std"): sample and sample.std,
                f"bars_with_{key}": sample.count if sample else 0,
            }
        rows.append(row | {column: name})
    return rows


@dataclass(frozen=True)
class Comparison:
    """Of one result between groups."""

    quantity: Quantity
    samples: dict[str, Sample | None]
    p: float | None

    @classmethod
    def of(cls, quantity: Quantity, groups: dict[str, Bars]) -> "Comparison":
        samples = {name: sample_of(bars, quantity.key) for name, bars in groups.items()}
        return cls(
            quantity,
            samples,
            chance_of_difference([each for name, each in samples.items() if each and name != NOT_GIVEN]),
        )


def trend(bars: Bars, x: Quantity, y: Quantity) -> Line | None:
    return fit_line([(bar[x.key], bar[y.key]) for bar in bars if None not in (bar.get(x.key), bar[y.key])])
