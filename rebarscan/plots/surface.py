"""The bar's surface: in 3D, unrolled, cut across, and with what cleaning took from it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.fate import Fate
from rebarscan.plots._style import (
    BLUE,
    DEPTH,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    STATION,
    VERMILION,
    legend_above,
)  # fmt: skip
from rebarscan.plots.colours import DepthScale

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result
    from rebarscan.covers import Cover
    from rebarscan.damage import Pit

REMOVED = {
    Fate.CUT_END: ("Cut ends", ORANGE),
    Fate.OBJECT: ("Supports and objects", BLUE),
    Fate.STRAY: ("Stray points", VERMILION),
    Fate.TRIMMED: ("Trimmed", GREEN),
    Fate.DUPLICATE: ("Repeated", PURPLE),
    Fate.INVENTED: ("Invented by software", SKY),
}
_ALL_ROUND_DEG = 340
_MOST_MARKED, _LEAST_MARKED = 8, 0.3  # pits, and mm


def depth_scale(result: Result) -> DepthScale:
    return DepthScale.holding(result.profile["max_depth_mm"])


def marked_pits(result: Result) -> list[Pit]:
    """The few that matter: the deepest, down to a third of the depth of the first."""
    least = max([_LEAST_MARKED, *(pit.depth_mm / 3 for pit in result.pits[:1])])
    return [pit for pit in result.pits[:_MOST_MARKED] if pit.depth_mm >= least]


def bar_3d(result: Result, ax: Any) -> Any:
    """The bar coloured by depth lost. `ax` must be made with `projection="3d"`."""
    if ax.name != "3d":
        raise RebarScanError('bar_3d needs axes made with projection="3d"')
    skin, scale = result._surface(400, 64), depth_scale(result)
    points = skin.points
    closed, depth = (np.concatenate([layer, layer[:, :1]], axis=1) for layer in (points, skin.depth))
    ax.plot_surface(
        *np.moveaxis(closed, 2, 0), facecolors=scale.rgba(depth) / 255, rstride=1, cstride=1, linewidth=0,
        antialiased=False, rasterized=True, clip_on=False,
    )  # fmt: skip
    low, high = np.nanmin(points, axis=(0, 1)), np.nanmax(points, axis=(0, 1))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    ax.set_box_aspect(high - low, zoom=1.25)
    ax.view_init(50, -80)
    ax.set_axis_off()
    ax.figure.colorbar(scale.mappable(), ax=ax, label=DEPTH, shrink=0.6, pad=0.14)
    return ax


def depth_map(result: Result, ax: Axes) -> Axes:
    """Depth lost over the unrolled surface, with covers outlined and the deepest pits numbered as in `result.pits`."""
    skin, scale, stations = result._surface(), depth_scale(result), result.profile["station_mm"]
    half, half_step = 180 / skin.depth.shape[1], (stations[1] - stations[0]) / 2
    extent = (stations[0] - half_step, stations[-1] + half_step, -half, 360 - half)
    if hasattr(ax, "show_depth"):  # a page's chart
        ax.show_depth(skin.even_depth, scale, extent, DEPTH)
    else:
        ax.imshow(scale.rgba(skin.even_depth.T), origin="lower", aspect="auto", extent=extent)
        ax.figure.colorbar(scale.mappable(), cax=ax.inset_axes((1.012, 0, 0.018, 1)), label=DEPTH)
    for cover in result.covers:
        _outline(ax, cover)
    marked = marked_pits(result)
    ax.plot([pit.station_mm for pit in marked], [pit.angle_deg for pit in marked], "+", color=SKY)
    for number, pit in enumerate(marked, 1):
        ax.annotate(
            str(number), (pit.station_mm, pit.angle_deg), (6, -11 if pit.angle_deg > 300 else 5), fontsize="small",
            textcoords="offset points", bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0.4},
        )  # fmt: skip
    ax.set(xlabel=STATION, ylabel="Angle θ (°)", xlim=extent[:2], ylim=extent[2:], yticks=[0, 90, 180, 270])
    return ax


def _outline(ax: Axes, cover: Cover) -> None:
    """In two parts, if it lies across 0°."""
    low = 0 if cover.arc_deg > _ALL_ROUND_DEG else (cover.angle_deg - cover.arc_deg / 2) % 360
    high = low + (360 if cover.arc_deg > _ALL_ROUND_DEG else cover.arc_deg)
    for bottom, top in [(low, min(high, 358)), (0, high - 360)][: 1 + (high > 360)]:
        stations = [cover.start_mm, cover.end_mm, cover.end_mm, cover.start_mm, cover.start_mm]
        ax.plot(stations, [bottom, bottom, top, top, bottom], color=GREEN, linewidth=1.2)


def section(result: Result, ax: Axes, station_mm: float | None = None) -> Axes:
    """A section over its outline without corrosion: the weakest, unless a station is given."""
    station = result.weakest.station_mm if station_mm is None else station_mm
    first = float(result.profile["station_mm"][0])
    is_on_bar = first <= station <= first + result.length_mm
    skin = result._surface(1, station=station if is_on_bar else first)
    stations = result.profile["station_mm"][skin.slices]
    row = int(np.abs(stations - station).argmin())
    if not is_on_bar or np.isnan(skin.depth[row]).all():
        raise RebarScanError(f"no section was measured at {station:g} mm")
    radii = skin.radius[row], skin.radius[row] + skin.depth[row] * skin.thinning[row]
    now, original = ((radius[:, None] * skin.directions - skin.centre[row]).T for radius in radii)
    if not (seen := np.isfinite(skin.depth[row])).all():
        arc = np.roll(np.arange(len(seen)), -int(seen.argmin()))
        now, original = (each[:, arc[seen[arc]]] for each in (now, original))
        ax.fill(*np.c_[original, now[:, ::-1]], color=ORANGE, alpha=0.45, linewidth=0, label="Lost")
        ax.plot(*now, color=BLUE, label=f"Seen, at {stations[row]:.1f} mm")
        ax.plot(*original, color=INK, linestyle="--", linewidth=0.8, label="Original")
        return _as_section(ax)
    ax.fill(*original, color=ORANGE, alpha=0.45, linewidth=0, label="Lost")
    ax.fill(*now, facecolor="#dbe9f4", edgecolor=BLUE, label=f"At {stations[row]:.1f} mm")
    ax.fill(*original, fill=False, edgecolor=INK, linestyle="--", linewidth=0.8, label="Original")
    return _as_section(ax)


def _as_section(ax: Axes) -> Axes:
    ax.plot(0, 0, "+", color=INK)
    ax.set(xlabel="u (mm)", ylabel="v (mm)", aspect="equal")
    legend_above(ax)
    return ax


def removed_points(result: Result, ax: Axes) -> Axes:
    """The cloud seen square to the bar, with what cleaning removed in colour."""
    cloud = result._sample()
    for fate, (label, colour) in {Fate.KEPT: ("Kept", GREY), **REMOVED}.items():
        if fate < len(cloud.counts) and cloud.counts[fate]:  # an earlier release stored fewer kinds
            ax.plot(*cloud.points[fate].T[:2], "s", color=colour, markersize=1.1, markeredgewidth=0, rasterized=True)
            ax.plot([], [], "s", color=colour, label=f"{label}: {cloud.counts[fate]:,}")
    left, bottom, right, top = cloud.bounds
    ax.set(xlabel="Along the bar (mm)", ylabel="Across (mm)", xlim=(left, right), ylim=(bottom, top), aspect="equal")
    legend_above(ax)
    return ax
