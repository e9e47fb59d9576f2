"""The page that compares the bars of a folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from rebarscan._version import GEOMETRY
from rebarscan.plots.colours import PALETTE, DepthScale
from rebarscan.report.svg import png
from rebarscan.templates import render


def index_page(out: Path, bars: list[dict[str, Any]], refusals: list[str], reviewing: bool = False) -> bytes:
    depths = {}
    for folder in (bar["folder"] for bar in bars):
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(out / folder / GEOMETRY) as stored:
            depths[folder] = stored["small_map"].astype(float)
    scale = DepthScale.holding(np.concatenate([[], *map(np.ravel, depths.values())]))
    return render(
        "index.html",
        bars=bars,
        refusals=refusals,
        reviewing=reviewing,
        reported={bar["folder"] for bar in bars if reviewing or (out / bar["folder"] / "report.html").exists()},
        maps={folder: png(scale.index(depth).T, PALETTE) for folder, depth in depths.items()},
        scale={"deepest": scale.deepest, "picture": png(np.arange(255, dtype=np.uint8)[None], PALETTE)},
    )
