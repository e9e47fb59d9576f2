"""Bars with random damage of a chosen kind."""

from dataclasses import replace
from typing import Any

import numpy as np

from rebarscan.simulate.bar import Bar, Dent, Leg, Pit, Zone
from rebarscan.simulate.ribs import Ribs

PATTERNS = (
    "marked", "three-row", "four-row", "six-row", "ring", "crossing", "indented", "twisted-square", "twisted-round",
    "twisted-ribbed",
)  # fmt: skip
_MILL_MARKS = ((9, "thickened"), (10, "thickened"), (15, "omitted"), (19, "thickened"))


def hook_legs(lead: float, angle_deg: float, radius: float, tail: float, **bend: float) -> tuple[Leg, ...]:
    return Leg(lead), Leg(float(np.radians(angle_deg)) * radius, angle_deg, **bend), Leg(tail)


def usual_ribs(diameter: float) -> Ribs:
    return Ribs(pitch=0.62 * diameter, height=0.068 * diameter)


def hand_bent_legs(lead: float, angle_deg: float, radius: float, tail: float, pieces: int = 24) -> tuple[Leg, ...]:
    """A hook that was drawn round a pin: it tightens from twice its radius, then eases out of its plane."""
    radii = radius * np.interp(np.arange(pieces), np.array([0, 0.3, 0.7, 1]) * (pieces - 1), [2, 0.85, 1, 1.5])
    turn = angle_deg / pieces
    bend = (Leg(float(np.radians(turn) * each), turn, 8 * n / pieces) for n, each in enumerate(radii))
    return Leg(lead), *bend, Leg(tail)


def with_pattern(bar: Bar, name: str) -> Bar:
    d = bar.diameter
    ribs, twist = replace(usual_ribs(d), scatter=0.04), 360_000 / (11 * d)
    traits: dict[str, dict[str, Any]] = {
        "marked": {"ribs": replace(ribs, second_pitch=0.68 * d, alternate_lean=0.25, marks=_MILL_MARKS)},
        "three-row": {"ribs": replace(ribs, rows=3, height=0.055 * d)},
        "four-row": {"ribs": replace(ribs, rows=4, height=0.05 * d, lean=0.7)},
        "six-row": {"ribs": replace(ribs, rows=6, height=0.04 * d)},
        "ring": {"ribs": replace(ribs, rows=1, pitch=0.7 * d, height=0.05 * d)},
        "crossing": {"ribs": replace(ribs, crossing=True, pitch=0.9 * d, lean=0.6)},
        "indented": {"ribs": Ribs(d, -0.035 * d, lean=0.9, rows=3, scatter=0.03)},
        "twisted-square": {"square": True, "twist_deg_per_m": twist},
        "twisted-round": {"ribs": replace(ribs, rows=0, height=0.15 * d), "twist_deg_per_m": -twist},
        "twisted-ribbed": {"ribs": ribs, "twist_deg_per_m": twist},
    }
    return replace(bar, seam=0, **traits[name])


def as_rolled(bar: Bar, texture: float = 0.015) -> Bar:
    """With what a real mill leaves: texture, seams, a slow twist, and an area that drifts."""
    return replace(bar, texture=texture, seam=0 if bar.ribs else 0.08, twist_deg_per_m=20, wander=0.002)


def with_pits(bar: Bar, count: int, depth: float = 0.08) -> Bar:
    """The bar with pits up to `depth` diameters deep, clear of its ends."""
    draw, d = np.random.default_rng([bar.seed, 5]).uniform, bar.diameter
    margin = min(d + max(bar.squashed), 0.4 * bar.length)
    pits = (
        Pit(
            draw(margin, bar.length - margin),
            draw(0, 360),
            draw(0.5, 1.8) * d,
            draw(0.4, 1) * d,
            draw(0.3, 1) * depth * d,
        )
        for _ in range(count)
    )
    return replace(bar, pits=(*bar.pits, *pits))


def with_dents(bar: Bar, count: int) -> Bar:
    """With the marks of the breaker that freed it from its concrete."""
    draw, d = np.random.default_rng([bar.seed, 13]).uniform, bar.diameter
    places = np.linspace(0, bar.length, count + 2)[1:-1]
    dents = (Dent(at + draw(-3, 3), draw(0, 360), *draw([0.15, 0.3, 0.02], [0.35, 0.5, 0.05]) * d) for at in places)
    return replace(bar, dents=tuple(dents))


def with_zone(bar: Bar, start: float, end: float, crack: float | None = None) -> Bar:
    draw = np.random.default_rng([bar.seed, 6, len(bar.zones)]).uniform
    plateau = draw(0.016, 0.025)
    return replace(bar, zones=(*bar.zones, Zone(start, end, plateau, plateau + draw(0.005, 0.06), crack)))


def sample_bar(
    diameter: float = 16,
    length: float = 250,
    hook_deg: float | None = None,
    ribbed: bool = False,
    pits: int = 8,
    zones: tuple[tuple[float, float], ...] = (),
    squashed: bool = False,
    seed: int = 1,
) -> Bar:
    """`length` is that of the straight part."""
    legs = hook_legs(length, hook_deg, 2.5 * diameter, 5.5 * diameter) if hook_deg else (Leg(length),)
    ribs = usual_ribs(diameter) if ribbed else None
    bar = with_pits(Bar(diameter, legs, ribs=ribs, squashed=(0.6 * diameter * squashed, 0), seed=seed), pits)
    for start, end in zones:
        bar = with_zone(bar, start, end)
    return bar
