"""The record of one check: the scans together, the verdict, and its two files."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from rebarscan._version import VERSION
from rebarscan.analysis import analyze
from rebarscan.errors import RebarScanError
from rebarscan.plots._style import BLUE, GREY, legend_above
from rebarscan.reading.scanner_record import SCANNER_SCHEMA, record_of
from rebarscan.report.chart import picture
from rebarscan.report.tables import json_bytes
from rebarscan.templates import render
from rebarscan.titles import Titles
from rebarscan.verification.effects import Effect, effects_of
from rebarscan.verification.pin import Pin, measure_pin
from rebarscan.verification.repeats import Repeatability, repeatability

_SHORTEST_FOR_SCALE = 2  # diameters; the length of a shorter pin says little that its diameter does not
_FEWEST_SCANS = 3


@dataclass(frozen=True)
class Verification:
    """The content of `scanner.json`. Each error is the scanned value less the true one, and None is unknown."""

    name: str
    date: str
    will_do: bool | None = None
    diameter_mm: float | None = None
    length_mm: float | None = None
    diameter_error_mm: float | None = None
    diameter_uncertainty_mm: float | None = None
    length_error_percent: float | None = None
    scale_error_percent: float | None = None
    scale_uncertainty_percent: float | None = None
    coat_mm: float | None = None
    form_error_mm: float | None = None
    area_variation_percent: float | None = None
    deepest_dip_mm: float | None = None
    noise_mm: float | None = None
    diameter_std_mm: float | None = None
    length_std_mm: float | None = None
    effects: list[Effect] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    bar_scans: list[str] = field(default_factory=list)
    repeatability: list[Repeatability] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The content of `scanner.json`."""
        content = asdict(self)
        for pin in content["pins"]:
            del pin["heights"]
        return {"scanner_schema": SCANNER_SCHEMA, "version": VERSION} | content


def verify(
    pin_scans: Sequence[Path],
    bar_scans: Sequence[Path],
    diameter: float | None,
    length: float | None = None,
    units: str | None = None,
    name: str = "",
) -> Verification:
    """From scans of a pin of that diameter and length in mm, and from repeated scans of one real bar."""
    found = Verification(name, datetime.date.today().isoformat())
    if diameter:
        pins = [measure_pin(path, diameter, length, units) for path in pin_scans]
        _refuse_copies([(pin.file, pin.sha256) for pin in pins])
        found = _with_pins(found, pins, diameter, length)
    if bar_scans:
        results = [analyze(path, units=units) for path in bar_scans]
        _refuse_copies([(result.name, result.provenance.sha256) for result in results])
        found = replace(found, bar_scans=[path.name for path in bar_scans], repeatability=repeatability(results))
    return found


def coat_and_scale(scanned: tuple[float, float], true: tuple[float, float]) -> tuple[float, float]:
    """The thickness t of a coat in mm, and the error of scale s as a share, from a diameter and a length.

    A coat adds the same to both, and scale the same share: scanned = (true + 2 t) (1 + s).
    """
    scale = (scanned[1] - scanned[0]) / (true[1] - true[0])
    return (scanned[0] / scale - true[0]) / 2, scale - 1


def _with_pins(found: Verification, pins: list[Pin], diameter: float, length: float | None) -> Verification:
    diameters, lengths = np.array([(pin.diameter_mm, pin.length_mm) for pin in pins]).T
    found = replace(
        found,
        diameter_mm=diameter,
        length_mm=length,
        diameter_error_mm=float(diameters.mean() - diameter),
        diameter_uncertainty_mm=_next_scan(diameters),
        length_error_percent=length and float(100 * (lengths.mean() / length - 1)),
        form_error_mm=max(pin.form_error_mm for pin in pins),
        area_variation_percent=max(pin.area_variation_percent for pin in pins),
        deepest_dip_mm=max(pin.deepest_dip_mm for pin in pins),
        noise_mm=max(pin.noise_mm for pin in pins),
        diameter_std_mm=float(diameters.std(ddof=1)) if len(pins) > 1 else None,
        length_std_mm=float(lengths.std(ddof=1)) if len(pins) > 1 else None,
        remarks=_remarks(pins, diameter, length),
        pins=pins,
    )
    if length and length >= _SHORTEST_FOR_SCALE * diameter and all(pin.has_faces for pin in pins):
        coat, scale = coat_and_scale((diameters.mean(), lengths.mean()), (diameter, length))
        # The faces may have got less of the coat than the side did.
        unsure = np.linalg.norm([2 * coat, _next_scan(lengths), max(pin.length_uncertainty_mm for pin in pins)])
        found = replace(
            found,
            coat_mm=float(coat),
            scale_error_percent=float(100 * scale),
            scale_uncertainty_percent=float(100 * unsure / (length - diameter)),
        )
    effects = effects_of(record_of(replace(found, will_do=True).to_dict(), ""))
    return replace(found, effects=effects, will_do=all(each.will_do for each in effects))


