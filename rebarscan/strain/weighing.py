"""Weighs one bar's rings against the loads, and moves its rolled size and its axis to suit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array, spans_of, within
from rebarscan._numerics.filters import running_max
from rebarscan.comparison import ComparedBar
from rebarscan.intact import BarFit, priors
from rebarscan.relief import Spread
from rebarscan.settings import Spans
from rebarscan.strain.evidence import STRAINS, RingEvidence
from rebarscan.strain.fronts import FRONT_WIDTH
from rebarscan.strain.posterior import POSSIBLE, LoadPrior, Posterior, weigh_loads
from rebarscan.strain.rolled_size import LEAST_STRAIN, RolledSize, rolled_size
from rebarscan.strain.steels import FEW_STEELS, STEELS, SteelKind
from rebarscan.surface import ScannedBar

_LOADED, _LOADED_IF_HOOKED = 0.5, 0.98  # priors; a hook is scanned for the force that it anchored
_LOADED_IF_STIRRUP = 0.1  # it yields only where its beam has nearly failed in shear
_BEND_FRICTION = 0.3  # the coefficient between a bend and its concrete
_UNSTRAINED_IN_GIVEN = 0.3  # weight of a ring with no strain, inside a zone that the user gave
_SETTLING = np.array([0.004, 0.0015])  # blurs under which the axis moves to a reading
_FIRST_READING = 0.015  # how far its strain may be off, while the axis is not yet known


@dataclass(frozen=True)
class Weighed:
    fit: BarFit  # whose size follows whatever is smooth
    rolled: RolledSize
    evidence: RingEvidence
    prior: LoadPrior
    posterior: Posterior

    @property
    def spread(self) -> Spread | None:
        return self.rolled.spread

    @property
    def thin(self) -> Array:
        """Rings that may have yielded or lost an even layer."""
        thin = self.posterior.even > POSSIBLE
        for start, stop in self.posterior.stretches(POSSIBLE / 2, POSSIBLE):
            thin[start:stop] = True
        return np.asarray(thin)

    def with_plateau(self) -> Weighed:
        """Once the fronts have shown that the strain jumps."""
        steels = [steel for steel in STEELS if steel.plateau]
        return replace(self, posterior=weigh_loads(self.evidence, self.prior, steels))


def weigh_bar(compared: ComparedBar, given: Spans | None, loaded: bool | None, size: float | None) -> Weighed:
    """`size` is the mean radius before yield, where all of the scan is thinner.

    A first, rough reading shows which rings give the rolled size, and where the axis lies under one-sided steel.
    """
    bar, fitter, free = compared.model.bar, compared.model.fitter, compared.model.free
    stations = fitter.cells.stations
    prior, unyielded = _prior(bar, stations, given, loaded), ~within(stations, given or ())

    def weighed(fit: BarFit, unyielded: Array, steels: tuple[SteelKind, ...]) -> Weighed:
        rolled = rolled_size(compared, fit, unyielded, size)
        evidence = RingEvidence.of(fitter, fit, rolled, compared.found)
        return Weighed(fit, rolled, evidence, prior, weigh_loads(evidence, prior, steels))

    first = weighed(free, unyielded, FEW_STEELS)
    thin, posterior = first.thin, first.posterior
    share = np.maximum(posterior.yielded + posterior.even, POSSIBLE)
    envelope = first.rolled.size / np.sqrt(1 + thin * (posterior.strain @ STRAINS + posterior.floor) / share)
    follows = first.rolled.formed | first.evidence.necked
    envelope = np.where(follows, free.size, envelope)
    loose = priors.rolled_size(fitter.cells, tuple(spans_of(stations, thin | follows)), _FIRST_READING)
    fit = fitter.stiff(free, envelope, envelope, loose, _SETTLING)
    if not thin.any():
        return replace(first, fit=fit)
    reach = int((1 + 3 * posterior.gradual) * FRONT_WIDTH * bar.diameter / fitter.cells.step)
    return weighed(fit, unyielded & ~running_max(thin & (share > 0.5), 2 * reach + 1), STEELS)


def _prior(bar: ScannedBar, stations: Array, given: Spans | None, loaded: bool | None) -> LoadPrior:
    hook, rings = bar.hook, len(stations)
    friction = _BEND_FRICTION * np.maximum(stations - hook.start, 0) / hook.radius if hook else np.zeros(rings)
    allowed, inside = np.ones((rings, len(STRAINS))), within(stations, given or ())
    if given is None:
        usual = _LOADED_IF_HOOKED if hook else _LOADED_IF_STIRRUP if bar.is_stirrup else _LOADED
        chance = usual if loaded is None else float(loaded)
        return LoadPrior(chance, bool(hook), friction, allowed, np.ones(rings), np.zeros(rings, bool))
    reach = FRONT_WIDTH * bar.diameter
    at_front = within(stations, [(start - reach, end + reach) for start, end in given])
    allowed[~inside] = np.where(at_front[~inside], LEAST_STRAIN, 0)[:, None] >= STRAINS
    allowed[inside, 0] = _UNSTRAINED_IN_GIVEN
    return LoadPrior(
        float(bool(given)), False, 0 * friction, allowed + 1e-9, 1e-3**inside, np.diff(inside, prepend=inside[0])
    )
