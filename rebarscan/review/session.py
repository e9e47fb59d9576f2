"""The bars under review: analyses one with a user's corrections, and saves them."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from rebarscan.analysis import Result, measure
from rebarscan.batch.keeping import locked
from rebarscan.batch.overview import listed_bar, write_overview
from rebarscan.batch.scans import Outcome, analyze_scans
from rebarscan.batch.workers import Workers
from rebarscan.errors import RebarScanError
from rebarscan.reading.files import file_version
from rebarscan.reading.scans import read_scan
from rebarscan.reading.scans.scan import Scan
from rebarscan.reading.trim_file import KEYS, Review, Trimmed, apply_trim, trim_path, write_trim
from rebarscan.report.outputs import Outputs
from rebarscan.settings import Settings

_LONGEST_COMMENT = 2000


class Session:
    def __init__(
        self, outcomes: list[Outcome], out: Path, settings: Settings, outputs: Outputs, say: Callable[[str], None]
    ) -> None:
        """`settings` may hold corrections, which every bar starts from until it is saved."""
        self.out, self._outputs, self._say = out, outputs, say
        self.refusals = [outcome.refusal for outcome in outcomes if outcome.refusal]
        doubted = {
            each.folder: bool(listed_bar(each.result, each.folder)["doubted_figures"])
            for each in outcomes
            if each.result
        }
        self._outcomes = {
            each.folder: each for each in sorted(outcomes, key=lambda each: not doubted.get(each.folder)) if each.result
        }
        self._given = dict.fromkeys(self._outcomes, settings)
        self._uncorrected = replace(settings, use_trim_file=True, **{key: getattr(Settings, key) for key in KEYS})

    def __contains__(self, folder: str) -> bool:
        return folder in self._outcomes

    def bars(self) -> list[dict[str, Any]]:
        """Those in doubt come first."""
        return [listed_bar(each.result, folder) for folder, each in self._outcomes.items() if each.result]

    def saved(self, folder: str) -> Trimmed:
        return apply_trim(self._outcomes[folder].scan, self._scan(folder).sha256, self._given[folder])

    def analysed(self, folder: str, settings: Settings) -> Result:
        result = measure(self._scan(folder), settings).result()
        return replace(result, provenance=replace(result.provenance, file=self._outcomes[folder].scan.name))

    def corrected(self, corrections: Any) -> Settings:
        if not isinstance(corrections, dict) or not corrections.keys() <= KEYS.keys():
            raise RebarScanError(f"only these can be corrected: {', '.join(KEYS)}")
        return replace(self._uncorrected, **corrections)

    def save(self, folder: str, settings: Settings, comment: Any) -> str | None:
        """Returns the next bar that is not checked."""
        if not isinstance(comment, str) or len(comment) > _LONGEST_COMMENT:
            raise RebarScanError(f"a comment is text of at most {_LONGEST_COMMENT} characters")
        scan, review = self._outcomes[folder].scan, Review(datetime.date.today().isoformat(), comment.strip())
        self.analysed(folder, settings)  # what cannot be analysed is not saved
        with locked(self.out, self._say):
            write_trim(trim_path(scan), settings, self._scan(folder).sha256, review)
            self._given[folder] = self._uncorrected
            (outcome,) = analyze_scans([scan], self.out, self._uncorrected, self._outputs, Workers(), as_reviewed=True)
            write_overview(self.out, [outcome], self._outputs.report)
        if outcome.refusal:
            raise RebarScanError(outcome.refusal)
        self._outcomes[folder] = outcome
        bars = self.bars()
        place = [bar["folder"] for bar in bars].index(folder)
        return next((bar["folder"] for bar in bars[place:] + bars[:place] if not bar["checked"]), None)

    def _scan(self, folder: str) -> Scan:
        return _read(path := self._outcomes[folder].scan, file_version(path))


@lru_cache(maxsize=2)
def _read(path: Path, version: object) -> Scan:
    return read_scan(path)
