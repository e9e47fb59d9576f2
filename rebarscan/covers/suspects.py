"""Parts of the surface that may be covers."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, masked_quantile, median, quantile, runs
from rebarscan.covers import priors
from rebarscan.covers.standing import Standing
from rebarscan.covers.traits import Traits, traits_of
from rebarscan.intact import smooth_share
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER
from rebarscan.surface import patches

_BESIDE_STEP = ROWS_PER_DIAMETER // 2 - 1  # rings on each side, whose means give its rise


def raised_patches(standing: Standing, among: Array) -> list[Array]:
    """The mask of each patch of those cells that stands plainly above the fitted bar."""
    cells, height, spread = standing.cells, standing.height, np.sqrt(standing.variance)
    among = among & cells.seen
    peak = np.maximum(priors.PEAK * spread, priors.THINNEST)
    is_solid = ndimage.uniform_filter((among & (height > peak)).astype(np.float32), 3, mode=ON_BAR) > 0.7
    is_solid |= ndimage.minimum_filter1d(among & (height > peak + priors.THINNEST_CABLE), _BESIDE_STEP, axis=0)
    if not is_solid.any():
        return []
    over_ribs = height
    if standing.model.pattern.is_ribbed:
        over_ribs = ndimage.uniform_filter1d(height * cells.seen, ROWS_PER_DIAMETER, axis=0)
        is_solid &= over_ribs > priors.THINNEST
    is_raised = among & (height > np.maximum(priors.FOOT * spread, priors.THINNEST / 2))
    # The flank of a rib shows no height, so it must not cut a patch in two.
    is_raised = ndimage.grey_closing(is_raised, 3, mode=ON_BAR) & among
    cell_area = cells.step * np.pi * cells.diameter / COLUMNS
    labels, count = patches(is_raised, is_solid, round(priors.SMALLEST_D2 * cells.diameter**2 / cell_area))
    found = (labels == number for number in range(1, count + 1))
    return [patch for patch in found if not _is_misplaced_rib(without_skirt(patch, standing), height, over_ribs)]


def without_skirt(patch: Array, standing: Standing) -> Array:
    """Less what stands far lower than the rest. High steel, or an error of the fit, runs on from a cover's edge.

    A patch that goes all round is judged ring by ring, as the steel under it may be pitted.
    """
    height = np.maximum(standing.height, 1e-6)
    if goes_all_round(patch, standing.cells.seen):
        ring_means = (height * patch).sum(axis=1) / np.maximum(patch.sum(axis=1), 1)
        height = np.broadcast_to(ring_means[:, None], patch.shape)
    usual = float(np.average(height[patch], weights=height[patch]))  # by volume, so that a wide skirt counts little
    return np.asarray(patch & (height >= np.interp(usual, *priors.SKIRT) * usual))


def goes_all_round(patch: Array, seen: Array) -> bool:
    """Whether it holds nearly all the cells that are `seen` in its rings."""
    return bool(patch.sum() > priors.ALL_ROUND * seen[patch.any(axis=1)].sum())


def _is_misplaced_rib(patch: Array, height: Array, over_ribs: Array) -> bool:
    """A rib that is fitted out of place leaves a hollow beside each hump: along the bar, or round it if it is long."""
    usual = median(height[patch])
    if median(over_ribs[patch]) < priors.LEFT_OVER_RIBS * usual:
        return True
    is_long = patch.any(axis=1).sum() > priors.LONGEST_MARK_D * ROWS_PER_DIAMETER
    return bool(is_long and median(ndimage.minimum_filter1d(over_ribs, 7, axis=1, mode="wrap")[patch]) < -0.9 * usual)


def on_one_side(standing: Standing) -> list[Array]:
    """Patches that stand above the fit, and that neither the mill, a mandrel nor a cutter can have left."""
    may_be_misfit = standing.in_bend[:, None] & (standing.height < priors.BEND_MISFIT_D * standing.cells.diameter)
    is_squashed = ~standing.model.usable[standing.scan.row_at(standing.cells.stations), None]
    raised = raised_patches(standing, standing.bare & ~may_be_misfit & ~is_squashed)
    return [patch for patch in raised if not (_may_be_mill_mark(patch, standing) or _is_least_worn(patch, standing))]


def _is_least_worn(patch: Array, standing: Standing) -> bool:
    """Where a side of a bar, or most of its ribs, has corroded all along, the least worn steel stands above the usual.

    The fit from above passes over such steel at no cost. It may pass over a cover too, but must swell there to do so.
    """
    if not standing.fits_as_well_from_above:
        return False
    free = standing.model.free
    elsewhere = ~ndimage.maximum_filter(patch.any(axis=1), ROWS_PER_DIAMETER + 1)
    unswollen = replace(free, size=np.minimum(free.size, free.size[elsewhere].max())) if elsewhere.any() else free
    return bool(median(standing.model.fitter.heights(unswollen)[patch]) < priors.THINNEST)


def _may_be_mill_mark(patch: Array, standing: Standing) -> bool:
    """Letters and thickened ribs are short, and stand no higher than the other ribs."""
    cells, pattern, grid = standing.cells, standing.model.pattern, standing.grid
    if not pattern.is_ribbed or patch.any(axis=1).sum() > priors.LONGEST_MARK_D * ROWS_PER_DIAMETER:
        return False
    on_patch, over_a_rib = cells.on_grid(patch, grid), grid.rows_in(1.5 * grid.diameter)
    near = np.ix_(ndimage.maximum_filter1d(on_patch.any(axis=1), over_a_rib), on_patch.any(axis=0))
    radius = standing.scan.surface.radius[near]
    crests = ndimage.maximum_filter1d(radius - standing.fine_height[near], over_a_rib, axis=0)
    return bool(quantile((radius - crests)[on_patch[near]], 0.9) < priors.THINNEST)


def between_edges(standing: Standing, among: Array) -> list[Array]:
    """The rings between a sharp step up and the next one down, each all round the bar.

    A label that was stuck on corroded steel follows that, and so keeps no level.
    """
    radius = standing.height + standing.fit.size[:, None]
    rise, is_known = radius[2:] - radius[:-2], among[2:] & among[:-2]
    is_shown = is_known.sum(axis=1) > among.sum(axis=1).max() / 2
    up, down = (is_shown & (masked_quantile(side * rise, is_known, 0.25, 1) > priors.THINNEST) for side in (1, -1))
    edges = sorted((stop, is_up) for is_up, steps in ((True, up), (False, down)) for _, stop in runs(steps))
    rings = np.arange(len(radius))[:, None]
    return [
        (rings >= start) & (rings < stop) & among
        for (start, rises), (stop, rises_again) in pairwise(edges)
        if rises and not rises_again and _BESIDE_STEP < stop - start < priors.WIDEST_LABEL / standing.cells.step
    ]


def above_steps(standing: Standing, chance_of: Callable[[Traits], float]) -> list[Array]:
    """For each level from which an abrupt step rises all round the bar, from the top down: the rings above it.

    The fit follows such rings, as it does any change of size. Most low steps are yield fronts or the walls of pits, so
    such a step must have some chance of being a cover's.
    """
    radius, bare = standing.height + standing.fit.size[:, None], standing.bare
    size, steep = masked_quantile(radius, bare, 0.6, axis=1), priors.STEEPER_THAN_YIELD_D * standing.cells.diameter
    levels: list[tuple[float, Array]] = []
    for foot, rise, top in sorted(_steps(radius, bare, steep), key=lambda step: -step[0] - step[1] / 3):
        labels, _ = ndimage.label(size > (level := foot + rise / 3))
        # Rolling is the same all along the bar, so whatever is as thick elsewhere is suspect too.
        is_as_thick = size > foot + max(2 * rise / 3, steep)
        is_as_thick[top] = True
        rings = np.isin(labels, labels[is_as_thick]) & (labels > 0)
        rings = _above_nearest_steel(rings, size, standing)
        if not 0 < rings.mean() <= priors.MOST_COVERED or _shows_the_rolls(rings, standing) > priors.SHOWS_SIZE:
            continue
        under = standing.fit.size[top] - rise
        if rise <= steep and chance_of(_traits_above(under, rings, standing)) < priors.WORTH_A_TRIAL:
            continue
        if levels and level > levels[-1][0] - max(steep / 2, rise / 6):
            levels[-1][1][rings] = True
        else:
            levels.append((level, rings))
    return [rings[:, None] & bare for _, rings in levels[: priors.LEVELS]]


def _traits_above(foot: float, rings: Array, standing: Standing) -> Traits:
    """Those of the rings, if the bar's mean radius under them is `foot`: a forecast of their trial, with no new fit."""
    fit = standing.fit
    size = np.where(rings, foot, fit.size)
    under = replace(fit, size=size, intact=fit.intact * ~rings[:, None])
    forecast = replace(standing, fit=under, height=standing.height + (fit.size - size)[:, None])
    traits = traits_of(rings[:, None] & standing.bare, forecast, standing.cells.seen & ~standing.bare)
    return replace(traits, on_one_side=False)


