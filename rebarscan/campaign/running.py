"""A campaign: its table read, its scans analysed, and its bars evaluated."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rebarscan.analysis import Result
from rebarscan.analysis.assembly import with_forces
from rebarscan.batch.folders import free_name
from rebarscan.batch.jobs import Job
from rebarscan.batch.keeping import KeptFiles
from rebarscan.batch.workers import Workers
from rebarscan.campaign import statistics
from rebarscan.campaign.batches import share
from rebarscan.campaign.columns import FROM_SCANS, INPUTS, OUTPUTS
from rebarscan.campaign.evaluation import casting_of, evaluate
from rebarscan.campaign.questions import Questions, column_named, group_rows, grouped, main_results
from rebarscan.campaign.scanned import ScanJob, assessed, beside, joined_bar, scan_bar, scan_paths
from rebarscan.campaign.stored import recipe_of, stored_bar
from rebarscan.damage.variability import Sampled, Variability, variability_of
from rebarscan.errors import RebarScanError, naming
from rebarscan.forces.extremes import Extremes
from rebarscan.forces.materials import check_steel, steel_of
from rebarscan.forces.tensile_test import TensileTest
from rebarscan.notices import Notice, without_hooks
from rebarscan.quantities import bar_name, quantity_of
from rebarscan.reading.files import file_version
from rebarscan.reading.scanner_record import scanner_of
from rebarscan.reading.tables.sheets import read_sheets, sheet_of
from rebarscan.reading.tables.table import Row, Table, parse_table, surface_of
from rebarscan.report.outputs import Outputs
from rebarscan.settings import CONCRETE, OTHER_FILES, OTHER_SCANS, Settings, yes_or_no

_ROW_SETTINGS = (
    "units", "diameter_mm", "nominal_area_mm2", "fy_MPa", "fy_std_MPa", "fc_MPa", "bond_stress_MPa",
    "unyielded_length_mm", "weighed_mass_g", "fu_MPa", "agt_percent", "gauge_mm", "fcm_MPa", "fck_MPa", "test_area_mm2",
    "test_gauge_mm", "test_stress", "test_strain", "test_values", "original_mass_g", "mass_per_length_kg_m",
)  # fmt: skip
_STEEL = {"steel_curve", "fu_MPa", "agt_percent"}
_NEEDS = {"fy_MPa": ("--fy", "forces"), "bond_stress_MPa": ("--bond-stress", "hook force"), "fc_MPa": ("--fc", "codes")}


@dataclass(frozen=True)
class ScannedRow:
    job: ScanJob
    folders: list[str]  # of each scan's results, within the campaign's
    notices: list[Notice]
    bar: dict[str, Any]
    sampled: Sampled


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
    _scanned: list[ScannedRow] = field(default_factory=list)

    @property
    def _has_hooks(self) -> bool:
        return bool(self._hooked)

    @property
    def _named_notices(self) -> list[tuple[str, list[Notice]]]:
        """A bar with no hook has none on hooks, but for that it lacks the one that others have."""
        named = []
        for bar, own in zip(self.bars, self.notices, strict=True):
            lacking = [each for each in own if each.code in ("no_hook", "table_value_missing") and self._has_hooks]
            named.append((bar_name(bar), own if _may_be_hooked(bar) else without_hooks(own) + lacking))
        return named

    @property
    def _hooked(self) -> list[dict[str, Any]]:
        return list(filter(_may_be_hooked, self.bars))

    def groups(self, column: str) -> list[dict[str, Any]]:
        """The rows of `groups.csv`, for the bars in groups by that column."""
        return group_rows(self.bars, column_named(column, self._table), self._table.separator)

    def variability(self, column: str | None = None) -> dict[str, Variability]:
        """The statistics along the scanned bars, pooled in each group by that column, or over all of them."""
        sampled = {id(row.bar): row.sampled for row in self._scanned}
        return {
            name: variability_of([sampled[id(bar)] for bar in bars]) for name, bars in self._scanned_by(column).items()
        }

    def _scanned_by(self, column: str | None) -> dict[str, list[dict[str, Any]]]:
        scanned = {id(row.bar) for row in self._scanned}
        groups = {"All bars": self.bars}
        if column:
            groups = grouped(self.bars, column_named(column, self._table), self._table.separator)
        groups = {name: [bar for bar in bars if id(bar) in scanned] for name, bars in groups.items()}
        return {name: bars for name, bars in groups.items() if bars}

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
    own_columns: frozenset[str]  # that the table has, and only carries along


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
    table = _table_of(source, path)
    questions = (questions or Questions()).about(table)
    read = check_steel(defaults)
    scanner_of(defaults)  # a damaged record is refused once, and not for each bar
    refusals, plans, bars, notices, sampled = {}, list[_Planned](), {}, {}, {}
    for place, row in enumerate(table.rows):
        try:
            plans.append(_plan(place, table, defaults, path))
            if not plans[-1].scans:
                bars[place], notices[place] = _bar(plans[-1], None)
        except RebarScanError as error:
            refusals[place] = f"{path}: {_subject(row)}: {row.spelled(error)}"

    due, taken = [plan for plan in plans if plan.scans], set[str]()
    folders = [f"bars/{free_name(bar_name(plan.row.values), taken)}" for plan in due]
    inputs = [path, *(scan for plan in due for scan in (*plan.scans, *plan.settings.other_files.values()))]
    jobs = [_job(plan, destination and destination[1]) for plan in due]
    kept, rows = destination and destination[0], {}
    if kept:
        _check_in_reach(due, folders, kept)
    for done, (number, scanned) in enumerate(_scanned(jobs, folders, workers, kept, on_batches := list[str]()), 1):
        place, row = due[number].place, due[number].row
        try:
            if isinstance(scanned, RebarScanError):
                raise scanned
            bar, notices[place] = _bar(due[number], scanned)
        except RebarScanError as error:
            refusals[place] = f"{path}: {_subject(row)}: {row.spelled(error)}"
        else:
            folder = folders[number]
            if destination:  # a failure to write ends the run, before it has replaced the campaign's own files
                destination[0].save({f"{folder}/{name}": each for name, each in scanned.files.items()}, inputs)
                bar["report"] = f"{folder}/report.html" if destination[1].report else None
                bar |= {} if "folder" in table.carried else {"folder": folder}
            bars[place], sampled[place] = bar, scanned.bar
            own = [f"{folder}/{each}" for each in scanned.folders]
            rows[place] = ScannedRow(jobs[number], own, notices[place], bar, scanned.sampled)
        progress(done, len(jobs))

    ordered = [bars[number] for number in sorted(bars)]
    notes = (
        table.notes + _notes(table.rows, ordered) + questions.notes_on(ordered, table) + on_batches + read + table.usage
    )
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
        [rows[place] for place in sorted(rows)],
    )


def evaluate_again(
    path: Path, defaults: Settings, earlier: ScanJob, drafts: Mapping[Path, bytes]
) -> tuple[dict[str, Any], list[Notice], list[Result]]:
    """One row as a run would now give it, with those trim files: its figures, its notices and each scan's result."""
    table = _table_of(path, path)
    for place, row in enumerate(table.rows):
        if bar_name(_named_by_sheet(row).values) == earlier.label:
            with naming(f"{path}: {_subject(row)}"):
                plan = _plan(place, table, defaults, path)
                if plan.scans == earlier.paths:
                    job = replace(_job(plan, None), lent=earlier.lent)
                    joined = joined_bar(job, drafts)
                    results = [with_forces(each.result, job.materials) for each in joined.in_order]
                    return *_bar(plan, assessed(joined, job)), results
    raise RebarScanError(f"{path}: no row names the bar {earlier.label} with these scans now; start the review again")


