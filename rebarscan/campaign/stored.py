"""A joined bar's geometry beside its results, so that a campaign can be run with other materials at once."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from rebarscan.analysis.packing import pack, unpack
from rebarscan.analysis.stored import read_geometry
from rebarscan.batch.folders import free_name
from rebarscan.batch.stamps import is_unchanged, recipes_of, whole_files
from rebarscan.campaign.joining import Joined
from rebarscan.errors import RebarScanError
from rebarscan.reading.files import read_bytes
from rebarscan.settings import Settings

_JOINED = ".joined.npz"


@dataclass(frozen=True)
class _Stored:
    recipe: str
    versions: list[list[int]]  # of each scan
    hashes: list[str]
    files: dict[str, str]  # SHA-256 by name
    folders: list[str]
    joined: Joined  # without the segments' results, which lie in those folders


def recipe_of(scans: list[Path], settings: Settings) -> str:
    """All that the joined geometry depends on."""
    of_geometry = replace(settings.without_materials(), unyielded_length_mm=None, weighed_mass_g=None)
    return " ".join(recipes_of(scans, of_geometry).values())


def segment_folders(joined: Joined) -> list[str]:
    taken = {"profile.csv", "report.html", "result.json", "tension.csv"}
    return [free_name(segment.result.name, taken) for segment in joined.segments[::-1]][::-1]


def stored_files(
    joined: Joined, recipe: str, versions: list[list[int]], hashes: list[str], files: dict[str, bytes]
) -> dict[str, bytes]:
    bare = replace(joined, segments=[replace(each, result=cast(Any, None)) for each in joined.segments])
    written = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return {_JOINED: pack(_Stored(recipe, versions, hashes, written, segment_folders(joined), bare))}


def stored_bar(folder: Path, recipe: str, scans: list[Path]) -> tuple[Joined, list[str]] | None:
    """And the names of its files; None if they, the scans, their corrections, a reference or the program changed."""
    try:
        stored = unpack(_Stored, read_bytes(folder / _JOINED, 100_000_000))
        if stored.recipe != recipe or not all(map(is_unchanged, scans, stored.versions, stored.hashes)):
            return None
        if whole_files(folder, stored.files) != stored.files:
            return None
        results = (read_geometry(folder / name) for name in stored.folders)
        segments = [replace(each, result=result) for each, result in zip(stored.joined.segments, results, strict=True)]
    except RebarScanError:
        return None
    return replace(stored.joined, segments=segments), [_JOINED, *stored.files]
