"""What is under review: the scans of a folder, or those that a campaign's table names.

Each is analysed as its own command would analyse it, with a draft in place of the scan's trim file.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from rebarscan.analysis import Result, measure
from rebarscan.batch.folders import free_name
from rebarscan.batch.keeping import locked
from rebarscan.batch.overview import write_overview
from rebarscan.batch.scans import Outcome, analyze_scans
from rebarscan.batch.workers import Workers
from rebarscan.campaign.files import write_campaign
from rebarscan.campaign.running import Campaign, evaluate_again
from rebarscan.campaign.scanned import ScanJob
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice
from rebarscan.reading.trim_file import KEYS, corrections_in
from rebarscan.report.outputs import Outputs
from rebarscan.settings import Settings
from rebarscan.summary import summary_row


@dataclass(frozen=True)
class Entry:
    scan: Path
    folder: str  # of its results
    result: dict[str, Any]  # as it is stored, with the notices of its whole bar
    given: dict[str, Any]  # corrections from options, which the bar starts from until it is saved
    uses_trim_file: bool
    loaded: bool | None = None  # as a table gives it, which is then no correction


@dataclass(frozen=True)
class Preview:
    result: Result  # of the scan
    bar: dict[str, Any]  # the row of its whole bar
    of_whole_bar: list[Notice] | None = None  # if that has other segments too


class Subject(Protocol):
    out: Path
    refusals: list[str]
    entries: dict[str, Entry]  # by name

    def preview(self, name: str, draft: bytes | None) -> Preview:
        """With that trim file; or with None, as the bar stands."""

    def update(self, name: str) -> None:
        """Bring the results up to date with that bar's trim file."""


def uncorrected(settings: Settings) -> Settings:
    return replace(settings, use_trim_file=True, **{key: getattr(Settings, key) for key in KEYS})


class ScanFolder:
    def __init__(
        self, outcomes: list[Outcome], out: Path, settings: Settings, outputs: Outputs, say: Callable[[str], None]
    ) -> None:
        self.out, self._settings, self._outputs, self._say = out, settings, outputs, say
        self._refused = [outcome for outcome in outcomes if outcome.refusal]
        self.refusals = [outcome.refusal or "" for outcome in self._refused]
        self.entries = {
            each.folder: Entry(each.scan, each.folder, each.result, corrections_in(settings), settings.use_trim_file)
            for each in outcomes
            if each.result
        }

    def preview(self, name: str, draft: bytes | None) -> Preview:
        entry, settings = self.entries[name], uncorrected(self._settings)
        if draft is None:
            settings = replace(settings, use_trim_file=entry.uses_trim_file, **entry.given)
        result = measure(entry.scan, settings, draft=draft).result()
        return Preview(result, summary_row(result.to_dict(), name))

    def update(self, name: str) -> None:
        entry = self.entries[name] = replace(self.entries[name], given={}, uses_trim_file=True)
        with locked(self.out, self._say):
            settings = uncorrected(self._settings)
            (outcome,) = analyze_scans([entry.scan], self.out, settings, self._outputs, Workers(), as_reviewed=True)
            if outcome.result is None:
                raise RebarScanError(outcome.refusal)
            self.entries[name] = replace(entry, result=outcome.result)
            write_overview(self.out, [outcome, *self._refused], self._outputs.report)


class CampaignTable:
    """Each bar has the materials of its row, and shares its nominal section with its other segments."""

    def __init__(
        self,
        campaign: Campaign,
        table: Path,
        out: Path,
        defaults: Settings,
        outputs: Outputs,
        say: Callable[[str], None],
    ) -> None:
        self.out, self._rerun = out, partial(write_campaign, table, out, defaults, outputs, Workers(), say)
        self._evaluate = partial(evaluate_again, table, defaults)
        self.entries, self._jobs = dict[str, Entry](), dict[str, ScanJob]()
        self._list(campaign)

    def preview(self, name: str, draft: bytes | None) -> Preview:
        job, scan = self._jobs[name], self.entries[name].scan
        bar, notices, results = self._evaluate(job, {} if draft is None else {scan: draft})
        result = replace(results[job.paths.index(scan)], name=name)
        return Preview(result, bar, notices) if len(results) > 1 else Preview(replace(result, notices=notices), bar)

    def update(self, name: str) -> None:
        self._list(campaign := self._rerun())
        if all(row.job.paths != self._jobs[name].paths for row in campaign._scanned):
            raise RebarScanError(" ".join(campaign.refusals))

    def _list(self, campaign: Campaign) -> None:
        self.refusals, taken = campaign.refusals, set[str]()
        for row in campaign._scanned:
            job, notices = row.job, [asdict(each) for each in row.notices]
            for path, folder in zip(job.paths, row.folders, strict=True):
                result = json.loads((self.out / folder / "result.json").read_bytes()) | {"notices": notices}
                name = free_name(job.label if len(job.paths) == 1 else f"{job.label}, {result['name']}", taken)
                self.entries[name] = Entry(path, folder, result, {}, job.settings.use_trim_file, job.settings.loaded)
                self._jobs[name] = job