def _table_of(source: Any, path: Path) -> Table:
    with naming(path):
        sheets = read_sheets(path) if isinstance(source, str | os.PathLike) else [sheet_of(source)]
        return parse_table(sheets, INPUTS, "bar")


def _check_in_reach(due: list[_Planned], folders: list[str], kept: KeptFiles) -> None:
    """A drive that is not connected must not turn a whole campaign into one with bars missing."""
    for plan, folder in zip(due, folders, strict=True):
        lost = [scan for scan in plan.scans if file_version(scan) is None]
        if lost and kept.had(folder):
            raise RebarScanError(
                f"{lost[0]}: is out of reach, so the campaign in {kept.out} is left as it was. Bring the scan back, "
                "take its row out of the table, or choose another --out"
            )


def _subject(row: Row) -> str:
    return row.place + (f" ({name[:40]})" if (name := bar_name(row.values)) else "")


def _named_by_sheet(row: Row) -> Row:
    """A workbook often has a sheet for each beam."""
    return replace(row, values={"beam": row.sheet} | row.values) if row.sheet and "beam" not in row.headings else row


def _plan(place: int, table: Table, defaults: Settings, path: Path) -> _Planned:
    row, folder = _named_by_sheet(table.rows[place]), path.absolute().parent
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
    settings = replace(defaults.with_absolute_paths(), **own)
    return _Planned(place, row, settings, scan_paths(row.values, folder), table.carried)


