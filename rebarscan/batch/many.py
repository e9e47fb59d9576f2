"""Many scans from Python, on all cores."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload

from rebarscan.analysis import Result, measure_bar, survey_of
from rebarscan.batch.inputs import find_scans
from rebarscan.batch.jobs import Job
from rebarscan.batch.workers import Workers
from rebarscan.errors import RebarScanError, naming
from rebarscan.forces.materials import steel_of
from rebarscan.reading.scans import as_scan
from rebarscan.settings import Settings, checked
from rebarscan.summary import summary_row


@dataclass(frozen=True, repr=False)
class Results(Sequence[Result]):
    """The result of each bar that was analysed, in the order given."""

    _results: list[Result]
    refusals: list[str]
    notes: list[str]  # on what was passed over in a folder

    @property
    def table(self) -> list[dict[str, Any]]:
        """The rows of `summary.csv`, as `pandas.DataFrame` takes them."""
        rows = (summary_row(result.to_dict(), "") for result in self)
        return [{column: value for column, value in row.items() if column != "folder"} for row in rows]

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Results: {len(self)} analysed, {len(self.refusals)} refused>"

    def _repr_html_(self) -> str:
        from rebarscan.templates import render

        bars = [
            row | {"folder": row["name"], "notices": each.notices} for row, each in zip(self.table, self, strict=True)
        ]
        return render("results_table.html", bars=bars, refusals=self.refusals).decode()


def analyze_many(sources: Any, *, jobs: int | None = None, recursive: bool = False, **options: Any) -> Results:
    """Analyse a folder, or a list of folders and of what `analyze` takes. Writes no file and prints nothing.

    A scan that is refused goes to `refusals`, and the others finish. The results keep no cloud.
    """
    settings, cores = (
        Settings.of(options).with_absolute_paths(),
        None if jobs is None else int(checked("jobs", jobs, (1, 4096))),
    )
    steel_of(settings)
    refusals, notes = list[str](), list[str]()

    def each_job() -> Iterator[Job]:
        is_one = (
            isinstance(sources, str | os.PathLike)
            or not hasattr(sources, "__iter__")
            or getattr(sources, "ndim", 0) == 2
        )
        for number, source in enumerate([sources] if is_one else sources, 1):
            if isinstance(source, str | os.PathLike):
                found = find_scans([Path(source)], recursive)
                refusals.extend(map(str, found.refusals))
                notes.extend(found.notes)
                yield from (Job(str(scan), _analyze, (scan.absolute(), settings)) for scan in found.scans)
            else:
                yield Job(f"source {number}", _analyze_in_memory, (number, _sendable(source), settings))

    done = sorted(Workers(cores).run(list(each_job())), key=lambda pair: pair[0])
    outcomes = [outcome for _, each in done for outcome in (each if isinstance(each, list) else [each])]
    refusals += [str(outcome) for outcome in outcomes if isinstance(outcome, RebarScanError)]
    return Results([outcome for outcome in outcomes if isinstance(outcome, Result)], refusals, notes)


def _analyze(source: Any, settings: Settings) -> list[Result | RebarScanError]:
    """Each bar of a scan."""
    survey, outcomes = survey_of(source, settings), list[Result | RebarScanError]()
    for number in survey.numbers:
        try:
            outcomes.append(measure_bar(survey, number).result()._compact())
        except RebarScanError as error:
            outcomes.append(error)
    return outcomes


def _analyze_in_memory(number: int, source: Any, settings: Settings) -> list[Result | RebarScanError]:
    with naming(f"source {number}"):
        return _analyze(source, settings)


def _sendable(source: Any) -> Any:
    """Open3D's objects cannot be sent to another process."""
    with suppress(RebarScanError):
        return as_scan(source) if type(source).__module__.startswith("open3d") else source
    return None
