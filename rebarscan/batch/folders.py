"""A folder for each result, which no other scan's result can overwrite, and which any disk can hold."""

import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from rebarscan.batch.earlier import EARLIER
from rebarscan.batch.stamps import Stamp, scan_of, source_of
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.scans.suffixes import stem_of
from rebarscan.saving import folded, is_same_file
from rebarscan.titles import TITLES

_RESERVED = ("summary.csv", "index.html", "bars", "figures", EARLIER, TITLES)
_NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\..*)?")


def assign_folders(scans: list[Path], out: Path, stamps: Mapping[str, Stamp]) -> dict[Path, str]:
    """The file's stem, or else the stem with -2, -3 and so on. Letter case counts for nothing, as on Windows."""
    by_source = {stamp.source: folder for folder, stamp in stamps.items()}
    folders = {scan: by_source[source] for scan in scans if (source := source_of(scan, out)) in by_source}
    taken = {folded(name) for name in (*_RESERVED, *folders.values())}
    earlier = {folded(folder): folder for folder in stamps}

    def is_its_own(scan: Path, stamp: Stamp) -> bool:
        return is_same_file(scan, scan_of(stamp, out) or out) or stamp.scan_sha256 == scan_sha256(scan)

    def claim(scan: Path, name: str) -> bool:
        name = earlier.get(folded(name), name)
        if folded(name) in taken or (name in stamps and not is_its_own(scan, stamps[name])):
            return False
        taken.add(folded(name))
        folders[scan] = name
        return True

    crowded = [scan for scan in scans if scan not in folders and not claim(scan, _lawful(stem_of(scan), "scan"))]
    for scan in crowded:
        next(number for number in count(2) if claim(scan, f"{_lawful(stem_of(scan), 'scan')}-{number}"))
    return folders


def free_name(text: str, taken: set[str]) -> str:
    """A folder's name from any text. It is added to `taken`."""
    base = _lawful(_NOT_ON_WINDOWS.sub("_", text)[:80].lstrip(". "), "bar")
    name = next(name for n in count(1) if folded(name := base if n == 1 else f"{base}-{n}") not in taken)
    taken.add(folded(name))
    return name


def _lawful(name: str, if_empty: str) -> str:
    """Windows drops dots and spaces from the end of a name, and keeps some names for devices."""
    name = name.rstrip(". ") or if_empty
    return f"_{name}" if _DEVICE.fullmatch(name) else name
