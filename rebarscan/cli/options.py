"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from rebarscan.errors import RebarScanError
from rebarscan.settings import checked
from rebarscan.units import quantity

_UNITS = {"MM": "mm", "MM2": "mm2", "MPA": "MPa", "KN": "kN", "GRAMS": "g", "KG_PER_M": "kg_m", "PERCENT": "percent"}


class Format(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


def number(flag: str, unit: str, meaning: str, bounds: str | tuple[float, float]) -> Any:
    """An option that is wrong usage outside its bounds, or outside those of the setting named.

    A quantity may be typed with a unit of its own, as in 60ksi.
    """

    def check(value: float | None) -> float | None:
        with wrong_usage():
            if value is not None:
                checked(*((bounds, value) if isinstance(bounds, str) else ("it", value, bounds)))
        return value

    def parse(typed: object) -> float:
        with wrong_usage():
            return quantity(str(typed), _UNITS[unit])

    return typer.Option(flag, metavar=unit, help=meaning, callback=check, parser=parse if unit in _UNITS else None)


@contextmanager
def wrong_usage() -> Iterator[None]:
    try:
        yield
    except RebarScanError as error:
        raise typer.BadParameter(str(error)) from None


def spans(flag: str, written: list[str] | None) -> tuple[tuple[float, float], ...]:
    try:
        return tuple((float(start), float(end)) for start, end in (text.split(":") for text in written or ()))
    except ValueError:
        raise typer.BadParameter("write each as START:END in mm, such as 40:120", param_hint=f"'{flag}'") from None


def formats(chosen: list[Format] | None) -> tuple[str, ...]:
    return tuple(sorted({form.value for form in chosen or ()}))


Number = float | None
ScanPath = Annotated[Path, typer.Argument(metavar="SCAN", readable=False, help="A text export or a mesh.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", readable=False, help="Folder for the results.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out the pages and their figures.")]
Figures = Annotated[
    list[Format] | None,
    typer.Option("--figures", metavar="png|svg|pdf", help="Also save the figures. May be repeated."),
]
Jobs = Annotated[int | None, number("--jobs", "N", "Cores to use. [default: all]", (1, 4096))]
Scheduler = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
Units = Annotated[
    str | None,
    typer.Option("--units", metavar="mm|cm|m|in|um|ft", help="Of the scan. [default: as the file states, or mm]"),
]
Diameter = Annotated[Number, number("--diameter", "MM", "Take the nominal section as this circle.", "diameter_mm")]
NominalArea = Annotated[Number, number("--nominal-area", "MM2", "The uncorroded area.", "nominal_area_mm2")]
MassPerLength = Annotated[
    Number, number("--mass-per-length", "KG_PER_M", "Of uncorroded bars of the batch.", "mass_per_length_kg_m")
]
Before = Annotated[
    Path | None, typer.Option(metavar="SCAN", readable=False, help="This same bar, before corrosion or loading.")
]
Reference = Annotated[
    Path | None,
    typer.Option("--reference", metavar="SCAN", readable=False, help="An uncorroded bar of the same batch."),
]
NoTrimFile = Annotated[bool, typer.Option("--no-trim-file", help="Ignore saved trim files.")]
Recursive = Annotated[bool, typer.Option("--recursive", help="Also take the scans in subfolders.")]
Axis = Annotated[str, typer.Option("--axis", metavar="curved|straight", help="What the slices are square to.")]
Loaded = Annotated[
    str | None,
    typer.Option("--loaded", metavar="yes|no", help="Whether the bar ever carried a load. [default: unknown]"),
]
BarSurface = Annotated[
    str | None,
    typer.Option("--bar-surface", metavar="plain|ribbed|indented|twisted", help="If you know it. [default: as found]"),
]
Fy = Annotated[Number, number("--fy", "MPA", "Yield strength of the steel.", "fy_MPa")]
FyStd = Annotated[Number, number("--fy-std", "MPA", "Its standard deviation.", "fy_std_MPa")]
Fu = Annotated[Number, number("--fu", "MPA", "Tensile strength of the steel.", "fu_MPa")]
Agt = Annotated[Number, number("--agt", "PERCENT", "Its elongation at that stress.", "agt_percent")]
Modulus = Annotated[float, number("--modulus", "MPA", "Its elastic modulus.", "modulus_MPa")]
SteelCurve = Annotated[
    Path | None,
    typer.Option("--steel-curve", metavar="TABLE", readable=False, help="Or its tensile test."),
]
TestArea = Annotated[Number, number("--test-area", "MM2", "Of that test's specimen, for a force.", "test_area_mm2")]
TestGauge = Annotated[Number, number("--test-gauge", "MM", "Its gauge length, for an extension.", "test_gauge_mm")]
TestStress = Annotated[
    str | None,
    typer.Option("--test-stress", metavar="COLUMN[:UNIT]", help="Its stress or force, by heading or number."),
]
TestStrain = Annotated[
    str | None, typer.Option("--test-strain", metavar="COLUMN[:UNIT]", help="Its strain or extension.")
]
TestValues = Annotated[
    str | None, typer.Option("--test-values", metavar="true|engineering", help="Which kind those are.")
]
Gauge = Annotated[Number, number("--gauge", "MM", "For the elongation. [default: the scanned length]", "gauge_mm")]
MemberLength = Annotated[
    Number, number("--member-length", "MM", "Give the worst section to expect in this length.", "member_length_mm")
]
BlockLength = Annotated[float, number("--block-length", "MM", "Of the blocks that it rests on.", "block_length_mm")]
Fc = Annotated[Number, number("--fc", "MPA", "Cylinder strength of the concrete.", "fc_MPa")]
Fcm = Annotated[Number, number("--fcm", "MPA", "Or its mean strength.", "fcm_MPa")]
Fck = Annotated[Number, number("--fck", "MPA", "Or its characteristic strength.", "fck_MPa")]
BondStress = Annotated[Number, number("--bond-stress", "MPA", "Bond stress where not yielded.", "bond_stress_MPa")]
Title = Annotated[
    str | None, typer.Option(metavar="TEXT", help="Of the reports. The folder keeps it and the next three.")
]
Project = Annotated[str | None, typer.Option(metavar="TEXT", help="The project or the structure.")]
Author = Annotated[str | None, typer.Option(metavar="NAME", help="Who prepared the reports.")]
Checker = Annotated[str | None, typer.Option(metavar="NAME", help="Who is to check them.")]
RESULTS = Path("results")
Scanner = Annotated[
    Path | None,
    typer.Option("--scanner", metavar="FILE", readable=False, help="Its record from verify, to widen the intervals."),
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every notice of every bar.")]
