"""A campaign: its table read, its scans analysed, and its bars evaluated."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rebarscan.analysis.extremes import Extremes
from rebarscan.analysis.materials import check_steel, steel_of
from rebarscan.analysis.tensile_test import TensileTest
from rebarscan.batch.folders import free_name
from rebarscan.batch.jobs import Job
from rebarscan.batch.keeping import KeptFiles
from rebarscan.batch.workers import Workers
from rebarscan.campaign import statistics
from rebarscan.campaign.columns import INPUTS, OUTPUTS
from rebarscan.campaign.evaluation import casting_of, evaluate
from rebarscan.campaign.questions import Questions, column_named, group_rows, main_results
from rebarscan.campaign.scanned import ScanJob, assessed, beside, of_segment, scan_bar, scan_paths
from rebarscan.campaign.stored import recipe_of, stored_bar
from rebarscan.errors import RebarScanError, naming
from rebarscan.notices import Notice
from rebarscan.quantities import bar_name
from rebarscan.reading.tables.sheets import read_sheets, sheet_of
from rebarscan.reading.tables.table import Row, Table, parse_table, surface_of
from rebarscan.report.outputs import Outputs
from rebarscan.settings import CONCRETE, OTHER_FILES, OTHER_SCANS, Settings, yes_or_no

_ROW_SETTINGS = (
    "units", "diameter_mm", "nominal_area_mm2", "fy_MPa", "fy_std_MPa", "fc_MPa", "bond_stress_MPa",
    "unyielded_length_mm", "weighed_mass_g", "fu_MPa", "agt_percent", "gauge_mm", "fcm_MPa", "fck_MPa", "test_area_mm2",
    "test_gauge_mm",
)  # fmt: skip
_STEEL = {"steel_curve", "fu_MPa", "agt_percent"}
_NEEDS = {"fy_MPa": ("--fy", "forces"), "bond_stress_MPa": ("--bond-stress", "hook force"), "fc_MPa": ("--fc", "codes")}


@dataclass(frozen=True, repr=False)
class Campaign:
    name: str
    bars: list[dict[str, Any]]  # the rows of campaign.csv; None is unknown
    means: list[dict[str, Any]]
    correlations: list[dict[str, Any]]
    refusals: list[str]  # one for each row that could not be evaluated
    notes: list[str]
    notices: list[list[Notice]]  # of each bar
    extremes: Extremes | None = None  # of all scanned bars together
    extremes_notices: list[Notice] = field(default_factory=list)
    inputs: list[dict[str, Any]] = field(default_factory=list)  # its files, and each row's settings
    tensile_test: TensileTest | None = None  # of the steel that serves the rows with none of their own
    _table: Table = field(default_factory=lambda: Table([], [], []))
    _questions: Questions = field(default_factory=Questions)
    _jobs: dict[str, ScanJob] = field(default_factory=dict)  # of the scanned bars, by their folders

    def groups(self, column: str) -> list[dict[str, Any]]:
        """The rows of `groups.csv`, for the bars in groups by that column."""
        return group_rows(self.bars, column_named(column, self._table), self._table.separator)

    def __repr__(self) -> str:
        return f"<Campaign {self.name!r}: {len(self.bars)} bar(s), {len(self.refusals)} refused>"

    def _repr_html_(self) -> str:
        from rebarscan.templates import render

        return render("campaign_table.html", campaign=self, columns=main_results(self.bars)).decode()


@dataclass(frozen=True)
class _Planned:
    place: int
    row: Row
    settings: Settings
    scans: list[Path]


def analyze_campaign(table: Any, **options: Any) -> Campaign:
    """Evaluate a table of bars: a path, a pandas DataFrame, or a list of dicts. Writes no file and prints nothing.

    The options are those of `analyze`, and serve the rows that do not give their own. A bad row goes to `refusals`.
    """
    return run_campaign(table, Settings.of(options), Workers())


def run_campaign(
    source: Any,
    defaults: Settings,
    workers: Workers,
    destination: tuple[KeptFiles, Outputs] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    questions: Questions | None = None,
) -> Campaign:
    is_file = isinstance(source, str | os.PathLike)
    path = Path(source if is_file else "table")
    with naming(path):
        table = parse_table(read_sheets(path) if is_file else [sheet_of(source)], INPUTS, "bar")
    questions = (questions or Questions()).about(table)
    read = check_steel(defaults)
    refusals, plans, bars, notices, sampled = {}, list[_Planned](), {}, {}, {}
    for place, row in enumerate(table.rows):
        try:
            plans.append(_plan(place, _named_by_sheet(row), defaults, path.absolute().parent))
            if not plans[-1].scans:
                bars[place], notices[place] = _bar(plans[-1], None)
        except RebarScanError as error:
            refusals[place] = f"{path}: {_subject(row)}: {row.spelled(error)}"

    due, taken = [plan for plan in plans if plan.scans], set[str]()
    folders = [f"bars/{free_name(bar_name(plan.row.values), taken)}" for plan in due]
    inputs = [path, *(scan for plan in due for scan in (*plan.scans, *plan.settings.other_files.values()))]
    jobs = [_job(plan, destination and destination[1]) for plan in due]
    for done, (number, scanned) in enumerate(_scanned(jobs, folders, workers, destination and destination[0]), 1):
        place, row = due[number].place, due[number].row
        try:
            if isinstance(scanned, RebarScanError):
                raise scanned
            bar, notices[place] = _bar(due[number], scanned)
            if destination:
                destination[0].save({f"{folders[number]}/{name}": each for name, each in scanned.files.items()}, inputs)
                bar["report"] = f"{folders[number]}/report.html" if destination[1].report else None
            bars[place], sampled[place] = bar, scanned.bar
        except RebarScanError as error:
            refusals[place] = f"{path}: {_subject(row)}: {row.spelled(error)}"
        progress(done, len(jobs))

    ordered = [bars[number] for number in sorted(bars)]
    notes = table.notes + _notes(table.rows, ordered) + read + table.usage
    found = statistics.means(ordered), statistics.correlations(ordered)
    refused = [refusals[number] for number in sorted(refusals)]
    files = [{"file": each.name} for each in (*[path] * is_file, *(scan for plan in due for scan in plan.scans))]
    given = files + [
        plan.settings.to_dict() | {"name": bar_name(plan.row.values)} for plan in plans if plan.place in bars
    ]
    pooled = statistics.pooled_extremes([(sampled[number], bars[number]) for number in sorted(sampled)], defaults)
    return Campaign(
        path.stem,
        ordered,
        *found,
        refused,
        notes,
        [notices[number] for number in sorted(bars)],
        *pooled,
        given,
        steel_of(defaults).test,
        table,
        questions,
        {folder: job for folder, job, plan in zip(folders, jobs, due, strict=True) if plan.place in bars},
    )


def _subject(row: Row) -> str:
    return row.place + (f" ({name[:40]})" if (name := bar_name(row.values)) else "")


def _named_by_sheet(row: Row) -> Row:
    """A workbook often has a sheet for each beam."""
    return replace(row, values={"beam": row.sheet} | row.values) if row.sheet and "beam" not in row.headings else row


def _plan(place: int, row: Row, defaults: Settings, folder: Path) -> _Planned:
    if row.faults:
        raise RebarScanError("; ".join(row.faults))
    if "bar" not in row.values:
        raise RebarScanError("column bar: is empty")
    casting_of(row.values)
    own = {name: row.values[name] for name in _ROW_SETTINGS if name in row.values}
    if surface := surface_of(row.values):
        own["bar_surface"] = surface
    if "loaded" in row.values:
        own["loaded"] = yes_or_no("column loaded", row.values["loaded"])
    own |= {name: beside(folder, row.values[name]) for name in OTHER_FILES if name in row.values}
    if own.keys() & _STEEL:  # a curve and its figures exclude each other, and the row's stand in for the command's
        own = dict.fromkeys(_STEEL - {"steel_curve"} if "steel_curve" in own else ["steel_curve"]) | own
    if own.keys() & CONCRETE:
        own = dict.fromkeys(CONCRETE) | own
    if own.keys() & {*OTHER_SCANS, "nominal_area_mm2"}:  # the row's own nominal section stands in for the command's
        own = dict.fromkeys(OTHER_SCANS) | ({"nominal_area_mm2": None} if "before" in own else {}) | own
    return _Planned(place, row, replace(defaults.with_absolute_paths(), **own), scan_paths(row.values, folder))


def _job(plan: _Planned, outputs: Outputs | None) -> ScanJob:
    values, recipe = plan.row.values, recipe_of(plan.scans, of_segment(plan.settings)) if outputs else ""
    return ScanJob(bar_name(values), plan.scans, plan.settings, values.get("crack_mm"), outputs, recipe)


def _scanned(
    jobs: list[ScanJob], folders: list[str], workers: Workers, kept: KeptFiles | None
) -> Iterator[tuple[int, Any]]:
    """Each job's number with its value or refusal: from its stored geometry, or else from its scans."""
    due = []
    for number, (job, folder) in enumerate(zip(jobs, folders, strict=True)):
        reusable = kept and job.outputs and not job.outputs.figures  # those are drawn from the whole surface
        if kept and reusable and (stored := stored_bar(kept.out / folder, job.recipe, job.paths)):
            kept.keep(f"{folder}/{name}" for name in stored[1])
            yield number, Job("column scans", assessed, (stored[0], job)).run(1, lambda: None)
        else:
            due.append(number)
    for number, scanned in workers.run([Job("column scans", scan_bar, (jobs[number],)) for number in due]):
        yield due[number], scanned


