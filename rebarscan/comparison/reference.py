"""What is known of a bar from outside its own scan, and another bar's pattern laid onto it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.smoothing import resample_round
from rebarscan.comparison.before import EarlierScan
from rebarscan.intact.texture import Texture
from rebarscan.relief.pattern import RolledPattern

# Standard deviations of the area: between bars of one structure, and between pieces of one bar.
BATCH_SPREAD, PIECE_SPREAD = 0.013, 0.0055


@dataclass(frozen=True)
class OutsideKnowledge:
    area: float  # before corrosion and yield
    spread: float | None = None  # of this bar's area about it, relative; None for a figure that the user typed
    texture: Texture | None = None  # of intact steel, if another scan showed it
    pattern: RolledPattern | None = None
    earlier: EarlierScan | None = None  # of this very bar
    yielded: bool = False  # another piece of it did, so it carried a load


def with_template_of(own: RolledPattern, other: RolledPattern) -> RolledPattern:
    """The other bar's outline and ribs in place of these, turned, flipped and shifted to match."""
    theirs = resample_round(other.template, own.grid.columns)
    # Corrosion distorts the broad shape most, so fine detail such as seams and ribs counts for more.
    orders = np.arange(own.grid.columns // 2 + 1)
    emphasis = np.where(np.arange(len(theirs))[:, None], 1, np.minimum(orders / 8, 1) ** 2 * (orders > 1))
    detail = own.template - own.template.mean()
    rows = [own.row_of == row for row in range(own.phase.shape[1])]
    best, template = -np.inf, own.template
    for candidate in (theirs, theirs[::-1, ::-1]):
        spectrum = np.fft.rfft2(candidate).conj() * emphasis
        scores = [np.fft.irfft2(np.fft.rfft2(detail * row) * spectrum, detail.shape) for row in rows]
        total = np.sum([score.max(axis=0) for score in scores], axis=0)
        if total.max() > best:
            best, turn, template = total.max(), int(total.argmax()), np.empty_like(own.template)
            for row, score in zip(rows, scores, strict=True):
                template[:, row] = np.roll(candidate, (int(score[:, turn].argmax()), turn), axis=(0, 1))[:, row]
    return replace(own, template=template)
