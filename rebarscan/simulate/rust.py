"""Corrosion, by processes that leave unlike surfaces. Each gives the depth lost over a `ReliefSheet`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.simulate.relief import CELL, ReliefSheet, ease

PROCESSES = ("spreading", "pitting", "waist", "even", "worn")
_ROUNDING = 0.5  # mm; a crest of that radius dissolves twice as fast as a flat


@dataclass(frozen=True)
class Rust:
    process: str
    loss: float  # share of the area, on average over the bar
    cover: float = 0.5  # share of the surface

    def depth(self, sheet: ReliefSheet, rolled: Callable[[], Array], draw: np.random.Generator) -> Array:
        """`rolled` gives the radius before corrosion."""
        if self.process == "worn":
            return _worn(sheet, rolled(), self.loss, draw)
        process = {"spreading": _spreading, "pitting": _pitting, "waist": _waist, "even": _even}[self.process]
        radius, along = sheet.diameter / 2, sheet.coordinates[0][:, 0]
        depth = process(sheet, self.cover, draw)
        on_bar = depth[along <= sheet.length]
        # The factor f at which the mean of 1 - (1 - f·depth/radius)² is the loss.
        mean, square = on_bar.mean() / radius, (on_bar**2).mean() / radius**2
        factor = (mean - np.sqrt(max(mean**2 - square * self.loss, 0))) / square
        return np.asarray(np.minimum(factor * depth, 0.6 * radius))


def _exposure(sheet: ReliefSheet, draw: np.random.Generator) -> Array:
    """When chloride reaches each place: it creeps out from flaws in the cover, fastest along the bar."""
    (along, around), cover_side = sheet.coordinates, draw.uniform(0, sheet.girth)
    along, around = along + 7 * sheet.noise(draw, 60, 4, 2), around + 2.5 * sheet.noise(draw, 30, 3, 2)
    arrival = np.full(sheet.shape, np.inf)
    for _ in range(2 + int(sheet.length / 45)):
        at, side = draw.uniform(-20, sheet.length + 20), draw.normal(cover_side, 0.17 * sheet.girth)
        distance = np.hypot((along - at) / draw.uniform(2, 4), sheet.arc_from(around, side))
        arrival = np.minimum(arrival, draw.exponential(4) + distance)
    return arrival


def _spreading(sheet: ReliefSheet, cover: float, draw: np.random.Generator) -> Array:
    """Steel dissolves from the time that chloride arrives, at a rate that varies from grain to grain."""
    arrival = _exposure(sheet, draw)
    now = np.quantile(arrival, cover) if cover < 1 else 1.15 * arrival.max()
    rate = np.exp(0.22 * sheet.noise(draw, 7, 0.9, 1.5) + 0.15 * sheet.noise(draw, 40, 8, 3))
    return np.asarray(np.maximum(now - arrival, 0) * rate)


def _pitting(sheet: ReliefSheet, cover: float, draw: np.random.Generator) -> Array:
    """Thousands of pits start where chloride has come, and dig into each other. Steel between them stays intact."""
    arrival, (along, around), depth = _exposure(sheet, draw), sheet.coordinates, np.zeros(sheet.shape)
    chance = np.maximum(np.quantile(arrival, min(1.15 * cover, 1)) - arrival, 0).ravel() ** 0.5
    cell, most = float(along[1, 0]), sheet.shape[1] // 2 - 1
    while (depth > 0).mean() < min(cover, 0.97):
        rows, columns = np.divmod(draw.choice(chance.size, 200, p=chance / chance.sum()), sheet.shape[1])
        for row, column, size in zip(rows, columns, draw.weibull(1.6, 200) * 1.5 + 0.3, strict=True):
            reach = min(int(size / cell) + 1, most)
            near = np.arange(max(row - 2 * reach, 0), min(row + 2 * reach + 1, len(depth)))
            beside = np.arange(column - reach, column + reach + 1) % sheet.shape[1]
            apart = ((along[near] - along[row]) / 1.4) ** 2 + sheet.arc_from(around[beside], around[column]) ** 2
            depth[np.ix_(near, beside)] += np.maximum(size**2 - apart, 0) ** 0.75
    return depth


def _waist(sheet: ReliefSheet, cover: float, draw: np.random.Generator) -> Array:
    """Loss all round, as at a crack or a leaking joint, over `cover` of the length."""
    (along, around), half = sheet.coordinates, cover * sheet.length / 2
    middle = sheet.length / 2 + draw.uniform(-0.3, 0.3) * (sheet.length - 2 * half)
    inward = 1 - ((along + 3 * sheet.noise(draw, 30, 4) - middle) / half) ** 2
    side = 1 + 0.2 * np.cos(2 * np.pi * (around / sheet.girth + draw.random()))
    return np.asarray(np.maximum(inward, 0) ** 1.2 * side * np.exp(0.15 * sheet.noise(draw, 9, 1)))


def _even(sheet: ReliefSheet, cover: float, draw: np.random.Generator) -> Array:
    """Impressed current: a smooth layer all round, over `cover` of the length between coatings that it creeps under."""
    along, half = sheet.coordinates[0], cover * sheet.length / 2
    middle = sheet.length / 2 + draw.uniform(-0.3, 0.3) * (sheet.length - 2 * half)
    inward = half - np.abs(along + sheet.noise(draw, 20, 3) - middle)
    bare = ease(inward / draw.uniform(3, 16) + 0.5) if cover < 1 else 1
    return np.asarray(bare * (1 + draw.uniform(0.05, 0.12) * sheet.noise(draw, 15, 1)))


def _worn(sheet: ReliefSheet, rolled: Array, loss: float, draw: np.random.Generator) -> Array:
    """All of the surface recedes along its normal, and fastest where it is convex, so the ribs round off and go."""
    rate = np.exp(0.25 * sheet.noise(draw, 30, 3, 2) + 0.25 * sheet.noise(draw, 5, 0.9, 1.5))
    radius, step, modes = rolled.copy(), 0.02, ("nearest", "wrap")
    on_bar = sheet.coordinates[0][:, 0] <= sheet.length
    while (radius[on_bar] ** 2).mean() > (1 - loss) * (rolled[on_bar] ** 2).mean():
        slope = ndimage.gaussian_gradient_magnitude(radius, 1, mode=modes) / CELL
        evened = ndimage.gaussian_filter(radius, np.sqrt(2 * _ROUNDING * step) / CELL, mode=modes)
        radius = np.clip(evened - step * rate * np.hypot(1, slope), 0.1 * sheet.diameter, radius)
    return np.asarray(rolled - radius)