def _bar(plan: _Planned, scanned: Any) -> tuple[dict[str, Any], list[Notice]]:
    sizes = {name: value for name in ("diameter_mm", "nominal_area_mm2") if (value := getattr(plan.settings, name))}
    bar, notices = evaluate(sizes | plan.row.values, plan.settings, scanned, plan.row.spelled)
    carried = {name: value for name, value in plan.row.values.items() if name not in OUTPUTS} | plan.row.others
    return bar | {name: value for name, value in carried.items() if name not in OUTPUTS}, notices


def _notes(rows: list[Row], bars: list[dict[str, Any]]) -> list[str]:
    notes = []
    if computed := [name for name in OUTPUTS if any(name in row.others for row in rows)]:
        notes.append(f"The table's own {', '.join(computed)} were not read; they are computed here.")
    for column, (flag, result) in _NEEDS.items():
        if lacking := sum(bar[column] is None and (column == "fy_MPa" or _may_be_hooked(bar)) for bar in bars):
            notes.append(f"For the {result} of {lacking} bar(s), give {flag} or a column {column}.")
    names = [bar_name(bar) for bar in bars]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        notes.append(f"These bars have more than one row, and each row counts in the means: {', '.join(repeated)}.")
    return notes


def _may_be_hooked(bar: dict[str, Any]) -> bool:
    return bool(bar["hook_angle_deg"]) or bar["unyielded_length_mm"] is not None
