"""The engineering stress–strain curve of sound steel. Strain is a fraction, and stress is in MPa."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.mechanics._checks import finite, positive, refuse_if, warn_if

_PROOF_STRAIN = 0.002
_STRAIN_NOISE = 2e-5  # of an extensometer
_YIELD_DROP = 0.15  # from the upper to the lower yield point, at most
_POSSIBLE_MODULUS, USUAL_MODULUS = (20e3, 400e3), (160e3, 240e3)


@dataclass(frozen=True, eq=False)
class Steel:
    """From the origin to (A_gt, f_u); neither strain nor stress falls. Make one with `bilinear` or `measured`."""

    strain: Array
    stress: Array
    fy: float
    modulus: float

    @property
    def fu(self) -> float:
        return float(self.stress[-1])

    @property
    def agt(self) -> float:
        return float(self.strain[-1])

    def _plastic_curve(self) -> tuple[Array, Array]:
        """The strain that stays once the load is off, and the stress; neither falls."""
        return np.maximum.accumulate(self.strain - self.stress / self.modulus), self.stress

    @classmethod
    def bilinear(cls, fy: float, fu: float, agt: float, modulus: float = 200_000) -> "Steel":
        """Elastic up to f_y, then straight to f_u at the strain `agt`."""
        given = {"fy": fy, "fu": fu, "agt": agt, "modulus": modulus}
        fy, fu, agt, modulus = (float(positive(name, value)) for name, value in given.items())
        refuse_if(fu < fy, f"fu ({fu:g} MPa) cannot be below fy ({fy:g} MPa)")
        refuse_if(agt >= 1, f"agt is a fraction, such as 0.08, and cannot be {agt:g}")
        refuse_if(
            agt <= fy / modulus, f"agt ({100 * agt:g} %) must exceed the strain at yield ({100 * fy / modulus:.3g} %)"
        )
        return cls(np.array([0, fy / modulus, agt]), np.array([0, fy, fu]), fy, modulus)

    @classmethod
    def measured(cls, strain: ArrayLike, stress: ArrayLike) -> "Steel":
        """From a tensile test, with its plateau. f_y is the 0.2 % proof stress.

        What follows the peak is necking, and is dropped. An upper yield point is cut down to the plateau.
        """
        strain, stress = _rising_part(finite("strain", strain), finite("stress", stress))
        return cls._of(strain, stress, _initial_modulus(strain, stress))

    @classmethod
    def _of(cls, strain: Array, stress: Array, modulus: float) -> "Steel":
        refuse_if(
            not _POSSIBLE_MODULUS[0] <= modulus <= _POSSIBLE_MODULUS[1],
            f"the curve starts with a modulus of {modulus:,.0f} MPa, which is no steel's; check its units",
        )
        warn_if(
            not USUAL_MODULUS[0] <= modulus <= USUAL_MODULUS[1],
            f"The steel's curve starts with a modulus of {modulus:,.0f} MPa. Check its gauge length, and "
            "that its strain is an extensometer's and not the crosshead's travel.",
            "steel_curve_odd",
        )
        plastic = np.maximum.accumulate(strain - stress / modulus)
        refuse_if(plastic[-1] < _PROOF_STRAIN, "the curve reaches its peak before the steel has yielded")
        return cls(strain, stress, float(np.interp(_PROOF_STRAIN, plastic, stress)), modulus)


def _initial_modulus(strain: Array, stress: Array) -> float:
    """The secant to a third of the strength, which is elastic in any reinforcing steel."""
    third = stress.max() / 3
    return float(third / max(np.interp(third, np.maximum.accumulate(np.r_[0, stress]), np.r_[0, strain]), 1e-12))


def _rising_part(strain: Array, stress: Array) -> tuple[Array, Array]:
    refuse_if(strain.ndim != 1 or strain.shape != stress.shape, "strain and stress must be two lists of one length")
    refuse_if(len(strain) < 2 or stress.max() <= 0, "the curve needs two points or more in tension")
    peak = int(np.flatnonzero(stress == stress.max())[-1])
    refuse_if(peak == 0, "the curve runs backwards: its first point has the highest stress")
    strain, stress = strain[: peak + 1], stress[: peak + 1]
    farthest, highest = np.maximum.accumulate(strain), np.maximum.accumulate(stress)
    for falls, what, before, now in (
        (strain < farthest - _STRAIN_NOISE, "strain", farthest, strain),
        (stress < highest - _YIELD_DROP * stress[-1], "stress", highest, stress),
    ):
        if falls.any():
            at = int(falls.argmax())
            raise RebarScanError(
                f"the curve runs backwards: at point {at + 1} its {what} falls from {before[at]:g} to {now[at]:g}"
            )
    lowest_ahead = np.minimum.accumulate(stress[::-1])[::-1]
    loaded = (farthest > 0) & (lowest_ahead > 0)
    refuse_if(not loaded.any(), "the curve needs two points or more in tension")
    return np.r_[0, farthest[loaded]], np.r_[0, lowest_ahead[loaded]]
