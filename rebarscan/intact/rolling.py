"""What rolling and bending allow, as Gaussian priors on the size, the axis and the outline of a bar."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rebarscan._numerics.arrays import Array, ease, within
from rebarscan._numerics.smoothing import penalty_bands
from rebarscan.centreline import Arc, Centreline
from rebarscan.intact import priors
from rebarscan.relief.cells import COLUMNS, Cells, shares_of
from rebarscan.settings import Spans

_NEARBY = np.array([1, 2, 3, 2, 1]) / 9  # weights of the rings that show a change

# The outline's cosines and then its sines, and the rows that give their amplitudes.
_ORDERS = np.r_[1 : COLUMNS // 2 + 1, 1 : COLUMNS // 2]
_PHASES = np.outer(_ORDERS, np.arange(COLUMNS)) * 2 * np.pi / COLUMNS
_WAVES = np.vstack([np.cos(_PHASES[: COLUMNS // 2]), np.sin(_PHASES[COLUMNS // 2 :])])
_AMPLITUDES = _WAVES / (_WAVES**2).sum(axis=1, keepdims=True)
_EVERY_HARMONIC = _AMPLITUDES.T @ _AMPLITUDES
_PLAIN_OUTLINE = np.select(
    [_ORDERS == 2, _ORDERS == 3, _ORDERS % 2 == 0],
    [priors.OVALITY, priors.THREE_LOBES, priors.EVEN_ORDERS],
    priors.ODD_ORDERS,
)
_RIBBED_OUTLINE = np.where(_ORDERS % 2, _PLAIN_OUTLINE, priors.LONG_RIBS)


@dataclass(frozen=True)
class Course:
    """How the centreline runs through the cells."""

    curvature: Array  # (rows - 2, 2): second differences of the poles, in their slices
    bent: Array  # (rows,): in or near any bend
    forming: Array  # (bends, rows): how far each row lies in each bend that was made on a mandrel, from 0 to 1

    @classmethod
    def of(cls, line: Centreline, bends: list[Arc], stations: Array) -> Course:
        second = np.diff(line.poles_at(stations), 2, axis=0)
        curvature = np.einsum("nij,nj->ni", line.frames_at(stations[1:-1])[:, :2], second)
        bent = within(stations, [(bend.start - line.diameter, bend.end + line.diameter) for bend in bends])
        return cls(curvature, bent, forming_shares(bends, stations, line.diameter))


def formed_bends(bends: list[Arc], diameter: float) -> list[Arc]:
    """Those that were made on a mandrel."""
    return [bend for bend in bends if bend.is_hook or bend.radius < priors.WIDEST_MANDREL_D * diameter]


def forming_shares(bends: list[Arc], stations: Array, diameter: float) -> Array:
    """(bends, stations): how far each station lies in each of those, from 0 to 1."""
    inward = [np.minimum(stations - bend.start, bend.end - stations) for bend in formed_bends(bends, diameter)]
    return ease(np.reshape(inward, (-1, len(stations))) / diameter + 0.5)


def forming_waves(angle: Array) -> Array:
    """The shapes (5, ...) that a mandrel may add to the outline."""
    return np.array([np.ones_like(angle), np.cos(2 * angle), np.sin(2 * angle), np.cos(3 * angle), np.sin(3 * angle)])


@lru_cache(maxsize=4)
def shared_shapes(bends: int, diameter: float) -> Array:
    """Precisions of a step of the whole axis, which is all but free, and of each bend's forming."""
    return np.asarray((np.concatenate([[0.02, 0.02], *[priors.FORMING] * bends]) * diameter / 2) ** -2.0)


def rolled_size(cells: Cells, strained: Spans = (), scatter: float = priors.ROLLED_DRIFT) -> Array:
    """Bands of a Matérn 3/2 process: the size drifts slowly, and keeps near its mean. Yield is less even."""
    count, reach = len(cells.stations), priors.STRAIN_LENGTH_D * cells.diameter
    length = np.where(inside := within(cells.stations, strained), reach, priors.DRIFT_LENGTH) / cells.step
    weight = 1 / (4 * length * (np.where(inside, scatter, priors.ROLLED_DRIFT) * cells.diameter / 4) ** 2)
    return np.asarray(sum(penalty_bands(count, k, f * weight * length ** (2 * k)) for k, f in enumerate((1, 2, 1))))


