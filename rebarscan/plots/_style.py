"""Colours, labels and legends that the figures share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart with any kind of colour blindness.
BLUE, SKY, ORANGE, VERMILION, GREEN, PURPLE = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73", "#CC79A7"
INK, GREY = "#222222", "#999999"

STATION = "Station (mm)"
DEPTH = "Depth lost (mm)"
BOND_STRESS = "Assumed bond stress τ (MPa)"
_HANDLE = 5  # letters that a legend's sample and gaps take


def legend_above(ax: Axes) -> None:
    """One entry for each label, where it cannot hide the data, in as many columns as fit."""
    handles, labels = ax.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        letters = [len(re.sub(r"[$_{}]", "", label)) + _HANDLE for label in entries]
        room = ax.bbox.width / ax.figure.dpi * 72 / (0.46 * ax.xaxis.label.get_size()) if hasattr(ax, "bbox") else 0  # type: ignore[attr-defined]
        fitting = (n for n in range(len(letters), 0, -1) if sum(map(max, np.array_split(letters, n))) <= room)
        columns = next(fitting, 1)
        ax.legend(
            entries.values(), entries.keys(), loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False,
            fontsize="small", borderaxespad=0.1, borderpad=0.2, columnspacing=1.2, handlelength=1.6,
        )  # fmt: skip


def say_instead(ax: Axes, reason: str) -> Axes:
    """Leave the axes empty, with the reason."""
    ax.set(xticks=[], yticks=[])
    ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", va="center", color="#555555", parse_math=False)
    return ax
