"""What a row's scans say about its bar, and the files that show it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from rebarscan.analysis import Measured, Result, measure
from rebarscan.analysis.assembly import with_forces
from rebarscan.campaign.batches import as_rolled
from rebarscan.campaign.columns import MOST_SEGMENTS
from rebarscan.campaign.joining import Joined, join
from rebarscan.campaign.stored import segment_folders, stored_files
from rebarscan.campaign.whole import whole_bar
from rebarscan.damage import KnownSection
from rebarscan.damage.mass import DENSITY, notices_on_mass
from rebarscan.damage.variability import Sampled
from rebarscan.errors import RebarScanError, naming
from rebarscan.forces.residual import ResidualBar
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import file_version
from rebarscan.report.outputs import Outputs, geometry_files, result_files
from rebarscan.report.tables import profile_bytes
from rebarscan.settings import Settings
from rebarscan.summary import LOSS_COLUMNS, SITE_COLUMNS, summary_row

_FROM_THE_SUMMARY = (
    "scanned_mass_g", "mass_lost_g", "mass_difference_percent", "weighed_lost_percent",
    "weighed_lost_uncertainty_percent", "original_size_source", "covered_length_mm", "severed", "hook_angle_deg",
    "hook_radius_mm", "mean_area_mm2", "min_area_mm2", "corrosion_is_lower_bound", "mean_corrosion_percent",
    "mean_corrosion_uncertainty_percent", "peak_corrosion_percent", "peak_corrosion_uncertainty_percent",
    *LOSS_COLUMNS, *SITE_COLUMNS,
)  # fmt: skip
_SEGMENT = re.compile(r"(?i)(\d)\s*of\s*(\d)(?!\d)")


@dataclass(frozen=True)
class Scanned:
    bar: ResidualBar
    values: dict[str, Any]  # by column of campaign.csv
    notices: list[Notice]
    files: dict[str, bytes] = field(default_factory=dict)
    as_rolled: KnownSection | None = None  # what it can lend to its batch
    summary: dict[str, Any] = field(default_factory=dict)  # by column of summary.csv
    folders: list[str] = field(default_factory=list)  # of its segments, in the order of the row's scans
    sampled: Sampled | None = None  # for the statistics of its group


def scan_paths(values: dict[str, Any], folder: Path) -> list[Path]:
    """In their order along the bar: as listed, unless each is named like "1of2"."""
    cells = [values[key] for key in ("scans", *(f"scan_{n + 1}" for n in range(MOST_SEGMENTS))) if key in values]
    paths = [beside(folder, name) for cell in cells for name in re.split(r"[;|\n]", cell) if name.strip()]
    if len(set(paths)) < len(paths) or len(paths) > MOST_SEGMENTS:
        raise RebarScanError(f"column scans: name up to {MOST_SEGMENTS} scans, and each only once")
    numbers = {path: found[-1] for path in paths if (found := _SEGMENT.findall(path.stem))}
    return sorted(paths, key=numbers.__getitem__) if len(numbers) == len(paths) else paths


def beside(folder: Path, name: str) -> Path:
    """A path as typed in a table, perhaps on Windows, from the table's folder."""
    return folder / name.strip().strip('"').replace("\\", "/")


@dataclass(frozen=True)
class ScanJob:
    label: str
    paths: list[Path]
    settings: Settings
    crack: float | None
    outputs: Outputs | None
    recipe: str  # of the geometry
    batch: str | None = None
    lent: KnownSection | None = None  # by the other bars of that

    @property
    def materials(self) -> Settings:
        """Of each segment's own result."""
        return self.settings if len(self.paths) == 1 else of_segment(self.settings)


def scan_bar(job: ScanJob) -> Scanned:
    """Its figures, and any files."""
    versions, joined = [list(file_version(path) or ()) for path in job.paths], joined_bar(job)
    lends = as_rolled([each.result for each in joined.segments]) if job.batch else None
    if job.outputs is None:
        return replace(assessed(joined, job), as_rolled=lends)
    drawn = [replace(each, result=each.result._drawable()) for each in joined.segments]
    joined = replace(joined, segments=drawn)
    files = {"profile.csv": profile_bytes(joined.profile())}
    for segment, folder in zip(joined.segments, segment_folders(joined), strict=True):
        files |= {f"{folder}/{name}": each for name, each in geometry_files(segment.result, job.outputs).items()}
    files |= stored_files(
        joined, job.recipe, versions, [each.result.provenance.sha256 for each in joined.in_order], files
    )
    return replace(scanned := assessed(joined, job), files=files | scanned.files, as_rolled=lends)


