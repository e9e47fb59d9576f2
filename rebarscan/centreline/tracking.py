"""Finds the bar in a raw cloud: a piece of cylinder anywhere, then ring after ring to both ends."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.jit import in_background, in_parallel
from rebarscan.centreline import _cylinders
from rebarscan.centreline.sampling import PointSample
from rebarscan.errors import RebarScanError

FEWEST_POINTS = 500
SHORTEST_BAR = 1.2  # diameters; a ball passes for a cylinder of 1.1
_SAMPLE_SIZES = (5_000, 40_000, 320_000)  # larger ones serve long bars, and bars lost in their surroundings
_ANCHORS, _GUESSES = 160, 24
_POINTS_PER_SQUARE_RADIUS = 40  # about 150 points in a ring
_LEAST_BEND_DEG = 15  # two rods in one line, with a long gap between them, are two bars
_LONGEST_BRIDGE = 5.5  # diameters, as far as a straight bar is followed unseen
_MOST_RINGS = 20_000


@dataclass(frozen=True)
class Track:
    centres: Array  # (n, 3)
    radii: Array  # (n,)
    trust: Array  # (n,), 0 to 1
    purity: Array  # (n,): share of the points near each ring that lie on it
    density: float  # distinct points per unit of surface
    forks: tuple[Array, ...] = ()  # where another rod branches off

    @property
    def radius(self) -> float:
        """Of the thicker part, since corrosion may have taken much of the rest."""
        return float(np.quantile(self.radii, 0.75))

    def reversed(self) -> "Track":
        return Track(self.centres[::-1], self.radii[::-1], self.trust[::-1], self.purity[::-1], self.density)

    @property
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


def find_bar(cloud: PointSample) -> Track:
    """The one bar in the cloud. Refuses a cloud with none, or with two."""
    sample, _ = cloud.first(_SAMPLE_SIZES[0])
    if len(sample) < FEWEST_POINTS:
        raise RebarScanError(f"no bar found: {len(sample)} distinct points are too few (at least {FEWEST_POINTS})")
    tracks: list[Track] = []
    # The first rod found may be a support or a loose bolt, so look on while much is unexplained.
    while len(tracks) < 4 and _apart_from(sample, tracks).mean() > 0.04:
        seed = _find_seed(cloud, tracks)
        if seed is None or (track := _follow(cloud, seed, tracks)) is None:
            break
        tracks.append(track)
    rods = sorted((t for t in tracks if t.length > SHORTEST_BAR * 2 * t.radius), key=lambda t: -t.sound_length)
    if not rods:
        raise RebarScanError("no bar found: the points do not lie on the surface of a rod")
    bar, others = rods[0], []
    for other in rods[1:]:
        if joined := _bridged(bar, other):
            bar = joined
        else:
            others.append(other)
    for other in others:
        if (fork := _fork(bar, other)) is not None:
            bar = replace(bar, forks=(*bar.forks, fork))
        elif other.sound_length > max(0.25 * bar.sound_length, 4 * other.radius) and _is_separate(other, bar):
            raise RebarScanError(
                "the scan holds two bars, or one bar with a gap too large to follow; export each to a file of its own"
            )
    return bar


def _bridged(track: Track, other: Track) -> Track | None:
    """One track, if an even bend leads from an end of one to an end of the other: a clamp or a gap hid that part."""
    if not 0.75 < other.radius / track.radius < 1.33 or min(len(track.centres), len(other.centres)) < 6:
        return None
    for first, second in product((track, track.reversed()), (other, other.reversed())):
        # The last rings before a gap are cut short, and lean.
        leaves, arrives = first.centres[-2] - first.centres[-5], second.centres[4] - second.centres[1]
        chord = second.centres[1] - first.centres[-2]
        length = float(np.linalg.norm(chord))
        leaves, arrives, direction = (vector / np.linalg.norm(vector) for vector in (leaves, arrives, chord))
        if length < _LONGEST_BRIDGE * 2 * track.radius and min(leaves @ direction, arrives @ direction) > 0.2:
            even = leaves + arrives - (leaves + arrives) @ direction * direction
            if np.linalg.norm(even) < 0.7 and leaves @ arrives < np.cos(np.radians(_LEAST_BEND_DEG)):
                t = np.linspace(0, 1, int(length / (_cylinders.RING_STEP * track.radius)) + 3)[1:-1, None]
                bow = (leaves - arrives) * length * t * (1 - t) / 2
                faint = np.zeros(len(t))
                return replace(
                    track,
                    centres=np.vstack([first.centres[:-1], first.centres[-2] + t * chord + bow, second.centres[1:]]),
                    radii=np.r_[first.radii[:-1], faint + track.radius, second.radii[1:]],
                    trust=np.r_[first.trust[:-1], faint, second.trust[1:]],
                    purity=np.r_[first.purity[:-1], faint, second.purity[1:]],
                )
    return None


def _fork(bar: Track, other: Track) -> Array | None:
    """Where the other rod runs into the bar, if it does. A rod that only touches it keeps further from its axis."""
    apart = _apart_from(other.centres, [bar]) & (other.trust > 0.4) & (other.purity > 0.5)
    if apart.sum() < 3 or other.radius < 0.3 * bar.radius:
        return None
    own = other.centres[apart]
    if np.linalg.norm(own[-1] - own[0]) < 2 * other.radius:  # a lump, which points nowhere
        return None
    beyond = [
        end + (end - inner) / np.linalg.norm(end - inner) * np.arange(1, 29)[:, None] * bar.radius / 2
        for end, inner in (own[[0, 2]], own[[-1, -3]])
    ]
    for line in beyond:
        distances = np.linalg.norm(line[:, None] - bar.centres, axis=2)
        if len(within := np.flatnonzero(distances.min(axis=1) < bar.radius)):
            ring = int(distances[within[0]].argmin())
            if 2 < ring < len(bar.centres) - 3:  # a rod that leads to an end is another bar
                return np.asarray(bar.centres[distances.min(axis=0).argmin()])
    return None


def _is_separate(track: Track, other: Track) -> bool:
    return bool(_apart_from(track.centres, [other]).mean() > 0.5)


def _apart_from(points: Array, tracks: list[Track]) -> Array:
    apart = np.ones(len(points), bool)
    for track in tracks:
        origin = track.centres[0]
        for first in range(0, len(track.centres), 32):
            centres, radii = track.centres[first : first + 32] - origin, track.radii[first : first + 32]
            middle = centres.mean(axis=0)
            reach = np.linalg.norm(centres - middle, axis=1).max() + 1.5 * radii.max()
            offsets = points - origin - middle
            near = np.flatnonzero(np.einsum("ij,ij->i", offsets, offsets) < reach**2)
            offsets, centres = offsets[near], centres - middle
            squared = (offsets**2).sum(axis=1)[:, None] - 2 * offsets @ centres.T + (centres**2).sum(axis=1)
            apart[near[(squared < (1.4 * radii) ** 2).any(axis=1)]] = False
    return apart


def _find_seed(cloud: PointSample, known: list[Track]) -> _Seed | None:
    best = None
    for size in _SAMPLE_SIZES[: 2 if known else None]:
        sample, fraction = cloud.first(size)
        sample = sample[_apart_from(sample, known)]
        if len(sample) < _ANCHORS:
            continue
        poses, radii = _guess_cylinders(sample)
        scores = np.zeros((len(radii), 3))
        in_parallel(_cylinders.refine_cylinders, len(radii), sample, poses, radii, scores)
        cover, purity, count = scores.T
        merit = np.where((cover > 0.3) & (purity > 0.45), cover * purity, 0)
        if merit.any():
            i = int(merit.argmax())
            density = count[i] / (4 * np.pi * radii[i] ** 2 * cover[i] * fraction)
            if best is None or cover[i] > best.cover:
                best = _Seed(poses[i], float(radii[i]), float(cover[i]), float(purity[i]), float(density))
        if fraction == 1 or (best and best.cover > 0.8):
            break
    return best


def _guess_cylinders(sample: Array) -> tuple[Array, Array]:
    """Poses and radii from pairs of nearby points whose normals cross, as they do on a cylinder's axis."""
    scatter = np.zeros((_ANCHORS, 3, 3))
    in_parallel(_cylinders.neighbour_scatter, _ANCHORS, sample, scatter, 12)
    anchors, normals = sample[:_ANCHORS], np.linalg.eigh(scatter)[1][:, :, 0]
    distances = np.linalg.norm(anchors[:, None] - anchors, axis=2)
    distances[np.abs(normals @ normals.T) > 0.65] = np.inf
    paired = np.flatnonzero(np.isfinite(distances.min(axis=1)))
    partner = distances[paired].argmin(axis=1)
    first, second, chord = normals[paired], normals[partner], anchors[partner] - anchors[paired]
    cosine, on_first, on_second = (first * second).sum(1), (chord * first).sum(1), (chord * second).sum(1)
    reach = (on_first - cosine * on_second) / (1 - cosine**2)
    other_reach = (cosine * on_first - on_second) / (1 - cosine**2)
    radii = (np.abs(reach) + np.abs(other_reach)) / 2
    chosen = np.flatnonzero(np.abs(np.abs(reach) - np.abs(other_reach)) < 0.4 * radii)[:_GUESSES]
    tangents = np.cross(first, second) / np.sqrt(1 - cosine**2)[:, None]
    origins = anchors[paired] + reach[:, None] * first
    return np.stack([first, np.cross(tangents, first), tangents, origins], axis=1)[chosen], radii[chosen]


def _follow(cloud: PointSample, seed: _Seed, known: list[Track]) -> Track | None:
    if seed.cover < 0.65 and not known:
        if seed.purity < 0.65:  # a slice of a solid or of a jumble, not an arc of a rod
            return None
        raise one_sided(seed.cover)
    sample = cloud.share(_POINTS_PER_SQUARE_RADIUS / (seed.radius**2 * seed.density))

    def walk(direction: int) -> Array:
        found, pose = np.zeros((_MOST_RINGS, 6)), seed.pose * np.array([[1], [direction], [direction], [1]])
        return found[: _cylinders.follow(sample, pose, seed.radius, found)]

    backwards, forwards = in_background(lambda: walk(-1)), walk(1)
    rings = np.vstack([backwards()[:0:-1], forwards])
    if (rings[:, 4] > 0).sum() < 3:
        return None
    return Track(rings[:, :3], rings[:, 3], rings[:, 4], rings[:, 5], seed.density)


def one_sided(seen: float) -> RebarScanError:
    return RebarScanError(
        f"the bar is seen from one side only (about {100 * seen:.0f} % of its circumference), or is not round; "
        "a section needs a scan from all sides"
    )
