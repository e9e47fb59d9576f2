"""Simulated bars that are covered, worn all over or severed, and how an analysis of them compares with their truth."""

from dataclasses import replace

import numpy as np

import rebarscan
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Covering, Leg, Rust, Scanner, Severance
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs, with_zone
from rebarscan.simulate.truth import true_figures
from tests.validation.natural import Error

_DRAWN_SIZE = 3  # per cent of the area, by which a bar may depart from its stated size


def specimen(seed, size=16, ribbed=False, covers=(), worn=None, severed=False, hook=False, yielded=False, given=None):
    """Each cover is a kind with its length; a coat lies on both ends. `worn` is the range of the loss, in per cent."""
    draw = np.random.default_rng([seed, 40]).uniform
    length, core = draw(220, 260), size * (0.972 if ribbed else 1) * draw(0.992, 1.008)
    rust = Rust(("spreading", "pitting")[seed % 2], draw(0.01, 0.03), draw(0.3, 0.5))
    laid = []
    for number, (kind, reach) in enumerate(covers):
        start = (number + draw(0.2, 0.8)) * (length - reach) / len(covers) + length * hook
        if kind == "coat":
            laid += [Covering.usual(kind, -10, reach), Covering.usual(kind, length - reach, length + 10)]
            rust = Rust("even", draw(0.04, 0.08), 0.3)
        else:
            laid.append(
                Covering.usual(
                    kind, *(length + 150, length + 150 + reach) if hook else (start, start + reach), draw(0, 360)
                )
            )
    bar = Bar(core, hook_legs(length, 180, 40, 90) if hook else (Leg(length),), covers=tuple(laid), seed=seed)
    bar = replace(
        bar, ribs=usual_ribs(core) if ribbed else None, rust=Rust("worn", draw(*worn) / 100) if worn else rust
    )
    bar = replace(as_rolled(bar), severance=Severance(length, draw(1, 2.5) * size) if severed else None)
    return with_zone(bar, 40, draw(110, 150)) if yielded else bar


KINDS = {
    "label": {"covers": [("label", 40)]},
    "label, ribbed, 20 mm": {"size": 20, "ribbed": True, "covers": [("label", 40)]},
    "label on the tail of a hook": {"hook": True, "covers": [("label", 40)]},
    "the same, yielded": {"hook": True, "yielded": True, "covers": [("label", 40)]},
    "two gauges, 12 mm": {"size": 12, "covers": [("gauge", 20), ("gauge", 20)]},
    "gauge, ribbed": {"ribbed": True, "covers": [("gauge", 25)]},
    "coated ends": {"covers": [("coat", 45)]},
    "coated ends, ribbed": {"ribbed": True, "covers": [("coat", 45)]},
    "tie wire": {"ribbed": True, "covers": [("wire", 9)]},
    "coupler": {"ribbed": True, "covers": [("coupler", 50)]},
    "rust": {"covers": [("rust", 70)]},
    "worn by 5 to 15 %, nothing known": {"ribbed": True, "worn": (5, 15)},
    "worn by 5 to 15 %, size known": {"ribbed": True, "worn": (5, 15), "given": "size"},
    "worn by 5 to 15 %, weighed": {"worn": (5, 15), "given": "mass"},
    "worn by 15 to 35 %, mass per length": {"ribbed": True, "size": 12, "worn": (15, 35), "given": "mass per length"},
    "worn by 15 to 35 %, nothing known": {"ribbed": True, "size": 20, "worn": (15, 35)},
    "worn by 35 to 50 %, weighed": {"ribbed": True, "worn": (35, 50), "given": "mass"},
    "worn by 35 to 50 %, size known": {"ribbed": True, "worn": (35, 50), "given": "size"},
    "severed": {"severed": True},
    "severed, ribbed": {"severed": True, "ribbed": True},
}


def build(kind, seed):
    """The cloud, its true figures, and the options that it is analysed with."""
    bar, size = specimen(seed, **KINDS[kind]), KINDS[kind].get("size", 16)
    truth = true_figures(bar)
    batch = 1 + 0.004 * np.random.default_rng([seed, 41]).normal()
    options = {
        "size": {"diameter_mm": size},
        "mass": {"original_mass_g": round(truth["original_mass_g"], 1)},
        "mass per length": {"mass_per_length_kg_m": batch * truth["original_mass_g"] / bar.length},
    }.get(KINDS[kind].get("given"), {})
    options |= {"loaded": False} if "coated" in kind else {}  # as in an accelerated test
    return Scanner((size / 50,) * 2, 0.012, seed=seed).realistic().cloud(bar), truth, options


def trial(kind, seed):
    cloud, truth, options = build(kind, seed)
    result = rebarscan.analyze(cloud, **options)
    lost, worst, area = truth["lost_percent"], truth["worst_loss_percent"], 100 / truth["nominal_area_mm2"]
    hidden = sum(end - start for start, end in truth["covers_mm"])
    slack, nominal = _DRAWN_SIZE * ("diameter_mm" in options) + ("mass_per_length_kg_m" in options), result.nominal
    is_bound = result.corrosion.is_lower_bound
    return {
        "nominal area, %": Error(
            area * nominal.area_mm2 - 100,
            0.5 + 0.05 * lost + slack,
            "nominal",
            nominal.area_uncertainty_mm2 and area * nominal.area_uncertainty_mm2,
        ),
        # What has corroded under a cover is unknown.
        "lost mass, points": Error(
            result.mass.lost_percent - lost,
            0.3 + lost * (0.1 + 2 * hidden / truth["length_mm"]) + slack,
            "corrosion",
            result.mass.lost_uncertainty_percent,
        ),
        "worst loss, points": Error(
            result.weakest.loss_percent - worst,
            1.5 + 0.1 * worst + slack,
            "corrosion",
            None if hidden or result.severed_mm else result.weakest.loss_uncertainty_percent,
        ),
        "covered length, mm": Error(result.covered_length_mm - hidden, 6 + 0.15 * hidden, "area"),
        # No doubt excuses these.
        "zones too many or few": Error(len(result.yield_zones) - len(truth["yield_zones_mm"]), 0, ""),
        "fractures too many": Error(result.fracture is not None, 0, ""),
        "cuts too many or few": Error(len(result.severed_mm) - (truth["severed_mm"] is not None), 0, ""),
        "far too many points low, and no bound": Error(
            lost - result.mass.lost_percent > 2 + lost / 4 + slack and not is_bound, 0, ""
        ),
    }, set(doubted_figures(result.notices))
