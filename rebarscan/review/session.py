"""The bars under review: analyses one with a user's corrections, and saves just what was shown."""

import datetime
import hashlib
import json
from dataclasses import dataclass
from typing import Any

from rebarscan.batch.overview import listed_bar
from rebarscan.errors import RebarScanError
from rebarscan.reading.files import file_sha256
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.trim_file import KEYS, Review, corrections_in, saved_in, trim_bytes, trim_path, write_trim
from rebarscan.review.subjects import Preview, Subject
from rebarscan.settings import PATCHES, Settings

_LONGEST_COMMENT = 2000
_STRETCHES = ("yield_zones_mm", "exclude_mm", *PATCHES)


class Outdated(RebarScanError):
    """The page shows other figures than would be stored."""


@dataclass(frozen=True)
class Saved:
    """What a bar's page starts from."""

    corrections: dict[str, Any]
    comment: str
    version: str  # of its trim file
    is_ignored: bool  # that file has corrections, which an option has switched off


@dataclass(frozen=True)
class Sent:
    """What Save sends back."""

    corrections: Any
    comment: Any
    version: Any
    shown: Any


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

    def saved(self, name: str) -> Saved:
        entry = self.subject.entries[name]
        content, version = saved_in(trim_path(entry.scan)), file_sha256(trim_path(entry.scan)) or ""
        in_file = corrections_in(Settings(**{key: content[key] for key in KEYS if key in content}))
        corrections = dict(in_file) if entry.uses_trim_file else {}
        if entry.given.get("loaded") is False or entry.given.get("yield_zones_mm"):  # each rules out the other
            corrections.pop("yield_zones_mm" if entry.given.get("loaded") is False else "loaded", None)
        is_ignored = bool(in_file) and not entry.uses_trim_file
        return Saved(corrections | entry.given, content.get("comment") or "", version, is_ignored)

    def preview(self, name: str, corrections: Any = None) -> Preview:
        """As Save would store it with those corrections; or with None, as it stands."""
        if corrections is None:
            return self.subject.preview(name, None)
        settings = self._checked(name, corrections)
        return self.subject.preview(name, trim_bytes(settings, scan_sha256(self.subject.entries[name].scan)))

    def save(self, name: str, sent: Sent) -> tuple[str | None, str]:
        """Returns the next bar that is not checked, and a warning if the corrections are saved but all is not well."""
        if not isinstance(sent.comment, str) or len(sent.comment) > _LONGEST_COMMENT:
            raise RebarScanError(f"a comment is text of at most {_LONGEST_COMMENT} characters")
        scan, settings = self.subject.entries[name].scan, self._checked(name, sent.corrections)
        if sent.version != self.saved(name).version:
            raise RebarScanError(
                "this bar was saved elsewhere after this page was opened, perhaps in another tab. Reload the page to "
                "see that, and make your corrections again"
            )
        if sent.shown != fingerprint(self.preview(name, sent.corrections)):
            raise Outdated("the figures have changed, as the table, the scan or a file that it needs has")
        review = Review(datetime.date.today().isoformat(), sent.comment.strip())
        write_trim(trim_path(scan), settings, scan_sha256(scan), review)
        try:
            self.subject.update(name)
        except (RebarScanError, OSError) as error:
            return None, f"Your corrections are saved, but the results are not up to date: {error}"
        bars, place = self.bars(), self._order.index(name)
        if not bars[place]["checked"]:
            return None, "Your corrections are saved, but the table overrules one, so the bar does not count as checked"
        return next((bar["folder"] for bar in bars[place:] + bars[:place] if not bar["checked"]), None), ""

    def _checked(self, name: str, corrections: Any) -> Settings:
        """A station far off the bar is a slip of the keyboard, unless the trim file has it already."""
        if not isinstance(corrections, dict) or not corrections.keys() <= KEYS.keys():
            raise RebarScanError(f"only these can be corrected: {', '.join(KEYS)}")
        settings, result = Settings(**corrections), self.subject.entries[name].result
        length, slack = result["length_mm"], result["nominal"]["diameter_mm"]
        new, saved = _stations(corrections_in(settings)), _stations(self.saved(name).corrections)
        if off := sorted(station for station in new - saved if not -slack <= station <= length + slack):
            raise RebarScanError(f"{off[0]:g} mm is not on the bar, which runs from 0 to {length:.0f} mm")
        return settings


def fingerprint(preview: Preview) -> str:
    """Of all the figures of the whole bar."""
    figures = {key: f"{value:.6g}" for key, value in preview.bar.items() if isinstance(value, float)}
    return hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()


def _stations(corrections: dict[str, Any]) -> set[float]:
    return {station for key in _STRETCHES for stretch in corrections.get(key, ()) for station in stretch[:2]}
