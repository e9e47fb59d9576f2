"""Which files an analysis leaves, and their content."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebarscan._version import GEOMETRY
from rebarscan.report.tables import csv_bytes, json_bytes, profile_bytes
from rebarscan.titles import NO_TITLES, Titles

if TYPE_CHECKING:
    from rebarscan.analysis import Result
    from rebarscan.forces.capacity import Capacity

OF_GEOMETRY = ("profile.csv", GEOMETRY, "cleaned.ply")


@dataclass(frozen=True)
class Outputs:
    report: bool = True
    figures: tuple[str, ...] = ()  # formats
    ply: bool = False
    titles: Titles = NO_TITLES

    @classmethod
    def seen_in(cls, folder: Path, names: Iterable[str]) -> Outputs:
        """What an earlier run was asked for, from its files. Deleting all files of a kind takes that back."""
        left = {name for name in names if (folder / name).exists()}
        kinds = {Path(name).suffix[1:] for name in left if Path(name).parent.name == "figures"}
        own = {Path(name).name for name in left}
        return cls("report.html" in own, tuple(sorted(kinds & {"png", "svg", "pdf"})), "cleaned.ply" in own)

    def __or__(self, other: Outputs) -> Outputs:
        figures = tuple(sorted({*self.figures, *other.figures}))
        return replace(self, report=self.report or other.report, figures=figures, ply=self.ply or other.ply)

    def __and__(self, other: Outputs) -> Outputs:
        figures = tuple(form for form in self.figures if form in other.figures)
        return replace(self, report=self.report and other.report, figures=figures, ply=self.ply and other.ply)

    def are_among(self, names: set[str]) -> bool:
        wanted = {"report.html": self.report, "cleaned.ply": self.ply} | {
            f"figures/area.{f}": True for f in self.figures
        }
        return all(name in names for name, needed in wanted.items() if needed)


def geometry_files(geometry: Result, outputs: Outputs) -> dict[str, bytes]:
    """Those that do not depend on the materials, by name."""
    from rebarscan.analysis.stored import geometry_bytes

    files = {"profile.csv": profile_bytes(geometry.profile), GEOMETRY: geometry_bytes(geometry)}
    if outputs.ply:
        from rebarscan.report.cloud import cleaned_cloud

        files["cleaned.ply"] = cleaned_cloud(geometry)
    return files


def result_files(
    result: Result, outputs: Outputs, pages: Mapping[str, Mapping[str, Any]] | None = None
) -> dict[str, bytes]:
    """The others. Matplotlib is slow to import, so only figures as files pay for it.

    `pages` names each copy of the page, with what it says of its own place.
    """
    files = {"tension.csv": curve_bytes(result.capacity)} if result.capacity else {}
    if outputs.figures:
        from rebarscan.report.figures import bar_figure_files

        files |= bar_figure_files(result, outputs.figures)
    if outputs.report:
        from rebarscan.report.bar_page import drawn_page

        beside = ["result.json", "profile.csv", *["cleaned.ply"] * outputs.ply, *files]
        page, pages = drawn_page(result), pages or {"report.html": {"above": ("../index.html", "All bars")}}
        files |= {name: page(files=beside, titles=outputs.titles, **place) for name, place in pages.items()}
    return files | {"result.json": json_bytes(result.to_dict())}


def curve_bytes(capacity: Capacity) -> bytes:
    """The curve of a sound bar of the nominal area that would act as this one does over its gauge."""
    curve, columns = capacity.curve, ("strain_percent", "stress_MPa", "force_kN", "elongation_mm")
    elongation = [strain * capacity.gauge_mm / 100 for strain in curve.strain_percent]
    rows = zip(curve.strain_percent, curve.stress_MPa, curve.force_kN, elongation, strict=True)
    return csv_bytes([dict(zip(columns, row, strict=True)) for row in rows])
