"""Pieces of SVG: labels with subscripts, styles, markers and pictures."""

import base64
import io
import math
import re
from collections.abc import Mapping
from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.quantities import printable_in_xml

_REACH_OF_A_LINK = 7  # pixels
_DASHES = {"--": "5 3", ":": "1.5 2.5", "-.": "7 2.5 1.5 2.5", (0, (6, 1.5)): "8 2"}
_MARKERS = {
    "o": "m-{r},0a{r},{r} 0 1 0 {d},0a{r},{r} 0 1 0 -{d},0", "s": "m-{r},-{r}h{d}v{d}h-{d}z",
    "^": "m0,-{r}l{r},{d}h-{d}z", "+": "m-{r},0h{d}m-{r},-{r}v{d}", "|": "m0,-{r}v{d}", "_": "m-{r},0h{d}",
    "v": "m0,{r}l{r},-{d}h-{d}z", "<": "m-{r},0l{d},{r}v-{d}z", "D": "m-{r},0l{r},{r}l{r},-{r}l-{r},-{r}z",
}  # fmt: skip


def address(content: bytes, kind: str = "svg+xml") -> str:
    """For an <img>."""
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def png(indices: Array, palette: Array) -> str:
    """The address of a picture whose first row is at the bottom."""
    from PIL import Image

    picture = Image.fromarray(np.ascontiguousarray(indices[::-1]))
    picture.putpalette(palette.tobytes(), "RGBA")
    picture.save(content := io.BytesIO(), "png", compress_level=1)
    return address(content.getvalue(), "png")


def image(source: str, x: float, y: float, width: float, height: float) -> str:
    box = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return f'<image {box} preserveAspectRatio="none" href="{source}"/>'


def text(x: float, y: float, label: str, anchor: str = "middle", size: float = 13, turned: bool = False) -> str:
    """`$F_h$` and `$C_{mean}$` are set as matplotlib sets them."""

    def symbol(found: re.Match[str]) -> str:
        letter, _, below = found[1].partition("_")
        lowered = f'<tspan dy="3" font-size="72%">{below.strip("{}")}</tspan><tspan dy="-3">\u200a</tspan>'
        return f'<tspan font-style="italic">{letter}</tspan>{lowered if below else ""}'

    place = f'transform="translate({x:.1f} {y:.1f}){" rotate(-90)" * turned}"'
    content = re.sub(r"(?<!\\)\$(.+?)\$", symbol, escape(printable_in_xml(label))).replace(r"\$", "$")
    return f'<text {place} text-anchor="{anchor}" font-size="{size}">{content}</text>'


def width_of(label: str, size: float) -> float:
    return 0.56 * size * len(re.sub(r"[$_{}]", "", label))


def stroke(style: Mapping[str, Any], colour: str) -> str:
    dashes = _DASHES.get(style.get("linestyle", ""), "none")
    return f'stroke="{colour}" stroke-width="{1.3 * style.get("linewidth", 1.5):.2f}" stroke-dasharray="{dashes}"'


def polyline(x: Array, y: Array) -> str:
    """Path data, broken where a value is unknown."""
    known = np.isfinite(x + y)
    moves = np.where(np.r_[False, known[:-1]], "L", "M")[known].tolist()
    return "%.1f,%.1f".join([*moves, ""]) % tuple(np.column_stack([x, y])[known].ravel().tolist())


def markers(x: Array, y: Array, marker: str, style: Mapping[str, Any]) -> str:
    radius, colour = 0.66 * style.get("markersize", 6), style["color"]
    shape = _MARKERS[marker].format(r=f"{radius:.1f}", d=f"{2 * round(radius, 1):.1f}")
    path = "".join(f"M{a:.1f},{b:.1f}{shape}" for a, b in zip(x.tolist(), y.tolist(), strict=True))
    fill = style.get("fillstyle", style.get("markerfacecolor", colour))
    return f'<path d="{path}" stroke="{colour}" stroke-width="1.3" fill="{fill}"/>'


def link(at: complex, others: Array, name: str, page: str | None) -> str:
    """Over the places near a point that are nearer to it than to any of the `others`. Both are x + iy."""
    ways, apart = np.exp(2j * np.pi * np.arange(12) / 12), others[others != at, None] - at
    to_halfway = np.abs(apart) ** 2 / 2 / np.maximum((apart * ways.conj()).real, 1e-9)
    corners = at + ways * to_halfway.min(axis=0, initial=_REACH_OF_A_LINK)
    title = f"<title>{escape(printable_in_xml(name))}</title>"
    target = f'<path d="{polyline(corners.real, corners.imag)}Z" fill-opacity="0">{title}</path>'
    return f'<a href="./{quote(page, errors="surrogateescape")}">{target}</a>' if page else target


def ticks(low: float, high: float, most: float) -> list[float]:
    """Round values, and no more than about `most` of them."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * most >= high - low)
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
