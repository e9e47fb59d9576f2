"""Where the bar was cut, and how far in from each cut its slices are whole."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import MAD_TO_SIGMA, Array, median, quantile
from rebarscan.centreline import Unrolled
from rebarscan.fate import Fate

_SECTORS = 16
_SEARCH = 1.5  # diameters either side of the last ring
_TAPERED = 0.85  # of the radius; an end that is thinner may be on its way to a point
_LONGEST_LIP = 0.13  # diameters, of a fracture
_MARGIN = 0.3  # mm; scanners round an edge off over about this


@dataclass(frozen=True)
class End:
    station: float  # where the centreline leaves the bar
    whole: float  # the outermost station with a whole section
    slant_deg: float
    has_face: bool
    unevenness: float = 0.0  # mm by which its face and its rim depart from one plane
    lip: float = 0.0  # mm by which its rim stands beyond the last whole section


def follow_to_end(points: Unrolled, near: float, outward: int, radius: float, diameter: float, room: float) -> End:
    """The end close to station `near`, where the bar has that radius. `outward` is -1 for the first end, or else 1.

    The side of a pointed end passes for its face, so that is followed, with an ever smaller radius.
    """
    end = _find_end(points, near, outward, radius, diameter, room)
    for _ in range(3):
        last = points.between(*sorted((end.whole, end.whole - outward * _MARGIN)))
        radii = points.radius[last][points.fate[last] == Fate.KEPT]
        if not len(radii) or (radius := quantile(radii, 0.7)) > _TAPERED * diameter / 2:
            break
        farther = _find_end(points, end.whole, outward, radius, diameter, radius)
        if outward * (farther.whole - end.whole) < _LONGEST_LIP * diameter:
            break
        end = farther
    return end


def _find_end(points: Unrolled, near: float, outward: int, radius: float, diameter: float, inward_room: float) -> End:
    inner, outer = min(_SEARCH * diameter, inward_room), _SEARCH * diameter
    part = points.between(*sorted((near - outward * inner, near + outward * outer)))
    out = outward * (points.station[part] - near)
    chosen = (
        (points.fate[part] == Fate.KEPT.value)
        & (out > -inner)
        & (out < outer)
        & (points.radius[part] < 0.75 * diameter)
    )
    turn, distance = points.turn[part], points.radius[part] / radius

    side = chosen & (distance > 0.6)
    rim = _rim(out[side] + inner, turn[side], inner + outer, diameter) - inner
    angles = (np.arange(_SECTORS) + 0.5) * 2 * np.pi / _SECTORS
    # The side that is hidden has no rim.
    counts = np.bincount((turn[side & (distance < 1.2)] * _SECTORS).astype(np.intp), minlength=_SECTORS)
    if 4 <= (shown := counts > 0.3 * quantile(counts, 0.8)).sum() < 0.85 * _SECTORS:
        rim = np.where(shown, rim, median(rim[shown]))
    plane, uneven = _robust_plane(np.cos(angles), np.sin(angles), rim)
    slope, whole, at_rim = np.hypot(*plane[1:]), quantile(rim, 0.1), plane[0]
    whole = min(whole, plane[0] - 1.1 * slope)

    core = chosen & (distance < 0.5) & (np.abs(out - plane[0]) < slope + 0.35 * diameter)
    # A face fills the core about as densely as the side is filled; strays do not.
    has_face = bool(core.sum() > max(8, 0.01 * side.sum() * radius / inner))
    if has_face:
        x, y = distance[core] * np.cos(2 * np.pi * turn[core]), distance[core] * np.sin(2 * np.pi * turn[core])
        plane, scatter = _robust_plane(x, y, out[core])
        slope = np.hypot(*plane[1:])
        whole = min(whole, plane[0] - 1.15 * slope - 3 * scatter)
        uneven = float(np.linalg.norm([uneven, 2 * scatter, plane[0] - at_rim]))
    slant = float(np.degrees(np.arctan(slope / radius)))
    return End(
        near + outward * float(plane[0]),
        near + outward * float(whole - _MARGIN),
        slant,
        has_face,
        uneven,
        float(at_rim - whole + _MARGIN),
    )


def _rim(along: Array, turn: Array, extent: float, diameter: float) -> Array:
    """How far the surface runs in each sector, from 0."""
    bins = 480
    width = extent / bins
    cell = (turn * _SECTORS).astype(np.int32) * bins + np.minimum((along / width).astype(np.int32), bins - 1)
    counts = np.bincount(cell, minlength=_SECTORS * bins).reshape(_SECTORS, bins)
    window = max(int(max(0.15 * diameter, 2.0) / width), 1)
    total = np.cumsum(counts, axis=1)
    behind = total - np.pad(total, ((0, 0), (window, 0)))[:, :bins]
    dense = behind > 0.2 * quantile(behind[:, : bins // 2], 0.75)
    # Whatever lies past a stretch that is empty all round is another object.
    alive = dense.sum(axis=0) > 0
    last_ring = int(bins * (1 - _SEARCH * diameter / extent))
    beyond = np.flatnonzero(~alive[last_ring:])
    if len(beyond):
        dense[:, last_ring + beyond[0] :] = False
    last = bins - 1 - (dense & (counts > 0))[:, ::-1].argmax(axis=1)
    return np.asarray(np.where(dense.any(axis=1), last + 0.5, last_ring) * width)


def _robust_plane(x: Array, y: Array, height: Array) -> tuple[Array, float]:
    """Level and two slopes, and the scatter about them."""
    design = np.c_[np.ones(len(x)), x, y]
    plane = np.array([median(height), 0, 0])
    for _ in range(8):
        miss = height - design @ plane
        scatter = MAD_TO_SIGMA * float(median(np.abs(miss))) + 1e-3
        weighted = design.T / (1 + (miss / (2 * scatter)) ** 2)
        before, plane = plane, np.linalg.solve(weighted @ design + 1e-9 * np.eye(3), weighted @ height)
        if np.abs(plane - before).max() < 0.02 * scatter:
            break
    return plane, scatter
