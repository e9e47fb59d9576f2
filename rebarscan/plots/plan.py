"""Bars in plan: a bent one with its corrosion on it, and the bars of a tray."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rebarscan.plots._style import BLUE, GREY, ORANGE, legend_above
from rebarscan.plots.colours import DepthScale

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result

_CLASSES = 5
_BOX: dict[str, Any] = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0.4}


def shape(result: Result, ax: Axes) -> Axes:
    """The centreline in its own plane, coloured by the area lost, with each leg and bend named."""
    skin = result._surface(600)
    line, stations, loss = (
        skin.frames[:, 0, :2],
        *(result.profile[name][skin.slices] for name in ("station_mm", "loss_percent")),
    )
    step = max(np.ceil(np.nanmax(loss) / _CLASSES), 1)
    ax.plot(*line.T, color=GREY, linewidth=9, solid_capstyle="butt")
    for number in range(_CLASSES):
        own = np.clip(loss // step, 0, _CLASSES - 1) == number
        own[1:] |= own[:-1].copy()
        colour = "#" + bytes(DepthScale(_CLASSES - 0.5).rgba(np.array(number + 0.2))[:3]).hex()
        label = f"{number * step:g} to {(number + 1) * step:g} %"
        ax.plot(*np.where(own, line.T, np.nan), color=colour, linewidth=7, solid_capstyle="butt", label=label)
    for part in result.parts:
        at = line[np.abs(stations - (part.start_mm + part.end_mm) / 2).argmin()]
        _name(ax, part.name, at + (line.mean(axis=0) - at) * 0.22)
    legend_above(ax)
    return _in_plan(ax, line, 1.5 * result.nominal.diameter_mm, "Along the first leg (mm)", "Across (mm)")


def tray(
    place: Mapping[str, Any], ax: Axes, marked: int | None = None, set_aside: Sequence[Mapping[str, Any]] = ()
) -> Axes:
    """From a result's `place` and `set_aside`. Each bar has its number, and each other rod its letter."""
    for rod in set_aside:
        _strip(ax, rod["plan_mm"], rod["diameter_mm"], ORANGE)
        ax.plot([], [], color=ORANGE, linewidth=5, label="Not measured")
    for number, (plan, diameter) in enumerate(zip(place["plan_mm"], place["diameters_mm"], strict=True), 1):
        _strip(ax, plan, diameter, BLUE if number == marked else GREY)
        _name(ax, f"#{number}", plan[len(plan) // 2])
    for rod in set_aside:
        _name(ax, rod["label"], rod["plan_mm"][1])
    legend_above(ax)
    along, across = (
        f"towards {'−+'[max(axis, key=abs) > 0]}{'xyz'[int(np.abs(axis).argmax())]} (mm)" for axis in place["plan_axes"]
    )
    corners = np.vstack([*place["plan_mm"], *(rod["plan_mm"] for rod in set_aside)])
    return _in_plan(ax, corners, max(place["diameters_mm"]), f"Along, {along}", f"Across, {across}")


def _strip(ax: Axes, plan: Any, diameter: float, colour: str) -> None:
    line = np.array(plan)
    along = np.gradient(line, axis=0) + 1e-9
    aside = along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True) * diameter / 2
    ax.fill(*np.vstack([line + aside, (line - aside)[::-1]]).T, color=colour, linewidth=0)
    ax.plot(*line.T, color="#ffffff", linewidth=0.4)


def _name(ax: Axes, name: str, at: Any) -> None:
    ax.annotate(name, tuple(at), (-3 * len(name), -4), textcoords="offset points", fontsize="small", bbox=_BOX)


def _in_plan(ax: Axes, points: Any, margin: float, xlabel: str, ylabel: str) -> Axes:
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(left, right), ylim=(bottom, top), aspect="equal")
    return ax
