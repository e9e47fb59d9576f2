"""The bars under review: analyses one with a user's corrections, and saves them."""

import datetime
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from rebarscan.analysis import Result
from rebarscan.batch.overview import listed_bar
from rebarscan.errors import RebarScanError
from rebarscan.reading.files import file_version
from rebarscan.reading.scans import read_scan
from rebarscan.reading.scans.scan import Scan
from rebarscan.reading.trim_file import KEYS, Review, Trimmed, apply_trim, trim_path, write_trim
from rebarscan.review.subjects import Subject, uncorrected
from rebarscan.settings import Settings

_LONGEST_COMMENT = 2000


class Session:
    def __init__(self, subject: Subject) -> None:
        self.subject, self._order = subject, list(subject.entries)
        self._order = [bar["folder"] for bar in sorted(self.bars(), key=lambda bar: not bar["doubted_figures"])]

    def __contains__(self, name: str) -> bool:
        return name in self._order

    def bars(self) -> list[dict[str, Any]]:
        """Those that were in doubt at the start come first."""
        entries = self.subject.entries
        return [listed_bar(entries[name].result, name) | {"stored_in": entries[name].folder} for name in self._order]

    def saved(self, name: str) -> Trimmed:
        entry = self.subject.entries[name]
        return apply_trim(entry.scan, self._scan(name).sha256, entry.settings)

    def analysed(self, name: str, settings: Settings) -> Result:
        result = self.subject.analysed(name, self._scan(name), settings)
        return replace(result, provenance=replace(result.provenance, file=self.subject.entries[name].scan.name))

    def corrected(self, name: str, corrections: Any) -> Settings:
        if not isinstance(corrections, dict) or not corrections.keys() <= KEYS.keys():
            raise RebarScanError(f"only these can be corrected: {', '.join(KEYS)}")
        return replace(uncorrected(self.subject.entries[name].settings), **corrections)

    def save(self, name: str, settings: Settings, comment: Any) -> str | None:
        """Returns the next bar that is not checked."""
        if not isinstance(comment, str) or len(comment) > _LONGEST_COMMENT:
            raise RebarScanError(f"a comment is text of at most {_LONGEST_COMMENT} characters")
        self.analysed(name, settings)  # what cannot be analysed is not saved
        review = Review(datetime.date.today().isoformat(), comment.strip())
        write_trim(trim_path(self.subject.entries[name].scan), settings, self._scan(name).sha256, review)
        self.subject.update(name)
        bars, place = self.bars(), self._order.index(name)
        if not bars[place]["checked"]:
            raise RebarScanError("the corrections were saved, but the table or an option overrules them; change that")
        return next((bar["folder"] for bar in bars[place:] + bars[:place] if not bar["checked"]), None)

    def _scan(self, name: str) -> Scan:
        return _read(path := self.subject.entries[name].scan, file_version(path))


@lru_cache(maxsize=2)
def _read(path: Path, version: object) -> Scan:
    return read_scan(path)
