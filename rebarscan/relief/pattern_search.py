"""A first rolled pattern, from the scan alone: its twist, its rows of ribs, and the typical surface."""

from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.fft import next_fast_len

from rebarscan._numerics.arrays import Array, masked_quantile
from rebarscan.relief.cells import COLUMNS, block_means, cell_height, mean_radii, neighbourhood_mean, ring_stations
from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.rib_search import FEW_RIBS, PITCH_RANGE, RibRows, find_pitch, find_rows, mean_over_ribs
from rebarscan.surface import Surface

_FASTEST_TWIST = 0.9  # radians over one diameter; cold-twisted bars turn once in 8 to 14
_USUAL_TWIST = 0.007  # the same on a hot-rolled bar
_ORDERS = np.arange(2, 21)
_TRUST = np.minimum(_ORDERS / 6, 1) ** 2  # the low harmonics are mostly corrosion's
_CLEAR_TWIST = 0.8  # harmonics that a fast twist must bring into line; patches of corrosion gain less by chance
_LOWEST_RIB = 0.01  # diameters; standards ask for ribs of 0.03, and indents of 0.02
_EARNED, _WELL_EXPLAINED = (
    0.12,
    0.45,
)  # shares of the relief; pits reach a third of the first, and corroded ribs pass both
_LEVEL = 0.15  # of the ribs' height
_MOST_BINS = 64  # to a rib


def find_pattern(surface: Surface, usable: Array, kind: str | None = None) -> RolledPattern:
    """`kind` is the bar's surface, if the user knows it. Otherwise ribs must explain more than chance would."""
    turn = _find_twist(surface, usable)
    pitch = None if kind == "plain" else find_pitch(surface, usable, turn)
    ribbed, explained = None, -np.inf
    # Where rows differ or ribs lean in turn, the bar may repeat best over two ribs.
    for trial in (pitch, pitch / 2) if pitch else ():
        if explained < _WELL_EXPLAINED and trial > PITCH_RANGE[0] * surface.grid.diameter:
            pattern = _typical_pattern(surface, usable, turn, trial)
            is_own_pitch = trial == pitch or _repeats_with_each_rib(pattern)
            if is_own_pitch and (share := _explained(pattern, surface, usable)) > explained:
                ribbed, explained = pattern, share
    if ribbed and (
        kind in ("ribbed", "indented")
        or (explained > _EARNED and ribbed.rib_height > _LOWEST_RIB * surface.grid.diameter)
    ):
        return ribbed
    return _typical_pattern(surface, usable, turn, None)


def _repeats_with_each_rib(pattern: RolledPattern) -> bool:
    """At half the true pitch a pattern fits as well, but one of its two ribs is a valley."""
    _, over_two, over_one = (np.abs(np.fft.rfft(pattern.template, axis=0)[:3]) ** 2).sum(axis=1)
    return bool(over_one > over_two)


def _explained(pattern: RolledPattern, surface: Surface, usable: Array) -> float:
    """The share of the surface's rise and fall that the pattern takes away, less what folding any relief would."""
    pitch = float(np.mean(pattern.pitches(usable))) / surface.grid.step
    lag, stride = max(round(pitch / 2), 1), max(int(pitch / 12), 1)
    rows = np.flatnonzero(usable[lag:] & usable[:-lag])[::stride]
    if not len(rows):
        return 0.0
    scanned, rolled = (each[rows + lag, ::4] - each[rows, ::4] for each in (surface.radius, pattern.radii()))
    return float(1 - np.abs(scanned - rolled).sum() / (np.abs(scanned).sum() + 1e-9) - pitch / usable.sum())


