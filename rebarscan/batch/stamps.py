"""The hidden record in each result's folder of what made it, so that a rerun can skip it or mark it."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any

from rebarscan._version import VERSION, program_digest
from rebarscan.reading.files import file_sha256, file_version
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.scans.suffixes import suffix_of
from rebarscan.reading.trim_file import trim_hashes
from rebarscan.report.tables import json_bytes
from rebarscan.settings import Settings
from rebarscan.titles import NO_TITLES, Titles

STAMP = ".rebarscan.json"


@dataclass(frozen=True)
class Stamp:
    source: str  # tells two scans of one name apart
    scan_sha256: str
    recipe: str  # everything else that a result depends on
    files: dict[str, str]  # SHA-256 by name
    way: str | None = None  # from the results to the scan, so that both can move together
    scan_version: list[int] | None = None  # its times and size, which spare hashing it again
    corrections: dict[str, Any] | None = None  # those that were given as options
    geometry_recipe: str | None = None  # the recipe without the materials
    refusal: str | None = None  # if a later run could not analyse the scan
    bars: int | None = None  # in its scan, if there are several

    def to_bytes(self) -> bytes:
        return json_bytes(asdict(self))


def whole_files(folder: Path, files: Mapping[str, str]) -> dict[str, str]:
    """Those that are still as they were written."""
    return {name: sha for name, sha in files.items() if lies_inside(name) and file_sha256(folder / name) == sha}


def lies_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def read_stamps(out: Path) -> dict[str, Stamp]:
    """By folder."""
    stamps, known = {}, {field.name for field in fields(Stamp)}
    with suppress(OSError):
        for folder in out.iterdir():
            with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
                saved = json.loads((folder / STAMP).read_bytes())
                saved["files"] = dict(saved["files"])
                stamps[folder.name] = Stamp(**{key: saved[key] for key in known & saved.keys()})
    return stamps


def way_to(scan: Path, out: Path) -> str:
    try:
        return os.path.relpath(scan, out)
    except ValueError:  # on another drive
        return str(scan.absolute())


def source_of(scan: Path, out: Path) -> str:
    return hashlib.sha256(os.fsencode(os.path.normcase(way_to(scan, out)))).hexdigest()


def scan_of(stamp: Stamp, out: Path) -> Path | None:
    return None if stamp.way is None else Path(os.path.normpath(out / stamp.way))


def recipes_of(scans: list[Path], settings: Settings, titles: Titles = NO_TITLES) -> dict[Path, str]:
    """A hash of all but the scan's own content that a result with these settings depends on."""
    others: list[object] = [known_sha256(path) for path in settings.other_files.values()]
    others += [trim_hashes(scan) for scan in settings.other_scans.values()]
    shared = [VERSION, program_digest(), settings.to_dict(), asdict(titles), *others]

    def recipe(scan: Path) -> str:
        trims = trim_hashes(scan) if settings.use_trim_file else []
        return hashlib.sha256(json_bytes([*shared, scan.name, *trims])).hexdigest()

    return {scan: recipe(scan) for scan in scans}


def is_unchanged(scan: Path, version: list[int] | None, sha256: str) -> bool:
    return (_has_telling_version(scan) and list(file_version(scan) or ()) == version) or scan_sha256(scan) == sha256


def known_sha256(path: Path) -> str | None:
    """Many bars share one reference."""
    return _sha256_of(path, file_version(path)) if _has_telling_version(path) else scan_sha256(path)


@lru_cache(maxsize=64)
def _sha256_of(path: Path, version: object) -> str | None:
    return scan_sha256(path)


def _has_telling_version(path: Path) -> bool:
    """Windows keeps no time of change that a program cannot set back, and a .gltf has other files."""
    return os.name == "posix" and suffix_of(path) != ".gltf"
