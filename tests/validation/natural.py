"""Simulated bars as they come out of structures, and how an analysis of them compares with their truth."""

from dataclasses import dataclass

import numpy as np

from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Leg, Rust, Scanner
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs, with_zone
from rebarscan.simulate.truth import true_figures
from tests.validation.cases import BOND_STRESS, FY, Case, analyze_case, true_stations


def specimen(seed, process=None, loss=(1, 3), cover=(0.35, 0.6), diameter=16, zone=False, hook=False, wavy=False,
             ribbed=False, texture=0.015, spacing=0.25, residue=0, as_mesh=False):  # fmt: skip
    draw = np.random.default_rng([seed, 11])
    length = draw.uniform(280, 340)
    legs = hook_legs(length - 40, 180, 2.4 * diameter, 5.5 * diameter) if hook else (Leg(length),)
    if wavy:  # as a test or the cutting-out leaves it
        legs = tuple(Leg(length / 8, draw.uniform(0.2, 1.2), draw.uniform(0, 360)) for _ in range(8))
    rust = process and Rust(process, draw.uniform(*loss) / 100, draw.uniform(*cover))
    bar = as_rolled(Bar(diameter, legs, rust=rust, ribs=usual_ribs(diameter) if ribbed else None, seed=seed), texture)
    if zone or hook:
        bar = with_zone(bar, start := draw.uniform(40, 90), start + draw.uniform(60, 120))
    return Case(bar, Scanner((spacing, spacing), 0.012, residue=residue, seed=seed).realistic(), as_mesh=as_mesh)


HEAVY = {"loss": (5, 12), "cover": (0.65, 0.8)}
KINDS = {
    "sound": {},
    "light": {"process": "spreading", "loss": (0.3, 1), "cover": (0.15, 0.3)},
    "patchy": {"process": "spreading"},
    "heavy": {"process": "spreading", **HEAVY},
    "pitted": {"process": "pitting"},
    "heavily pitted": {"process": "pitting", **HEAVY},
    "deep waist": {"process": "waist", "loss": (9, 14), "cover": (0.45, 0.65)},
    "residue": {"process": "spreading", "cover": (0.2, 0.4), "residue": 20},
    "wavy": {"process": "spreading", "wavy": True},
    "patchy, yielded": {"process": "spreading", "zone": True},
    "pitted, yielded": {"process": "pitting", "zone": True},
    "patchy hook": {"process": "spreading", "cover": (0.3, 0.5), "hook": True},
    "pitted hook": {"process": "pitting", "cover": (0.3, 0.5), "hook": True},
    "ribbed, patchy, yielded": {"process": "spreading", "cover": (0.3, 0.5), "ribbed": True, "zone": True},
    "ribbed, heavy": {"process": "spreading", "ribbed": True, **HEAVY},
    "10 mm, yielded": {"process": "spreading", "diameter": 10, "zone": True, "spacing": 0.2},
    "25 mm, heavy": {"process": "pitting", "diameter": 25, "spacing": 0.35, **HEAVY},
    "smooth steel": {"process": "spreading", "texture": 0.005, "zone": True},
    "rough steel": {"process": "spreading", "texture": 0.03},
    "mesh, yielded": {"process": "spreading", "zone": True, "spacing": 0.35, "as_mesh": True},
}


@dataclass(frozen=True)
class Error:
    size: float
    tolerance: float
    affects: str
    interval: float | None = None

    @property
    def is_wrong(self):
        return not abs(self.size) <= self.tolerance


def build(kind, seed):
    """Each kind draws other bars from a seed."""
    return specimen(1000 * seed + list(KINDS).index(kind), **KINDS[kind])


def errors(case, result):
    """Tolerances are what an assessment can bear: a tenth of the corrosion, and 3 % of the hook force."""
    truth, corrosion, (_, on_bar) = true_figures(case.bar), result.corrosion, true_stations(case, result.profile)
    mean, peak, depth = (truth[key] for key in ("mean_corrosion_percent", "peak_corrosion_percent", "deepest_pit_mm"))
    area, interval = truth["nominal_area_mm2"], result.nominal.area_uncertainty_mm2
    nominal = 100 * (result.nominal.area_mm2 / area - 1)
    found = {
        "nominal area, %": Error(nominal, 0.2 + mean / 10, "nominal", interval and 100 * interval / area),
        "mean corrosion, points": Error(
            corrosion.mean_percent - mean, 0.15 + mean / 10, "corrosion", corrosion.mean_uncertainty_percent
        ),
        "peak corrosion, points": Error(
            corrosion.peak_percent - peak, 0.6 + peak / 10, "corrosion", corrosion.peak_uncertainty_percent
        ),
        "deepest pit, mm": Error(
            max((pit.depth_mm for pit in result.pits), default=0) - depth, 0.2 + depth / 10, "pits"
        ),
        "yield zones too many or few": Error(len(result.yield_zones) - len(truth["yield_zones_mm"]), 0, "yield_zones"),
    }
    if len(result.yield_zones) == len(truth["yield_zones_mm"]) == 1:
        (zone,), ((start, end),) = result.yield_zones, truth["yield_zones_mm"]
        fronts = sorted(
            [(on_bar(zone.start_mm), zone.start_uncertainty_mm), (on_bar(zone.end_mm), zone.end_uncertainty_mm)]
        )
        misses = [
            Error(at - true, 12, "yield_zones", doubt) for (at, doubt), true in zip(fronts, (start, end), strict=True)
        ]
        found["zone ends, mm"] = max(misses, key=lambda miss: abs(miss.size))
        if hook := truth["hook"]:
            bond = BOND_STRESS * (hook["start_mm"] - end) * truth["nominal_perimeter_mm"]
            force = (FY * case.bar.areas(np.array([end]), rolled=True)[0] - bond) / 1000
            size, interval = result.anchorage.hook_force_kN - force, result.anchorage.hook_force_uncertainty_kN
            found["hook force, kN"] = Error(size, 1.3, "hook_force", interval)
    return found


def misleading(found, doubted):
    """Figures that are wrong, well beyond their interval, with no doubt on them."""
    return {
        name: error
        for name, error in found.items()
        if error.is_wrong and error.affects not in doubted and abs(error.size) > 1.5 * (error.interval or 0)
    }


def trial(kind, seed):
    """The errors, and the figures in doubt."""
    result = analyze_case(case := build(kind, seed))
    return errors(case, result), doubted_figures(result.notices)
