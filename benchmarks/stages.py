"""Where the time of one analysis goes."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import rebarscan
from rebarscan.analysis import pipeline, survey
from rebarscan.comparison import ComparedBar
from rebarscan.surface import scanned

# Each stage is a function that the pipeline calls, in the module that calls it.
_STAGES = (
    ("Spread points over the faces", survey, "sample_faces"),
    ("Find the bar", survey, "find_bars"),
    ("Fit the centreline", pipeline, "settle_axis"),
    ("Polar coordinates", scanned, "unroll"),
    ("Find the cut ends", scanned, "follow_to_end"),
    ("Clean and re-mesh", scanned, "clean_surface"),
    ("Fit the bar with a free size, and look for covers", pipeline, "bare_steel"),
    ("Refine its pattern", pipeline, "compare"),
    ("Read the strain", pipeline, "read_strain"),
    ("Fit the intact surface to that strain", ComparedBar, "intact_surface"),
    ("Corrosion and pits", pipeline, "assess"),
    ("Forces and profile", pipeline, "build_result"),
)


def stage_times(source: Any, repeats: int = 9) -> dict[str, float]:
    """Mean seconds by stage."""
    spent = Counter(dict.fromkeys((label for label, _, _ in _STAGES), 0.0))

    def timed(label: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            value = function(*arguments)
            spent[label] += (time.perf_counter() - start) / repeats
            return value

        return call

    rebarscan.analyze(source)
    with ExitStack() as stack:
        for label, module, name in _STAGES:
            stack.enter_context(patch.object(module, name, timed(label, getattr(module, name))))
        for _ in range(repeats):
            timed("Total", rebarscan.analyze)(source)
    total = spent.pop("Total")
    return {**spent, "The rest": total - spent.total(), "Total": total}
