"""Analyses scans into a folder of results, skipping those that are up to date."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebarscan._numerics.threads import available_cores
from rebarscan._version import GEOMETRY
from rebarscan.batch.corrections import dropped, given_earlier, keep_as_trim_file
from rebarscan.batch.earlier import set_aside_outdated, spare_edited
from rebarscan.batch.folders import assign_folders
from rebarscan.batch.jobs import Job
from rebarscan.batch.stamps import (
    STAMP,
    Stamp,
    is_unchanged,
    read_stamps,
    recipes_of,
    scan_of,
    source_of,
    way_to,
    whole_files,
)
from rebarscan.batch.workers import Workers
from rebarscan.errors import RebarScanError, naming
from rebarscan.notices import Notice
from rebarscan.reading.files import bar_in, file_and_bar, file_version
from rebarscan.reading.scans.files import scan_sha256
from rebarscan.reading.trim_file import corrections_in
from rebarscan.report.outputs import (
    OF_GEOMETRY,
    Outputs,
    geometry_files,
    result_files,
)
from rebarscan.saving import save_files
from rebarscan.settings import Settings

if TYPE_CHECKING:
    from rebarscan.analysis import Result


@dataclass(frozen=True)
class Outcome:
    scan: Path
    folder: str
    result: dict[str, Any] | None = None
    refusal: str | None = None
    skipped: bool = False
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Due:
    scan: Path
    folder: Path
    stamp: Stamp  # without its files, and without the scan's hash
    dropped: dict[str, bytes]
    outputs: Outputs
    notices: list[Notice]


def analyze_scans(
    scans: list[Path],
    out: Path,
    settings: Settings,
    outputs: Outputs,
    workers: Workers,
    force: bool = False,
    as_reviewed: bool = False,
) -> Iterator[Outcome]:
    """`as_reviewed` says that the user has seen which corrections hold, so none is reported as dropped."""
    stamps = read_stamps(out)
    scans = [bar for scan in scans for bar in _known_bars(scan, out, stamps, settings) or [scan]]
    folders, inputs = (
        assign_folders(scans, out, stamps),
        [*(file_and_bar(scan)[0] for scan in scans), *settings.other_files.values()],
    )
    settings = settings.with_absolute_paths()
    remembered = {name: Outputs.seen_in(out / name, stamp.files) for name, stamp in stamps.items()}
    # A new bar gets the figures and the cloud that all the others have.
    usual = replace(reduce(and_, remembered.values()), report=False) if remembered else outputs
    due, geometries = [], recipes_of(scans, settings.without_materials())
    for scan, recipe in recipes_of(scans, settings, outputs.titles).items():
        folder, version = out / folders[scan], list(file_version(scan) or ())
        fresh = Stamp(
            source_of(scan, out), "", recipe, {}, way_to(scan, out), version, corrections_in(settings), geometries[scan]
        )
        stamp, wanted = stamps.get(folder.name), outputs | remembered.get(folder.name, usual)
        whole = _still_valid(stamp, fresh, scan, folder) if stamp and not force else {}
        if stamp and whole and (stamp.recipe, stamp.files) == (recipe, whole) and wanted.are_among(set(whole)):
            _restamp(folder, stamp, refusal=None, source=fresh.source, way=fresh.way, scan_version=version)
            yield Outcome(scan, folder.name, json.loads((folder / "result.json").read_bytes()), skipped=True)
            continue
        notices, kept = list[Notice](), dict[str, bytes]()
        if not as_reviewed and (earlier := _earlier_result(scan, folder.name, out, stamps)):
            notices, kept = dropped(given_earlier(out / earlier, stamps[earlier]), scan, stamps[earlier], settings)
        # Figures and the cloud are drawn from the whole surface.
        reuses = {"profile.csv", GEOMETRY} <= whole.keys() and not (
            wanted.figures or (wanted.ply and "cleaned.ply" not in whole)
        )
        own = _Due(scan, folder, fresh, kept, wanted, notices)
        if reuses:
            files = Job(str(scan), _reassess, (own, settings)).run(1, lambda: None)
            yield _stored(own, files, stamp, inputs)
        else:
            due.append(own)

    groups, found = _sharing_a_file(due, workers.cores or available_cores()), list[Path]()
    files_read = [file_and_bar(group[0].scan)[0] for group in groups]
    jobs = [
        Job(str(file), _analyze, (file.absolute(), group, settings))
        for file, group in zip(files_read, groups, strict=True)
    ]
    for number, outcomes in workers.run(jobs):
        for place, own in enumerate(groups[number]):
            outcome = outcomes if isinstance(outcomes, RebarScanError) else outcomes[place]
            if isinstance(outcome, list):
                found += [bar_in(own.scan, bar) for bar in outcome]
            else:
                yield _stored(own, outcome, stamps.get(own.folder.name), inputs)
    if found:  # each bar of a tray has its own folder and corrections
        yield from analyze_scans(found, out, settings, outputs, workers, force, as_reviewed)


def _sharing_a_file(due: list[_Due], cores: int) -> list[list[_Due]]:
    """The bars of a tray go together, so that each core reads it once."""
    by_file = defaultdict[Path, list[_Due]](list)
    for each in due:
        by_file[file_and_bar(each.scan)[0]].append(each)
    return [bars[core::cores] for bars in by_file.values() for core in range(min(cores, len(bars)))]


def _known_bars(scan: Path, out: Path, stamps: dict[str, Stamp], settings: Settings) -> list[Path]:
    """Of a tray that this program has seen as it is now, which spares reading it."""
    for stamp in (
        each
        for each in stamps.values()
        if each.bars and (was := scan_of(each, out)) and file_and_bar(was)[0].name == scan.name
    ):
        bar = scan.with_name(Path(stamp.way or "").name)
        same = (
            stamp.source == source_of(bar, out)
            and stamp.geometry_recipe == recipes_of([bar], settings.without_materials())[bar]
        )
        if same and is_unchanged(bar, stamp.scan_version, stamp.scan_sha256):
            return [bar_in(scan, each + 1) for each in range(stamp.bars or 0)]
    return []


def _stored(due: _Due, files: dict[str, bytes] | RebarScanError, earlier: Stamp | None, inputs: list[Path]) -> Outcome:
    scan, folder, file = due.scan, due.folder, file_and_bar(due.scan)[0]
    try:
        if isinstance(files, RebarScanError):
            if earlier:
                _restamp(folder, earlier, refusal=str(files).replace(str(file.absolute()), file.name))
            raise files
        result = json.loads(files["result.json"])
        with naming(scan):
            save_files(folder, due.dropped)
            stamp = replace(
                due.stamp, scan_sha256=result["provenance"]["sha256"], bars=(result["place"] or {}).get("bars")
            )
            return Outcome(scan, folder.name, result, remarks=tuple(_save(folder, files, stamp, earlier, inputs)))
    except RebarScanError as error:
        return Outcome(scan, folder.name, refusal=str(error).replace(str(file.absolute()), str(file)))


def keep_corrections(scans: list[Path], out: Path, settings: Settings) -> list[str]:
    """Save each scan's corrections as its trim file. Returns what was done."""
    stamps, written = read_stamps(out), []
    for scan, folder in assign_folders([scan for scan in scans if file_version(scan)], out, stamps).items():
        earlier = _earlier_result(scan, folder, out, stamps)
        given = given_earlier(out / earlier, stamps[earlier]) if earlier else {}
        written += keep_as_trim_file(given, scan, out / folder, settings)
    return written


