"""This very bar as it was scanned before it corroded or was loaded, laid onto the later scan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel
from rebarscan._numerics.smoothing import interpolate_rows, resample_round, smooth
from rebarscan._numerics.threads import in_parallel
from rebarscan.comparison.registration import Registration, register, signature
from rebarscan.errors import RebarScanError
from rebarscan.relief.pattern import RolledPattern
from rebarscan.relief.ribs import MillMark
from rebarscan.relief.spread import Spread
from rebarscan.surface import Surface

_OVERHANG = 0.5  # diameters by which the later scan may pass an end of the earlier one
_THICKER = 0.015  # of the area: more than spray and scanners differ by
_MISPLACED = 0.7  # slices, standard
_FLANK_WEIGHT = 0.02  # mm; a flank counts for less where its slack passes this


@dataclass(frozen=True)
class EarlierScan:
    pattern: RolledPattern  # without any detail
    relief: Array  # (rows, columns): the scan above that
    weight: Array  # (rows, columns): of that relief, in a signature
    lost: Array | None  # (rows, columns): depth that it had lost already
    marks: list[MillMark]
    has_texture: bool  # that stands out of the scanner's noise
    has_own_ribs: bool  # that differ from each other

    @classmethod
    def of(
        cls,
        pattern: RolledPattern,
        steel: Surface,
        usable: Array,
        lost: Array | None,
        marks: list[MillMark],
        texture: float,
    ) -> EarlierScan:
        bare = replace(pattern, detail=None)
        relief, weight = _relief(bare, steel, usable)
        for mark in marks:  # every bar of the batch has them
            weight[np.abs(steel.grid.stations - mark.station_mm) < steel.grid.diameter] *= (
                pattern.row_of != mark.row - 1
            )
        has_texture = texture > max(3 * steel.misfit * steel.spacing / (steel.grid.diameter / 10), 0.004)
        has_own_ribs = pattern.detail is not None and float(pattern.detail[::7].std()) > 0.006 * pattern.rib_height
        return cls(bare, relief, weight, lost, marks, has_texture, has_own_ribs)

    def reversed(self) -> EarlierScan:
        """Seen from its other end."""
        old, length = self.pattern, self.pattern.grid.last
        pattern = replace(
            old, template=old.template[::-1, ::-1].copy(), row_of=old.row_of[::-1].copy(), turn=-old.turn[::-1],
            phase=-old.phase[::-1] - 2 / len(old.template), scale=old.scale[::-1],
        )  # fmt: skip
        lost = None if self.lost is None else self.lost[::-1, ::-1]
        marks = [replace(mark, station_mm=length - mark.station_mm) for mark in self.marks[::-1]]
        return replace(
            self,
            pattern=pattern,
            relief=self.relief[::-1, ::-1],
            weight=self.weight[::-1, ::-1],
            lost=lost,
            marks=marks,
        )


@dataclass(frozen=True)
class Registered:
    earlier: EarlierScan  # running the same way as the later scan
    registration: Registration
    is_reversed: bool

    def pattern(self, own: RolledPattern) -> RolledPattern:
        """The earlier scan as a pattern on the later one's grid and axis, at its earlier size."""
        old, grid, at = self.earlier.pattern, own.grid, self.registration.stations
        nearest = np.rint(np.arange(grid.columns) * old.grid.columns / grid.columns).astype(np.intp) % old.grid.columns
        template = old.template if old.grid.columns == grid.columns else resample_round(old.template, grid.columns)
        turn, scale = (np.interp(at, old.grid.stations, values) for values in (old.turn / old.grid.columns, old.scale))
        outside = (at - np.clip(at, 0, old.grid.last))[:, None] * np.ptp(old.phase, axis=0) / old.grid.last
        phase = interpolate_rows(at, old.grid.stations, old.phase) + outside
        turn, detail = (turn - self.registration.turn) * grid.columns, self.laid_out(self.earlier.relief, own)
        parts = template.astype(np.float32), old.row_of[nearest], old.alternates, phase, turn, scale, own.centre
        # A mark's flanks are in the detail, and are placed no better than any other's.
        slack = (_MISPLACED * np.gradient(detail, axis=0)) ** 2 if self.earlier.marks else 0.0
        return RolledPattern(grid, *parts, detail, slack)

    def laid_out(self, values: Array, own: RolledPattern) -> Array:
        laid = np.empty((own.grid.rows, own.grid.columns), np.float32)
        rows = np.clip(self.registration.stations / self.earlier.pattern.grid.step, 0, len(values) - 1.001)
        arguments = np.ascontiguousarray(values), rows, self.registration.turn % 1, laid
        in_parallel(_warp, len(laid), *arguments, grain=200)
        return laid

    def moved(self, pattern: RolledPattern, better: RolledPattern) -> Registered:
        """With the ribs and the outline where a fit to the later scan has put them."""
        stations, turn = (
            self.registration.stations,
            self.registration.turn - (better.turn - pattern.turn) / pattern.grid.columns,
        )
        if pattern.is_ribbed:
            pitch = np.ptp(stations) / np.ptp(pattern.phase, axis=0)
            stations = stations + ((better.phase - pattern.phase) * pitch).mean(axis=1)
            stations = smooth(stations, np.ones(len(stations)), 0.4 * pitch.mean() / pattern.grid.step)
        return replace(self, registration=replace(self.registration, stations=stations, turn=turn))

    def marks(self, stations: Array) -> list[MillMark]:
        at = self.registration.stations
        return [
            replace(mark, station_mm=float(np.interp(mark.station_mm, at, stations)))
            for mark in self.earlier.marks
            if at[0] < mark.station_mm < at[-1]
        ]

    def worst_loss_near(self, station: float, reach: float, stations: Array) -> float:
        """The share of its area that the earlier scan lacked, at its worst about that place on this one."""
        if self.earlier.lost is None:
            return 0.0
        grid, place = self.earlier.pattern.grid, np.interp(station, stations, self.registration.stations)
        lost = self.earlier.lost[np.abs(grid.stations - place) < reach] / self.earlier.pattern.mean_radius
        return float((1 - (1 - lost) ** 2).mean(axis=1).max(initial=0))

    def spread(self, slices: Array, stations: Array) -> Spread:
        pattern = self.earlier.pattern
        stretched, diameter = np.interp(stations, slices, slices - self.registration.stations), pattern.grid.diameter
        if pattern.is_ribbed:
            return Spread(stations, stretched, pattern.pitches(np.arange(pattern.grid.rows))[0], 0.004 * diameter)
        return Spread(stations, stretched, 1.2 * diameter, 0.015 * diameter)


