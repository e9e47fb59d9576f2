"""The worst section to expect in a longer member, from the blocks of one sample or of several."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rebarscan import mechanics
from rebarscan._numerics.arrays import COVERAGE, Array
from rebarscan.errors import RebarScanError
from rebarscan.forces.residual import ResidualBar
from rebarscan.mechanics.extremes import FEWEST_BLOCKS, independent_blocks
from rebarscan.notices import Notice, notice
from rebarscan.settings import Settings

_WIDEST = 50  # points of loss; an interval over half of the section tells nothing
_MORE_BAR = (1.5, 2, 3, 5, 10, 20)  # times what was scanned
_UNLIKELY = 0.01  # the chance of the largest block under the fitted law


@dataclass(frozen=True)
class Extreme:
    maxima: list[float]
    location: float
    scale: float
    independent_blocks: float
    expected: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Extremes:
    member_length_mm: float
    block_length_mm: float
    blocks: int
    loss_percent: Extreme
    depth_mm: Extreme
    min_area_mm2: float
    yield_force_kN: float | None = None
    ultimate_force_kN: float | None = None
    lower_yield_force_kN: float | None = None
    lower_ultimate_force_kN: float | None = None

    def with_forces(self, area: float, fy: float | None, fu: float | None) -> "Extremes":
        expected, lower = (
            area * (1 - loss / 100) / 1000 for loss in (self.loss_percent.expected, self.loss_percent.upper)
        )
        return replace(
            self, yield_force_kN=fy and fy * expected, ultimate_force_kN=fu and fu * expected,
            lower_yield_force_kN=fy and fy * lower, lower_ultimate_force_kN=fu and fu * lower,
        )  # fmt: skip


def extremes_of(bars: list[ResidualBar], given: Settings) -> tuple[Extremes | None, list[Notice]]:
    """Gumbel fits to the worst of each block. None without the member's length."""
    member, block = given.member_length_mm, given.block_length_mm
    if member is None:
        return None, []
    losses, depths, length = [], [], 0.0
    for bar in bars:
        if (slices := bar.slices) and len(slices.area) * slices.step >= block:
            losses.append(mechanics.block_maxima(100 * (1 - slices.area / bar.nominal.area_mm2), slices.step, block))
            depths.append(mechanics.block_maxima(slices.depth, slices.step, block))
            length += len(slices.area) * slices.step
    if (blocks := sum(map(len, losses))) < FEWEST_BLOCKS:
        text = (
            f"The worst section in {member:g} mm is unknown: the scans hold {blocks} block(s) of {block:g} mm, "
            f"and it takes {FEWEST_BLOCKS}. Scan at least {(FEWEST_BLOCKS - blocks) * block:g} mm more, or pool "
            "bars in a campaign."
        )
        return None, [notice("too_few_blocks", text)]
    area, radius = np.mean([(bar.nominal.area_mm2, bar.nominal.diameter_mm / 2) for bar in bars], axis=0).tolist()
    level = max(COVERAGE * bar.errors.level / bar.nominal.area_mm2 for bar in bars)
    try:
        loss = _extreme(losses, member * blocks / length, 100 * level, 100)
        depth = _extreme(
            depths, member * blocks / length / min(bar.seen_share for bar in bars), level * radius / 2, 2 * radius
        )
    except RebarScanError as error:
        return None, [notice("too_few_blocks", f"The worst section in {member:g} mm is unknown: {error}.")]
    if loss.upper - loss.lower > _WIDEST:
        text = f"The worst section in {member:g} mm is unknown: {length:.0f} mm of bar are too few samples for it. "
        return None, [notice("too_few_blocks", text + _more_bar(loss, member * blocks / length, length))]
    text = (
        f"The worst section in {member:g} mm is extrapolated from {length:.0f} mm of bar. It holds only if the whole "
        "member was exposed as that was; a crack or a leaking joint elsewhere is not in it."
    )
    notices = [notice("extremes_extrapolated", text), *_on_fit(loss, "loss"), *_on_fit(depth, "pit")]
    return Extremes(member, length / blocks, blocks, loss, depth, area * (1 - loss.expected / 100)), notices


def _extreme(samples: list[Array], blocks: float, level_error: float, most: float) -> Extreme:
    maxima, worth = np.concatenate(samples), independent_blocks(samples)
    expected, lower, upper = mechanics.worst_in_length(maxima, blocks, worth)
    lower = min(lower, _surely_passed(maxima, blocks))
    lower, upper = (
        expected - np.hypot(expected - lower, level_error),
        expected + np.hypot(upper - expected, level_error),
    )
    if blocks >= len(maxima):  # a member that holds the samples is no better than they are
        expected, upper = max(expected, maxima.max()), max(upper, maxima.max())
    figures = np.clip([expected, lower, upper], 0, most).tolist()
    return Extreme(maxima.tolist(), *mechanics.fit_gumbel(maxima), worth, *figures)


def _more_bar(loss: Extreme, blocks: float, length: float) -> str:
    """How much would narrow the interval enough, if it had corroded as these samples did."""
    maxima = np.array(loss.maxima)
    for times in _MORE_BAR:
        repeated = np.tile(maxima, math.ceil(times))
        _, lower, upper = mechanics.worst_in_length(repeated, blocks, times * loss.independent_blocks)
        if upper - min(lower, _surely_passed(repeated[: int(times * len(maxima))], blocks)) < _WIDEST:
            return f"It takes about {(times - 1) * length / 1000:.1f} m more; scan that, or pool bars in a campaign."
    return (
        f"They differ so much that even {(_MORE_BAR[-1] - 1) * length / 1000:.0f} m more would leave the loss open by "
        "half of the section; inspect the member itself."
    )


def _on_fit(extreme: Extreme, what: str) -> list[Notice]:
    beyond = len(extreme.maxima) * np.exp(-(max(extreme.maxima) - extreme.location) / extreme.scale)
    text = (
        f"The worst {what} in the scan is far beyond the Gumbel law of the other blocks. It has another cause, so the "
        "member may hold worse than the interval."
    )
    return [notice("extremes_misfit", text)] if beyond < _UNLIKELY else []


def _surely_passed(maxima: Array, blocks: float) -> float:
    """What the member's worst exceeds under any law, 39 times in 40. Patches level off where Gumbel's tail goes on."""
    rank = np.arange(len(maxima))
    none_worse = np.cumprod((len(maxima) - rank) / (len(maxima) + blocks - rank))
    return float(np.r_[np.sort(maxima)[::-1], 0][np.count_nonzero(none_worse > 0.025)])
