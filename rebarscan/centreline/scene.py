"""Which of a cloud's rods are bars, and which are supports, crossing bars, or parts of another."""

from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from rebarscan._numerics.arrays import Array, median
from rebarscan.centreline import _cylinders
from rebarscan.centreline.sampling import PointSample
from rebarscan.centreline.tracking import Track, apart_from, find_rods

_LEAST_BEND_DEG = 15  # two rods in one line, with a long gap between them, are two bars
_LONGEST_BRIDGE = 5.5  # diameters, as far as a straight bar is followed unseen
_SHORTEST_ROD, _SHORTEST_ARC = 2, 5  # radii of whole, clean rings: seen all round, and in part. A ball has fewer.
_PARALLEL = np.cos(np.radians(30))
_OWN_REACH = 2.4  # radii from its track, within which a bar needs the points of the scan
_MOST_VOXELS = 30_000  # their numbers then sort in linear time


CROSSES, SHORT, THIN, BRANCH = "crosses the bars", "too short", "too thin", "a branch of a bar"


class SetAside(NamedTuple):
    rod: Track
    reason: str


@dataclass(frozen=True)
class Scene:
    bars: list[Track]  # in their order across the scan
    set_aside: list[SetAside]  # every other rod
    in_line: list[tuple[int, int]]  # bars that may be one
    axes: Array  # rows: along the bars, across them, and out of their plane

    def nearest(self, track: Track) -> Track:
        """The bar that lies where that track does."""
        return min(self.bars, key=lambda bar: apart_from(track.centres, [bar]).mean())

    def points_of_each(self, points: Array) -> list[Array]:
        """The points round each bar, found in one pass over them."""
        reaches = [_OWN_REACH * bar.radius for bar in self.bars]
        centres = [bar.centres @ self.axes.T for bar in self.bars]
        corner = np.vstack(centres).min(axis=0) - max(reaches)
        size = np.vstack(centres).max(axis=0) + max(reaches) - corner
        shape = np.maximum(size // (size.prod() / _MOST_VOXELS) ** (1 / 3), 1).astype(int)
        voxel, numbers = size / shape, np.empty(len(points), np.uint16)
        for start in range(0, len(points), 100_000):
            place = np.floor((points[start : start + 100_000] @ self.axes.T - corner) / voxel)
            inside = ((place >= 0) & (place < shape)).all(axis=1)
            numbers[start : start + 100_000] = np.where(
                inside, place @ [shape[1] * shape[2], shape[2], 1], shape.prod()
            )
        starts = np.r_[0, np.cumsum(np.bincount(numbers, minlength=shape.prod()))]
        order = np.argsort(numbers, kind="stable").astype(np.int32)
        middles = (corner + (np.indices(shape).reshape(3, -1).T + 0.5) * voxel) @ self.axes
        shares = []
        for bar, reach in zip(self.bars, reaches, strict=True):
            wide = replace(bar, radii=np.full(len(bar.radii), (reach + np.linalg.norm(voxel) / 2) / 1.4))
            own = np.flatnonzero(~apart_from(middles, [wide]))
            shares.append(np.concatenate([order[starts[each] : starts[each + 1]] for each in own]))
        return shares


def find_bars(cloud: PointSample, radius: float | None = None) -> Scene:
    wholes = list[Track]()
    for rod in _without_trenches(find_rods(cloud, radius)):  # or one would be joined to its bar, as a hairpin
        for number, whole in enumerate(wholes):
            if joined := _bridged(whole, rod):
                wholes[number] = joined
                break
        else:
            wholes.append(rod)
    wholes = _without_trenches(wholes)
    # Stirrups are thinner than the bars that they cross, and rails are fewer.
    first = max(wholes, key=lambda rod: sum(_steel(each) for each in wholes if _are_parallel(rod, each)))
    wholes.sort(key=lambda rod: (not _are_parallel(rod, first), -_steel(rod)))
    bars, set_aside = wholes[:1], list[SetAside]()
    for rod in wholes[1:]:
        forks = [
            (number, fork)
            for number, bar in enumerate(bars)
            if rod.cover == 1 and (fork := _fork(bar, rod)) is not None
        ]
        if forks:
            number, fork = forks[0]
            bars[number] = replace(bars[number], forks=(*bars[number].forks, fork))
            set_aside.append(SetAside(rod, BRANCH))
        elif not _is_rod(rod, bars):
            continue
        elif not _are_parallel(rod, first) and (
            rod.cover < 1 or first.cover < 1 or sum(_touch(rod, bar) for bar in bars) > 1
        ):
            set_aside.append(SetAside(rod, CROSSES))
        else:
            bars.append(rod)
    reasons = _why_no_bar(bars)
    set_aside += [SetAside(rod, reason) for rod, reason in zip(bars, reasons, strict=True) if reason]
    return _in_order([rod for rod, reason in zip(bars, reasons, strict=True) if not reason], set_aside)


def _is_rod(rod: Track, bars: list[Track]) -> bool:
    """And no lump on one of those bars, or stone in their concrete. A stone shows an arc, but no long one."""
    least = rod.radius * (_SHORTEST_ROD if rod.cover == 1 else _SHORTEST_ARC)
    return bool(rod.sound_length >= least and apart_from(rod.centres, bars).mean() > 0.5)


def _why_no_bar(rods: list[Track]) -> list[str | None]:
    """Beside one bar, a short rod is a bolt. On a tray it is a stub, and keeps its number among the others.

    The shorter piece of a bar that is cut through lies in line with the longer.
    """
    longest = max(rod.sound_length for rod in rods)
    is_thin = [rod.radius < rods[0].radius / 5 for rod in rods]
    long = [rod for rod, thin in zip(rods, is_thin, strict=True) if not thin and rod.sound_length > longest / 4]
    long = long or rods[:1]
    return [
        THIN if thin else None if len(long) > 1 or rod is long[0] or _are_in_line(long[0], rod) else SHORT
        for rod, thin in zip(rods, is_thin, strict=True)
    ]


def _in_order(bars: list[Track], set_aside: list[SetAside]) -> Scene:
    """Across the scan, towards the positive end of the file's nearest axis. Bars in one line go along that."""
    along = _towards_positive(_direction(max(bars, key=_steel)))
    middles = np.array([bar.centres.mean(axis=0) for bar in bars])
    aside = np.vstack([bar.centres for bar in bars]) - middles.mean(axis=0)
    aside -= np.outer(aside @ along, along)
    across = _towards_positive(np.linalg.eigh(aside.T @ aside - np.outer(along, along))[1][:, -1])
    lanes = np.argsort(middles @ across)
    steps = np.diff((middles @ across)[lanes]) > min(bar.radius for bar in bars) * 1.5
    bars = [bars[each] for each in lanes[np.lexsort(((middles @ along)[lanes], np.r_[0, np.cumsum(steps)]))]]
    in_line = [(a, b) for a, b in combinations(range(len(bars)), 2) if _are_in_line(bars[a], bars[b])]
    return Scene(bars, set_aside, in_line, np.array([along, across, np.cross(along, across)]))


def _towards_positive(direction: Array) -> Array:
    return np.asarray(direction * np.sign(direction[np.abs(direction).argmax()]))


def _steel(rod: Track) -> float:
    return rod.sound_length * rod.radius * rod.cover + 1e-9 * rod.length


def _direction(rod: Track) -> Array:
    """Of most of its length."""
    steps = np.diff(rod.centres, axis=0)
    return np.asarray(np.linalg.eigh(steps.T @ steps)[1][:, -1])


def _are_parallel(rod: Track, other: Track) -> bool:
    return bool(abs(_direction(rod) @ _direction(other)) > _PARALLEL)


def _without_trenches(rods: list[Track]) -> list[Track]:
    return [rod for rod in rods if not any(_is_trench_of(rod, other) for other in rods)] or rods


def _is_trench_of(rod: Track, other: Track) -> bool:
    """Two rods cannot fill one place. An arc that does so with a truer one is a hollow in concrete, or invented."""
    if rod.cover == 1:
        return False
    distance = median(np.linalg.norm(other.centres[:, None] - rod.centres, axis=2).min(axis=1))
    is_worse = rod.radius > 1.5 * other.radius or rod.cover * rod.trueness < other.cover * other.trueness
    return bool(is_worse and distance < 0.9 * (rod.radius + other.radius))


def _touch(rod: Track, other: Track) -> bool:
    return bool(np.linalg.norm(rod.centres[:, None] - other.centres, axis=2).min() < 2 * (rod.radius + other.radius))


def _are_in_line(bar: Track, other: Track) -> bool:
    direction, apart = _direction(bar), other.centres - bar.centres.mean(axis=0)
    aside = np.linalg.norm(apart - np.outer(apart @ direction, direction), axis=1)
    return bool(median(aside) < bar.radius and 0.7 < other.radius / bar.radius < 1.4)


def _bridged(track: Track, other: Track) -> Track | None:
    """One track, if an even bend leads from an end of one to an end of the other: a clamp or a gap hid that part."""
    if not 0.75 < other.radius / track.radius < 1.33 or min(len(track.centres), len(other.centres)) < 6:
        return None
    for first, second in product((track, track.reversed()), (other, other.reversed())):
        # The last rings before a gap are cut short, and lean.
        leaves, arrives = first.centres[-2] - first.centres[-5], second.centres[4] - second.centres[1]
        chord = second.centres[1] - first.centres[-2]
        length = float(np.linalg.norm(chord))
        leaves, arrives, direction = (vector / np.linalg.norm(vector) for vector in (leaves, arrives, chord))
        if length < _LONGEST_BRIDGE * 2 * track.radius and min(leaves @ direction, arrives @ direction) > 0.2:
            even = leaves + arrives - (leaves + arrives) @ direction * direction
            if np.linalg.norm(even) < 0.7 and leaves @ arrives < np.cos(np.radians(_LEAST_BEND_DEG)):
                t = np.linspace(0, 1, int(length / (_cylinders.RING_STEP * track.radius)) + 3)[1:-1, None]
                bow = (leaves - arrives) * length * t * (1 - t) / 2
                faint = np.zeros(len(t))
                return replace(
                    track,
                    centres=np.vstack([first.centres[:-1], first.centres[-2] + t * chord + bow, second.centres[1:]]),
                    radii=np.r_[first.radii[:-1], faint + track.radius, second.radii[1:]],
                    trust=np.r_[first.trust[:-1], faint, second.trust[1:]],
                    purity=np.r_[first.purity[:-1], faint, second.purity[1:]],
                )
    return None


def _fork(bar: Track, other: Track) -> Array | None:
    """Where the other rod runs into the bar, if it does. A rod that only touches it keeps further from its axis."""
    apart = apart_from(other.centres, [bar]) & (other.trust > 0.4) & (other.purity > 0.5)
    if apart.sum() < 3 or other.radius < 0.3 * bar.radius:
        return None
    own = other.centres[apart]
    if np.linalg.norm(own[-1] - own[0]) < 2 * other.radius:  # a lump, which points nowhere
        return None
    beyond = [
        end + (end - inner) / np.linalg.norm(end - inner) * np.arange(1, 29)[:, None] * bar.radius / 2
        for end, inner in (own[[0, 2]], own[[-1, -3]])
    ]
    for line in beyond:
        distances = np.linalg.norm(line[:, None] - bar.centres, axis=2)
        if len(within := np.flatnonzero(distances.min(axis=1) < bar.radius)):
            ring = int(distances[within[0]].argmin())
            if 2 < ring < len(bar.centres) - 3:  # a rod that leads to an end is another bar
                return np.asarray(bar.centres[distances.min(axis=0).argmin()])
    return None