def _above_nearest_steel(rings: Array, size: Array, standing: Standing) -> Array:
    """Less each stretch that is no thicker than the smooth steel to either side: it only lies beside a hollow."""
    rings, smooth = rings.copy(), np.flatnonzero((standing.smooth.mean(axis=1) > priors.SHOWS_LEVEL) & ~rings)
    for start, stop in runs(rings):
        sides = smooth[smooth < start][-ROWS_PER_DIAMETER:], smooth[smooth >= stop][:ROWS_PER_DIAMETER]
        levels = [median(standing.fit.size[side]) for side in sides if len(side)]
        rings[start:stop] = not levels or median(size[start:stop]) > min(levels) + priors.THINNEST / 2
    return rings


def _shows_the_rolls(rings: Array, standing: Standing) -> float:
    """The share of the circumference on which, for a diameter of these rings, ribs repeat as rolled ones do.

    A trial could not show that: it finds the ribs without these rings, and so loses count of them there.
    """
    model = standing.model
    if not model.pattern.is_ribbed:
        return 0.0
    smooth, height = smooth_share(model.fitter, model.free)[rings], model.fitter.heights(model.free)[rings]
    off_flanks = smooth / (1 + model.fitter.cells.slack[rings] / priors.ROUGHEST_ROLLED**2) ** 2
    excess = (off_flanks * (height**2 - priors.ROUGHEST_ROLLED**2)).sum(axis=1)
    is_rolled = ndimage.uniform_filter(excess, 2 * ROWS_PER_DIAMETER) < 0
    return float((ndimage.minimum_filter(smooth.mean(axis=1), ROWS_PER_DIAMETER) * is_rolled).max())