def _job(plan: _Planned, outputs: Outputs | None) -> ScanJob:
    values, batch = plan.row.values, plan.row.values.get("batch")
    # A bar of a batch depends on the others, so its stored geometry must suit no later run.
    recipe = recipe_of(plan.scans, plan.settings) if outputs and not batch else ""
    return ScanJob(bar_name(values), plan.scans, plan.settings, values.get("crack_mm"), outputs, recipe, batch)


def _scanned(
    jobs: list[ScanJob], folders: list[str], workers: Workers, kept: KeptFiles | None, notes: list[str]
) -> Iterator[tuple[int, Any]]:
    """Each job's number with its value or refusal: from its stored geometry, or else from its scans.

    The bars of a batch wait for each other. Those that need its size get that in `jobs`, and are analysed again.
    """
    due, batches = [], dict[str, dict[int, Any]]()
    for number, (job, folder) in enumerate(zip(jobs, folders, strict=True)):
        reusable = job.recipe and job.outputs and not job.outputs.figures  # those are drawn from the whole surface
        if kept and reusable and (stored := stored_bar(kept.out / folder, job.recipe, job.paths)):
            kept.keep(f"{folder}/{name}" for name in stored[1])
            yield number, Job("column scans", assessed, (stored[0], job)).run(1, lambda: None)
        else:
            due.append(number)
    for number, scanned in _analysed(jobs, due, workers):
        if (batch := jobs[number].batch) and not isinstance(scanned, RebarScanError):
            batches.setdefault(batch.casefold(), {})[number] = scanned
        else:
            yield number, scanned
    for bars in batches.values():
        shown = {number: bars[number].as_rolled for number in sorted(bars)}
        diameters = {size for number in bars if (size := jobs[number].settings.diameter_mm)}
        shared = share(jobs[min(bars)].batch or "", shown, diameters)
        notes += [shared.note] if shared.note else []
        yield from ((number, scanned) for number, scanned in bars.items() if number not in shared.known)
        for number, known in shared.known.items():
            jobs[number] = replace(jobs[number], lent=known)
    yield from _analysed(jobs, [number for number in due if jobs[number].lent], workers)


def _analysed(jobs: list[ScanJob], numbers: list[int], workers: Workers) -> Iterator[tuple[int, Any]]:
    for place, scanned in workers.run([Job("column scans", scan_bar, (jobs[number],)) for number in numbers]):
        yield numbers[place], scanned


def _bar(plan: _Planned, scanned: Any) -> tuple[dict[str, Any], list[Notice]]:
    sizes = {name: value for name in ("diameter_mm", "nominal_area_mm2") if (value := getattr(plan.settings, name))}
    bar, notices = evaluate(sizes | plan.row.values, plan.settings, scanned, plan.row.spelled)
    carried = {name: value for name, value in plan.row.values.items() if name not in OUTPUTS} | plan.row.others
    summary = scanned.summary if scanned else {}
    bar |= {name: summary.get(name) for name in FROM_SCANS if name not in plan.own_columns}
    return bar | {name: value for name, value in carried.items() if name not in OUTPUTS}, notices


def _notes(rows: list[Row], bars: list[dict[str, Any]]) -> list[str]:
    notes = []
    if computed := [name for name in OUTPUTS if any(name in row.others for row in rows)]:
        notes.append(f"The table's own {', '.join(computed)} were not read; they are computed here.")
    if shadowed := [
        name for name in FROM_SCANS if quantity_of(name).decimals and any(name in row.others for row in rows)
    ]:
        notes.append(f"The table's own {', '.join(shadowed)} stand in place of the scans'.")
    for column, (flag, result) in _NEEDS.items():
        if lacking := sum(bar[column] is None and (column == "fy_MPa" or _may_be_hooked(bar)) for bar in bars):
            notes.append(f"For the {result} of {lacking} bar(s), give {flag} or a column {column}.")
    names = [bar_name(bar) for bar in bars]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        notes.append(f"These bars have more than one row, and each row counts in the means: {', '.join(repeated)}.")
    return notes


def _may_be_hooked(bar: dict[str, Any]) -> bool:
    return bool(bar["hook_angle_deg"]) or bar["unyielded_length_mm"] is not None