def joined_bar(job: ScanJob, drafts: Mapping[Path, bytes] | None = None) -> Joined:
    """The row's scans as one bar. `drafts` take the place of their trim files."""
    settings, drafts = of_segment(job.settings), drafts or {}
    with naming("column scans"):
        segments = [measure(path, settings, diameter_is_nominal=False, draft=drafts.get(path)) for path in job.paths]
        names = [each.name for each in segments]
        if len(set(names)) < len(names):  # such as p1/scan.asc and p2/scan.asc
            names = [f"{path.parent.name}-{name}" for path, name in zip(job.paths, names, strict=True)]
            names = names if len(set(names)) == len(names) else [f"{name}-{n}" for n, name in enumerate(names, 1)]
        return _knowing_the_whole([replace(each, name=name) for each, name in zip(segments, names, strict=True)], job)


def _knowing_the_whole(segments: list[Measured], job: ScanJob) -> Joined:
    """Joined, with what is known of the whole bar: its mass, which its segments share by length, and its batch."""
    if mass := job.settings.original_mass_g:
        length = sum(each.bar.length for each in segments)
        weighed = KnownSection.of_circle(mass / (DENSITY * length), "original_mass")
        shares = [replace(each.settings, original_mass_g=mass * each.bar.length / length) for each in segments]
        segments = [replace(each.knowing(weighed), settings=own) for each, own in zip(segments, shares, strict=True)]
    if job.lent:
        segments = [each.knowing(job.lent) for each in segments]
    return join(segments, job.settings.diameter_mm)


def of_segment(settings: Settings) -> Settings:
    """Without what is the whole bar's."""
    return replace(settings, unyielded_length_mm=None, weighed_mass_g=None, original_mass_g=None)


def assessed(joined: Joined, job: ScanJob) -> Scanned:
    """What a row takes from its joined scans, for the row's materials."""
    settings, crack, whole = job.settings, job.crack, whole_bar(joined, job.label)
    mass, hook, notices = whole.mass.against(settings, whole.length_mm), whole.hook, list(joined.notices)
    if hook is None and settings.unyielded_length_mm is None and settings.loaded is not False:
        notices.append(notice("no_hook", "The scans show no hook, so the hook force needs unyielded_length_mm."))
    notices += notices_on_mass(mass, whole.length_mm)
    yielded = None if crack is None or settings.loaded is False else _yielded_length(joined, crack, notices)
    whole = with_forces(replace(whole, mass=mass, notices=notices), settings)
    summary = summary_row(whole.to_dict(), "")
    values = {column: summary[column] for column in _FROM_THE_SUMMARY} | {
        "deepest_pit_mm": summary["deepest_pit_mm"] or 0.0,
        "checked_on": summary["checked"],
        "review_comment": summary["comment"],
        "yielded_length_mm": yielded,
        "standard_hook": hook and hook.standard,
        "standard_hook_under": hook and ", ".join(hook.standard_under),
    }
    folders = dict(zip((each.number for each in joined.segments), segment_folders(joined), strict=True))
    files = _files(whole, joined, job, job.outputs) if job.outputs else {}
    in_order, sampled = [folders[n] for n in sorted(folders)], whole._sampled(summary["min_second_moment_percent"])
    return Scanned(joined.residual(), values, notices, files, None, summary, in_order, sampled)


def _yielded_length(joined: Joined, crack: float, notices: list[Notice]) -> float | None:
    """From the crack to the yield front on the hook's side."""
    zone = next((zone for zone in joined.zones if zone.start_mm - 1 <= crack < zone.end_mm), None)
    if zone is None:
        notices.append(
            notice("crack_outside_zones", f"The crack at {crack:g} mm lies in no yield zone, so L_y is unknown.")
        )
    elif zone.open_end and not joined.hook:
        notices.append(
            notice("zone_runs_off_scan", "The yield zone at the crack runs off the scan, so L_y is unknown.")
        )
    else:
        return zone.end_mm - crack
    return None


def _files(whole: Result, joined: Joined, job: ScanJob, outputs: Outputs) -> dict[str, bytes]:
    folders, campaign = segment_folders(joined), ("../../report.html", "The campaign")
    if len(folders) == 1:  # its page is the bar's
        places: dict[str, dict[str, Any]] = {
            "report.html": {"above": ("../../../report.html", "The campaign")},
            "whole": {"above": campaign, "beside": f"{folders[0]}/", "name": job.label},
        }
        own = result_files(whole, outputs, places)
        return {"report.html" if name == "whole" else f"{folders[0]}/{name}": each for name, each in own.items()}
    files, segments = dict[str, bytes](), []
    for segment, folder in list(zip(joined.segments, folders, strict=True))[::-1]:
        result = with_forces(segment.result, job.materials)
        own = result_files(result, outputs, {"report.html": {"above": ("../report.html", "The whole bar")}})
        files |= {f"{folder}/{name}": content for name, content in own.items()}
        ends = segment.station(np.array([0, result.length_mm])).tolist()
        segments.append({"name": result.name, "folder": folder, "ends": ends})
    own = result_files(
        whole, replace(outputs, figures=(), ply=False), {"report.html": {"above": campaign, "segments": segments}}
    )
    return files | own
