"""What is timed: simulated bars, or the user's own scan."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import rebarscan
from rebarscan._numerics.tubes import tube_faces
from rebarscan.fate import Fate
from rebarscan.findings.skin import principal_axes
from rebarscan.simulate import Bar, Covering, Rust, Scanner
from rebarscan.simulate.site import Opening, tray_cloud
from rebarscan.simulate.specimens import PATTERNS, as_rolled, sample_bar, with_pattern
from rebarscan.surface import point_fates
from rebarscan.units import MM_PER_UNIT


@dataclass(frozen=True)
class Specimen:
    """Along z, as the peers need it."""

    points: NDArray
    side: NDArray  # without cut faces and clutter, which the thesis removes by hand
    vertices: NDArray
    faces: NDArray


def _simulated_bar(length: float, kind: str = "straight", seed: int = 1) -> Bar:
    """Naturally corroded, and yielded."""
    lead, hook = (max(length - 210, 100), 180) if kind == "hooked" else (length, None)
    bar = sample_bar(16, lead, hook, kind == "ribbed", 0, ((0.2 * lead, 0.5 * lead),), kind == "cluttered", seed)
    bar = replace(as_rolled(bar), rust=Rust("spreading", 0.025, 0.45))
    if kind == "labelled":
        return replace(bar, covers=(Covering.usual("label", 0.75 * length, 0.75 * length + 40),))
    return with_pattern(bar, kind) if kind in PATTERNS else bar


def earlier_cloud(length: float, kind: str) -> NDArray:
    return Scanner(noise=0.01, seed=2).realistic().cloud(_simulated_bar(length, kind).before())


def simulated_cloud(length: float, kind: str = "straight", spacing: float = 0.2, seed: int = 1) -> NDArray:
    bar, scanner = (
        _simulated_bar(length, kind, seed),
        Scanner((spacing, spacing), 0.01, posed=False, seed=seed).realistic(),
    )
    return (scanner.cluttered(bar) if kind == "cluttered" else scanner).cloud(bar)


def tray(length: float, bars: int) -> NDArray:
    return tray_cloud([_simulated_bar(length, seed=seed) for seed in range(bars)], Scanner(noise=0.01).realistic())[0]


def in_concrete(length: float, share: float) -> NDArray:
    """A bar that is seen over 200°, with about that share of the points on concrete."""
    width = share / (1 - share) * np.radians(200) * 8 / 2
    return Opening(200, width).cloud(_simulated_bar(length), Scanner(noise=0.01).realistic())


def simulated(length: float) -> Specimen:
    points = simulated_cloud(length)
    bar = _simulated_bar(length)
    side = points[(points[:, 2] > 0.3) & (points[:, 2] < length - 0.3)]
    return Specimen(points, side, *Scanner(noise=0.01, posed=False).mesh(bar))


def from_scan(path: Path, units: str | None) -> Specimen:
    """The peers get the part before any bend, cleaned, and a closed mesh of the surface that was measured there."""
    result = rebarscan.analyze(path, units=units)
    bar = result._damage.bar
    middle, axes = principal_axes(bar)
    end = min((bend.start_mm for bend in result.bends), default=result.length_mm)

    def along_z(points: NDArray) -> NDArray:
        return (points - bar.line.poles_at(np.zeros(1))) @ axes[[1, 2, 0]].T

    kept = (point_fates(bar)[bar.points.index] == Fate.KEPT) & (bar.points.station < end)
    side = along_z(bar.cloud[bar.points.index[kept]])
    skin = result._surface(10**9)
    rings = along_z(
        (skin.points @ axes + middle)[np.isfinite(skin.radius).all(axis=1) & (result.profile["station_mm"] < end)]
    )
    vertices = np.vstack([rings.reshape(-1, 3), rings[[0, -1]].mean(axis=1)])
    whole = rebarscan.read_scan(path).points * MM_PER_UNIT[result.provenance.units]
    points = side if result.bends or len(whole) != len(bar.cloud) else along_z(whole)
    return Specimen(points, side, vertices, tube_faces(*rings.shape[:2], closed=True))
