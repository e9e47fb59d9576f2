"""Bars in their concrete, stirrups and broken specimens, with natural corrosion."""

from dataclasses import replace

import numpy as np

import rebarscan
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Leg, Rust, Scanner, site
from rebarscan.simulate.specimens import as_rolled, with_pattern
from rebarscan.simulate.truth import true_figures
from tests.validation.natural import Error

# Diameter, pattern, and the arc with its concrete and crossings; or corners; or a fracture.
KINDS = {
    "exposed, 185°": (20, None, {"arc_deg": 185}),
    "exposed, 240°": (16, None, {"arc_deg": 240}),
    "exposed, ribbed, 200°": (25, "marked", {"arc_deg": 200}),
    "exposed, four rows, crossed": (16, "four-row", {"arc_deg": 220, "crossings": 2}),
    "exposed, 140°, diameter given": (20, None, {"arc_deg": 140}),
    "loose, from one side": (12, None, {"arc_deg": 190, "width": 0}),
    "stirrup, 6 mm": (6, None, 2),
    "stirrup, 8 mm, closed": (8, None, 4),
    "stirrup, 12 mm, ribbed": (12, "marked", 3),
    "broken": (12, None, "sound"),
    "broken, ribbed": (20, "marked", "sound"),
    "broken, corroded": (16, None, "corroded"),
}


def build(kind, seed):
    """The cloud, its true figures, and the options that it is analysed with."""
    (diameter, pattern, how), draw = KINDS[kind], np.random.default_rng([seed, 30]).uniform
    rust = Rust(("spreading", "pitting")[seed % 2], draw(0.015, 0.045), draw(0.3, 0.5))
    legs = site.stirrup_legs(diameter, how, 130) if isinstance(how, int) else (Leg(draw(220, 280)),)
    bar = as_rolled(Bar(diameter, legs, rust=None if how == "sound" else rust, seed=seed))
    bar = with_pattern(bar, pattern) if pattern else bar
    bar = site.broken(bar, draw(0.04, 0.15), draw(0.35, 0.65)) if isinstance(how, str) else bar
    scanner = replace(Scanner((min(diameter / 45, 0.3),) * 2, 0.015, seed=seed).realistic())
    opening = site.Opening(**how, seed=seed) if isinstance(how, dict) else None
    options = {"diameter_mm": diameter} if "given" in kind else {}
    return opening.cloud(bar, scanner) if opening else scanner.cloud(bar), true_figures(bar, opening), options


def trial(kind, seed):
    cloud, truth, options = build(kind, seed)
    result = rebarscan.analyze(cloud, **options)
    found, seen, nominal = result.corrosion, truth["exposure"], result.nominal
    mean, peak = (seen[f"{each}_percent"] if seen else truth[f"{each}_corrosion_percent"] for each in ("mean", "peak"))
    area = 100 / truth["nominal_area_mm2"]
    errors = {
        "nominal area, %": Error(
            area * nominal.area_mm2 - 100,
            2 if seen else 0.8,
            "nominal",
            nominal.area_uncertainty_mm2 and area * nominal.area_uncertainty_mm2,
        ),
        "mean corrosion, points": Error(
            found.mean_percent - mean, 0.2 + 0.2 * mean, "corrosion", found.mean_uncertainty_percent
        ),
        "peak corrosion, points": Error(
            found.peak_percent - peak, 1 + 0.15 * peak, "corrosion", found.peak_uncertainty_percent
        ),
        "hooks too many": Error(result.hook is not None, 0, "hook"),
        "fractures too many or few": Error((result.fracture is None) != (truth["fracture"] is None), 0, "fracture"),
    }
    if seen:
        errors["share seen"] = Error(result.exposure.seen_share - seen["seen_share"], 0.08, "area")
    if not truth["fracture"]:
        errors["zones too many"] = Error(len(result.yield_zones), 0, "yield_zones")
    for name, most in (("uniform_strain", 1), ("area_reduction", 4)) if truth["fracture"] and result.fracture else ():
        value, interval = (getattr(result.fracture, f"{name}{end}_percent") for end in ("", "_uncertainty"))
        errors[f"{name.replace('_', ' ')}, points"] = Error(
            (value or 0) - truth["fracture"][f"{name}_percent"], most, "fracture", interval
        )
    return errors, set(doubted_figures(result.notices))
