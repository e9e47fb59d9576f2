"""A bar of uneven section in tension: its slices act in series under one force. N, mm and MPa."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array
from rebarscan.mechanics._checks import Values, plain, positive, refuse_if
from rebarscan.mechanics.steel import Steel

_LEVELS = 24  # of force, for each of the three things that bend the curve
_PLATEAU_RISE = 1e-10  # of the stress, which gives each stress one strain


class Tension(NamedTuple):
    """How a bar of uneven section stretches, up to its ultimate force."""

    force_N: Array  # the curve, from no load to the ultimate force
    strain: Array  # its elongation over the whole length
    yield_force_N: float
    ultimate_force_N: float
    elongation: float  # the last strain
    weakest: int  # the slice that breaks


def tension(area: ArrayLike, length: ArrayLike, steel: Steel) -> Tension:
    """The force–elongation curve ∫ ε(F/A) ds of slices with these areas and lengths, up to F = f_u A_min.

    It leaves out the bending at a one-sided pit, the triaxial stress in a short one, and necking.
    """
    areas, lengths = np.atleast_1d(positive("area", area)), positive("length", length)
    refuse_if(areas.ndim > 1 or lengths.shape not in ((), areas.shape), "give one length, or one for each area")
    lengths, least = np.broadcast_to(lengths, areas.shape), areas.min()
    stress = steel.stress * (1 + _PLATEAU_RISE * np.linspace(-1, 0, len(steel.stress)))
    own_corners = stress if len(stress) <= _LEVELS else np.interp(_spread(steel), steel.strain, stress)
    others_yield = steel.fy * np.quantile(areas, np.linspace(0, 1, _LEVELS)) / least
    levels = np.r_[own_corners, np.linspace(steel.fy, steel.fu, _LEVELS), others_yield]
    levels = np.unique(np.minimum(levels, steel.fu))
    strain = np.interp(np.outer(levels, least / areas), stress, steel.strain) @ (lengths / lengths.sum())
    forces = float(steel.fy * least), float(steel.fu * least)
    return Tension(levels * least, strain, *forces, float(strain[-1]), int(areas.argmin()))


def collapse_loss(fy: ArrayLike, fu: ArrayLike) -> Values:
    """1 − f_y/f_u: the share of a section that may be lost before it breaks with the sound steel still elastic."""
    ratio = positive("fy", fy) / positive("fu", fu)
    refuse_if(ratio > 1, "fu cannot be below fy")
    return plain(1 - ratio)


def _spread(steel: Steel) -> Array:
    """Strains that follow a measured curve, closest together at its knee."""
    return np.append(0, np.geomspace(0.7 * steel.fy / steel.modulus, steel.agt, _LEVELS))
