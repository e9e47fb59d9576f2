"""Four laws for the area along a bar, fitted by maximum likelihood and compared.

They are two families, each for the area and for its logarithm: the normal law, and Gumbel's law of least values. The
latter is Weibull's law when it holds for the logarithm.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rebarscan import mechanics
from rebarscan._numerics.arrays import Array

# Name: whether it holds for the logarithm, and whether it is a law of least values.
LAWS = {"normal": (False, False), "lognormal": (True, False), "weibull": (True, True), "gumbel_min": (False, True)}


@dataclass(frozen=True)
class Fit:
    law: str
    location: float  # of the area in mm², or of its natural logarithm
    scale: float
    distance: float  # Kolmogorov's: the greatest gap between the law's distribution function and the slices'
    log_likelihood: float  # of as many slices as are independent
    weight_percent: float  # Akaike's, among the four

    def density(self, area_mm2: Array) -> Array:
        return np.asarray(np.exp(_log_density_and_share(self.law, self.location, self.scale, area_mm2)[0]))


def fitted_laws(area: Array, independent: float) -> list[Fit]:
    """Neighbouring slices are alike, so the likelihood is scaled to the number that are `independent`."""
    area, found = np.sort(area), []
    steps = (np.arange(len(area)) + 0.5) / len(area)
    for law, (of_logarithm, of_least) in LAWS.items():
        values = np.log(area) if of_logarithm else area
        if of_least:
            mirrored = mechanics.fit_gumbel(-values)
            location, scale = -mirrored.location, mirrored.scale
        else:
            location, scale = float(values.mean()), float(values.std())
        log_density, share = _log_density_and_share(law, location, scale, area)
        distance = float(np.abs(share - steps).max()) + 0.5 / len(area)
        found.append((law, location, scale, distance, independent * float(log_density.mean())))
    weights = 100 * special.softmax([each[-1] for each in found])  # each law has two parameters
    return [Fit(*each, float(weight)) for each, weight in zip(found, weights, strict=True)]


def _log_density_and_share(law: str, location: float, scale: float, area: Array) -> tuple[Array, Array]:
    of_logarithm, of_least = LAWS[law]
    z = ((np.log(area) if of_logarithm else area) - location) / scale
    per_area = -np.log(scale * area) if of_logarithm else -math.log(scale)
    if of_least:
        return z - np.exp(z) + per_area, -np.expm1(-np.exp(z))
    return -(z**2 + math.log(2 * math.pi)) / 2 + per_area, special.ndtr(z)
