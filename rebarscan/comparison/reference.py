"""What is known of a bar from outside its own scan, and another bar's pattern laid onto it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.smoothing import resample_round
from rebarscan.comparison.before import EarlierScan
from rebarscan.comparison.original_size import SizeReading, combined
from rebarscan.intact.texture import Texture
from rebarscan.relief.pattern import RolledPattern
from rebarscan.sizes import SizeFits, rolled_about, standard_size_fits

_LEVEL_ERROR = 0.004  # standard and relative, of the area that a stretch of smooth surface shows
_SAME_PITCH = 0.2  # relative; yield spreads ribs by less
_WRONG_SIZE = 0.05  # likelihood of any other size: what was given may be another bar's


@dataclass(frozen=True)
class OutsideKnowledge:
    readings: tuple[SizeReading, ...]  # of its area before corrosion and yield
    texture: Texture | None = None  # of intact steel, if another scan showed it
    pattern: RolledPattern | None = None
    earlier: EarlierScan | None = None  # of this very bar
    yielded: bool = False  # another piece of it did, so it carried a load

    @property
    def size(self) -> SizeReading:
        """By all those readings together."""
        return combined(self.readings)[0]

    def size_fits(self, diameters: Array) -> Array:
        """The likelihood that the bar was rolled with each of these, as `standard_size_fits` gives it."""
        over = np.log(np.pi / 4 * diameters**2 / self.size.area)
        return rolled_about(over, float(np.hypot(self.size.spread, _LEVEL_ERROR))) + _WRONG_SIZE


def size_fits_of(known: OutsideKnowledge | None) -> SizeFits:
    """The likelihood that the bar was rolled with each diameter. If nothing is known, the standard sizes give it."""
    return known.size_fits if known else standard_size_fits


def are_alike(own: RolledPattern, other: RolledPattern) -> bool:
    """Whether both are plain, or both have ribs at about one pitch. Worn ribs may show only a harmonic of theirs."""
    if not (own.is_ribbed and other.is_ribbed):
        return own.is_ribbed == other.is_ribbed
    pitch, theirs = (np.mean(each.pitches(np.arange(each.grid.rows))) for each in (own, other))
    return bool(abs(pitch / theirs - 1) < _SAME_PITCH)


def with_template_of(own: RolledPattern, other: RolledPattern) -> RolledPattern:
    """The other bar's outline and ribs in place of these, turned, flipped and shifted to match."""
    bins = len(own.template)  # each scan has as many as its own pitch gives
    theirs = resample_round(resample_round(other.template.T, bins).T if bins > 1 else other.template, own.grid.columns)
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
