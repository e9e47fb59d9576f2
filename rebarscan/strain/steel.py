"""The steels that a bar may be made of: the one whose curve was measured, or else a catalogue."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.mechanics import Steel
from rebarscan.strain import priors
from rebarscan.strain.priors import STRAINS, STRESSES

_EDGES = np.r_[(STRAINS[1:] + STRAINS[:-1]) / 2, STRAINS[-1]]  # the upper end of each strain of the grid
_LOGISTIC = 1.7  # makes a logistic curve nearly the normal distribution


@dataclass(frozen=True)
class SteelKind:
    """One steel that the bar may be made of."""

    stress: Array  # at each of the edges, over f_y and on the area before yield
    plateau: float  # the strain that it jumps to at f_y; 0 for cold-worked steel
    share: float  # its prior probability
    is_measured: bool = False

    @property
    def yields_at(self) -> float:
        """The strain at which a zone ends."""
        return self.plateau / 2 or priors.PROOF_STRAIN

    @cached_property
    def table(self) -> Array:
        """(STRESSES, STRAINS): the weight of each strain under each stress."""
        needed = np.log(self.stress * (1 + _EDGES))  # the scanned area carried the force, so its stress is the true one
        usual = _chance_below(needed, priors.UNEVEN_STRENGTH)
        disturbed = _chance_below(needed, priors.DISTURBED_STRENGTH)
        table = np.diff(usual + priors.DISTURBED_SHARE * (disturbed - usual), prepend=0)
        return np.asarray(table + priors.UNEXPLAINED, np.float32)


def steels(measured: Steel | None, few: bool = False) -> list[SteelKind]:
    """Those to weigh. A `few` are enough for a first reading."""
    if measured is None:
        return _catalogue(few)
    plastic, stress = measured._plastic_curve()
    over_yield, plateau = np.asarray(np.interp(_EDGES, plastic, stress) / measured.fy), plateau_of(measured)
    others = [replace(each, share=each.share * priors.ANOTHER_STEEL) for each in _catalogue(True)]
    return [SteelKind(over_yield, plateau, share=1, is_measured=True), *others]


def plateau_of(measured: Steel) -> float:
    """The plastic strain at which a measured curve starts to harden, or 0 if it has no plateau."""
    plastic, stress = measured._plastic_curve()
    early, late, least_gain = priors.PLATEAU_TEST
    level, later = np.interp([early, late], plastic, stress)
    if later - level > least_gain * measured.fy:
        return 0.0
    return float(min(np.interp(later * (1 + priors.UNEVEN_STRENGTH), stress, plastic), priors.DEEPEST_PLATEAU))


@cache
def _catalogue(few: bool) -> list[SteelKind]:
    plateaus = {float(np.mean(list(priors.PLATEAUS))): 1.0} if few else priors.PLATEAUS
    hot_rolled = [
        SteelKind(_hot_rolled(plateau, hardening), plateau, share * (1 - priors.COLD_WORKED) / len(priors.HARDENINGS))
        for plateau, share in plateaus.items()
        for hardening in priors.HARDENINGS
    ]
    return [*hot_rolled, SteelKind(_cold_worked(), 0, priors.COLD_WORKED)]


def _hot_rolled(plateau: float, hardening: float) -> Array:
    """σ / f_y = 1 + h (1 - exp(-(ε - plateau) / ε_h)) beyond the plateau, which is Voce's law."""
    return np.asarray(1 - hardening * np.expm1(-np.maximum(_EDGES - plateau, 0) / priors.HARDENS_OVER))


def _cold_worked() -> Array:
    """σ / f_y = c + h (ε / 5 %)^n, with c such that σ = f_y at the proof strain, which is Ludwik's law."""
    gain = priors.COLD_HARDENING * (np.r_[priors.PROOF_STRAIN, _EDGES] / 0.05) ** priors.COLD_EXPONENT
    return np.asarray(1 + gain[1:] - gain[0])


def _chance_below(needed: Array, scatter: float) -> Array:
    """(STRESSES, edges): that a stress which scatters so stays below the one `needed` to pass each edge."""
    return np.asarray(1 / (1 + np.exp(_LOGISTIC * (STRESSES[:, None] - needed) / scatter)))
