"""The page that compares the bars of a folder."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from rebarscan._version import GEOMETRY
from rebarscan.plots import peak_against_mean_corrosion
from rebarscan.plots.colours import PALETTE, DepthScale
from rebarscan.plots.plan import tray
from rebarscan.report.chart import inline, picture
from rebarscan.report.svg import png
from rebarscan.templates import render
from rebarscan.titles import read_titles


def index_page(out: Path, bars: list[dict[str, Any]], refusals: list[str], reviewing: bool = False) -> bytes:
    depths = {}
    for bar in bars:
        file = out / bar.get("stored_in", bar["folder"]) / GEOMETRY
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(file) as stored:
            depths[bar["folder"]] = stored["small_map"].astype(float)
    scale = DepthScale.holding(np.concatenate([[], *map(np.ravel, depths.values())]))
    pages = {
        folder: f"{folder}/{'report.html' if reviewing or (out / folder / 'report.html').exists() else 'result.json'}"
        for folder in (bar["folder"] for bar in bars)
    }
    points = [bar | {"report": pages[bar["folder"]]} for bar in bars]
    return render(
        "index.html",
        titles=read_titles(out),
        corrosion=inline(partial(peak_against_mean_corrosion, points)),
        bars=bars,
        refusals=refusals,
        reviewing=reviewing,
        pages=pages,
        trays={bar["file"].rpartition("#")[0]: bar for bar in bars if bar["place"]},
        tray_picture=lambda bar: picture(partial(tray, bar["place"], set_aside=bar["set_aside"])),
        maps={folder: png(scale.index(depth).T, PALETTE) for folder, depth in depths.items()},
        scale={"deepest": scale.deepest, "picture": png(np.arange(255, dtype=np.uint8)[None], PALETTE)},
    )
