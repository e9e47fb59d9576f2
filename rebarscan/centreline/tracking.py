"""Finds rods in a raw cloud: a piece of cylinder anywhere, then ring after ring to both ends."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rebarscan._numerics.arrays import Array, quantile
from rebarscan._numerics.threads import in_background, in_parallel
from rebarscan.centreline import _cylinders
from rebarscan.centreline.sampling import PointSample
from rebarscan.errors import RebarScanError

FEWEST_POINTS = 500
SHORTEST_BAR = 1.2  # diameters; a ball passes for a cylinder of 1.1
_SAMPLE_SIZES = (5_000, 40_000, 320_000)  # larger ones serve long bars, and bars lost in their surroundings
_ANCHORS, _NEIGHBOURS, _GUESSES = 160, 12, 24
_POINTS_PER_SQUARE_RADIUS = 40  # about 150 points in a ring
_NEGLIGIBLE = 0.04  # of the points of each rod found
_MOST_MISSES, _MANY = 4, 8  # lumps that were taken for rods; and rods
_LEAST_TRUE = 0.2
_HALF_SEEN = 0.45  # of the circumference; a narrower arc may be the hollow in the concrete round a bar
_SAME_SIZE = 0.15  # of the radius
_BAR_OVER_STIRRUP = 5  # the most that it is thicker
_ALL_ROUND = _cylinders.ALL_ROUND
_MOSTLY_SEEN = 0.65  # of the circumference
_FEWEST_IN_LOOP = 24  # rings
_THINNEST_COUPLER = 1.4  # radii of its bar; a bar that has lost half of its area is as much thinner
_MOST_RINGS = 20_000


@dataclass(frozen=True)
class Track:
    centres: Array  # (n, 3)
    radii: Array  # (n,)
    trust: Array  # (n,), 0 to 1
    purity: Array  # (n,): share of the points near each ring that lie on it
    density: float  # distinct points per unit of surface
    forks: tuple[Array, ...] = ()  # where another rod branches off
    cover: float = 1.0  # the share of its circumference that was sought
    trueness: float = 1.0  # of its seed, if it is seen in part

    @cached_property
    def radius(self) -> float:
        """Of the thicker part, since corrosion may have taken much of the rest. A coupler does not count."""
        thinner = np.quantile(self.radii, 0.3, weights=self.radii, method="inverted_cdf")  # a ring's length is ∝ radius
        thick = self.radii / thinner
        has_step = np.mean((thick > 1.15) & (thick < _THINNEST_COUPLER)) < 0.08  # a waist has every size between
        return float(quantile(self.radii[thick < (_THINNEST_COUPLER if has_step else np.inf)], 0.75))

    def reversed(self) -> "Track":
        return replace(
            self, centres=self.centres[::-1], radii=self.radii[::-1], trust=self.trust[::-1], purity=self.purity[::-1]
        )

    @cached_property
    def stations(self) -> Array:
        return np.append(0, np.cumsum(np.linalg.norm(np.diff(self.centres, axis=0), axis=1)))

    @property
    def length(self) -> float:
        return float(self.stations[-1]) + _cylinders.RING_STEP * self.radius

    @property
    def sound_length(self) -> float:
        """Of whole, clean rings: a path through strays or over a lump has few."""
        return float(self.radii[(self.trust > 0.4) & (self.purity > 0.6)].sum()) * _cylinders.RING_STEP


@dataclass(frozen=True)
class _Seed:
    pose: Array  # rows: two normals, tangent, origin
    radius: float
    cover: float
    purity: float
    density: float
    is_dense: bool  # a larger sample would cover no more of it
    trueness: float  # how closely the points round it lie on it; 1 if it is seen all round

    def is_better_than(self, other: "_Seed") -> bool:
        if max(self.cover, other.cover) > _ALL_ROUND:
            return self.cover > other.cover
        return self.cover * self.trueness > other.cover * other.trueness


def find_rods(cloud: PointSample, radius: float | None = None) -> list[Track]:
    """Every rod in the cloud, the soundest first. Some may be supports or bolts. The bar's `radius` may be known."""
    sample, fraction = cloud.first(_SAMPLE_SIZES[0])
    if len(sample) < FEWEST_POINTS:
        raise RebarScanError(f"no bar found: {len(sample)} distinct points are too few (at least {FEWEST_POINTS})")
    search, rods, misses = _Search(cloud, sample, fraction, radius), list[Track](), 0
    while misses < _MOST_MISSES and search.unexplained > _NEGLIGIBLE / max(len(rods), 1) and (seed := search.seed()):
        if (track := _follow(search, seed)) is None:
            break
        search.explain(track)
        is_rod = track.length > SHORTEST_BAR * 2 * track.radius
        rods += [track] * is_rod
        misses += not (is_rod and track.sound_length > 4 * track.radius)
    if not rods:
        raise RebarScanError("no bar found: the points do not lie on the surface of a rod")
    return sorted(rods, key=lambda rod: -rod.sound_length)


