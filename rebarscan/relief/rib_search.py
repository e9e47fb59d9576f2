"""Finds ribs or indents: their pitch, their rows, and where along the bar each row lies."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.fft import next_fast_len

from rebarscan._numerics.arrays import Array, median, quantile, runs
from rebarscan._numerics.smoothing import interpolate_rows, smooth
from rebarscan.relief.cells import turned_blocks
from rebarscan.surface import Surface

PITCH_RANGE = (0.25, 1.8)  # diameters; standards ask for 0.4 to 1.2
_LEAST_RIPPLE = 0.003  # diameters; the shallowest indents give twice this
_FADED = 0.42  # of the ribs' strength on both sides of a gap
_PHASE_JUMP = 1.2  # radians between neighbouring columns; the flattest rib leans by half of this
_ALTERNATING = 0.08  # of the likeness: by how much ribs two apart must beat neighbours
FEW_RIBS = 7  # with fewer, each rib is needed to outvote a pit in another


@dataclass(frozen=True)
class RibRows:
    row_of: Array  # (columns,)
    phase: Array  # (slices, rows): ribs counted along the bar
    alternates: Array  # (rows,): every other rib leans differently


def find_pitch(surface: Surface, usable: Array, turn: Array) -> float | None:
    """The shortest shift along the bar that maps the surface onto itself; None for a plain bar."""
    grid = surface.grid
    stride = max(int(grid.diameter / 24 / grid.step), 1)
    radius = turned_blocks(surface.radius, turn, stride) if grid.columns >= 64 else surface.radius
    radius, step = radius[usable[::stride][: len(radius)], :: radius.shape[1] // 32], stride * grid.step
    detail = radius - ndimage.uniform_filter(radius, (int(1.5 * grid.diameter / step) | 1, 1))
    ripple = float(quantile(np.abs(detail), 0.7)) if len(detail) else 0
    if ripple < _LEAST_RIPPLE * grid.diameter:
        return None
    detail = np.clip(detail, -2.5 * ripple, 2.5 * ripple)  # or one deep pit would outweigh every rib
    size = next_fast_len(2 * len(detail))
    likeness = np.fft.irfft((np.abs(np.fft.rfft(detail, size, axis=0)) ** 2).sum(axis=1), size)[: len(detail)]
    likeness /= np.arange(len(detail), 0, -1) * likeness[0] / len(detail)
    shortest, longest = (int(bound * grid.diameter / step) for bound in PITCH_RANGE)
    for lag in range(max(shortest, 2), min(longest, int(0.6 * len(detail)))):
        before, here, after = likeness[lag - 1 : lag + 2]
        # A scan of under three pitches repeats by chance more easily.
        if here >= max(before, after) and here - likeness[:lag].min() > 0.5 and here > max(0.2, lag / len(detail)):
            return float((lag + (before - after) / (2 * (before - 2 * here + after))) * step)
    return None


def mean_over_ribs(values: Array, pitch: float, step: float) -> Array:
    """Two running means of one pitch, which leave nothing of the ribs even where yield has spread them."""
    rows = pitch / step
    reach = int(np.ceil(rows))
    taps = np.maximum(1 - np.abs(np.arange(-reach, reach + 1)) / rows, 0)
    return np.asarray(ndimage.correlate1d(values, taps / taps.sum(), axis=0))


def find_rows(surface: Surface, usable: Array, pitch: float, turn: Array) -> RibRows:
    """By demodulation."""
    grid = surface.grid
    stride = max(int(pitch / grid.step / 12), 1)
    coarse, step = turned_blocks(surface.radius, turn, stride), stride * grid.step
    along, lag = (stride - 1) / 2 * grid.step + step * np.arange(len(coarse)), pitch / step
    detail = coarse - mean_over_ribs(coarse, pitch, step)
    limit = quantile(np.abs(detail), 0.95)
    beyond = np.maximum(np.abs(detail) - limit, 0)
    detail = np.clip(detail, -limit, limit) * usable[::stride][: len(coarse), None]
    wave = mean_over_ribs(detail * np.exp(-2j * np.pi * along / pitch)[:, None], pitch, step)
    repeats = np.maximum(_repeating(detail, lag), _repeating(detail, 2 * lag) if len(detail) > 4.5 * lag else 0)
    row_of, phases, alternates = _rows_between_gaps(np.sqrt(np.maximum(repeats, 0)), wave), [], []
    for row in range(row_of.max() + 1):
        part, own = wave[:, row_of == row], detail[:, row_of == row]
        amplitude = part @ np.linalg.eigh(part.conj().T @ part)[1][:, -1]
        strength = np.minimum(np.abs(amplitude) / (median(np.abs(amplitude)) + 1e-12), 1) ** 4
        # A pit as long as a rib has a phase of its own. The count of ribs is carried past it from both sides.
        pitted = mean_over_ribs(beyond[:, row_of == row].mean(axis=1), pitch, step)
        strength /= 1 + (pitted / (3 * median(pitted) + 0.03 * limit + 1e-12)) ** 4
        carried = np.unwrap(np.angle(mean_over_ribs(strength * np.exp(1j * np.angle(amplitude)), 2 * pitch, step)))
        counted = (carried + np.angle(amplitude * np.exp(-1j * carried))) / (2 * np.pi)
        drift = smooth(counted, strength + 1e-6, stiffness(len(detail) / lag) * lag)
        phases.append(grid.stations / pitch + np.interp(grid.stations, along, drift))
        alternates.append(_lean_in_turn(own, np.maximum.accumulate(along / pitch + drift)))
    return RibRows(
        np.repeat(row_of, grid.columns // 64).astype(np.uint8), np.stack(phases, axis=1), np.array(alternates)
    )


def _lean_in_turn(detail: Array, count: Array) -> bool:
    """Whether ribs two apart are more alike than neighbours. Marks and pits spoil pairs, so the likest decide."""
    if (ribs := int(np.ptp(count))) < 5:
        return False
    each = interpolate_rows(count[0] + np.arange(ribs * 16) / 16, count, detail).reshape(ribs, -1)
    power = (each**2).mean(axis=1) + 1e-12
    unlike = (((each[lag:] - each[:-lag]) ** 2).mean(axis=1) / (power[lag:] + power[:-lag]) for lag in (1, 2))
    next_one, next_but_one = (quantile(pairs, 0.1) for pairs in unlike)
    return bool(next_one - next_but_one > _ALTERNATING)


def stiffness(ribs: float) -> float:
    """Over how many ribs the pitch is kept even. Among few, a pit could pass for a change of it."""
    return 0.5 if ribs >= FEW_RIBS else 2.0


def _repeating(detail: Array, lag: float) -> Array:
    """For each column, the covariance of the relief with itself so far along. Corrosion adds nothing to it."""
    whole, share = int(lag), lag % 1
    ahead = detail[whole:-1] + share * np.diff(detail[whole:], axis=0)
    return np.asarray((ahead * detail[: len(ahead)]).sum(axis=0) / max(len(ahead), 1))


def _rows_between_gaps(strength: Array, wave: Array) -> Array:
    """Each column's row. Rows part where the ribs die out, as between the rolls, or where they fall out of step."""
    peaks = [np.roll(ndimage.maximum_filter(strength, 11, mode="wrap"), side) for side in (-5, 5)]
    faded = (strength < _FADED * np.minimum(*peaks)) | (strength < 0.2 * strength.max())
    in_step = (np.roll(wave, 1, axis=1) * np.roll(wave, -1, axis=1).conj()).sum(axis=0)
    rising = np.abs(wave).mean(axis=0) > 0.3 * strength  # crossing ribs cancel, and their phase turns over, in a row
    clear = np.roll(rising, 1) & np.roll(rising, -1) & np.roll(rising, 2) & np.roll(rising, -2) & rising
    faded |= (np.abs(np.angle(in_step)) > 2 * _PHASE_JUMP) & clear
    faded = ~ndimage.grey_opening(~faded, 4, mode="wrap")
    first = int(faded.argmin())
    gaps = [first + np.arange(*run) for run in runs(np.roll(faded, -first))]
    borders = sorted(
        round(np.average(gap, weights=1 / (strength[gap % 64] + 0.1 * strength.max()) ** 2)) % 64 for gap in gaps
    )
    return np.asarray(np.searchsorted(borders, np.arange(64), side="right") % max(len(borders), 1))
