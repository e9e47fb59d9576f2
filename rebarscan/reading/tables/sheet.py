"""One sheet of cells, from a text file or a workbook."""

from dataclasses import dataclass, field
from typing import Any

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 100_000, 500, 50_000_000


class Uncalculated(str):
    """A formula that was saved without its value."""


@dataclass(frozen=True)
class Sheet:
    rows: list[list[Any]]  # text, or a workbook's own numbers and dates; "" where empty
    separator: str | None = None  # of a CSV file
    notes: tuple[str, ...] = ()
    title: str = ""
    hidden: bool = False
    first_row: int = 1  # its number
    hidden_rows: frozenset[int] = frozenset()  # by their numbers
    summing_rows: dict[int, int] = field(default_factory=dict)  # each with the row through which its formulas gather

    def on_hidden(self, numbers: list[int]) -> list[str]:
        listed = ", ".join(map(str, numbers[:12])) + f" and {len(numbers) - 12} more" * (len(numbers) > 12)
        text = f"These rows of the sheet {self.title!r} are hidden or filtered out, and were passed over: {listed}."
        return [text] * bool(numbers)