def _next_scan(values: np.ndarray) -> float:
    """Half of the 95 % interval for one more scan, about the mean of these. With two, their difference stands in."""
    if len(values) < _FEWEST_SCANS:
        return float(np.ptp(values))
    return float(stats.t.ppf(0.975, len(values) - 1) * values.std(ddof=1) * np.sqrt(1 + 1 / len(values)))


def _remarks(pins: list[Pin], diameter: float, length: float | None) -> list[str]:
    seen, offset = min(pin.seen_share for pin in pins), max(pin.pass_offset_mm for pin in pins)
    untold = "so a coat cannot be told from an error of scale"
    remarks = {
        f"The pin's length was not given, {untold}.": not length,
        f"The pin is too short, {untold}; use one of five diameters or more.": bool(length)
        and (length or 0) < _SHORTEST_FOR_SCALE * diameter,
        f"An end face was not scanned. The length is then that of the side alone, {untold}.": bool(length)
        and not all(pin.has_faces for pin in pins),
        f"Scan the pin at least {_FEWEST_SCANS} times, sprayed and placed anew, to show the scatter between scans.": (
            len(pins) < _FEWEST_SCANS
        ),
        f"Only {360 * seen:.0f}° of the pin was seen, which fixes its diameter less well.": seen < 0.9,
        f"Two passes of the scanner lie {offset:.2f} mm apart; register them again.": offset > 0,
        "The software has closed a gap with surface that was not measured; turn its filling of holes off.": any(
            pin.has_invented_surface for pin in pins
        ),
    }
    return [text for text, holds in remarks.items() if holds]


def _refuse_copies(scans: list[tuple[str, str]]) -> None:
    first_with: dict[str, str] = {}
    for name, sha256 in scans:
        if sha256 in first_with:
            raise RebarScanError(f"{name}: is a copy of {first_with[sha256]}, and would hide the scatter between scans")
        first_with[sha256] = name


def verification_files(found: Verification, titles: Titles) -> dict[str, bytes]:
    """By name."""
    plots = {"along": _along, "around": _around} if found.pins else {}
    pictures = {name: picture(partial(plot, found), 480, 230) for name, plot in plots.items()}
    page = render("verification.html", found=found, titles=titles, pictures=pictures)
    return {"report.html": page, "scanner.json": json_bytes(found.to_dict())}


def _along(found: Verification, ax: Any) -> None:
    for pin in found.pins:
        rings = np.ma.masked_invalid(pin.heights).mean(axis=1).filled(np.nan)
        error = pin.diameter_mm + 2 * rings - (found.diameter_mm or 0)
        ax.plot(np.linspace(0, 100, len(error)), error, color=BLUE, linewidth=1, label="Each scan")
    ax.axhline(0, color=GREY, label="The pin")
    ax.set(xlabel="Along the pin (%)", ylabel="Error in diameter (mm)")
    legend_above(ax)


def _around(found: Verification, ax: Any) -> None:
    for pin in found.pins:
        outline = np.ma.masked_invalid(pin.heights).mean(axis=0).filled(np.nan)
        ax.plot(
            np.arange(len(outline)) * 360 / len(outline), 1000 * outline, color=BLUE, linewidth=1, label="Each scan"
        )
    ax.axhline(0, color=GREY, label="Its best cylinder")
    ax.set(xlabel="Round the pin (°)", ylabel="Height (µm)")
    legend_above(ax)
