"""Corrections that were given as options live only in their result, so a later run must not drop them in silence."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from rebarscan.batch.stamps import Stamp
from rebarscan.errors import RebarScanError
from rebarscan.notices import Notice, notice
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.trim_file import KEYS, apply_trim, corrections_in, parse_trim, trim_bytes, trim_path, write_trim
from rebarscan.settings import Settings

DROPPED = "dropped.trim.toml"
_NOT_IN_TRIM_FILES = {
    "reference": "--reference", "before": "--before", "diameter_mm": "--diameter", "nominal_area_mm2": "--nominal-area",
    "unyielded_length_mm": "--unyielded-length", "bar_surface": "--bar-surface", "original_mass_g": "--original-mass",
    "mass_per_length_kg_m": "--mass-per-length", "scanner": "--scanner",
}  # fmt: skip


def given_earlier(folder: Path, stamp: Stamp) -> dict[str, Any]:
    """The options that corrected the result in this folder."""
    with suppress(OSError, ValueError, KeyError, TypeError, RebarScanError):
        provenance = json.loads((folder / "result.json").read_bytes())["provenance"]
        stored, corrections = provenance["settings"], stamp.corrections
        if corrections is None:  # an older stamp, so the trim file's are among them
            corrections = corrections_in(Settings(**{key: stored[key] for key in KEYS if key in stored}))
        return corrections | {key: stored[key] for key in _NOT_IN_TRIM_FILES if stored.get(key) is not None}
    return {}


def dropped(
    earlier: dict[str, Any], scan: Path, stamp: Stamp, settings: Settings
) -> tuple[list[Notice], dict[str, bytes]]:
    """A caution about those that this run lacks, and a trim file that holds them."""
    given = settings
    with suppress(RebarScanError):
        given = apply_trim(scan, None, settings)[0]
    now, trimmed = corrections_in(settings), given.to_dict()
    lost = {key: value for key, value in earlier.items() if key in KEYS and key not in now and trimmed[key] != value}
    names = [f"{key} = {value}" for key, value in lost.items()]
    names += [flag for key, flag in _NOT_IN_TRIM_FILES.items() if key in earlier and getattr(settings, key) is None]
    if not names:
        return [], {}
    text = f"The result that this one replaces had corrections, which were dropped: {', '.join(names)}."
    if not lost:
        return [notice("corrections_dropped", text)], {}
    text += f" To save its zones and limits as {trim_path(scan).name}, run again with --keep-corrections."
    return [notice("corrections_dropped", text)], {DROPPED: trim_bytes(Settings(**lost), stamp.scan_sha256)}


def keep_as_trim_file(earlier: dict[str, Any], scan: Path, folder: Path, settings: Settings) -> list[str]:
    """Save what is given now, over what was given or dropped earlier, over the trim file. Returns what was done."""
    kept = parse_trim((folder / DROPPED).read_bytes()) if (folder / DROPPED).is_file() else {}
    kept = {key: value for key, value in (kept | earlier | corrections_in(settings)).items() if key in KEYS}
    if settings.loaded is False or settings.yield_zones_mm:
        kept.pop("yield_zones_mm" if settings.loaded is False else "loaded", None)
    if not kept:
        return []
    trimmed, path = apply_trim(scan, sha256 := scan_sha256(scan), Settings(**kept)), trim_path(scan)
    write_trim(path, trimmed.settings, sha256)
    (folder / DROPPED).unlink(missing_ok=True)
    return [f"Saved the corrections in {path}" + f", in place of its {trimmed.overridden}" * bool(trimmed.overridden)]