class _Search:
    """Samples of the cloud, from which each rod's points are taken away as it is found."""

    def __init__(self, cloud: PointSample, first: Array, fraction: float, radius: float | None) -> None:
        self._radius = radius
        self.cloud, self._tracks, self._count = cloud, list[Track](), len(first)
        self._left = {_SAMPLE_SIZES[0]: (first, fraction)}
        self._shares: dict[float, Array] = {}

    @property
    def unexplained(self) -> float:
        return len(self._left[_SAMPLE_SIZES[0]][0]) / self._count

    def explain(self, track: Track) -> None:
        self._tracks.append(track)
        if self._radius and abs(track.radius / self._radius - 1) < _SAME_SIZE:
            self._radius = None  # or its stirrups would be passed over
        self._left = {size: (left[apart_from(left, [track])], share) for size, (left, share) in self._left.items()}

    def share(self, fraction: float) -> Array:
        """Rods of about one size are followed on one sample."""
        near = next((each for each in self._shares if fraction <= each < 4 * fraction), fraction)
        if near not in self._shares:
            self._shares[near] = self.cloud.share(near)
        return self._shares[near][: round(len(self._shares[near]) * min(fraction, 1) / min(near, 1))]

    def seed(self) -> _Seed | None:
        """The largest sample is only for a first rod, or for one among very many."""
        best = None
        for size in _SAMPLE_SIZES[: 2 if 0 < len(self._tracks) < _MANY else None]:
            if size not in self._left:
                sample, fraction = self.cloud.first(size)
                self._left[size] = sample[apart_from(sample, self._tracks)], fraction
            sample, fraction = self._left[size]
            if (seed := _best_cylinder(sample, fraction, self._radius)) and (best is None or seed.is_better_than(best)):
                best = seed
            is_final = best and best.is_dense and best.cover > _HALF_SEEN and size > _SAMPLE_SIZES[0]
            if fraction == 1 or is_final or (best and best.cover > _ALL_ROUND):
                break
        if best is None or best.cover > _HALF_SEEN or not self._tracks:
            return best
        # Stirrups that cross a bar in its concrete may show more of their arc than it does.
        return best if all(_may_cross(track, best) for track in self._tracks) else None


def _may_cross(stirrup: Track, bar: _Seed) -> bool:
    chord = stirrup.centres[-1] - stirrup.centres[0]
    is_square = abs(chord @ bar.pose[2]) < 0.5 * np.linalg.norm(chord)
    return bool(is_square and 1 < bar.radius / stirrup.radius < _BAR_OVER_STIRRUP)


def apart_from(points: Array, tracks: list[Track]) -> Array:
    apart = np.ones(len(points), bool)
    for track in tracks:
        # Only points near the track's chord can be near the track.
        origin, chord = track.centres[0], track.centres[-1] - track.centres[0]
        across = np.linalg.svd(chord[None])[2][1:].T
        width = np.abs((track.centres - origin) @ across).max(axis=0) + 1.5 * track.radii.max()
        aside = np.abs(points @ across - origin @ across)
        beside = np.flatnonzero((aside[:, 0] < width[0]) & (aside[:, 1] < width[1]))
        own = points.take(beside, axis=0) - origin
        for first in range(0, len(track.centres), 32):
            centres, radii = track.centres[first : first + 32] - origin, track.radii[first : first + 32]
            middle = centres.mean(axis=0)
            reach = np.linalg.norm(centres - middle, axis=1).max() + 1.5 * radii.max()
            offsets = own - middle
            squares = np.einsum("ij,ij->i", offsets, offsets)
            near = np.flatnonzero(squares < reach**2)
            centres = centres - middle
            inside = 2 * centres @ offsets[near].T
            inside += ((1.4 * radii) ** 2 - (centres**2).sum(axis=1))[:, None]
            apart[beside[near[inside.max(axis=0) > squares[near]]]] = False
    return apart


