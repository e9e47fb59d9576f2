"""`summary.csv` and `index.html`, which list each bar in the folder once, from this run or an earlier one."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rebarscan.batch.inputs import natural_order
from rebarscan.batch.scans import Outcome
from rebarscan.batch.stamps import Stamp, is_unchanged, read_stamps, scan_of, source_of
from rebarscan.notices import notice, notices_of
from rebarscan.reading.files import file_version
from rebarscan.report.tables import csv_bytes
from rebarscan.saving import save_files
from rebarscan.summary import HEADER_START, summary_row

_MARKS = {
    "changed": notice("scan_changed", "The scan has changed since this result was made; analyse it again."),
    "gone": notice("scan_gone", "The scan is no longer where it was analysed."),
}


def write_overview(out: Path, outcomes: list[Outcome], with_page: bool) -> list[str]:
    """Returns a remark on each earlier result that is marked or left out."""
    stamps, beside = read_stamps(out), {outcome.scan.parent for outcome in outcomes}
    if not stamps:
        return []
    listed = {outcome.folder: (outcome.result, "current") for outcome in outcomes if outcome.result}
    refusals, remarks = [outcome.refusal for outcome in outcomes if outcome.refusal], []
    for folder in sorted(stamps.keys() - listed.keys(), key=natural_order):
        with suppress(OSError, ValueError, KeyError, TypeError):
            result = json.loads((out / folder / "result.json").read_bytes())
            if stamps[folder].refusal is None:
                summary_row(result, folder)
                listed[folder] = (
                    result,
                    _scan_status(stamps[folder], out, [each / result["provenance"]["file"] for each in beside]),
                )
            elif folder not in {outcome.folder for outcome in outcomes}:
                refusals.append(f"{stamps[folder].refusal}. Its earlier result stays in the folder {folder}.")
    for folder, (result, status) in list(listed.items()):
        same = (name for name, (other, _) in listed.items() if name != folder and _identity(other) == _identity(result))
        if status in ("gone", "changed") and (successor := next(same, None)):
            del listed[folder]
            remarks.append(f"{folder}: its scan is listed as {successor}; the old folder stays, and can be deleted")
        elif status in _MARKS:
            remarks.append(f"{folder}: {_MARKS[status].message}")
    bars = [listed_bar(listed[folder][0], folder, listed[folder][1]) for folder in sorted(listed, key=natural_order)]
    columns = (
        [name for name in bars[0] if name not in ("notices", "inputs", "place", "set_aside")]
        if bars
        else HEADER_START.split(",")
    )
    files = {"summary.csv": csv_bytes(bars, columns)}
    if with_page or (out / "index.html").exists():
        files["index.html"] = _index_page(out, bars, refusals)
    save_files(out, files, [outcome.scan for outcome in outcomes])
    return remarks


def _identity(result: dict[str, Any]) -> tuple[str, int | None]:
    return result["provenance"]["sha256"], (result.get("place") or {}).get("number")


def _scan_status(stamp: Stamp, out: Path, likely: list[Path]) -> str:
    """An older stamp knows its scan's place only by a hash, so that is tried against the likely places."""
    scan = scan_of(stamp, out) or next((path for path in likely if source_of(path, out) == stamp.source), None)
    if scan is None:
        return "unknown"
    if file_version(scan) is None:
        return "gone"
    return "current" if is_unchanged(scan, stamp.scan_version, stamp.scan_sha256) else "changed"


def listed_bar(result: dict[str, Any], folder: str, status: str = "current") -> dict[str, Any]:
    notices = [*([_MARKS[status]] if status in _MARKS else []), *notices_of(result)]
    row = summary_row(result | {"notices": [asdict(each) for each in notices]}, folder)
    return row | {
        "scan_status": status,
        "notices": notices,
        "place": result.get("place"),
        "set_aside": result.get("set_aside", []),
        "inputs": result["provenance"]["settings"] | {"file": row["file"], "name": folder},
    }


def _index_page(out: Path, bars: list[dict[str, Any]], refusals: list[str]) -> bytes:
    from rebarscan.report.index_page import index_page

    return index_page(out, bars, refusals)
