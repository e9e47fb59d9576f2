"""A folder for each result, which no other scan's result can overwrite."""

import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from rebarscan.batch.stamps import Stamp, source_of
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.scans.suffixes import stem_of

_RESERVED = ("summary.csv", "index.html", "bars", "figures")
_NOT_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def assign_folders(scans: list[Path], out: Path, stamps: Mapping[str, Stamp]) -> dict[Path, str]:
    """The file's stem, or else the stem with -2, -3 and so on. Letter case counts for nothing, as on Windows."""
    by_source = {stamp.source: folder for folder, stamp in stamps.items()}
    folders = {scan: by_source[source] for scan in scans if (source := source_of(scan, out)) in by_source}
    taken = {name.casefold() for name in (*_RESERVED, *folders.values())}
    earlier = {folder.casefold(): folder for folder in stamps}

    def claim(scan: Path, name: str) -> bool:
        name = earlier.get(name.casefold(), name)
        if name.casefold() in taken or (name in stamps and stamps[name].scan_sha256 != scan_sha256(scan)):
            return False
        taken.add(name.casefold())
        folders[scan] = name
        return True

    crowded = [scan for scan in scans if scan not in folders and not claim(scan, _stem(scan))]
    for scan in crowded:
        next(number for number in count(2) if claim(scan, f"{_stem(scan)}-{number}"))
    return folders


def free_name(text: str, taken: set[str]) -> str:
    """A folder's name from any text. It is added to `taken`."""
    base = _NOT_ON_WINDOWS.sub("_", text)[:80].strip(". ") or "bar"
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", base):
        base = f"_{base}"
    name = next(name for n in count(1) if (name := base if n == 1 else f"{base}-{n}").casefold() not in taken)
    taken.add(name.casefold())
    return name


def _stem(scan: Path) -> str:
    """Windows drops dots and spaces from the end of a folder's name."""
    return stem_of(scan).rstrip(". ") or "scan"
