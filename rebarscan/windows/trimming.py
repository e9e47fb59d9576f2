"""A user's corrections to one scan, as the trim window edits them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rebarscan.analysis import measure
from rebarscan.errors import RebarScanError
from rebarscan.reading.scans import read_scan
from rebarscan.reading.trim_file import KEYS, apply_trim, trim_path, write_trim
from rebarscan.settings import Settings, Spans


class Trimming:
    def __init__(self, scan: Path, settings: Settings) -> None:
        self.path, self._scan, self._untrimmed = trim_path(scan), read_scan(scan), settings
        self.automatic = self.result = measure(self._scan, settings).result()
        self.settings = self._saved = apply_trim(scan, self._scan.sha256, settings)[0]
        self._analysed = settings
        self.problem: str | None = None
        self.reanalyse()

    @property
    def unsaved(self) -> bool:
        return self.settings != self._saved

    @property
    def zones(self) -> Spans:
        if self.settings.yield_zones_mm is not None:
            return self.settings.yield_zones_mm
        return tuple((round(zone.start_mm, 1), round(zone.end_mm, 1)) for zone in self.result.yield_zones)

    def change(self, **values: Any) -> None:
        self.settings = replace(self.settings, **values)

    def exclude(self, start: float, end: float) -> None:
        self.change(exclude_mm=(*self.settings.exclude_mm, (start, end)))

    def mark_yield(self, start: float, end: float) -> None:
        """In place of the zones that it touches, so that one drag corrects a zone."""
        self.change(yield_zones_mm=(*(zone for zone in self.zones if zone[1] < start or zone[0] > end), (start, end)))

    def remove_at(self, station: float) -> None:
        """The excluded stretch there, or else the yield zone."""
        for name, spans in (("exclude_mm", self.settings.exclude_mm), ("yield_zones_mm", self.zones)):
            if (others := tuple(span for span in spans if not span[0] <= station <= span[1])) != spans:
                self.change(**{name: others})
                return

    def reset(self) -> None:
        self.settings = self._untrimmed

    def reanalyse(self) -> None:
        """Keeps the last result, and sets `problem`, if the corrections leave no bar."""
        if self.settings != self._analysed:
            self._analysed = self.settings
            try:
                self.result, self.problem = measure(self._scan, self.settings).result(), None
            except RebarScanError as error:
                self.problem = str(error)

    def save(self) -> None:
        self.reanalyse()
        if self.problem:
            raise RebarScanError(self.problem)
        write_trim(self.path, self.settings, self._scan.sha256)
        self._saved = self.settings

    def described(self) -> str:
        values, defaults = self.settings.to_dict(), self._untrimmed.to_dict()
        return ", ".join(f"{key} = {values[key]}" for key in KEYS if values[key] != defaults[key]) or "all automatic"