def find_on_earlier(
    earlier: EarlierScan, own: RolledPattern, surface: Surface, usable: Array, ample: bool
) -> Registered | None:
    """None if nothing fixes the pose. `own` is the later scan's pattern; `ample` says that much of it is intact.

    Refuses a scan of another bar.
    """
    _refuse_unlike(earlier.pattern, own, usable)
    old, grid = earlier.pattern.grid, surface.grid
    later = signature(*_relief(replace(own, detail=None), surface, usable), grid, old.diameter)
    both = [
        Registered(
            each,
            register(later, signature(each.relief, each.weight, old, old.diameter), grid.stations, old.diameter),
            bool(flip),
        )
        for flip, each in enumerate((earlier, earlier.reversed()))
    ]
    best = max(both, key=lambda each: each.registration.strength)
    if not best.registration.is_certain:
        if ample and earlier.has_texture:
            raise _another_bar("the texture of its intact steel matches no part of that scan")
        if earlier.has_own_ribs and own.is_ribbed and own.rib_height > 0.7 * earlier.pattern.rib_height:
            raise RebarScanError(
                "this is not the bar that was scanned before, or it is too corroded to be known again: its ribs and "
                "marks match no part of that scan; give that scan as --reference"
            )
        return None
    first, last = best.registration.stations[usable][[0, -1]]
    if (beyond := max(-first, last - old.last)) > _OVERHANG * old.diameter:
        raise RebarScanError(
            f"the scan given as before lacks {beyond:.0f} mm of this piece; "
            "leave that out with --station-min or --station-max"
        )
    return best


def _another_bar(reason: str) -> RebarScanError:
    return RebarScanError(
        f"this is not the bar that was scanned before: {reason}; for another bar of the batch, give --reference"
    )


def _refuse_unlike(old: RolledPattern, own: RolledPattern, usable: Array) -> None:
    if own.is_ribbed and not old.is_ribbed:
        raise _another_bar("it has ribs, and that had none")
    if own.is_ribbed:
        now, then = np.mean(own.pitches(usable)), np.mean(old.pitches(np.arange(old.grid.rows)))
        if not 0.98 < now * max(round(then / now), 1) / then < 1.15:  # worn ribs may show only a harmonic
            raise _another_bar(f"its ribs are {now:.1f} mm apart, and those were {then:.1f} mm")
    now, then = np.quantile(own.scale[usable], 0.7) * own.mean_radius, old.scale.max() * old.mean_radius
    if (now / then) ** 2 > 1 + _THICKER:
        raise _another_bar(f"it is {2 * now:.2f} mm thick, and that was only {2 * then:.2f} mm")
    if (length := usable.sum() * own.grid.step) > 1.15 * old.grid.last:
        raise _another_bar(f"it is {length:.0f} mm long, and that was only {old.grid.last:.0f} mm")


def _relief(pattern: RolledPattern, surface: Surface, usable: Array) -> tuple[Array, Array]:
    radius, slack = pattern.lay_out()
    known = surface.seen & usable[:, None]
    return (surface.radius - radius) * known, known / (1 + slack / np.float32(_FLANK_WEIGHT**2))


@kernel
def _warp(start: int, stop: int, values: Array, rows: Array, turn: Array, laid: Array) -> None:
    """Interpolate `values` at the fractional `rows`, with each ring turned by its share of a full `turn`."""
    columns = values.shape[1]
    ring = np.empty(2 * columns + 2, np.float32)
    for i in range(start, stop):
        row = int(rows[i])
        for j in range(columns):
            ring[j] = ring[j + columns] = values[row, j] + (rows[i] - row) * (values[row + 1, j] - values[row, j])
        ring[2 * columns], ring[2 * columns + 1] = ring[0], ring[1]
        for j in range(laid.shape[1]):
            around = (j / laid.shape[1] + turn[i]) * columns
            c = int(around)
            laid[i, j] = ring[c] + (around - c) * (ring[c + 1] - ring[c])
