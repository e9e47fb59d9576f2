"""The steels that a bar may be made of: for each, how likely a strain is under a stress."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.strain.evidence import STRAINS
from rebarscan.strain.rolled_size import LEAST_STRAIN

PROOF_STRAIN = 0.002  # where steel with no plateau is said to have yielded
STRESS_STEP = 0.005
STRESSES = np.arange(-0.16, 0.66, STRESS_STEP)  # the logarithm of the true stress over f_y

_HARDENS_OVER = 0.065  # the strain in which hardening reaches 63 % of its end
_UNEVEN, _DISTURBED, _DISTURBED_SHARE = 0.005, 0.03, 0.02  # of the stress that a ring feels: usually, and beside a pit
_IN_FRONT = 0.4  # weight of a strain between none and the plateau, which no steel keeps for long
_IN_TOE = 0.75  # the same in steel with no plateau, where shallow corrosion and rolling look just like it
_BEYOND_ANY = 1e-7  # weight of a strain that the stress does not explain at all


@dataclass(frozen=True)
class SteelKind:
    plateau: float  # the strain that it jumps to at f_y; 0 for cold-worked steel
    hardening: float  # the stress that it then gains, over f_y
    share: float  # of loaded bars
    follows_area: bool = True  # a thinner section strains more; if not, no simple pull made the zone

    @property
    def yields_at(self) -> float:
        """The strain at which a zone ends."""
        return self.plateau / 2 or PROOF_STRAIN

    def stress(self, strain: Array) -> Array:
        """Over f_y, on the area before yield."""
        if self.plateau:
            return np.asarray(1 + self.hardening * -np.expm1(-np.maximum(strain - self.plateau, 0) / _HARDENS_OVER))
        # A power law from the elastic limit, which reaches its hardening at 5 %.
        return np.asarray(1 + self.hardening * ((strain / 0.05) ** 0.6 - (PROOF_STRAIN / 0.05) ** 0.6))


# Hot-rolled steel has a plateau of 1.3 to 2.5 %. Mild steel then hardens by half, and quenched steel by a quarter.
_PLATEAUS = {0.014: 0.25, 0.019: 0.4, 0.024: 0.3, 0.029: 0.05}
STEELS = (
    *(SteelKind(plateau, gain, 0.38 * share) for plateau, share in _PLATEAUS.items() for gain in (0.5, 0.25)),
    SteelKind(0, 0.15, 0.04),
    *(SteelKind(plateau, 0.3, 0.19 * share, follows_area=False) for plateau, share in _PLATEAUS.items()),
    SteelKind(0, 0.25, 0.01, follows_area=False),
)
FEW_STEELS = (
    SteelKind(0.016, 0.5, 0.4),
    SteelKind(0.023, 0.3, 0.33),
    SteelKind(0.019, 0.3, 0.2, False),
    SteelKind(0, 0.2, 0.07),
)


@cache
def strain_table(steel: SteelKind) -> Array:
    """(STRESSES, STRAINS): the probability of each strain."""
    edges = np.r_[(STRAINS[1:] + STRAINS[:-1]) / 2, STRAINS[-1]]
    stress = np.log(steel.stress(edges))
    if steel.follows_area:
        stress += np.log1p(edges)  # the scanned area is the one that carried the force

    def below(scatter: float) -> Array:
        return np.asarray(1 / (1 + np.outer(np.exp(1.7 * STRESSES / scatter), np.exp(-1.7 * stress / scatter))))

    table = np.diff((1 - _DISTURBED_SHARE) * below(_UNEVEN) + _DISTURBED_SHARE * below(_DISTURBED), prepend=0)
    in_front = np.abs(STRAINS - steel.plateau / 2) < 0.43 * steel.plateau
    if not steel.plateau:
        table[:, (STRAINS > 0) & (STRAINS < LEAST_STRAIN)] *= _IN_TOE
    elif steel.follows_area:
        table[:, in_front] *= _IN_FRONT
    else:  # a front keeps its width, however steeply the stress rises
        table[:, in_front] += np.exp(-0.5 * (STRESSES[:, None] / _DISTURBED) ** 2) * _IN_FRONT / in_front.sum()
        table /= table.sum(axis=1, keepdims=True) + 1e-3
    return np.asarray(table + _BEYOND_ANY, np.float32)
