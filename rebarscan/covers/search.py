"""Takes the covers off a bar by trial: it is fitted without what is suspect, and what stands above it is judged."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, median, quantile, runs
from rebarscan.covers import priors
from rebarscan.covers.listing import Cover, list_covers
from rebarscan.covers.plain import plainly_covered
from rebarscan.covers.standing import Standing
from rebarscan.covers.suspects import (
    above_steps,
    above_the_smooth,
    between_edges,
    cables,
    goes_all_round,
    on_one_side,
    raised_patches,
    without_skirt,
)
from rebarscan.covers.traits import Traits, edge_of, traits_of
from rebarscan.covers.verdict import chance_of_cover
from rebarscan.intact import RolledBar
from rebarscan.relief import sizes_sold
from rebarscan.settings import Settings
from rebarscan.sizes import SizeFits
from rebarscan.surface import ScannedBar


@dataclass(frozen=True)
class PerhapsCover:
    """A stretch that counts as steel, since that gives the greater loss."""

    span: tuple[float, float]
    bare_radius: float  # the mean radius of the thickest steel, if it is a cover, mm


@dataclass(frozen=True)
class BareSteel:
    scan: ScannedBar  # with its covers on
    model: RolledBar  # of the steel alone
    covers: list[Cover]
    undecided: list[PerhapsCover]


def bare_steel(scan: ScannedBar, settings: Settings, size_fits: SizeFits) -> BareSteel:
    """The bar, fitted to what no cover hides."""
    standing = Standing.of(scan, plainly_covered(scan, settings), settings)
    undecided = list[PerhapsCover]()
    for _ in range(priors.ROUNDS):
        uncovered, undecided = _one_layer_off(standing, size_fits)
        if uncovered is None:
            break
        standing = uncovered
    if standing.covered.any() and (standing.covered & ~(plainly := plainly_covered(standing.scan, settings))).any():
        # The fits on the way were rougher than this one, and may have taken some steel for a cover.
        patches = [patch & ~standing.bare for patch in raised_patches(standing, standing.cells.seen)]
        patches = [patch for patch in patches if patch.any() and median(standing.height[patch]) > priors.THINNEST]
        patches += [band & ~standing.bare for band in between_edges(standing, standing.cells.seen)]
        standing = standing.with_covers(standing.covered & standing.on_grid(patches) | plainly)
    return BareSteel(standing.scan, standing.model, list_covers(standing), undecided)


def _one_layer_off(standing: Standing, size_fits: SizeFits) -> tuple[Standing | None, list[PerhapsCover]]:
    """The first trial that shows a cover. If none does, what may be one all the same."""
    if (bands := between_edges(standing, standing.bare)) and (
        uncovered := _tried(standing, bands, size_fits, _whole_suspects)[0]
    ):
        return uncovered, []
    undecided = list[PerhapsCover]()
    for rings in above_steps(standing, lambda traits: _chance(traits, standing, size_fits)):  # from the top down
        uncovered, undecided = _tried(standing, [rings], size_fits, _raised_rings)
        if uncovered:
            return uncovered, []
        if undecided:  # its foot may be the rolled steel, which must not go with a lower level
            break
    for suspects in _other_suspects(standing, size_fits):
        if uncovered := _tried(standing, suspects, size_fits, _raised_suspects)[0]:
            return uncovered, []
    return None, undecided


def _tried(
    standing: Standing, suspects: list[Array], size_fits: SizeFits, patches_of: Callable[[Standing, Array], list[Array]]
) -> tuple[Standing | None, list[PerhapsCover]]:
    """The bar without those of the suspects that prove to be covers, if any do; or else those that may be."""
    tried = standing.covered | standing.on_grid(suspects)
    if not standing.leaves_enough(tried):
        return None, []
    trial, known = standing.with_covers(tried).centred(standing.covered)
    if not trial.thickest_smooth:  # what is left shows no bar
        return None, []
    known_cells = trial.cells.sampled(known, trial.grid)
    raised = patches_of(trial, known_cells)
    traits = [traits_of(patch, trial, known_cells) for patch in raised]
    chances = [_chance(each, trial, size_fits) for each in traits]

    judged = list(zip(traits, chances, strict=True))
    is_coated = any(each.ends == 2 and chance > priors.SURE for each, chance in judged)
    steel = [
        each.foot_radius + each.height for each, chance in judged if chance < priors.UNDECIDED and not each.on_one_side
    ]
    covers, undecided = [], []
    for patch, (each, chance) in zip(raised, judged, strict=True):
        if chance > (priors.LIKELY if each.on_one_side or (is_coated and each.ends == 2) else priors.SURE):
            covers.append(patch)
        elif chance > priors.UNDECIDED and not each.on_one_side:
            start, end = trial.cells.stations[patch.any(axis=1)][[0, -1]].tolist()
            undecided.append(PerhapsCover((start, end), max(each.foot_radius, each.bare_radius, *steel)))
    if covers and trial.leaves_enough(covered := known | trial.on_grid(covers)):
        return trial.with_covers(covered), []
    return None, undecided


def _raised_suspects(trial: Standing, known: Array) -> list[Array]:
    """Those parts of the suspects that stand above the fit. What was no suspect may get a trial of its own."""
    raised = (without_skirt(each, trial) for each in raised_patches(trial, ~known))
    return [patch for patch in raised if (patch & ~trial.bare).any()]


def _raised_rings(trial: Standing, known: Array) -> list[Array]:
    """Those that go all round. Where no steel is left to hold the fit's axis, any bar stands above it on one side."""
    seen = trial.cells.seen & ~known
    return [patch for patch in _raised_suspects(trial, known) if goes_all_round(patch, seen)]


def _whole_suspects(trial: Standing, known: Array) -> list[Array]:
    """Each stretch of them, less its rim, if its edges are those of a film and not the walls of pits."""
    suspects, rings = trial.cells.seen & ~trial.bare & ~known, np.arange(len(known))[:, None]
    stretches = [(start, stop) for start, stop in runs(suspects.mean(axis=1) > 0.5) if stop - start > 2]
    widest = max(priors.WIDEST_FILM_EDGE, priors.FILM_EDGE_SPACINGS * trial.scan.surface.spacing)
    bands = (suspects & (rings > start) & (rings < stop - 1) for start, stop in stretches)
    return [band for band in bands if edge_of(band, trial) < widest and quantile(trial.height[band], 0.7) > 0]


def _other_suspects(standing: Standing, size_fits: SizeFits) -> Iterator[list[Array]]:
    """Those of each trial: what stands above the fit like a cover, and then what may have spoilt that fit.

    Where the fit has sunk into corrosion, sound steel stands above it too. That stays in, to hold the trial's fit up.
    """
    known = standing.cells.seen & ~standing.bare
    judged = [
        (patch, _chance(traits_of(patch, standing, known), standing, size_fits)) for patch in on_one_side(standing)
    ]
    if likely := [patch for patch, chance in judged if chance > priors.WORTH_A_TRIAL]:
        yield likely
    yield from filter(None, (find(standing) for find in (cables, above_the_smooth)))


def _chance(traits: Traits, standing: Standing, size_fits: SizeFits) -> float:
    pattern, scan = standing.model.pattern, standing.scan
    least, most = sizes_sold(pattern, 2 / pattern.size_of(np.pi))  # for each millimetre of mean radius

    def radius_fits(low: float, high: float) -> float:
        return float(size_fits(np.linspace(least * low, most * high, 25)).mean())

    return chance_of_cover(traits, scan.diameter, scan.surface.spacing, radius_fits)
