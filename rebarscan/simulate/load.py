"""A pull on a bar in concrete, and the strain that it leaves. Lengths in mm, forces in N, stresses in MPa."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array

STEP = 0.25
_MODULUS = 200_000
_FRICTION = 0.7  # between a bend and the concrete inside it


@dataclass(frozen=True)
class Steel:
    fy: float = 252.0
    fu: float = 370.0
    plateau: float = 0.021  # 0 for cold-worked steel
    uniform: float = 0.17  # the plastic strain at f_u
    unevenness: float = 0.004  # standard deviation of its strength along the bar, relative

    def plastic_strain(self, stress: Array) -> Array:
        if not self.plateau:  # Ramberg and Osgood
            return np.asarray(0.002 * (stress / self.fy) ** (np.log(self.uniform / 0.002) / np.log(self.fu / self.fy)))
        left = np.sqrt(np.clip((self.fu - stress) / (self.fu - self.fy), 0, 1))  # a parabola with its top at f_u
        return np.where(stress < self.fy, 0, self.uniform - (self.uniform - self.plateau) * left)

    def table(self) -> bytes:
        """Its curve, as a tensile test gives it."""
        elastic = self.fy * np.linspace(0, 1 - 1e-9, 2 if self.plateau else 40)
        stress = np.r_[elastic, self.fu - (self.fu - self.fy) * np.linspace(1, 0, 25) ** 2]
        strain = 100 * (stress / _MODULUS + self.plastic_strain(stress))
        if not self.plateau:  # its curve has no top of its own, and would pass for a test that was stopped
            neck = np.linspace(0, 1, 9)[1:]
            strain, stress = np.r_[strain, strain[-1] + 3 * neck], np.r_[stress, self.fu * (1 - 0.1 * neck**2)]
        rows = (f"{each:.5f}\t{stress:.3f}\n" for each, stress in zip(strain, stress, strict=True))
        return "".join(["strain_percent\tstress_MPa\n", *rows]).encode()


@dataclass(frozen=True)
class Pulled:
    stations: Array
    force: Array
    strain: Array


@dataclass(frozen=True)
class Load:
    cracks: tuple[float, ...] = (0.0,)
    overload: float = 1.2  # the force at each crack, over that which yields the first
    bond: float = 2.0
    yielded_bond: float | None = None  # if it differs
    steel: Steel = Steel()

    def on(self, area: Array, turned: Array, diameter: float, seed: int) -> Pulled:
        """`area` is what corrosion left at each step, and `turned` the angle that the bar has bent through by there."""
        stations, steel = STEP * np.arange(len(area)), self.steel
        grain = ndimage.gaussian_filter1d(np.random.default_rng([seed, 12]).normal(size=len(area)), 12 / STEP)
        # A weak section is held by its neighbours.
        area = ndimage.uniform_filter1d(area, round(0.9 * diameter / STEP), mode="nearest")
        area = area * (1 + steel.unevenness * grain / grain.std())
        pull = self.overload * steel.fy * np.interp(self.cracks[0], stations, area)
        force = np.max([self._beside(crack, pull, steel.fy * area, turned, diameter) for crack in self.cracks], axis=0)
        # The test stops before the weakest section breaks.
        force *= min(0.97 * (steel.fu * area / np.maximum(force, 1)).min(), 1)
        strain = ndimage.uniform_filter1d(
            steel.plastic_strain(force / area), round(0.4 * diameter / STEP), mode="nearest"
        )
        return Pulled(stations, force, np.where(strain > 1e-5, strain, 0))

    def _beside(self, crack: float, pull: float, yields: Array, turned: Array, diameter: float) -> Array:
        force, first = np.zeros(len(yields)), min(max(round(crack / STEP), 0), len(yields) - 1)
        for steps in (range(first, len(yields)), range(first, -1, -1)):
            left, before = pull, turned[first]
            for step in steps:
                force[step] = left = max(left * np.exp(-_FRICTION * abs(turned[step] - before)), 0)
                bond = self.yielded_bond if self.yielded_bond is not None and left > yields[step] else self.bond
                left, before = left - bond * np.pi * diameter * STEP, turned[step]
        return force