def _steps(radius: Array, bare: Array, steep: float) -> list[tuple[float, float, int]]:
    """The radius at the foot of each, its rise, and a ring at its top. One that rises by `steep` need not be abrupt."""
    rings, shift = np.arange(len(radius)), _BESIDE_STEP // 2 + 1
    means = ndimage.uniform_filter1d(radius, _BESIDE_STEP, axis=0, mode="nearest")
    behind, ahead = means.take(rings - shift, axis=0, mode="clip"), means.take(rings + shift + 1, axis=0, mode="clip")
    at_once = radius.take(rings + 1, axis=0, mode="clip") - radius.take(rings - 1, axis=0, mode="clip")
    is_known = ndimage.minimum_filter1d(bare, 2 * _BESIDE_STEP + 3, axis=0, mode="constant")
    is_shown = is_known.sum(axis=1) > bare.sum(axis=1).max() / 2
    rise, abrupt = (
        np.where(is_shown, masked_quantile(each, is_known, 0.5, 1), 0) for each in (ahead - behind, at_once)
    )
    takes_part = is_known & ((ahead - behind) * rise[:, None] > 0.3 * rise[:, None] ** 2)
    is_all_round = takes_part.sum(axis=1) > 0.7 * is_known.sum(axis=1)
    is_abrupt = (np.abs(rise) > priors.THINNEST) & (abrupt * rise > priors.ABRUPT * rise**2)
    steps = []
    for start, stop in runs(is_all_round & (is_abrupt | (np.abs(rise) > steep))):
        ring = start + int(np.abs(rise[start:stop]).argmax())
        side = int(np.sign(rise[ring]))
        low, high = (each[ring][is_known[ring]] for each in (behind, ahead)[::side])
        least = max(quantile(high - low, 0.25), priors.THINNEST)  # pits at its foot only add to the rise
        steps.append((float(median(high) - least), float(least), ring + shift * side))
    return steps


def above_the_smooth(standing: Standing) -> list[Array]:
    """Patches that stand above a bar which is fitted to the smooth surface alone.

    Mortar on half of a bar spoils its pattern, so that nothing stands plainly above the usual fit.
    """
    if standing.fit.texture.height < priors.SPOILT_FIT or standing.is_rolled_from_above:
        return []
    is_rough = standing.cells.sampled(standing.grain > standing.roughest_smooth, standing.grid)
    is_rough = ndimage.median_filter(is_rough, 5, mode="nearest") & standing.bare
    rough = standing.covered | standing.on_grid([is_rough])
    if is_rough.sum() < priors.LEAST_ROUGH * standing.bare.sum() or not standing.leaves_enough(rough):
        return []
    smooth = standing.with_covers(rough)
    if smooth.fit.texture.height > priors.SPOILT_FIT:
        return []
    raised = smooth.on_grid(raised_patches(smooth, smooth.cells.seen)) & ~standing.covered
    return [standing.cells.sampled(raised, standing.grid)] if raised.any() else []


def cables(standing: Standing) -> list[Array]:
    """Narrow ridges that run one way from a cover. The fit takes one that is half as long as the bar for a long rib."""
    covered, found = standing.cells.seen & ~standing.bare, []
    for start, stop in runs(np.asarray(covered.any(axis=1) & standing.bare.any(axis=1))):
        sides = [standing.bare.copy(), standing.bare.copy()]
        sides[0][start:], sides[1][:stop] = False, False
        if min(side.any(axis=1).sum() for side in sides) < ROWS_PER_DIAMETER:
            continue
        before, after = (np.nan_to_num(masked_quantile(standing.height, side, 0.5)) for side in sides)
        for side, higher in zip(sides, (before - after, after - before), strict=True):
            is_ridge = ndimage.white_tophat(higher, 5, mode="wrap") > priors.THINNEST_CABLE
            if (is_ridge := is_ridge & covered[start:stop].any(axis=0)).any():
                found.append(side & ndimage.maximum_filter(is_ridge, 3, mode="wrap"))
    return found
