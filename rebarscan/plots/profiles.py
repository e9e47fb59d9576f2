"""Quantities along the bar."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from rebarscan._numerics.arrays import Array, runs
from rebarscan.plots._style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, STATION, VERMILION, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result

AREA, PERIMETER, STRAIN = "Area $A$ (mm²)", "Perimeter $P$ (mm)", "Plastic strain $ε_p$ (%)"


def area(result: Result, ax: Axes) -> Axes:
    """Area along the bar, with the nominal area, the weakest section, yield zones, bends and left-out slices."""
    along_bar(
        ax,
        result.profile,
        result.profile["area_mm2"],
        "Area, at most (mm²)" if result.exposure else AREA,
        result.nominal.area_mm2,
        "$A_n$",
    )
    weakest = result.weakest
    if result.exposure:
        alike = result.nominal.area_mm2 * (1 - result.profile["alike_loss_percent"] / 100)
        ax.plot(result.profile["station_mm"], alike, color=GREY, linewidth=0.8, label="If the hidden side is alike")
    ax.plot(weakest.station_mm, weakest.area_mm2, "o", color=VERMILION, fillstyle="none", label="Weakest")
    return _shade(result, ax)


def perimeter(result: Result, ax: Axes) -> Axes:
    """Perimeter along the bar, with the nominal perimeter."""
    along_bar(ax, result.profile, result.profile["perimeter_mm"], PERIMETER, result.nominal.perimeter_mm, "$P_n$")
    return _shade(result, ax)


def area_and_perimeter(result: Result, ax: Axes) -> Axes:
    """The thesis's main figure: the area on the left axis, and the perimeter on a twin axis at the right."""
    from rebarscan.findings.profile import counted_slices

    profile, nominal, twin = result.profile, result.nominal, ax.twinx()
    shares = [
        np.where(counted_slices(profile), profile[name] / getattr(nominal, name), np.nan)
        for name in ("area_mm2", "perimeter_mm")
    ]
    # One scale in per cent would flatten the perimeter, which changes half as much as the area on an even bar.
    reach = np.array([np.nanmin([*shares[0], *shares[1] ** 2, 0.99]), np.nanmax([*shares[0], *shares[1] ** 2, 1.005])])
    reach += np.array([-0.05, 0.05]) * np.ptp(reach)
    for axes, share, size, limits, label, colour in (
        (ax, shares[0], nominal.area_mm2, reach, AREA, BLUE),
        (twin, shares[1], nominal.perimeter_mm, np.sqrt(np.maximum(reach, 0)), PERIMETER, VERMILION),
    ):
        axes.plot(profile["station_mm"], size * share, color=colour, linewidth=1)
        axes.set_ylabel(label, color=colour)
        axes.set_ylim(*(size * limits))
        axes.tick_params("y", labelcolor=colour)
    ax.axhline(nominal.area_mm2, color=INK, linestyle="--", linewidth=0.8, label="Nominal")
    ax.set(xlabel=STATION, xlim=profile["station_mm"][[0, -1]])
    return _shade(result, ax)


def plastic_strain(result: Result, ax: Axes) -> Axes:
    """Plastic strain along the bar, wherever intact surface shows it, and all through the yield zones."""
    along_bar(ax, result.profile, 100 * result.profile["plastic_strain"], STRAIN)
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, -0.3), max(high, 2.5))  # or noise would look like yield
    return _shade(result, ax)


def along_bar(
    ax: Axes, profile: Mapping[str, Array], values: Array, label: str, nominal: float | None = None, symbol: str = ""
) -> None:
    from rebarscan.findings.profile import counted_slices  # an index of results needs no analysis

    stations, counted = profile["station_mm"], counted_slices(profile)
    ax.plot(stations, np.where(counted, values, np.nan), color=BLUE, linewidth=1)
    if nominal is not None:
        ax.axhline(nominal, color=INK, linewidth=0.8, linestyle="--", label=f"Nominal {symbol}")
    half = (stations[1] - stations[0]) / 2 if len(stations) > 1 else 0
    if (neck := profile["status"] == "neck").any():
        ax.plot(stations, np.where(neck, values, np.nan), color=BLUE, linewidth=1, linestyle=":")
    is_left_out = ~counted & (profile["status"] != "covered")
    left_out = [(stations[start] - half, stations[stop - 1] + half) for start, stop in runs(is_left_out)]
    shade(ax, left_out, GREY, "Left out", hatch="////")
    covered = [
        (stations[start] - half, stations[stop - 1] + half) for start, stop in runs(profile["status"] == "covered")
    ]
    shade(ax, covered, GREEN, "Covered", hatch="////")
    ax.set(xlabel=STATION, ylabel=label, xlim=(stations[0] - half, stations[-1] + half))
    ax.ticklabel_format(useOffset=False)


def shade(ax: Axes, spans: list[tuple[float, float]], colour: str, label: str, hatch: str | None = None) -> None:
    if spans:
        ax.broken_barh(
            [(start, end - start) for start, end in spans], (0, 1), transform=ax.get_xaxis_transform(), alpha=0.25,
            facecolor=colour, edgecolor=INK, linewidth=0, hatch=hatch, label=label,
        )  # fmt: skip


def _shade(result: Result, ax: Axes) -> Axes:
    limits, stations = ax.get_ylim(), result.profile["station_mm"]
    shade(ax, [(zone.start_mm, zone.end_mm) for zone in result.yield_zones], ORANGE, "Yield zone")
    undecided = [
        (start, end) for each in result.other_readings if each.cause == "yield" for start, end in each.stretches_mm
    ]
    shade(ax, undecided, PURPLE, "Corrosion or yield", hatch="xx")
    shade(ax, [(bend.start_mm, bend.end_mm) for bend in result.bends], SKY, "Bend", hatch="..")
    if len(filled := stations[result.profile["status"] == "filled"]):
        style = {"color": GREEN, "markersize": 6, "label": "Gap bridged", "transform": ax.get_xaxis_transform()}
        ax.plot(filled, np.zeros(len(filled)), "|", **style)  # type: ignore[arg-type]
    ax.set_ylim(limits)
    legend_above(ax)
    return ax
