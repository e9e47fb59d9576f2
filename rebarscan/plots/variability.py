"""The statistics along a bar. Each takes a `Result`, or a group's pooled variability from a campaign."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.plots._style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, STATION, VERMILION, legend_above, say_instead
from rebarscan.quantities import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result
    from rebarscan.damage.variability import Variability

    One: TypeAlias = Result | Variability
    Several: TypeAlias = One | Mapping[str, One]

LAW_NAMES = {"normal": "Normal", "lognormal": "Lognormal", "weibull": "Weibull", "gumbel_min": "Gumbel, least values"}
_LAW_LINES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, "-"), (VERMILION, "--"))
_MARKS = ((BLUE, "o"), (ORANGE, "^"), (GREEN, "s"), (VERMILION, "v"), (PURPLE, "D"), (INK, "<"))
_BY_ELEMENT = {"mean_to_min_area": "Mean over least area", "pitting_factor": "Pitting factor"}
_SMALL = 1e4  # mm² in a dm²


def area_distribution(source: One, ax: Axes) -> Axes:
    """The histogram of the area before yield, with the four fitted laws and the weight of each."""
    found = _variability(source)
    edges, shares = np.array(found.histogram.edges_mm2), np.array(found.histogram.shares)
    ax.fill(edges.repeat(2), np.r_[0, (shares / np.diff(edges)).repeat(2), 0], color=GREY, alpha=0.4, linewidth=0)
    ax.plot(edges[[0, -1]], [0, 0], color=GREY, linewidth=0.5)
    area = np.linspace(max(1.1 * edges[0] - 0.1 * edges[-1], edges[0] / 2), 1.1 * edges[-1] - 0.1 * edges[0], 120)
    for fit, (colour, dashes) in zip(found.fits, _LAW_LINES, strict=False):
        label = f"{LAW_NAMES[fit.law].partition(',')[0]}, {fit.weight_percent:.0f} %"
        ax.plot(area, fit.density(area), color=colour, linestyle=dashes, linewidth=1.1, label=label)
    ax.set(xlabel="Area before yield (mm²)", ylabel="Density (1/mm²)", ylim=(0, None))
    legend_above(ax)
    return ax


def autocorrelation(source: Several, ax: Axes) -> Axes:
    """The autocorrelation of the loss against the distance between two slices, with the scale of fluctuation θ."""
    ax.axhline(0, color=GREY, linewidth=0.6)
    for name, found, colour, _ in _series(source):
        scale = found.scale_of_fluctuation_mm
        label = ": ".join(filter(None, (name, f"θ = {scale:.0f} mm" if scale else "θ unknown")))
        ax.plot(found.autocorrelation.lag_mm, found.autocorrelation.coefficient, color=colour, label=label)
    ax.set(xlabel="Distance between two slices (mm)", ylabel="Autocorrelation", xlim=(0, None))
    legend_above(ax)
    return ax


def against_element_length(source: Several, ax: Axes, quantity: str = "mean_to_min_area") -> Axes:
    """Mean over least area, or the `"pitting_factor"`, on average in an element of each length."""
    if quantity not in _BY_ELEMENT:
        raise RebarScanError(f"quantity must be one of {', '.join(_BY_ELEMENT)}, not {quantity!r}")
    ax.set(xlabel="Length of the element (mm)", ylabel=_BY_ELEMENT[quantity])
    drawn = False
    for name, found, colour, marker in _series(source):
        if known := [(each.length_mm, getattr(each, quantity)) for each in found.elements if getattr(each, quantity)]:
            ax.plot(*np.transpose(known), color=colour, linewidth=1)
            ax.plot(*np.transpose(known), marker, color=colour, markersize=4, label=name or None)
            drawn = True
    return _finished(ax, drawn, "No corrosion")


def pit_depths(source: Several, ax: Axes) -> Axes:
    """How many pits on a square decimetre of surface are at least so deep."""
    ax.set(xlabel="Depth (mm)", ylabel="Deeper pits (1/dm²)")
    series = [each for each in _series(source) if each[1].pits.count]
    for name, found, colour, _ in series:
        depths, each = np.sort(found.pits.depths_mm), found.pits.per_m2 * _SMALL / 1e6 / found.pits.count
        counts = each * np.arange(len(depths), -1, -1).repeat(2)[:-1]
        ax.plot(np.r_[0, depths.repeat(2)], counts, color=colour, linewidth=1.1, label=name or None)
    ax.set(ylim=(0, None))
    return _finished(ax, bool(series), "No pits")


def pit_shapes(source: Several, ax: Axes) -> Axes:
    """Each pit's depth against the size of its opening: the root of its length times its width."""
    ax.set(xlabel="Size of the opening (mm)", ylabel="Depth (mm)")
    series = [each for each in _series(source) if each[1].pits.count]
    for name, found, colour, marker in series:
        opening = np.sqrt(np.multiply(found.pits.lengths_mm, found.pits.widths_mm))
        ax.plot(opening, found.pits.depths_mm, marker, color=colour, markersize=3, label=name or None)
    ax.set(ylim=(0, None))
    return _finished(ax, bool(series), "No pits")


def bending_and_eccentricity(result: Result, ax: Axes) -> Axes:
    """Along the bar: the least second moment that is lost, and the eccentricity as a share of the radius."""
    from rebarscan.findings.sampling import eccentricity, second_moments

    ax.set(xlabel=STATION, ylabel="Share of the sound bar's (%)")
    profile, found = result.profile, _variability(result)
    if found.min_second_moment_percent is None:
        return say_instead(ax, "The outline was not seen whole")
    if found.min_second_moment_percent:
        lost = 100 - second_moments(profile, result.ribs, found.min_second_moment_percent)
        ax.plot(profile["station_mm"], lost, color=BLUE, linewidth=1, label="Second moment lost")
    offset = 200 * eccentricity(profile, result.ribs) / result.nominal.diameter_mm
    ax.plot(profile["station_mm"], offset, color=ORANGE, linewidth=1, label="Eccentricity over radius")
    legend_above(ax)
    return ax


def _variability(source: Any) -> Variability:
    if (found := getattr(source, "variability", source)) is None:
        raise RebarScanError(f"{source.name}: this result was stored without its statistics; analyse the scan again")
    return found  # type: ignore[no-any-return]


def _series(source: Several) -> list[tuple[str, Variability, str, str]]:
    """Each with its name, colour and marker."""
    named = source if isinstance(source, Mapping) else {"": source}
    return [
        (name and f" {as_text(name)}", _variability(each), *mark)
        for (name, each), mark in zip(named.items(), cycle(_MARKS))
    ]


def _finished(ax: Axes, is_drawn: bool, otherwise: str) -> Axes:
    if not is_drawn:
        return say_instead(ax, otherwise)
    ax.set(xlim=(0, None))
    legend_above(ax)
    return ax
