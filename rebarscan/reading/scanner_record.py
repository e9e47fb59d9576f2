"""What `rebarscan verify` found of a scanner, as far as an analysis needs it."""

import json
import math
from dataclasses import dataclass, fields
from typing import Any

from rebarscan.errors import RebarScanError, naming
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import read_bytes
from rebarscan.settings import Settings

SCANNER_SCHEMA = 1
_MOST_BYTES = 10_000_000
# What a pin that passed as one can have given.
_RANGES = {
    "diameter_mm": (1, 200),
    "diameter_error_mm": (-20, 20),
    "diameter_uncertainty_mm": (0, 20),
    "scale_error_percent": (-10, 10),
    "area_variation_percent": (0, 20),
    "deepest_dip_mm": (0, 10),
}


@dataclass(frozen=True)
class ScannerRecord:
    """Each error is the scanned value less the true one."""

    file: str
    name: str
    date: str
    will_do: bool
    diameter_mm: float  # of the pin
    diameter_error_mm: float
    diameter_uncertainty_mm: float  # from scan to scan
    scale_error_percent: float | None  # None if the pin's length was not measured
    area_variation_percent: float  # along the pin
    deepest_dip_mm: float

    def area_error(self, diameter: float) -> float:
        """The most by which the area of a bar of that size is off, as a share.

        A coat adds the same thickness to any bar, and an error of scale the same share. Either may be the cause.
        """
        scales = [0, self.diameter_error_mm / self.diameter_mm]
        if self.scale_error_percent is not None:
            scales = [self.scale_error_percent / 100]
        errors = (scale + (self.diameter_error_mm - scale * self.diameter_mm) / diameter for scale in scales)
        return (1 + max(map(abs, errors)) + self.diameter_uncertainty_mm / diameter) ** 2 - 1

    @property
    def length_error(self) -> float:
        """The most by which a length is off, as a share."""
        if self.scale_error_percent is None:
            return abs(self.diameter_error_mm) / self.diameter_mm
        return abs(self.scale_error_percent) / 100

    def depth_error(self, depth: float) -> float:
        """The most by which a pit of that depth is off, in mm. A coat follows its floor, and so changes nothing."""
        return self.deepest_dip_mm + depth * self.length_error


def scanner_of(settings: Settings) -> ScannerRecord | None:
    """The record that the settings name."""
    if (path := settings.other_files.get("scanner")) is None:
        return None
    with naming(path):
        try:
            content = json.loads(decode_line(narrow(read_bytes(path, _MOST_BYTES))))
        except (ValueError, RecursionError) as error:
            raise RebarScanError(f"is damaged, or is no scanner.json from rebarscan verify: {error}") from None
        return record_of(content, path.name)


def record_of(content: Any, file: str) -> ScannerRecord:
    """Refuses one that lacks a figure, or holds one that no pin gives."""
    if not isinstance(content, dict) or "scanner_schema" not in content:
        raise RebarScanError("is no scanner.json from rebarscan verify")
    if content["scanner_schema"] != SCANNER_SCHEMA:
        raise RebarScanError(f"has schema {content['scanner_schema']!r}, and this version reads {SCANNER_SCHEMA}")
    if content.get("pins") == []:
        raise RebarScanError("holds no scan of a pin, so the scanner's bias is unknown; run verify with --diameter")
    names = [field.name for field in fields(ScannerRecord)[1:]]
    if lacking := [name for name in names if name not in content]:
        raise RebarScanError(f"is damaged: it lacks {lacking[0]}; run rebarscan verify again")
    for name, (low, high) in _RANGES.items():
        value = content[name]
        is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf
        if not ((is_number and low <= value <= high) or (value is None and name == "scale_error_percent")):
            raise RebarScanError(f"is damaged: {name} must be a number from {low} to {high}, not {value!r:.40}")
    for name, kind in (("name", str), ("date", str), ("will_do", bool)):
        if not isinstance(content[name], kind):
            raise RebarScanError(f"is damaged: {name} cannot be {content[name]!r:.40}")
    return ScannerRecord(file, **{name: content[name] for name in names})
