"""What is under review: the scans of a folder, or those that a campaign's table names."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from rebarscan.analysis import Measured, Result, measure
from rebarscan.analysis.forces import with_forces
from rebarscan.batch.folders import free_name
from rebarscan.batch.keeping import locked
from rebarscan.batch.overview import write_overview
from rebarscan.batch.scans import Outcome, analyze_scans
from rebarscan.batch.workers import Workers
from rebarscan.campaign.files import write_campaign
from rebarscan.campaign.joining import join
from rebarscan.campaign.running import Campaign
from rebarscan.campaign.scanned import ScanJob, of_segment
from rebarscan.errors import RebarScanError
from rebarscan.reading.scans.scan import Scan
from rebarscan.reading.trim_file import KEYS
from rebarscan.report.outputs import Outputs
from rebarscan.settings import Settings


@dataclass(frozen=True)
class Entry:
    scan: Path
    folder: str  # of its results
    settings: Settings  # may hold corrections, which the bar starts from until it is saved
    result: dict[str, Any]


class Subject(Protocol):
    out: Path
    refusals: list[str]
    entries: dict[str, Entry]  # by name

    def analysed(self, name: str, scan: Scan, settings: Settings) -> Result: ...

    def update(self, name: str) -> None:
        """Bring the results up to date with that bar's trim file."""


def uncorrected(settings: Settings) -> Settings:
    return replace(settings, use_trim_file=True, **{key: getattr(Settings, key) for key in KEYS})


class ScanFolder:
    def __init__(
        self, outcomes: list[Outcome], out: Path, settings: Settings, outputs: Outputs, say: Callable[[str], None]
    ) -> None:
        self.out, self._outputs, self._say = out, outputs, say
        self.refusals = [outcome.refusal for outcome in outcomes if outcome.refusal]
        self.entries = {
            each.folder: Entry(each.scan, each.folder, settings, each.result) for each in outcomes if each.result
        }

    def analysed(self, name: str, scan: Scan, settings: Settings) -> Result:
        return measure(scan, settings).result()

    def update(self, name: str) -> None:
        entry = self.entries[name] = replace(self.entries[name], settings=uncorrected(self.entries[name].settings))
        with locked(self.out, self._say):
            (outcome,) = analyze_scans(
                [entry.scan], self.out, entry.settings, self._outputs, Workers(), as_reviewed=True
            )
            write_overview(self.out, [outcome], self._outputs.report)
        if outcome.result is None:
            raise RebarScanError(outcome.refusal)
        self.entries[name] = replace(entry, result=outcome.result)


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
        self.entries, self._jobs = dict[str, Entry](), dict[str, ScanJob]()
        self._list(campaign)

    def analysed(self, name: str, scan: Scan, settings: Settings) -> Result:
        job, own = self._jobs[name], self.entries[name].scan

        def measured(path: Path) -> Measured:
            source, given = (scan, settings) if path == own else (path, job.settings)
            return replace(measure(source, of_segment(given), diameter_is_nominal=False), name=str(path))

        joined = join([measured(path) for path in job.paths], job.settings.diameter_mm)
        (result,) = (each.result for each in joined.segments if each.result.name == str(own))
        return with_forces(replace(result, name=name), job.materials)

    def update(self, name: str) -> None:
        self._list(self._rerun())

    def _list(self, campaign: Campaign) -> None:
        self.refusals, taken = campaign.refusals, set[str]()
        for folder, job in campaign._jobs.items():
            stored = [
                (file, json.loads(file.read_bytes())) for file in sorted((self.out / folder).glob("*/result.json"))
            ]
            for path in job.paths:
                file, result = next(each for each in stored if each[1]["provenance"]["file"] == path.name)
                name = free_name(job.label if len(job.paths) == 1 else f"{job.label}, {result['name']}", taken)
                self.entries[name] = Entry(path, file.parent.relative_to(self.out).as_posix(), job.settings, result)
                self._jobs[name] = job