def drift_covariance(stations: Array) -> Array:
    """Of the relative rolled area between these stations, under the same process."""
    apart = np.abs(stations[:, None] - stations) / priors.DRIFT_LENGTH
    return np.asarray(priors.ROLLED_DRIFT**2 * (1 + apart) * np.exp(-apart))


def free_size(size: Array, step: float) -> Array:
    """Bands of a size that takes steps of about `step` from row to row, and larger ones where it already does."""
    bands = penalty_bands(len(size), 1, 1 / (step**2 + (size[1:] - size[:-1]) ** 2))
    bands[0] += 1e-6
    return bands


def stiff_axis(cells: Cells, course: Course, centre: Array, intact: Array, blur: float) -> tuple[Array, Array]:
    """Bands and right-hand sides (rows, 2) for steps of the centre: curvature changes seldom, but then by any amount.

    This acts on the axis in space, so a centreline that swerved at a pit is no reason for the axis to. A change of
    curvature is believed in a bend, and where steel is intact all round; those rings also show how wavy the bar is.
    """
    curvature = course.curvature + centre[2:] - 2 * centre[1:-1] + centre[:-2]
    change = curvature[1:] - curvature[:-1]
    shown = np.correlate(change[:, 0] ** 2 + change[:, 1] ** 2, _NEARBY, "full")[2:-2]
    share, all_round = shares_of(intact[1:-2])
    on_an_arc = priors.BELIEF_IN_AN_ARC * np.minimum(share / 0.4, 1) ** 2
    sure = np.maximum(np.minimum(all_round / 0.7, 1) ** 2 + 1e-6, on_an_arc)
    usual = np.exp(sure @ np.log(shown + 1e-20) / sure.sum())
    wander = priors.AXIS_WANDER_D * cells.diameter * (10 * cells.step / cells.diameter) ** 2.5
    belief = priors.DOUBTED_CHANGE + priors.BELIEVED_CHANGE * np.maximum(sure, course.bent[1:-2])
    stiffness, pull = np.zeros(len(centre)), np.zeros((len(centre) + 3, 2))
    stiffness[1:-2] = 1 / (wander**2 + usual + belief * shown + (priors.AXIS_GIVE * blur) ** 2)
    bands = penalty_bands(len(centre), 3, stiffness)
    bands[0] += 1e-2
    pull[3:-3] = stiffness[1:-2, None] * change
    return bands, pull[3:] - pull[:-3] + 3 * (pull[1:-2] - pull[2:-1])


def any_outline(typical: Array, depth: float, diameter: float, ribbed: bool) -> Array:
    """Precision of the outline's columns. A harmonic of the typical outline is free, if corrosion cannot explain it."""
    power = np.bincount(_ORDERS, (_AMPLITUDES @ typical) ** 2)[_ORDERS]
    unexplained = np.maximum(power - (3 * depth / _ORDERS) ** 2, 0) * (_ORDERS > 1)
    variance = ((_RIBBED_OUTLINE if ribbed else _PLAIN_OUTLINE) * diameter / 2) ** 2 + unexplained
    return np.asarray(_AMPLITUDES.T / variance @ _AMPLITUDES)


def round_core(diameter: float, free: Array) -> Array:
    """Precision of a plain outline of any size, each of whose columns may depart from it by so many mm."""
    covariance = _WAVES.T * (_PLAIN_OUTLINE * diameter / 2) ** 2 @ _WAVES + np.diag(free**2) + diameter**2
    return np.linalg.inv(covariance)


def same_outline(diameter: float) -> Array:
    """The precision of another bar's outline as a guide to this one's."""
    return np.asarray(_EVERY_HARMONIC / (priors.ODD_ORDERS * diameter / 4) ** 2)


def without_offset(outline: Array) -> Array:
    """Less its mean and its first harmonic, which are a size and a centre."""
    first = _ORDERS == 1
    return np.asarray(outline - outline.mean() - _AMPLITUDES[first] @ outline @ _WAVES[first])