def _earlier_result(scan: Path, folder: str, out: Path, stamps: dict[str, Stamp]) -> str | None:
    """Its own folder, or the one that it had under another name."""
    if folder in stamps:
        return folder
    orphans = {
        each.scan_sha256: name
        for name, each in stamps.items()
        if not ((was := scan_of(each, out)) and file_version(was))
    }
    return orphans.get(scan_sha256(scan) or "") if orphans else None


def _restamp(folder: Path, stamp: Stamp, **changes: Any) -> None:
    if (changed := replace(stamp, **changes)) != stamp:
        with suppress(RebarScanError):
            save_files(folder, {STAMP: changed.to_bytes()})


def _still_valid(earlier: Stamp, fresh: Stamp, scan: Path, folder: Path) -> dict[str, str]:
    """The files that are as they were written, if the geometry is still that of the scan."""
    same = earlier.geometry_recipe == fresh.geometry_recipe and is_unchanged(
        scan, earlier.scan_version, earlier.scan_sha256
    )
    return whole_files(folder, earlier.files) if same else {}


def _analyze(file: Path, due: list[_Due], settings: Settings) -> list[dict[str, bytes] | list[Any] | RebarScanError]:
    """For each that is due from this file: its files, its refusal, or the numbers of the bars that it stands for."""
    from rebarscan.analysis import measure_bar, survey_of

    survey, outcomes = survey_of(file, settings), list[dict[str, bytes] | list[Any] | RebarScanError]()
    for each in due:
        number = file_and_bar(file.with_name(each.scan.name))[1]
        if number is None and survey.numbers != [None]:
            outcomes.append(survey.numbers)
            continue
        try:
            geometry = measure_bar(survey, number).geometry()._drawable()
            outcomes.append(geometry_files(geometry, each.outputs) | _with_materials(geometry, each, settings))
        except RebarScanError as error:
            outcomes.append(error)
    return outcomes


def _reassess(due: _Due, settings: Settings) -> dict[str, bytes]:
    from rebarscan.analysis.stored import read_geometry

    return _with_materials(read_geometry(due.folder), due, settings)


def _with_materials(geometry: Result, due: _Due, settings: Settings) -> dict[str, bytes]:
    from rebarscan.analysis.assembly import with_forces

    return result_files(
        with_forces(replace(geometry, notices=[*geometry.notices, *due.notices]), settings), due.outputs
    )


def _save(folder: Path, files: dict[str, bytes], stamp: Stamp, earlier: Stamp | None, inputs: list[Path]) -> list[str]:
    """Files of an earlier run stay if they show the same result, and are set aside if not. Returns remarks on that."""
    others, valid, remarks = dict[str, str](), dict[str, str](), list[str]()
    if earlier:
        others = whole_files(folder, {name: sha for name, sha in earlier.files.items() if name not in files})
        if (earlier.geometry_recipe, earlier.scan_sha256) == (stamp.geometry_recipe, stamp.scan_sha256):
            valid = {name: sha for name, sha in others.items() if earlier.recipe == stamp.recipe or name in OF_GEOMETRY}
        remarks += spare_edited(folder, earlier.files, files, inputs)
    written = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    save_files(folder, files | {STAMP: replace(stamp, files=written | valid).to_bytes()}, inputs)
    return remarks + set_aside_outdated(
        folder, {name: others[name] for name in others.keys() - valid.keys()}, files, inputs
    )
