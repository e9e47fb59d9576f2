"""The loss of each leg and each corner of a bent bar."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.findings.shape import Bend


@dataclass(frozen=True)
class Part:
    """Its losses are those before any yield, and None if none of it was measured."""

    name: str  # leg 1, bend 1, leg 2 and so on
    start_mm: float
    end_mm: float
    mean_percent: float | None
    peak_percent: float | None
    deepest_mm: float | None


def parts_of(bends: list[Bend], length: float, profile: Mapping[str, Array]) -> list[Part]:
    """Legs and bends in turn. A straight bar has none."""
    ends, parts = [0.0, *(end for bend in bends for end in (bend.start_mm, bend.end_mm)), length], []
    stations, loss = profile["station_mm"], profile["loss_percent"]
    for number, (start, end) in enumerate(pairwise(ends if bends else [])):
        own = (stations >= start) & (stations < end) & np.isfinite(loss)
        figures = (
            [max(float(each), 0.0) for each in (loss[own].mean(), loss[own].max(), profile["max_depth_mm"][own].max())]
            if own.any()
            else [None] * 3
        )
        if end > start:
            parts.append(Part(f"{('leg', 'bend')[number % 2]} {number // 2 + 1}", start, end, *figures))
    return parts
