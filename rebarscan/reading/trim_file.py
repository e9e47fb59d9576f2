"""The small TOML file beside a scan that holds a user's limits and corrections."""

import datetime
import json
import os
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from rebarscan.errors import RebarScanError, naming
from rebarscan.notices import Notice, notice
from rebarscan.quantities import printable_in_xml
from rebarscan.reading.encodings import decode_line, narrow
from rebarscan.reading.files import file_sha256, read_bytes
from rebarscan.reading.scans.suffixes import SUFFIXES, stem_of, suffix_of
from rebarscan.saving import save_files
from rebarscan.settings import Settings

SCHEMA = 6
# The schema that added each key. A file is written in the lowest that holds it.
_ADDED_IN = dict.fromkeys(("intact_patches", "corroded_patches", "checked", "comment"), 2)
_ADDED_IN |= {"loaded": 3, "aside_patches": 4, "steel_patches": 4, "rolled_diameter_mm": 4, "covered_patches": 5}
_ADDED_IN |= {"unsettled_mm": 6}
_MOST_BYTES = 1_000_000
_REPLACED, _MOST_HISTORY = "# Replaced on ", 200  # lines
_NO_CORRECTION = re.compile(r"\s*(#|schema\b|scan_sha256\b|checked\b)")
KEYS = {
    "station_min_mm": "slices before this station are left out",
    "station_max_mm": "slices after this station are left out",
    "radius_min_mm": "points closer to the centreline are dropped",
    "radius_max_mm": "points farther from it are dropped",
    "exclude_mm": "damaged stretches to leave out, as [[start, end], ...]",
    "yield_zones_mm": "yield zones in place of the automatic ones; [] for none",
    "unsettled_mm": "stretches in which those zones only repeat what was found, so that its doubts stay",
    "rolled_diameter_mm": "the size that the bar was rolled to, in place of the size that its surface shows",
    "loaded": "true if the bar ever carried a load, false if it never did",
    "intact_patches": "surface that is intact, as [[start, end, from angle, to angle], ...]",
    "corroded_patches": "surface that is corroded, in the same way",
    "aside_patches": "surface that is not the bar's, such as concrete, in the same way",
    "steel_patches": "surface that is the bar's, though it would be set aside or taken for a cover, in the same way",
    "covered_patches": "surface on which something lies, such as a label, in the same way",
}


@dataclass(frozen=True)
class Review:
    checked: str | None = None  # the date on which someone looked at the bar
    comment: str | None = None


def trim_path(scan: Path) -> Path:
    """`bar.asc.trim.toml`; or else `bar.trim.toml`, if that is there and can mean no other scan."""
    own, short = trim_names(scan)
    return short if not os.path.lexists(own) and os.path.lexists(short) and not _namesakes(scan) else own


def trim_names(scan: Path) -> tuple[Path, Path]:
    return scan.parent / f"{scan.name}.trim.toml", scan.parent / f"{stem_of(scan)}.trim.toml"


def trim_hashes(scan: Path) -> tuple[str | None, ...]:
    """Changes whenever the corrections that apply to the scan do."""
    return (*map(file_sha256, trim_names(scan)), trim_path(scan).name)


def _namesakes(scan: Path) -> list[str]:
    """Other scans that the short name can mean."""
    others = (each for each in scan.parent.iterdir() if each.name.casefold() != scan.name.casefold())
    stem = stem_of(scan).casefold()
    return sorted(
        p.name for p in others if suffix_of(p) in SUFFIXES and stem in (stem_of(p).casefold(), p.name.casefold())
    )


def _passed_over(scan: Path) -> list[Notice]:
    own, short = trim_names(scan)
    if not short.exists() or trim_path(scan) == short:
        return []
    cause = (
        f"{own.name} comes first" if own.exists() else f"it may be meant for {_namesakes(scan)[0]}; name it {own.name}"
    )
    return [notice("trim_file_ignored", f"The trim file {short.name} was not applied: {cause}.")]


def parse_trim(data: bytes) -> dict[str, Any]:
    """The checked settings in a trim file, and its `scan_sha256` if it has one."""
    try:
        content = tomllib.loads(re.sub(r"\r\n?", "\n", decode_line(narrow(data))).replace("\N{NBSP}", " "))
    except (ValueError, RecursionError) as error:
        raise RebarScanError(f"is not valid TOML: {error}") from None
    if str(schema := content.pop("schema", SCHEMA)) not in map(str, range(1, SCHEMA + 1)):
        raise RebarScanError(f"has schema {schema!r}, and this version reads schema {SCHEMA}; upgrade rebarscan")
    for key in content.keys() - KEYS.keys() - {"scan_sha256", "checked", "comment"}:
        close = get_close_matches(key, KEYS, 1)
        advice = f"did you mean {close[0]}?" if close else f"use {', '.join(KEYS)}"
        raise RebarScanError(f"unknown key {key!r}; {advice}")
    content |= {key: str(content[key]) for key in ("checked", "comment") if content.get(key)}
    checked = Settings(**{key: value for key, value in content.items() if key in KEYS})
    return {key: getattr(checked, key, value) for key, value in content.items()}


