"""Simulated bars that a load yielded, or that lost an even layer. Most kinds break an assumption of the load model."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from rebarscan._numerics.arrays import within
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Bar, Leg, Load, Rust, Scanner, Steel
from rebarscan.simulate.specimens import as_rolled, hook_legs, usual_ribs
from rebarscan.simulate.truth import true_figures
from tests.validation.cases import Case, analyze_case, true_stations
from tests.validation.natural import Error

MILD, QUENCHED = Steel(), Steel(fy=540, fu=640, plateau=0.023, uniform=0.09)
COLD_WORKED = Steel(fy=520, fu=610, plateau=0, uniform=0.06)


def specimen(seed, process="spreading", loss=(1, 3), cover=(0.3, 0.5), diameter=16, hook=False, ribbed=False,
             cracks=(0.5,), overload=(1.1, 1.22), bond=(1.5, 3), yielded_bond=1, steel=MILD, kink=0,
             loaded=None):  # fmt: skip
    """`cracks` are shares of the straight length, or "worst"; `yielded_bond` is a share of the bond elsewhere."""
    draw = np.random.default_rng([seed, 21])
    length = draw.uniform(19, 23) * diameter
    legs = hook_legs(length, 180, 2.4 * diameter, 5.5 * diameter) if hook else (Leg(length),)
    if kink:  # as a beam's deflection leaves it at the crack
        legs = (Leg(0.42 * length), Leg(0.16 * length, kink), Leg(0.42 * length))
    rust = process and Rust(process, draw.uniform(*loss) / 100, draw.uniform(*cover))
    bar = as_rolled(Bar(diameter, legs, rust=rust, ribs=usual_ribs(diameter) if ribbed else None, seed=seed))
    if cracks == "worst":
        stations = np.arange(0.3, 0.7, 0.01) * length
        cracks = [stations[(bar.areas(stations, rolled=True) - bar.areas(stations)).argmax()] / length]
    if cracks:
        bond = draw.uniform(*bond)
        steel = replace(steel, plateau=steel.plateau * draw.uniform(0.7, 1.15))
        places = tuple(share * length for share in cracks)
        bar = replace(bar, load=Load(places, draw.uniform(*overload), bond, yielded_bond * bond, steel))
    scanner = Scanner((diameter / 55,) * 2, 0.012, seed=seed).realistic()
    return Case(bar, scanner, options={} if loaded is None else {"loaded": loaded})


HEAVY = {"loss": (4, 8), "cover": (0.55, 0.7)}
CUT = {"hook": True, "cracks": (0,), "overload": (1.12, 1.28)}
EVEN = {"process": "even", "cracks": (), "cover": (0.4, 0.6)}
KINDS = {
    "hook, sound": {**CUT, "process": None},
    "hook, patchy": CUT,
    "hook, heavily pitted": {**CUT, **HEAVY, "process": "pitting"},
    "hook, little bond where yielded": {**CUT, "bond": (3, 4), "yielded_bond": 0.4, "overload": (1.08, 1.16)},
    "crack at the worst section": {"cracks": "worst", "loss": (2, 5)},
    "crack under heavy corrosion": {"cracks": "worst", **HEAVY, "loaded": True},
    "two cracks": {"cracks": (0.3, 0.72), "bond": (3, 5), "overload": (1.08, 1.14)},
    "kinked at the crack": {"kink": 6},
    "uneven steel": {"steel": replace(MILD, unevenness=0.015), "process": "pitting"},
    "10 mm": {"diameter": 10, "process": "pitting"},
    "25 mm, quenched": {"diameter": 25, "steel": QUENCHED, "overload": (1.08, 1.13), "bond": (3, 5)},
    "ribbed, quenched": {
        "ribbed": True,
        "steel": QUENCHED,
        "overload": (1.1, 1.14),
        "bond": (8, 12),
        "yielded_bond": 0.5,
    },
    "cold-worked": {"steel": COLD_WORKED, "overload": (1.12, 1.15), "bond": (3, 5), "process": "pitting"},
    "even loss of 2 to 5 %": {**EVEN, "loss": (1, 2.5)},
    "even loss of 6 to 14 %": {**EVEN, "loss": (3, 7)},
    "even loss, never loaded": {**EVEN, "loss": (1, 5), "loaded": False},
    "even loss, ribbed": {**EVEN, "loss": (1, 5), "ribbed": True},
}


def build(kind, seed):
    return specimen(1000 * seed + list(KINDS).index(kind), **KINDS[kind])


def write_curve(steel, folder):
    (path := Path(folder, "steel.tsv")).write_bytes(steel.table())
    return path


def analyze_loaded(case):
    if (load := case.bar.load) is None:
        return analyze_case(case)
    with tempfile.TemporaryDirectory() as folder:
        known = {"steel_curve": write_curve(load.steel, folder), "fy_MPa": load.steel.fy, "bond_stress_MPa": load.bond}
        return analyze_case(replace(case, options=case.options | known))


def errors(case, result):
    """Tolerances are a tenth of the loss, a diameter for each front, and 4 % of a force."""
    truth, (_, on_bar) = true_figures(case.bar), true_stations(case, result.profile)
    lost, worst, weakest, d = truth["lost_percent"], truth["worst_loss_percent"], result.weakest, case.bar.diameter
    stations = np.arange(case.bar.length)
    spans = [sorted((on_bar(zone.start_mm), on_bar(zone.end_mm))) for zone in result.yield_zones]
    ours, true = (within(stations, each) for each in (spans, truth["yield_zones_mm"]))
    found = {
        "lost mass, points": Error(
            result.mass.lost_percent - lost, 0.2 + lost / 10, "corrosion", result.mass.lost_uncertainty_percent
        ),
        "worst loss, points": Error(
            weakest.loss_percent - worst, 1 + worst / 10, "corrosion", weakest.loss_uncertainty_percent
        ),
        "length wrongly taken as yielded or not, mm": Error(
            np.sum(ours != true),
            2 * d * len(truth["yield_zones_mm"]),
            "yield_zones",
            sum(zone.start_uncertainty_mm + zone.end_uncertainty_mm for zone in result.yield_zones) or None,
        ),
    }
    if pull := truth["load"]:
        read, anchorage, force, bond = (
            result.load,
            result.anchorage,
            pull["peak_force_kN"],
            pull["yielded_bond_stress_MPa"],
        )
        size = (read.peak_force_kN if read else 0) - force
        found["greatest force, %"] = Error(
            100 * size / force, 4, "load", read and 100 * read.peak_force_uncertainty_kN / force
        )
        if read and read.yielded_bond_stress_MPa is not None:
            size, interval = read.yielded_bond_stress_MPa / bond - 1, read.yielded_bond_stress_uncertainty_MPa / bond
            found["bond where yielded, %"] = Error(100 * size, 35, "load", 100 * interval)
        if truth["hook"]:
            size = (anchorage.corroded_hook_force_kN or 0) - pull["hook_force_kN"]
            found["hook force, kN"] = Error(size, 1.3, "hook_force", anchorage.corroded_hook_force_uncertainty_kN)
    return found


def trial(kind, seed):
    result = analyze_loaded(case := build(kind, seed))
    return errors(case, result), doubted_figures(result.notices)
