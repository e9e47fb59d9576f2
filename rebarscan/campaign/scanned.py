"""What a row's scans say about its bar, and the files that show it."""

import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from rebarscan.analysis import measure
from rebarscan.analysis.forces import with_forces
from rebarscan.analysis.load import load_of
from rebarscan.analysis.materials import steel_of
from rebarscan.analysis.residual import ResidualBar
from rebarscan.campaign.columns import MOST_SEGMENTS
from rebarscan.campaign.joining import Joined, join
from rebarscan.campaign.stored import segment_folders, stored_files
from rebarscan.damage.mass import notices_on_mass, total_mass
from rebarscan.errors import RebarScanError, naming
from rebarscan.notices import Notice, notice
from rebarscan.reading.files import file_version
from rebarscan.report.outputs import Outputs, drawable, geometry_files, result_files
from rebarscan.report.summary import site_columns
from rebarscan.report.tables import profile_bytes
from rebarscan.settings import Settings

_SEGMENT = re.compile(r"(?i)(\d)\s*of\s*(\d)(?!\d)")


@dataclass(frozen=True)
class Scanned:
    bar: ResidualBar
    values: dict[str, Any]  # by column of campaign.csv
    notices: list[Notice]
    files: dict[str, bytes] = field(default_factory=dict)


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

    @property
    def materials(self) -> Settings:
        """Of each segment's own result."""
        return self.settings if len(self.paths) == 1 else of_segment(self.settings)


def scan_bar(job: ScanJob) -> Scanned:
    versions = [list(file_version(path) or ()) for path in job.paths]
    with naming("column scans"):
        segments = [measure(path, of_segment(job.settings), diameter_is_nominal=False) for path in job.paths]
        joined = join(segments, job.settings.diameter_mm)
    if job.outputs is None:
        return assessed(joined, job)
    drawn = [replace(each, result=drawable(each.result, job.outputs)) for each in joined.segments]
    joined = replace(joined, segments=drawn)
    files = {"profile.csv": profile_bytes(joined.profile())}
    for segment, folder in zip(joined.segments, segment_folders(joined), strict=True):
        files |= {f"{folder}/{name}": each for name, each in geometry_files(segment.result, job.outputs).items()}
    files |= stored_files(joined, job.recipe, versions, [each.provenance.sha256 for each in segments], files)
    return replace(scanned := assessed(joined, job), files=files | scanned.files)


def of_segment(settings: Settings) -> Settings:
    """Without what is the whole bar's."""
    return replace(settings, unyielded_length_mm=None, weighed_mass_g=None)


def assessed(joined: Joined, job: ScanJob) -> Scanned:
    notices, corrosion, hook, settings, crack = (
        list(joined.notices),
        joined.corrosion,
        joined.hook,
        job.settings,
        job.crack,
    )
    if hook is None and settings.unyielded_length_mm is None and settings.loaded is not False:
        notices.append(notice("no_hook", "The scans show no hook, so the hook force needs unyielded_length_mm."))
    results = [segment.result for segment in joined.segments]
    mass = total_mass([result.mass for result in results]).against(settings.weighed_mass_g)
    notices += notices_on_mass(mass, sum(result.length_mm for result in results))
    weakest = max((result.weakest for result in results), key=lambda each: each.loss_percent or 0)
    values = {
        "scanned_mass_g": mass.mass_g,
        "mass_lost_g": mass.lost_g,
        "nominal_area_uncertainty_mm2": joined.nominal.area_uncertainty_mm2,
        "mass_lost_percent": mass.lost_percent,
        "mass_lost_uncertainty_percent": mass.lost_uncertainty_percent,
        "weakest_loss_percent": weakest.loss_percent,
        "weakest_loss_uncertainty_percent": weakest.loss_uncertainty_percent,
        "mass_difference_percent": mass.difference_percent,
        "weakest_area_mm2": min(result.weakest.unstretched_area_mm2 for result in results),
        "deepest_pit_mm": max((pit.depth_mm for result in results for pit in result.pits), default=0.0),
        "checked_on": max(dates) if all(dates := [each.provenance.checked or "" for each in results]) else None,
        "review_comment": " ".join(filter(None, (each.provenance.comment for each in results))) or None,
        "yielded_length_mm": None
        if crack is None or settings.loaded is False
        else _yielded_length(joined, crack, notices),
        "hook_angle_deg": hook and hook.angle_deg,
        "standard_hook": hook and hook.standard,
        "standard_hook_under": hook and ", ".join(hook.standard_under),
        "hook_radius_mm": hook and hook.radius_mm,
    }
    for result in (each for each in results if each.exposure or each.fracture):
        parts = {name: (part := getattr(result, name)) and asdict(part) for name in ("exposure", "fracture")}
        values |= {column: value for column, value in site_columns(parts).items() if value is not None}
    if corrosion:
        values |= {"mean_area_mm2": corrosion.mean_area_mm2, "min_area_mm2": corrosion.min_area_mm2}
        values["corrosion_is_lower_bound"] = corrosion.is_lower_bound
        for level in ("mean", "peak"):
            values[f"{level}_corrosion_percent"] = getattr(corrosion, f"{level}_percent")
            values[f"{level}_corrosion_uncertainty_percent"] = getattr(corrosion, f"{level}_uncertainty_percent")
    files = _files(joined, job, job.outputs, notices) if job.outputs else {}
    return Scanned(joined.residual(), values, notices, files)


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


def _files(joined: Joined, job: ScanJob, outputs: Outputs, notices: list[Notice]) -> dict[str, bytes]:
    files, segments, inputs = dict[str, bytes](), [], []
    for segment, folder in list(zip(joined.segments, segment_folders(joined), strict=True))[::-1]:
        result = with_forces(segment.result, job.materials)
        if len(joined.segments) == 1:  # its page is the bar's
            places: dict[str, dict[str, Any]] = {
                "report.html": {"above": ("../../../report.html", "The campaign")},
                "whole": {"above": ("../../report.html", "The campaign"), "beside": f"{folder}/", "name": job.label},
            }
            own = result_files(result, outputs, places)
            return {"report.html" if name == "whole" else f"{folder}/{name}": each for name, each in own.items()}
        own = result_files(result, outputs, {"report.html": {"above": ("../report.html", "The whole bar")}})
        files |= {f"{folder}/{name}": content for name, content in own.items()}
        segments.append(
            {"name": result.name, "folder": folder, "ends": segment.station(np.array([0, result.length_mm])).tolist()}
        )
        inputs.append(result.provenance.settings | {"file": result.provenance.file, "name": result.name})
    if outputs.report:
        from rebarscan.report.joined_page import joined_page

        found = {"nominal": joined.nominal, "corrosion": joined.corrosion, "zones": joined.zones, "hook": joined.hook}
        steel = steel_of(job.settings).curve if job.settings.steel_curve else None
        load, on_load = load_of(joined.residual(), steel, job.settings.loaded) if steel else (None, [])
        files["report.html"] = joined_page(
            job.label, joined.profile(), segments, job.crack, notices + on_load, inputs=inputs, load=load,
            loaded=job.settings.loaded, titles=outputs.titles, **found,
        )  # fmt: skip
    return files