def trim_bytes(settings: Settings, scan_sha256: str | None, review: Review | None = None) -> bytes:
    values, said = corrections_in(settings), {key: text for key, text in vars(review or Review()).items() if text}
    lines = ["# rebarscan applies this file to the scan beside it. Delete a line to leave that choice to it."]
    lines.append(f"schema = {max((_ADDED_IN.get(key, 1) for key in values | said), default=1)}")
    lines += [f'scan_sha256 = "{scan_sha256}"'] if scan_sha256 else []
    # JSON writes a string as TOML does, but for the control character 7F.
    lines += [f"{key} = {json.dumps(text, ensure_ascii=False)}".replace("\x7f", " ") for key, text in said.items()]
    for key, meaning in KEYS.items():
        lines.append(f"{key} = {json.dumps(values[key])}  # {meaning}" if key in values else f"# {key}: {meaning}")
    return ("\n".join(lines) + "\n").encode(errors="replace")


def saved_in(path: Path) -> dict[str, Any]:
    """What a trim file holds; nothing if there is none."""
    with naming(path):
        return parse_trim(read_bytes(path, _MOST_BYTES)) if path.is_file() else {}


def write_trim(path: Path, settings: Settings, scan_sha256: str | None, review: Review | None = None) -> None:
    """Without a `review`, the bar no longer counts as checked, but any comment stays.

    Each line that this replaces is kept at the file's end, as a comment.
    """
    earlier = decode_line(narrow(read_bytes(path, _MOST_BYTES))).splitlines() if path.is_file() else []
    if review is None:
        with suppress(RebarScanError):
            review = Review(comment=saved_in(path).get("comment"))
    content = trim_bytes(settings, scan_sha256, review)
    kept = set(content.decode().splitlines())
    replaced = [line for line in earlier if line.strip() and line not in kept and not _NO_CORRECTION.match(line)]
    history = [line for line in earlier if line.startswith(_REPLACED)][-_MOST_HISTORY:]
    history += [f"{_REPLACED}{datetime.date.today()}: {line}" for line in replaced]
    lines = "".join(f"{printable_in_xml(line)}\n" for line in history)
    save_files(path.parent, {path.name: content + lines.encode(errors="replace")})


def corrections_in(settings: Settings) -> dict[str, Any]:
    return {key: value for key, value in settings.to_dict().items() if is_correction(key, value)}


def is_correction(key: str, value: Any) -> bool:
    """An empty list corrects nothing, except that it says there are no yield zones."""
    return key in KEYS and value is not None and (value != [] or key == "yield_zones_mm")


class Trimmed(NamedTuple):
    settings: Settings
    file: str | None
    notices: list[Notice]
    review: Review
    overridden: str = ""  # the saved corrections that options replace, as the file has them


def apply_trim(scan: Path, sha256: str | None, settings: Settings, draft: bytes | None = None) -> Trimmed:
    """The settings with the scan's trim file under them, or with the `draft` that is to replace that file."""
    path, notes = trim_path(scan), _passed_over(scan) if settings.use_trim_file else []
    if draft is None and not (settings.use_trim_file and path.exists()):
        return Trimmed(settings, None, notes, Review())
    with naming(path):
        saved = parse_trim(read_bytes(path, _MOST_BYTES) if draft is None else draft)
        applied = {key: saved[key] for key in KEYS if key in saved and getattr(settings, key) == getattr(Settings, key)}
        if settings.loaded is False or settings.yield_zones_mm:  # what is given now overrules a saved opposite
            applied.pop("yield_zones_mm" if settings.loaded is False else "loaded", None)
        settings = replace(settings, **applied)
    if applied or not saved.get("checked"):
        text = f"The trim file {path.name} was applied: {', '.join(applied) or 'it changes nothing'}."
        notes.insert(0, notice("trim_file_applied", text))
    now = settings.to_dict()
    lost = {
        key: value
        for key, value in corrections_in(Settings(**{key: saved[key] for key in KEYS if key in saved})).items()
        if now[key] != value
    }
    if overridden := ", ".join(f"{key} = {json.dumps(value)}" for key, value in lost.items()):
        text = f"An option overrode what is saved in {path.name}: {overridden}. That file is unchanged."
        notes.insert(0, notice("trim_file_overridden", text))
    if outdated := saved.get("scan_sha256", sha256) != sha256:
        text = "The scan has changed since its trim file was saved; check that the stations still hold."
        notes += [notice("trim_file_outdated", text)] * bool(applied or not saved.get("checked"))
    # Whether it was loaded may be the table's to say, as its steel is.
    checked_with = {key: getattr(Settings, key) for key in KEYS} | {"loaded": settings.loaded} | saved
    as_checked = not outdated and all(getattr(settings, key) == checked_with[key] for key in KEYS)
    review = Review(saved.get("checked") if as_checked else None, saved.get("comment"))
    return Trimmed(settings, path.name, notes, review, overridden)
