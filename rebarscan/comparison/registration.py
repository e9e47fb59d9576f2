"""Finds where a scan lies on an earlier scan of the same bar, by the relief that only this bar has."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.fft import next_fast_len

from rebarscan._numerics.arrays import ON_BAR, Array
from rebarscan._numerics.smoothing import smooth
from rebarscan.relief.cells import block_means
from rebarscan.surface import Grid

_SECTORS, _RINGS_PER_DIAMETER = 64, 20
_BLOCK = 40  # rings that are matched at once: short enough that yield hardly changes them
_MOST_STRAIN = 0.13
_SLIP_COST, _STRONGEST = (
    0.6,
    7.0,
)  # in standard deviations of chance: for a change of offset, and the most for one block
_CERTAIN = 6.5  # standard deviations of chance, over all blocks; the best of all poses reaches 4.5 by luck
_USUAL_BLOCK = 1.8  # the same for the median block, so that one chance match proves nothing


@dataclass(frozen=True)
class Registration:
    stations: Array  # (rows,): where each slice of the later scan lies on the earlier one
    turn: Array  # (rows,): what to add to an angle, as a share of a full turn
    strength: float  # of the match, in standard deviations of chance
    is_certain: bool


def signature(relief: Array, weight: Array, grid: Grid, diameter: float) -> Array:
    """Fine relief in rings of d/20, at even strength everywhere: deep corrosion must not drown out the rest."""
    width, step = grid.columns // _SECTORS, diameter / _RINGS_PER_DIAMETER
    edges = np.arange(0, grid.rows + 1e-6, step / grid.step)
    sums = np.cumsum([block_means(layer, 1, width) for layer in (relief * weight, weight)], axis=1)
    sums = np.pad(sums, ((0, 0), (1, 0), (0, 0)))
    row = np.minimum(edges.astype(np.intp), grid.rows - 1)
    total, weight = np.diff(sums[:, row] + (edges - row)[:, None] * (sums[:, row + 1] - sums[:, row]), axis=1)

    def mean(values: Array, size: int) -> Array:
        padded = np.pad(values, ((1, 1), (0, 0)))  # zero beyond the ends
        return np.asarray(ndimage.uniform_filter(padded, size, mode=ON_BAR)[1:-1])

    weight = weight * grid.step / step
    fine = total * grid.step / step - weight * mean(total * grid.step / step, 5) / (mean(weight, 5) + 1e-6)
    fine -= fine.mean(axis=0) * (weight > 0)  # what runs all along the bar is the same on every bar of the batch
    return np.asarray(np.clip(fine / np.sqrt(np.abs(mean(fine**2, 9)) + 1e-8), -2.5, 2.5), np.float32)


def register(later: Array, earlier: Array, stations: Array, diameter: float) -> Registration:
    """From two signatures that run the same way. `stations` are those of the later scan."""
    step, block = diameter / _RINGS_PER_DIAMETER, min(_BLOCK, len(later))
    starts = np.linspace(0, len(later) - block, max(round(len(later) / block), 1)).round().astype(int)
    size = (next_fast_len(len(earlier) + 2 * block), _SECTORS)
    spectrum = np.fft.rfft2(np.pad(earlier, ((block, 0), (0, 0))), size)
    pieces = np.array([later[start : start + block] for start in starts])
    scores = np.fft.irfft2(np.fft.rfft2(pieces, size).conj() * spectrum, size)  # by each block's start, plus one block
    scores /= scores[:, block : max(len(earlier), block + 1)].std(axis=(1, 2), keepdims=True) + 1e-9
    path = _best_path(np.minimum(scores, _STRONGEST + 0.05 * scores), np.diff(starts))

    strengths, places = [], []
    for score, (ring, sector) in zip(scores, path, strict=True):
        near = score[np.ix_((ring + np.arange(-1, 2)) % size[0], (sector + np.arange(-1, 2)) % _SECTORS)]
        strengths.append(near[1, 1])
        places.append((ring - block + _vertex(near[:, 1]), sector + _vertex(near[1])))
    rings, sectors = np.transpose(places)
    middles, weights = (starts + block / 2) * step, np.clip(np.array(strengths) / 5, 0.05, 1) ** 2
    offset, turn = (rings - starts) * step, np.unwrap(sectors, period=_SECTORS) / _SECTORS
    if len(starts) > 2:
        offset, turn = smooth(offset, weights, 0.3, 1), smooth(turn, weights, 0.8, 1)
    strength = float(np.minimum(strengths, _STRONGEST).sum() / np.sqrt(len(starts)))
    certain = strength > _CERTAIN + 0.4 * np.sqrt(len(starts) - 1) and np.median(strengths) > _USUAL_BLOCK
    return Registration(
        stations + _through(stations, middles, offset), np.interp(stations, middles, turn), strength, bool(certain)
    )


def _through(stations: Array, middles: Array, offset: Array) -> Array:
    """Linear between the blocks' middles, and on past the outer ones: a zone may run off an end."""
    if len(middles) < 2:
        return np.full(len(stations), offset[0])
    slopes = np.clip(np.diff(offset)[[0, -1]] / np.diff(middles)[[0, -1]], -_MOST_STRAIN, 0)
    beyond = slopes[0] * np.minimum(stations - middles[0], 0) + slopes[1] * np.maximum(stations - middles[-1], 0)
    return np.asarray(np.interp(stations, middles, offset) + beyond)


def _vertex(three: Array) -> float:
    return float(np.clip((three[0] - three[2]) / min(2 * (three[0] - 2 * three[1] + three[2]), -1e-6), -0.6, 0.6))


def _best_path(scores: Array, advances: Array) -> list[tuple[int, int]]:
    """Each block's ring and sector. The next block follows on, less what yield has stretched, and may turn a little."""
    totals, moves = [scores[0]], []
    for score, advance in zip(scores[1:], advances.tolist(), strict=True):
        last = totals[-1]
        turned = np.maximum(last, np.maximum(np.roll(last, 1, axis=1), np.roll(last, -1, axis=1)) - 2 * _SLIP_COST)
        moves.append(
            [(advance - slip, _SLIP_COST * min(abs(slip), 2)) for slip in range(-1, int(_MOST_STRAIN * advance) + 1)]
        )
        best = np.full(last.shape, -np.inf, np.float32)
        for move, cost in moves[-1]:
            np.maximum(best[move:], turned[: len(turned) - move] - cost, out=best[move:])
        totals.append(best + score)
    ring, sector = (int(index) for index in np.unravel_index(totals[-1].argmax(), totals[-1].shape))
    path = [(ring, sector)]
    for total, options in zip(totals[-2::-1], moves[::-1], strict=True):
        _, ring, sector = max(
            (
                total[ring - move, (sector + aside) % _SECTORS] - cost - 2 * _SLIP_COST * abs(aside),
                ring - move,
                (sector + aside) % _SECTORS,
            )
            for move, cost in options
            for aside in (-1, 0, 1)
            if ring >= move
        )
        path.append((ring, sector))
    return path[::-1]
