"""Bends of the centreline, and which of them is the hook."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, runs
from rebarscan.centreline.curve import Centreline

_WIDEST_BEND = 14  # radius in diameters; mandrels give at most 8, and a test bows a bar far less
_LONGEST_PAUSE = 2  # diameters of nearly straight bar within one bend
_UNEVEN = 0.1  # diameters between where the curvature begins and where one arc would
_LEAST_BEND_DEG = 20
_LEAST_HOOK_DEG = 60  # codes know hooks of 90° and more, and a test may open one
_WIDEST_HOOK_DEG = 270  # more is a coil
_UNDONE, _NEAR = 0.3, 10  # the share of a buckle's angle that the bar turns back, within so many diameters
_SHORTEST_LEG = 1.5  # diameters
_WIDEST_CORNER_DEG, _FULL_HOOK_DEG = 120, 150
_LONGEST_TAIL, _LEG_OVER_TAIL = 15, 3  # diameters, as codes ask for up to 12; and a ratio


@dataclass(frozen=True)
class Arc:
    start: float
    end: float
    angle_deg: float
    radius: float
    start_doubt: float = 0.0  # standard, where the curvature is uneven
    turns_the_bar: bool = True  # it leads from a leg in a new direction, as neither a buckle nor a spiral does

    @property
    def is_hook(self) -> bool:
        return self.turns_the_bar and _LEAST_HOOK_DEG <= self.angle_deg <= _WIDEST_HOOK_DEG


def find_bends(line: Centreline, first: float, last: float) -> list[Arc]:
    """Each bend between two stations, from where its curvature begins to where it ends."""
    curvature = ndimage.uniform_filter(line.curvature(), int(line.diameter / line.step) | 1)
    tight = (curvature * line.diameter * _WIDEST_BEND > 1) & (line.stations > first) & (line.stations < last)
    spans = _joined(runs(tight), line)
    bends = []
    for number, (start, stop) in enumerate(spans):
        low = line.stations[spans[number - 1][1]] if number else first
        high = line.stations[spans[number + 1][0]] if number + 1 < len(spans) else last
        bend = _fit_arc(line, start, stop, float(low), float(high))
        if bend and bend.angle_deg >= _LEAST_BEND_DEG:
            bends.append(replace(bend, turns_the_bar=_turns_the_bar(bend, line, first, last)))
    return bends


def _turns_the_bar(bend: Arc, line: Centreline, first: float, last: float) -> bool:
    """Whether it has a leg, and the bar does not turn back beside it."""
    turns = np.cross(line.frames[:-1, 2], line.frames[1:, 2])
    normal = turns[(line.stations[1:] > bend.start) & (line.stations[1:] < bend.end)].sum(axis=0)
    heading = np.r_[0, np.cumsum(turns @ normal)] / (np.linalg.norm(normal) + 1e-12)
    reach = _NEAR * line.diameter
    at = np.clip([bend.start - reach, bend.start, bend.end, bend.end + reach], first, last)
    before, own, after = np.diff(np.interp(at, line.stations, heading))
    has_leg = max(bend.start - first, last - bend.end) > _SHORTEST_LEG * line.diameter
    return bool(has_leg and min(before, after) > -_UNDONE * own)


def _fit_arc(line: Centreline, start: int, stop: int, low: float, high: float) -> Arc | None:
    """The heading in the bend's plane is level on each leg, and rises evenly between them."""
    stations, tangents = line.stations, line.frames[:, 2]
    normal = np.cross(tangents[start : stop - 1], tangents[start + 1 : stop]).sum(axis=0)
    if np.linalg.norm(normal) < 0.1:
        return None
    ahead = tangents[(start + stop) // 2]
    heading = np.unwrap(np.arctan2(tangents @ np.cross(normal / np.linalg.norm(normal), ahead), tangents @ ahead))

    def level(edge: float, limit: float) -> float:
        reach = np.clip(limit - edge, -2.5 * line.diameter, 2.5 * line.diameter)
        return float(np.interp(edge + reach * np.linspace(0.2, 1, 20), stations, heading).mean())

    before, after = level(stations[start], low), level(stations[stop - 1], high)
    turned = (heading[start:stop] - before) / (after - before)
    middle = start + np.flatnonzero((turned > 0.15) & (turned < 0.85))
    if len(middle) < 3:
        return None
    rate, offset = np.polyfit(stations[middle], heading[middle], 1)
    angle, radius, apex = after - before, 1 / rate, ((before + after) / 2 - offset) / rate
    reach = radius * angle / 2 + 0.75 * line.diameter
    if np.degrees(angle) >= _LEAST_HOOK_DEG and low < apex - reach and apex + reach < high:
        # How far the line bows from its legs fixes the radius better than its slope, which ribs disturb.
        at = np.linspace(apex - reach, apex + reach, 400)
        bow = np.trapezoid(np.cos(np.interp(at, stations, heading) - (before + after) / 2) - np.cos(angle / 2), at)
        radius = bow / (2 * np.sin(angle / 2) - angle * np.cos(angle / 2))
    ends = apex + np.array([-0.5, 0.5]) * radius * angle
    rise, doubt = heading[start:stop], 0.0
    own = np.array(
        [
            _onset(stations[start:stop], rise - before, 1, line.diameter),
            _onset(stations[start:stop], after - rise, -1, line.diameter),
        ]
    )
    uneven = np.abs(own - ends).max() > _UNEVEN * line.diameter  # bent by hand, or opened
    if uneven and np.degrees(angle) >= _LEAST_HOOK_DEG:
        ends, radius, doubt = own, (own[1] - own[0]) / angle, 0.05 * line.diameter + 0.1 * abs(own[0] - ends[0])
    begin, end = np.clip(ends, low - line.diameter, high + line.diameter)
    return Arc(float(begin), float(end), float(np.degrees(angle)), float(radius), doubt)


def _onset(stations: Array, turned: Array, inward: int, diameter: float) -> float:
    """Where the curvature begins: the heading's first rise, past the rounding of its corner, traced back to nothing."""
    stations, turned = stations[::inward], turned[::inward]
    first = int((turned > np.radians(3)).argmax())
    distance = np.abs(stations - stations[first])
    early = (np.arange(len(stations)) >= first) & (distance > 0.15 * diameter) & (distance < 0.9 * diameter)
    if early.sum() < 3:
        return float("nan")
    rate, offset = np.polyfit(stations[early], turned[early], 1)
    return float(np.clip(-offset / rate, stations[first] - diameter, stations[first] + diameter))


def _joined(spans: list[tuple[int, int]], line: Centreline) -> list[tuple[int, int]]:
    """A test may straighten part of a hook. Bends that follow closely and turn the same way are one."""
    tangents, joined = line.frames[:, 2], spans[:1]

    def axis(start: int, stop: int) -> Array:
        normal = np.cross(tangents[start : stop - 1], tangents[start + 1 : stop]).sum(axis=0)
        return np.asarray(normal / (np.linalg.norm(normal) + 1e-12))

    for start, stop in spans[1:]:
        pause = (start - joined[-1][1]) * line.step
        if pause < _LONGEST_PAUSE * line.diameter and axis(*joined[-1]) @ axis(start, stop) > 0.9:
            joined[-1] = (joined[-1][0], stop)
        else:
            joined.append((start, stop))
    return joined


def choose_hook(bends: list[Arc], first: float, last: float, diameter: float) -> Arc | None:
    """The hook that lies closest to an end of the bar. A stirrup has none."""
    hooks = [bend for bend in bends if bend.is_hook]
    if _is_stirrup(hooks, first, last, diameter):
        return None
    return min(hooks, key=lambda bend: min(bend.start - first, last - bend.end), default=None)


def _is_stirrup(bends: list[Arc], first: float, last: float, diameter: float) -> bool:
    """Two right angles may also be the hooks of one long bar, or a crank in a bar that ends in a full hook."""
    corners = [bend for bend in bends if bend.angle_deg < _WIDEST_CORNER_DEG]
    if len(corners) != 2:
        return len(corners) > 2
    if len(bends) > 2:
        return max(bend.angle_deg for bend in bends) < _FULL_HOOK_DEG
    tail = max(bends[0].start - first, last - bends[1].end)
    return tail > _LONGEST_TAIL * diameter or bends[1].start - bends[0].end < _LEG_OVER_TAIL * tail
