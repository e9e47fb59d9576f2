"""Draws a page's plots as SVG, at a hundredth of matplotlib's cost.

A `Chart` has those methods of matplotlib's `Axes` that `rebarscan.plots` calls, so one function draws on either.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array
from rebarscan.plots.colours import PALETTE, DepthScale
from rebarscan.report import svg

Drawing: TypeAlias = Callable[[Any], object]  # draws on the axes that it is given
Style: TypeAlias = dict[str, Any]

_MARGIN = 0.05  # of the data's range
_LEGEND_SIZE, _LEGEND_ROW = 11.5, 17


class Chart:
    transAxes = None

    def __init__(self) -> None:
        self.lines = 0
        self._set: dict[str, Any] = {"xlim": (None, None), "ylim": (None, None)}
        self._seen: tuple[list[Array], list[Array]] = ([], [])
        self._layers: list[tuple[int, Callable[[], str]]] = []
        self._outside: list[Callable[[], str]] = []
        self._labelled: dict[str, tuple[str, Style]] = {}
        self._legend: list[tuple[tuple[str, Style], str]] = []
        self._box = (0.0, 0.0, 1.0, 1.0)

    def set(self, **values: Any) -> None:
        self._set |= values

    def set_ylim(self, *limits: Any) -> None:
        self._set["ylim"] = limits if len(limits) == 2 else limits[0]

    def get_ylim(self) -> tuple[float, float]:
        return self.limits(1)

    def get_xaxis_transform(self) -> str:
        return "heights are shares of the box"

    def ticklabel_format(self, **_: Any) -> None:
        """Ticks never have an offset."""

    def get_legend_handles_labels(self) -> tuple[list[Any], list[str]]:
        return list(self._labelled.values()), list(self._labelled)

    def legend(self, handles: Iterable[Any], labels: Iterable[str], **_: Any) -> None:
        self._legend = list(zip(handles, labels, strict=True))

    def plot(self, x: ArrayLike, y: ArrayLike, marker: str = "", **style: Any) -> None:
        xs, ys = np.atleast_1d(np.asarray(x, float)), np.atleast_1d(np.asarray(y, float))
        self._note(marker, style, xs, () if "transform" in style else ys)
        self.lines += 1

        def drawn() -> str:
            across, up = self._x(xs), self._y(ys, "transform" in style)
            if style.get("rasterized"):
                return self._dots(across, up, style["color"])
            if marker:
                return svg.markers(across, up, marker, style)
            return f'<path d="{svg.polyline(across, up)}" fill="none" {svg.stroke(style, style["color"])}/>'

        self._layers.append((2, drawn))

    def axhline(self, y: float, **style: Any) -> None:
        self._note("", style, (), [y])
        self._segment(lambda: (self.limits(0), (y, y)), style)

    def axvline(self, x: float, **style: Any) -> None:
        self._note("", style, [x], ())
        self._segment(lambda: ((x, x), self.limits(1)), style)

    def axline(self, through: tuple[float, float], slope: float, **style: Any) -> None:
        self._note("", style, (), ())
        self._segment(lambda: (x := np.array(self.limits(0)), through[1] + slope * (x - through[0])), style)

    def errorbar(self, x: float, y: float, yerr: Any = None, xerr: Any = None, fmt: str = "o", **style: Any) -> None:
        for axis, error in ((1, yerr), (0, xerr)):
            ends = np.array([[x, x], [y, y]], float)
            ends[axis] += [-1, 1] * np.ravel(0 if error is None else error)
            self.plot(ends[0], ends[1], color=style["color"], linewidth=style.get("elinewidth", 1))
        if fmt != "none":
            self.plot(x, y, fmt, **style)

    def links(self, points: Array, names: Sequence[str], pages: Sequence[str | None]) -> None:
        """Names the point under the pointer, and leads to its page."""

        def drawn() -> str:
            places = self._x(points[:, 0]) + 1j * self._y(points[:, 1])
            return "".join(
                svg.link(at, places, name, page) for at, name, page in zip(places, names, pages, strict=True)
            )

        self._layers.append((4, drawn))

    def fill(self, x: Array, y: Array, **style: Any) -> None:
        self._note("patch", style, x, y)
        self._layers.append((1, lambda: _patch(svg.polyline(self._x(x), self._y(y)), style)))

    def axhspan(self, low: float, high: float, **style: Any) -> None:
        self._note("patch", style, (), [low, high])
        self._layers.append((1, lambda: _patch(_rectangle(self._x(self.limits(0)), self._y([low, high])), style)))

    def broken_barh(self, spans: Sequence[tuple[float, float]], shares: tuple[float, float], **style: Any) -> None:
        self._note("patch", style, (), ())

        def drawn() -> str:
            boxes = (_rectangle(self._x([start, start + length]), self._y(shares, True)) for start, length in spans)
            return _patch("".join(boxes), style)

        self._layers.append((1, drawn))

    def annotate(self, label: str, at: tuple[float, float], offset: tuple[float, float], **style: Any) -> None:
        def drawn() -> str:
            x, y = float(self._x(at[0])) + offset[0], float(self._y(at[1])) - offset[1]
            box = _rectangle([x - 2, x + svg.width_of(label, 11) + 2], [y - 10, y + 2])
            behind = _patch(box, {"facecolor": "#fff", "edgecolor": "#222", "linewidth": 0.4}) * ("bbox" in style)
            return behind + svg.text(x, y, label, "end" if style.get("ha") == "right" else "start", 11)

        self._layers.append((3, drawn))

    def text(self, x: float, y: float, label: str, **_: Any) -> None:
        """At shares of the box."""
        self._outside.append(lambda: svg.text(self._box[0] + x * self._box[2], float(self._y(y, True)), label))

    def show_depth(self, depth: Array, scale: DepthScale, extent: Sequence[float], label: str) -> None:
        def picture() -> str:
            (left, right), (bottom, top) = self._x(extent[:2]), self._y(extent[2:])
            return svg.image(svg.png(scale.index(depth).T, PALETTE), left, top, right - left, bottom - top)

        def key() -> str:
            left, top, width, height = self._box
            shades = svg.image(
                svg.png(np.arange(255, dtype=np.uint8)[:, None], PALETTE), left + width + 8, top, 12, height
            )
            values = (
                svg.text(left + width + 24, top + height * (1 - each / scale.deepest) + 4, f"{each:g}", "start", 12)
                for each in svg.ticks(0, scale.deepest, 5)
            )
            return shades + "".join(values) + svg.text(left + width + 68, top + height / 2, label, turned=True)

        self._layers.append((0, picture))
        self._outside.append(key)

    def limits(self, axis: int) -> tuple[float, float]:
        low, high = self._set["ylim" if axis else "xlim"]
        if low is None or high is None:
            seen = np.concatenate([[], *self._seen[axis]])
            least, most = (seen.min(), seen.max()) if len(seen) else (0, 1)
            margin = _MARGIN * (most - least or abs(most) or 1)
            low, high = least - margin if low is None else low, most + margin if high is None else high
        return float(low), float(high if high > low else low + 1)

    def legend_height(self, width: float) -> float:
        return _LEGEND_ROW * max((row + 1 for _, row in self._legend_places(width)), default=0)

    def drawn(self, box: tuple[float, float, float, float], legend: bool = True, bottom: bool = True) -> str:
        """Within (left, top, width, height), with its ticks and labels round that."""
        self._set |= {"xlim": self.limits(0), "ylim": self.limits(1)}
        rows, self._box = self.legend_height(box[2]) / _LEGEND_ROW, box
        if self._set.get("aspect") == "equal":
            spans = np.ptp([self.limits(0), self.limits(1)], axis=1)
            size = spans * min(box[2:] / spans)
            self._box = (box[0] + (box[2] - size[0]) / 2, box[1], float(size[0]), float(size[1]))
        left, top, width, height = self._box
        frame = _rectangle([left, left + width], [top, top + height])
        clipped = f"{left:.1f} {top:.1f} {width:.1f} {height:.1f}"  # a nested picture cuts off what lies outside it
        parts = ['<svg x="{}" y="{}" width="{}" height="{}" viewBox="{}">'.format(*clipped.split(), clipped)]
        parts += [*(layer() for _, layer in sorted(self._layers, key=lambda each: each[0])), "</svg>"]
        ticks = self._set.get("xticks", svg.ticks(*self.limits(0), max(width / 55, 3)))
        for value, tick in zip(ticks, self._set.get("xticklabels", (f"{each:zg}" for each in ticks)), strict=True):
            frame += f"ZM{(x := float(self._x(value))):.1f},{top + height:.1f}v4"
            parts += [svg.text(x, top + height + 17, tick, size=12)] * bottom
        for value in self._set.get("yticks", svg.ticks(*self.limits(1), max(height / 24, 3))):
            frame += f"ZM{left:.1f},{(y := float(self._y(value))):.1f}h-4"
            parts.append(svg.text(left - 7, y + 4, f"{value:zg}", "end", 12))
        parts.append(f'<path d="{frame}" fill="none" stroke="#222"/>')
        parts += [svg.text(left + width / 2, top + height + 36, self._set.get("xlabel", ""))] * bottom
        parts.append(svg.text(left - 48, top + height / 2, self._set.get("ylabel", ""), turned=True))
        for ((marker, style), label), (x, row) in zip(self._legend * legend, self._legend_places(box[2]), strict=False):
            parts.append(_legend_entry(marker, style, label, box[0] + x, top + _LEGEND_ROW * (row - rows + 0.35)))
        return "".join([*parts, *(each() for each in self._outside)])

    def _legend_places(self, width: float) -> list[tuple[float, int]]:
        places, x, row = [], 0.0, 0
        for _, label in self._legend:
            own = 38 + svg.width_of(label, _LEGEND_SIZE)
            x, row = (0, row + 1) if x and x + own > width + 12 else (x, row)
            places.append((x, row))
            x += own
        return places

    def _note(self, marker: str, style: Style, x: ArrayLike, y: ArrayLike) -> None:
        for seen, given in zip(self._seen, (x, y), strict=True):
            if len(known := (values := np.asarray(given, float))[np.isfinite(values)]):
                seen.append(np.array([known.min(), known.max()]))
        if style.get("label"):
            self._labelled[style["label"]] = marker, style

    def _segment(self, ends: Callable[[], tuple[ArrayLike, ArrayLike]], style: Style) -> None:
        def drawn() -> str:
            x, y = ends()
            return f'<path d="{svg.polyline(self._x(x), self._y(y))}" {svg.stroke(style, style["color"])}/>'

        self._layers.append((2, drawn))

    def _x(self, values: ArrayLike) -> Array:
        low, high = self.limits(0)
        return np.asarray(self._box[0] + self._box[2] * (np.asarray(values) - low) / (high - low))

    def _y(self, values: ArrayLike, are_shares: bool = False) -> Array:
        low, high = (0, 1) if are_shares else self.limits(1)
        return np.asarray(self._box[1] + self._box[3] * (high - np.asarray(values)) / (high - low))

    def _dots(self, x: Array, y: Array, colour: str) -> str:
        left, top, width, height = self._box
        pixels = np.zeros((int(height) + 1, int(width) + 1), np.uint8)
        inside = (x >= left) & (x < left + width) & (y > top) & (y <= top + height)
        pixels[(top + height - y[inside]).astype(np.intp), (x[inside] - left).astype(np.intp)] = 1
        return svg.image(svg.png(pixels, np.frombuffer(bytes.fromhex(f"00000000{colour[1:]}ff"), np.uint8)), *self._box)


def picture(drawing: Drawing, width: float = 520, height: float = 370) -> str | None:
    """The address of one plot; None if it has nothing to show."""
    return (drawn := inline(drawing, width, height)) and svg.address(drawn.encode(errors="replace"))


def inline(drawing: Drawing, width: float = 460, height: float = 340) -> str | None:
    """The plot itself, whose points can then be links."""
    drawing(chart := Chart())
    top = chart.legend_height(width - 76) + 8
    content = chart.drawn((64, top, width - 76, height - top - 44))
    return _document(content, width, sum(chart._box[1::2]) + 44) if chart.lines else None


def stacked(drawings: dict[Drawing, float], width: float, height: float) -> tuple[str, dict[str, float]]:
    """Plots over one axis, each with its share of the height. Also where they lie, in shares of the picture."""
    charts = [Chart() for _ in drawings]
    for drawing, chart in zip(drawings, charts, strict=True):
        drawing(chart)
    left, inner, gap = 64, width - 64 - 76, 12
    first = charts[0].legend_height(inner) + 8
    tops = first + (height - first - 44 + gap) * np.cumsum([0, *drawings.values()]) / sum(drawings.values())
    parts = (
        chart.drawn((left, top, inner, below - top - gap), number == 0, chart is charts[-1])
        for number, (chart, top, below) in enumerate(zip(charts, tops.tolist(), tops[1:].tolist(), strict=False))
    )
    whole = tops[-1] - gap - first
    frame = {"left": left / width, "width": inner / width, "top": first / height, "height": whole / height}
    return svg.address(_document("".join(parts), width, height).encode(errors="replace")), frame | {
        "last": float((tops[-2] - first) / whole)
    }


def _document(content: str, width: float, height: float) -> str:
    style = 'font-family="system-ui, Segoe UI, Helvetica, Arial, sans-serif" fill="#222"'
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>{content}</svg>'


def _rectangle(x: Any, y: Any) -> str:
    return f"M{x[0]:.1f},{y[0]:.1f}H{x[1]:.1f}V{y[1]:.1f}H{x[0]:.1f}Z"


def _patch(path: str, style: Style) -> str:
    """Close hatching is drawn as a darker shade."""
    fill = style.get("facecolor", style.get("color")) if style.get("fill", True) else "none"
    opacity = style.get("alpha", 1) * (2 if style.get("hatch") == "////" else 1)
    return f'<path d="{path}Z" fill="{fill}" opacity="{opacity}" {svg.stroke(style, style.get("edgecolor", "none"))}/>'


def _legend_entry(marker: str, style: Style, label: str, x: float, y: float) -> str:
    if marker == "patch":
        sample = _patch(_rectangle([x, x + 20], [y - 5, y + 5]), style)
    elif marker:
        sample = svg.markers(np.array([x + 10]), np.array([y]), marker, style)
    else:
        sample = f'<path d="M{x:.1f},{y:.1f}h20" {svg.stroke(style, style["color"])}/>'
    return sample + svg.text(x + 25, y + 4, label, "start", _LEGEND_SIZE)