def _typical_pattern(surface: Surface, usable: Array, turn: Array, pitch: float | None) -> RolledPattern:
    grid = surface.grid
    plain = RibRows(np.zeros(grid.columns, np.uint8), np.zeros((grid.rows, 1)), np.zeros(1, bool))
    rows = find_rows(surface, usable, pitch, turn) if pitch else plain
    bridged = replace(surface, seen=np.ones_like(surface.seen))
    in_cells, step = mean_radii(surface, turn), cell_height(grid) * grid.step
    counts = usable[np.searchsorted(grid.stations, ring_stations(grid))]
    radius = mean_over_ribs(in_cells, pitch, step) if pitch else in_cells
    if pitch and rows.alternates.any():
        in_turn = rows.alternates[rows.row_of[:: grid.columns // COLUMNS]]
        radius = np.where(in_turn, mean_over_ribs(in_cells, 2 * pitch, step), radius)
    typical = masked_quantile(radius, counts[:, None] | ~counts.any(), 0.75)
    # Bins much finer than the slices would be left to noise.
    bins = 2 * int(np.clip(1.25 * pitch / grid.step, 16, _MOST_BINS)) if pitch else 1
    template, still = np.full((bins, grid.columns), typical.mean(), np.float32), np.zeros((grid.rows, 2))
    pattern = RolledPattern(grid, template, rows.row_of, rows.alternates, rows.phase, turn, np.ones(grid.rows), still)
    if pitch and usable.sum() * grid.step < FEW_RIBS * pitch:
        return _median_pattern(pattern, surface, usable, len(radius))
    # Deep loss is rough, and says little about the pattern.
    lost = typical - radius
    spread = 0.003 * grid.diameter + 0.3 * np.sqrt(neighbourhood_mean(lost**2))
    if pitch:  # the mean over ribs is wrong as far as a rib from the edge of a patch
        spread = ndimage.maximum_filter(spread, (int(1.5 * pitch / step) | 1, 1))
    pattern = pattern.folded(bridged, usable, lost, spread**-2, np.inf, align=False)
    return pattern.folded(surface, usable, lost, spread**-2, 2 * spread) if pitch else pattern


def _median_pattern(pattern: RolledPattern, surface: Surface, usable: Array, cell_rows: int) -> RolledPattern:
    """Among a few ribs a mean would take in every pit. The median takes in neither a pit nor a flaw of the roll."""
    grid, bins, even = pattern.grid, len(pattern.template), np.ones((cell_rows, COLUMNS))
    scatter = 0.005 * grid.diameter
    for _ in range(3):
        template = pattern.template.copy()
        for row, (phase, alternates) in enumerate(zip(pattern.phase.T, pattern.alternates, strict=True)):
            columns, period = np.flatnonzero(pattern.row_of == row), 1 + alternates
            wanted = (
                np.arange(-2, np.ptp(phase) + 4, period)[:, None] + 2 * (phase[0] // 2) + 2 * np.arange(bins) / bins
            )
            at = np.interp(wanted, phase, np.arange(grid.rows))
            known = (wanted > phase[0]) & (wanted < phase[-1]) & usable[np.rint(at).astype(np.intp)]
            around = columns + np.interp(at, np.arange(grid.rows), pattern.turn)[..., None]
            ribs = ndimage.map_coordinates(
                surface.radius, np.broadcast_arrays(at[..., None], around), order=1, mode="grid-wrap"
            )
            ordered, count = np.sort(np.where(known[..., None], ribs, 10 * grid.diameter), axis=0), known.sum(axis=0)
            lower, middle = (ordered[rank, np.arange(bins)] for rank in ((count - 1) // 2, count // 2))
            # Two ribs may disagree. The lower is the right one if it lies level on the floor, which no pit does.
            on_floor = np.abs(lower - np.quantile(lower[count > 0], 0.25, axis=0)) < _LEVEL * np.ptp(middle[count > 0])
            odd = np.where(ndimage.uniform_filter(on_floor.astype(float), (5, 5), mode="wrap") > 0.5, lower, middle)
            middle = np.where(middle - lower > 2 * scatter, odd, (lower + middle) / 2)
            template[:, columns] = np.where(count[:, None] > 0, middle, template[:, columns])
        moved = replace(pattern, template=template).folded(surface, usable, 0 * even, even / scatter**2, 2 * scatter)
        pattern = replace(moved, template=template)
    return pattern


def _find_twist(surface: Surface, usable: Array) -> Array:
    """The even twist that best lines up the outline's harmonics along the bar: the turn of each row, in columns."""
    grid, height = surface.grid, cell_height(surface.grid)
    radius = block_means(surface.radius, height, grid.columns // 64)
    waves = np.fft.rfft(radius, axis=1)[:, _ORDERS].T * usable[::height][: len(radius)]
    waves /= np.maximum(np.abs(waves), 1e-4 * grid.diameter * 32)  # so that a deep pit outweighs nothing
    size = next_fast_len(4 * len(radius))
    coherence = np.abs(np.fft.fft(waves.astype(np.complex64), size) / max(usable.mean() * len(radius), 1)) ** 2
    most = int(_FASTEST_TWIST / grid.diameter * height * grid.step / (2 * np.pi) * size * _ORDERS[-1])
    rates = np.arange(-most, most + 1) / _ORDERS[-1]
    score = _TRUST @ np.take_along_axis(coherence, np.rint(-np.outer(_ORDERS, rates)).astype(np.intp) % size, 1)
    per_diameter = 2 * np.pi * rates / size * grid.diameter / (height * grid.step)
    rate = rates[(score - np.minimum(0.1 * (per_diameter / _USUAL_TWIST) ** 2, _CLEAR_TWIST)).argmax()]
    return np.asarray(rate / size * grid.columns * (np.arange(grid.rows) - grid.rows / 2) / height)
