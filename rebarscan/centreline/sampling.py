"""Random samples of a cloud that depend neither on the order of its points nor on repeated ones."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import kernel
from rebarscan._numerics.threads import in_parallel


@dataclass(frozen=True)
class PointSample:
    """Each point holds a ticket in [0, 1), hashed from its coordinates."""

    points: Array
    tickets: Array

    @classmethod
    def of(cls, points: Array) -> "PointSample":
        tickets = np.empty(len(points))
        in_parallel(_hash_points, len(points), points.view(np.uint64), tickets, grain=50_000)
        return cls(points, tickets)

    def share(self, fraction: float) -> Array:
        """About that fraction of the distinct points, in the order of their tickets."""
        return self.points.take(self._draw(fraction), axis=0)

    def unordered_share(self, fraction: float) -> Array:
        """The same points sooner, repeats included."""
        return self.points.take(np.flatnonzero(self.tickets < fraction), axis=0)

    def first(self, count: int) -> tuple[Array, float]:
        """The `count` distinct points with the lowest tickets, and the fraction of the cloud that they are."""
        fraction = 1.2 * count / len(self.points)
        while len(drawn := self._draw(fraction)) <= count and fraction < 1:
            fraction *= 2
        return self.points.take(drawn[:count], axis=0), float(self.tickets[drawn[count]]) if len(drawn) > count else 1.0

    def _draw(self, fraction: float) -> Array:
        drawn = np.flatnonzero(self.tickets < fraction)
        drawn = drawn[self.tickets[drawn].argsort()]
        return drawn[np.diff(self.tickets[drawn], prepend=-1) > 0]


@kernel
def _hash_points(start: int, stop: int, bits: Array, tickets: Array) -> None:
    """Mix the bits of each point's three coordinates into a ticket from 0 to 1."""
    for i in range(start, stop):
        mixed = np.uint64(0)
        for axis in range(3):
            mixed = (mixed ^ bits[i, axis]) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        mixed *= np.uint64(0xBF58476D1CE4E5B9)
        tickets[i] = (mixed >> np.uint64(11)) / 2.0**53