def _best_cylinder(sample: Array, fraction: float, radius: float | None) -> _Seed | None:
    if len(sample) < _ANCHORS:
        return None
    poses, radii = _guess_cylinders(sample)
    scores = np.zeros((len(radii), 4))
    in_parallel(_cylinders.refine_cylinders, len(radii), sample, poses, radii, scores)
    cover, purity, trueness, count = scores.T
    # A slice of a solid or of a jumble may cover an arc too, but only a rod's arc is clean.
    merit = np.where((cover > 0.3) & (purity > np.where(cover < _MOSTLY_SEEN, 0.55, 0.45)), cover * purity, 0)
    # The groove between a bar and its concrete passes for an arc, but for no true one.
    merit = np.where(cover < _ALL_ROUND, merit * trueness * (trueness > _LEAST_TRUE) / 2, merit)
    if radius:  # a narrow arc is too like a stone to be told by itself
        merit[(cover < _MOSTLY_SEEN) & (np.abs(radii / radius - 1) > _SAME_SIZE)] *= 0.1
    if not merit.any():
        return None
    i = int(merit.argmax())
    density = count[i] / (4 * np.pi * radii[i] ** 2 * cover[i] * fraction)
    return _Seed(
        poses[i],
        float(radii[i]),
        float(cover[i]),
        float(purity[i]),
        float(density),
        bool(count[i] > 100),
        float(merit[i] / (cover[i] * purity[i])),
    )


def _guess_cylinders(sample: Array) -> tuple[Array, Array]:
    """Poses and radii from pairs of nearby points whose normals cross, as they do on a cylinder's axis."""
    more = int(np.clip(len(sample) // _SAMPLE_SIZES[0], 1, 6))  # most of a large sample may be concrete
    nearest = np.zeros((more * _ANCHORS, _NEIGHBOURS), np.int64)
    in_parallel(_cylinders.find_neighbours, len(nearest), sample, nearest, np.full(nearest.shape, np.inf))
    anchors, patches = sample[: len(nearest)], sample[nearest]
    patches -= patches.mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)[1][:, :, 0]
    distances = np.sum([(each[:, None] - each) ** 2 for each in anchors.T], axis=0)
    distances[np.abs(normals @ normals.T) > (0.65 if more == 1 else 0.88)] = np.inf  # a narrow arc turns less
    paired = np.flatnonzero(np.isfinite(distances.min(axis=1)))
    partner = distances[paired].argmin(axis=1)
    first, second, chord = normals[paired], normals[partner], anchors[partner] - anchors[paired]
    cosine, on_first, on_second = (first * second).sum(1), (chord * first).sum(1), (chord * second).sum(1)
    reach = (on_first - cosine * on_second) / (1 - cosine**2)
    other_reach = (cosine * on_first - on_second) / (1 - cosine**2)
    radii = (np.abs(reach) + np.abs(other_reach)) / 2
    chosen = np.flatnonzero(np.abs(np.abs(reach) - np.abs(other_reach)) < 0.4 * radii)[: more * _GUESSES]
    tangents = np.cross(first, second) / np.sqrt(1 - cosine**2)[:, None]
    origins = anchors[paired] + reach[:, None] * first
    return np.stack([first, np.cross(tangents, first), tangents, origins], axis=1)[chosen], radii[chosen]


def _follow(search: _Search, seed: _Seed) -> Track | None:
    sample = search.share(_POINTS_PER_SQUARE_RADIUS / (seed.radius**2 * seed.density))

    def tracked(cover: float) -> Track | None:
        def walk(direction: int) -> Array:
            found, pose = np.empty((_MOST_RINGS, 6)), seed.pose * np.array([[1], [direction], [direction], [1]])
            return found[: _cylinders.follow(sample, pose, seed.radius, cover, found)]

        backwards, forwards = in_background(lambda: walk(-1)), walk(1)
        rings = _once_round(np.vstack([backwards()[:0:-1], forwards]))
        if (rings[:, 4] > 0).sum() < 3:
            return None
        return Track(
            rings[:, :3],
            rings[:, 3],
            rings[:, 4],
            rings[:, 5],
            seed.density,
            (),
            cover,
            seed.trueness if cover < 1 else 1,
        )

    whole = tracked(1.0) if seed.cover >= _MOSTLY_SEEN else None
    if whole and (seed.cover > _ALL_ROUND + 0.1 or quantile(whole.trust, 0.8) > _ALL_ROUND**2):
        return whole
    return tracked(min(seed.cover, _MOSTLY_SEEN)) or whole


def _once_round(rings: Array) -> Array:
    """The two ends of a closed stirrup face each other, so a walk may leap the gap and come round again."""
    if len(rings) < _FEWEST_IN_LOOP:
        return rings
    for way in (rings, rings[::-1]):
        again = np.flatnonzero(np.linalg.norm(way[_FEWEST_IN_LOOP:, :3] - way[0, :3], axis=1) < 0.6 * way[0, 3])
        if len(again):
            loop = way[: _FEWEST_IN_LOOP + again[0]]
            gaps = np.linalg.norm(np.roll(loop[:, :3], -1, axis=0) - loop[:, :3], axis=1)
            return np.roll(loop, -1 - int(gaps.argmax()), axis=0)
    return rings
