"""One figure of many bars against another, with each bar's name and intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from rebarscan._numerics.statistics import Sample, fit_line
from rebarscan.plots._style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, legend_above, say_instead
from rebarscan.quantities import Quantity, as_text, bar_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bar: TypeAlias = Mapping[str, Any]
Bars: TypeAlias = Sequence[Bar]
Style: TypeAlias = tuple[str, str, str]  # label, colour and marker

_CASTINGS = {"top": ("Top-cast", ORANGE, "^"), "bottom": ("Bottom-cast", BLUE, "o"), None: ("Bar", INK, "s")}
_MARKS = ((BLUE, "o"), (ORANGE, "^"), (GREEN, "s"), (VERMILION, "v"), (PURPLE, "D"), (INK, "<"))
_MOST_NAMED = 24
_LETTER = (0.02, 0.05)  # about its width and height, in shares of the axes


def having(bars: Bars, *keys: str) -> Bars:
    return [bar for bar in bars if all(bar.get(key) is not None for key in keys)]


def by_casting(bars: Bars) -> list[tuple[Style, Bars]]:
    styles = _CASTINGS | ({None: ("Casting not given", INK, "s")} if having(bars, "casting") else {})
    return [(style, [bar for bar in bars if bar.get("casting") == casting]) for casting, style in styles.items()]


def by_group(groups: Mapping[str, Bars]) -> list[tuple[Style, Bars]]:
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    return [((f" {as_text(name)}", *mark), bars) for (name, bars), mark in zip(groups.items(), cycle(_MARKS))]


def scatter(ax: Axes, series: list[tuple[Style, Bars]], x: Quantity, y: Quantity, fitted: bool = False) -> bool:
    """Returns whether any bar has both figures."""
    ax.set(xlabel=x.label, ylabel=y.label)
    series = [(style, having(bars, x.key, y.key)) for style, bars in series]
    if not (known := [bar for _, bars in series for bar in bars]):
        say_instead(ax, f"No bar has both\n{x.key}\nand {y.key}")
        return False
    for style, bars in series:
        _points(ax, style, bars, [bar[x.key] for bar in bars], y, x)
    if fitted and (line := fit_line([(bar[x.key], bar[y.key]) for bar in known])):
        along = np.linspace(min(bar[x.key] for bar in known), max(bar[x.key] for bar in known), 25)
        height, reach = line.at(along)
        ax.fill(
            np.r_[along, along[::-1]], np.r_[height - reach, (height + reach)[::-1]], color=GREY, alpha=0.2, linewidth=0
        )
        ax.plot(along, height, color=INK, linewidth=0.9, label="Fitted line")
    _finish(ax, known, [bar[x.key] for bar in known], _limits(known, x), y, x)
    return True


def in_groups(groups: Mapping[str, Bars], x: Quantity, y: Quantity, ax: Axes) -> Axes:
    """Each group's bars side by side, with their mean and its interval."""
    ax.set(xlabel=x.label, ylabel=y.label)
    known, places, means = list[Bar](), list[float](), list[float]()
    for number, (style, bars) in enumerate(by_group(groups)):
        if own := having(bars, y.key):
            at = (number + np.linspace(-0.32, 0.12, len(own))).tolist()
            _points(ax, ("", *style[1:]), own, at, y, x)
            sample, label = Sample.of([bar[y.key] for bar in own]), "Mean, with its 95 % interval"
            ax.errorbar(number + 0.34, sample.mean, sample.interval, fmt="_", color=INK, markersize=9, label=label)
            if (mean := y.mean(own)) and not mean.is_sure:
                marks = mean.bound + "?" * mean.is_doubted
                ax.annotate(marks, (number + 0.34, sample.mean), (7, -4), textcoords="offset points", fontsize="small")
            known, places, means = [*known, *own], places + at, [*means, number + 0.34]
    if known:
        longest = max(48 // len(groups), 4)
        names = [as_text(name if len(name) <= longest else f"{name[: longest - 1]}…") for name in groups]
        ax.set(xticks=range(len(groups)), xticklabels=names)
        _finish(ax, known, places, (-0.6, len(groups) - 0.4), y, x, means)
    return ax


def _points(ax: Axes, style: Style, bars: Bars, places: list[float], y: Quantity, x: Quantity) -> None:
    """Those in doubt, and bounds, are hollow."""
    label, colour, marker = style
    for bar, place in zip(bars, places, strict=True):
        if any(intervals := (_interval(bar, y), _interval(bar, x))):
            ax.errorbar(place, bar[y.key], *intervals, fmt="none", color=colour, elinewidth=0.8)
    is_sure = np.array([_is_sure(bar, x, y) for bar in bars], bool)
    across, up = np.array(places), np.array([bar[y.key] for bar in bars])
    look: dict[str, Any] = {"color": colour, "markersize": 5, "clip_on": False}
    if len(bars):
        ax.plot(across[is_sure], up[is_sure], marker, label=label or None, **look)
    if not is_sure.all():
        ax.plot(across[~is_sure], up[~is_sure], marker, markerfacecolor="#ffffff", **look)


def _interval(bar: Bar, quantity: Quantity) -> float | None:
    return figure.interval if (figure := quantity.of(bar)) else None


def _is_sure(bar: Bar, *quantities: Quantity) -> bool:
    return all(figure.is_sure for each in quantities if (figure := each.of(bar)))


def _marked_name(bar: Bar, *quantities: Quantity) -> str:
    """With the sign of any bound."""
    bounds = {figure.bound for each in quantities if (figure := each.of(bar))}
    return " ".join([bar_name(bar), *sorted(bounds - {""})])


def _limits(bars: Bars, quantity: Quantity) -> tuple[float, float]:
    """From zero, unless the values lie far from it, as years do."""
    low = min(bar[quantity.key] for bar in bars)
    high = max(bar[quantity.key] + (_interval(bar, quantity) or 0) for bar in bars)
    if low >= 0 and (quantity.decimals is not None or low <= high / 2):
        return 0, 1.1 * high or 1
    return low - (margin := 0.1 * (high - low) or 1), high + margin


def _finish(
    ax: Axes,
    bars: Bars,
    places: list[float],
    across: tuple[float, float],
    y: Quantity,
    x: Quantity,
    means: Sequence[float] = (),
) -> None:
    """No name is written across the places of the groups' `means`."""
    up, names = _limits(bars, y), [_marked_name(bar, x, y) for bar in bars]
    ax.set(xlim=across, ylim=up)
    figures = [*x.figures(bars), *y.figures(bars)]
    hollow = ["in doubt"] * any(each.is_doubted for each in figures) + ["a bound"] * any(each.bound for each in figures)
    if hollow:
        ax.plot([], [], "o", color=INK, markersize=5, markerfacecolor="#ffffff", label=" or ".join(hollow).capitalize())
    points = np.array([(place, bar[y.key]) for place, bar in zip(places, bars, strict=True)])
    if hasattr(ax, "links"):  # a page's chart
        ax.links(points, names, [bar.get("report") for bar in bars])
    if len(bars) <= _MOST_NAMED:
        shares = (points - [across[0], up[0]]) / [across[1] - across[0], up[1] - up[0]]
        _name(ax, points, shares, names, [(mean - across[0]) / (across[1] - across[0]) for mean in means])
    legend_above(ax)


def _name(ax: Axes, points: Any, shares: Any, names: list[str], uprights: list[float]) -> None:
    """Each name goes to the first corner of its point that is free, or is left out."""
    width, height = _LETTER
    taken = [(x - width / 2, x + width / 2, y - height / 4, y + height / 4) for x, y in shares]
    taken += [(x - width / 2, x + 2 * width, 0, 1) for x in uprights]
    for point, (x, y), name in zip(points, shares, names, strict=True):
        for right, above in ((1, 1), (-1, 1), (1, -1), (-1, -1)):
            left, end = sorted((x + right * 0.6 * width, x + right * (0.6 + len(name)) * width))
            low, high = sorted((y + above * 0.1 * height, y + above * height))
            if min(left, low, 1 - end, 1 - high) > 0 and not any(
                a < end and left < b and c < high and low < d for a, b, c, d in taken
            ):
                taken.append((left, end, low, high))
                ax.annotate(
                    as_text(name), tuple(point), (4 * right, 3 if above > 0 else -9), textcoords="offset points",
                    fontsize="small", ha="left" if right > 0 else "right",
                )  # fmt: skip
                break
