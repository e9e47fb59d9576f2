"""Simulated scans of every kind that the program claims to measure, and the errors of an analysis of them."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

import rebarscan
from rebarscan.simulate import Bar, Hole, Leg, Neck, Patch, Pit, Ribs, Scanner, Zone
from rebarscan.simulate.specimens import hook_legs, usual_ribs, with_pits, with_zone
from rebarscan.simulate.truth import true_figures

FY, BOND_STRESS = 252, 2
TESTED_SEED = 4  # `python -m tests.validation.survey` runs others

# A tenth or less of what matters in practice: the thesis's corrosion levels run from 0 to 2 % (mean) and 5.5 %
# (peak), its zones from 30 mm, and its hook forces are about 40 kN.
TOLERANCES = {
    "length, mm": 1,
    "median slice area, %": 0.05,
    "99th centile slice area, %": 0.3,
    "nominal area, %": 0.06,
    "nominal perimeter, %": 0.2,
    "mean corrosion, points": 0.06,
    "peak corrosion, points": 0.3,
    "deepest pit, mm": 0.12,
    "yield zones too many or few": 0,
    "zone ends, mm": 2,
    "hook missed or invented": 0,
    "hook angle, °": 1,
    "hook radius, mm": 1,
    "hook start, mm": 2,
    "hook force, kN": 0.4,
    "ribs missed or invented": 0,
    "rib pitch, %": 0.5,
    "rib height, mm": 0.06,
}


@dataclass(frozen=True)
class Case:
    bar: Bar
    scanner: Scanner = field(default_factory=Scanner)
    slack: float = 1  # on the tolerances, where the scan holds less to go on
    as_mesh: bool = False
    options: dict = field(default_factory=dict)

    def scan(self):
        return rebarscan.Scan(*self.scanner.mesh(self.bar)) if self.as_mesh else self.scanner.cloud(self.bar)


def straight(seed, diameter=16, length=None, **traits):
    return Bar(diameter, (Leg(length or 13 * diameter),), seed=seed, **traits)


def damaged(seed, diameter=16, **traits):
    """Pitted, and yielded in the middle."""
    bar = straight(seed, diameter, **traits)
    return with_zone(with_pits(bar, 6), 0.3 * bar.length, 0.62 * bar.length)


def hooked(seed, angle=180, radius=2.4, diameter=16, tail=5.5, ribs=None, **bend):
    legs = hook_legs(13 * diameter, angle, radius * diameter, tail * diameter, **bend)
    in_bend = Pit(13 * diameter + legs[1].length / 2, 70 * seed, diameter, 0.7 * diameter, 0.1 * diameter)
    bar = Bar(diameter, legs, pits=(in_bend,), ribs=ribs, seed=seed)
    return with_zone(with_pits(bar, 6), 2 * diameter, 7 * diameter)


def bent(seed, *legs):
    return with_zone(with_pits(Bar(16, legs, seed=seed), 6), 60, 140)


def patched(bar, *patches):
    """No scan can show how the bar was rolled under corrosion all round, so there it is rolled evenly.

    The coverage trials leave it uneven, and hold the stated interval against that.
    """
    return replace(bar, patches=patches, wander=bar.wander * all(patch.arc_deg < 360 for patch in patches))


CLUTTER = Scanner(strays=1500, supports=(40, 170), loose_objects=2, holes=(Hole(100, 106, 90, 30),))
RIBS = usual_ribs(16)
FLANK_GAPS = Scanner(steepest_flank=0.6)

GROUPS = {
    "Straight": {
        "intact": lambda s: Case(straight(s)),
        "pitted": lambda s: Case(with_pits(straight(s), 14)),
        "yielded": lambda s: Case(damaged(s)),
        "8 mm": lambda s: Case(damaged(s, 8, length=160), slack=2),
        "32 mm": lambda s: Case(damaged(s, 32, length=280), Scanner(spacing=(0.3, 0.3)), slack=1.5),
        "stub of 8 mm": lambda s: Case(with_pits(straight(s, 8, 50), 2), slack=2),
        "stub of 16 mm": lambda s: Case(with_pits(straight(s, 16, 50), 2)),
        "stub of 32 mm": lambda s: Case(straight(s, 32, 50, pits=(Pit(20, 70 * s, 26, 22, 1.5),))),
        "no cut faces": lambda s: Case(damaged(s), Scanner(cut_faces=False)),
        "very oval": lambda s: Case(damaged(s, ovality=0.035)),
        "uneven rolling": lambda s: Case(damaged(s, wander=0.003), slack=2),
        "uneven and unyielded": lambda s: Case(with_pits(straight(s, length=400, wander=0.005), 5), slack=2),
    },
    "Yield": {
        "two zones": lambda s: Case(with_zone(with_zone(with_pits(straight(s), 6), 30, 65), 110, 170)),
        "open at a cut": lambda s: Case(with_zone(with_pits(straight(s), 6), -200, 120, 0)),
        "nearly all yielded": lambda s: Case(with_zone(with_pits(straight(s), 3), -200, 175, 0), slack=2),
        "open at both cuts": lambda s: Case(with_zone(with_zone(straight(s), -90, 60, 0), 150, 300, 208)),
        "neck at a rupture": lambda s: Case(
            replace(with_zone(with_pits(straight(s), 5), 110, 400, 208), neck=Neck(208, 1.1, 11))
        ),
        "neck in the middle": lambda s: Case(replace(with_zone(straight(s), 50, 160), neck=Neck(105, 0.5, 10))),
        "least plateau": lambda s: Case(straight(s, zones=(Zone(70, 100, 0.015, 0.016),))),
        "wide fronts": lambda s: Case(straight(s, zones=(Zone(50, 150, front=18),))),
    },
    "Corrosion": {
        "one-sided": lambda s: Case(patched(straight(s), Patch(40, 170, 0.9, 40 * s, 210))),
        "one-sided and smooth": lambda s: Case(patched(straight(s), Patch(40, 170, 0.4, 40 * s, 200, 0))),
        "one-sided and shallow": lambda s: Case(patched(straight(s), Patch(40, 170, 0.15, 40 * s, 220, 0.03))),
        "all round": lambda s: Case(patched(straight(s), Patch(60, 150, 0.4))),
        "all round and shallow": lambda s: Case(patched(straight(s), Patch(60, 150, 0.12, roughness=0.03))),
        "all round, most of the bar": lambda s: Case(patched(straight(s), Patch(-10, 170, 0.5)), slack=2),
        "all round beside yield": lambda s: Case(patched(with_zone(straight(s), 20, 80), Patch(115, 180, 0.3))),
        "one-sided across a front": lambda s: Case(
            patched(with_zone(straight(s), 60, 130), Patch(90, 180, 0.6, 0, 190))
        ),
        "pits on both sides of a front": lambda s: Case(
            with_zone(
                straight(s, pits=(Pit(70, 0, 30, 14, 1), Pit(66, 170, 28, 12, 0.8), Pit(150, 0, 20, 15, 2))), 68, 120
            ),
            slack=1.5,
        ),
        "pitted all over": lambda s: Case(with_zone(with_pits(straight(s), 35), 60, 130), slack=3),
        "deep pit": lambda s: Case(with_pits(straight(s, pits=(Pit(100, 50 * s, 50, 30, 5.5),)), 6), slack=2),
    },
    "Bent": {
        "bowed": lambda s: Case(bent(s, Leg(260, 14))),
        "kinked": lambda s: Case(bent(s, Leg(80), Leg(40, 18), Leg(110))),
        "hook of 180°": lambda s: Case(hooked(s)),
        "hook of 135°": lambda s: Case(hooked(s, 135)),
        "hook of 90°": lambda s: Case(hooked(s, 90, 4)),
        "tight hook past 180°": lambda s: Case(hooked(s, 192, 1.7, tail=3), slack=1.5),
        "hook on 8 mm": lambda s: Case(hooked(s, diameter=8), slack=2),
        "hook with a short tail": lambda s: Case(hooked(s, tail=1.5)),
        "flattened hook": lambda s: Case(hooked(s, flattening=0.04, thinning=0.02), slack=2),
        "bends in two planes": lambda s: Case(bent(s, Leg(70), Leg(60, 15, 90), *hook_legs(90, 170, 38, 80))),
        "yield into the bend": lambda s: Case(with_zone(Bar(16, hook_legs(200, 180, 38, 90), seed=s), 80, 240)),
        "corroded bend": lambda s: Case(patched(hooked(s), Patch(200, 335, 0.4)), slack=2),
    },
    "Raw": {
        "strays, supports and objects": lambda s: Case(damaged(s), CLUTTER, slack=2),
        "cluttered hook": lambda s: Case(replace(hooked(s), squashed=(9, 9)), CLUTTER, slack=2),
        "many strays": lambda s: Case(damaged(s), Scanner(strays=20_000), slack=2),
        "table under the bar": lambda s: Case(damaged(s), Scanner(supports=tuple(range(-7, 230, 14))), slack=4),
        "clamps": lambda s: Case(with_zone(straight(s), 70, 130), Scanner(clamps=(30, 180))),
        "squashed ends": lambda s: Case(damaged(s, squashed=(8, 14))),
        "squashed at the crack": lambda s: Case(with_zone(with_pits(straight(s, squashed=(10, 0)), 5), -99, 90, 0)),
        "slanted cuts": lambda s: Case(damaged(s, slant_deg=(15, 40))),
        "slanted and open": lambda s: Case(damaged(s, slant_deg=(30, 8)), Scanner(cut_faces=False)),
        "large gap": lambda s: Case(with_zone(straight(s), 30, 90), Scanner(holes=(Hole(130, 160),))),
    },
    "Sampling": {
        "0.05 mm": lambda s: Case(with_pits(straight(s, 10, 50), 3), Scanner(spacing=(0.05, 0.05))),
        "0.5 mm": lambda s: Case(damaged(s), Scanner(spacing=(0.5, 0.5), noise=0.03), slack=3),
        "rings 1 mm apart": lambda s: Case(damaged(s), Scanner(spacing=(1, 0.05), jitter=0), slack=2),
        "lines 1 mm apart": lambda s: Case(damaged(s), Scanner(spacing=(0.05, 1), jitter=0), slack=2),
        "noisy": lambda s: Case(damaged(s), Scanner(noise=0.06), slack=3),
        "no noise": lambda s: Case(damaged(s), Scanner(noise=0, jitter=0, posed=False)),
        "closed mesh": lambda s: Case(damaged(s), Scanner(spacing=(0.3, 0.3), noise=0.01), 2, as_mesh=True),
        "open hooked mesh": lambda s: Case(
            hooked(s), Scanner(spacing=(0.4, 0.4), noise=0.005, cut_faces=False), 2, True
        ),
    },
    "Ribbed": {
        "ribbed": lambda s: Case(straight(s, ribs=RIBS), slack=3),
        "ribbed and yielded": lambda s: Case(damaged(s, ribs=RIBS), slack=3),
        "ribbed, 10 mm": lambda s: Case(damaged(s, 10, length=180, ribs=usual_ribs(10)), slack=4),
        "ribbed, 25 mm": lambda s: Case(damaged(s, 25, ribs=usual_ribs(25)), Scanner(spacing=(0.3, 0.3)), slack=3),
        "ribbed stub": lambda s: Case(with_pits(straight(s, 16, 50, ribs=RIBS), 1), slack=4),
        "ribbed hook": lambda s: Case(hooked(s, ribs=RIBS), slack=3),
        "two pitches": lambda s: Case(damaged(s, ribs=Ribs(9.5, 1.1, second_pitch=11)), slack=3),
        "alternating lean": lambda s: Case(damaged(s, ribs=Ribs(10, 1.1, alternate_lean=0.25)), slack=3),
        "twisted": lambda s: Case(damaged(s, ribs=RIBS, twist_deg_per_m=120), slack=3),
        "gaps on flanks": lambda s: Case(damaged(s, ribs=RIBS), FLANK_GAPS, slack=4),
        "ribbed and one-sided": lambda s: Case(patched(straight(s, ribs=RIBS), Patch(50, 150, 0.8, 90, 180)), slack=3),
        "ribbed and cluttered": lambda s: Case(damaged(s, ribs=RIBS, squashed=(10, 0)), CLUTTER, slack=4),
        "ribbed mesh": lambda s: Case(damaged(s, ribs=RIBS), Scanner(spacing=(0.25, 0.25), noise=0.01), 3, True),
    },
}
CASES = {name: make for group in GROUPS.values() for name, make in group.items()}


def build(name, seed):
    case = CASES[name](seed)
    return replace(case, scanner=replace(case.scanner, seed=seed))


def true_stations(case, profile):
    """Of each slice, on the simulated bar; and the function that maps any of the result's stations there."""
    along = np.arange(-2, case.bar.length + 2, 0.05)
    axis = case.scanner.pose(case.bar.place(along, 0 * along, 0 * along))
    nearest = along[KDTree(axis).query(np.c_[profile["x_mm"], profile["y_mm"], profile["z_mm"]])[1]]
    sign = np.sign(nearest[-1] - nearest[0])
    offset = np.median(nearest - sign * profile["station_mm"])
    return nearest, lambda station: offset + sign * station


def errors(case, result):
    """The size of each error, by the names in TOLERANCES."""
    truth, profile = true_figures(case.bar), result.profile
    stations, on_bar = true_stations(case, profile)
    counted = np.isin(profile["status"], ("ok", "filled"))
    area = 100 * np.abs(profile["area_mm2"][counted] / case.bar.areas(stations[counted]) - 1)
    zones = sorted(sorted((on_bar(zone.start_mm), on_bar(zone.end_mm))) for zone in result.yield_zones)
    found = {
        "length, mm": result.length_mm - truth["length_mm"],
        "median slice area, %": np.median(area),
        "99th centile slice area, %": np.quantile(area, 0.99),
        "nominal area, %": 100 * (result.nominal.area_mm2 / truth["nominal_area_mm2"] - 1),
        "nominal perimeter, %": 100 * (result.nominal.perimeter_mm / truth["nominal_perimeter_mm"] - 1),
        "mean corrosion, points": result.corrosion.mean_percent - truth["mean_corrosion_percent"],
        "peak corrosion, points": result.corrosion.peak_percent - truth["peak_corrosion_percent"],
        "deepest pit, mm": max((pit.depth_mm for pit in result.pits), default=0) - truth["deepest_pit_mm"],
        "yield zones too many or few": len(zones) - len(truth["yield_zones_mm"]),
        "hook missed or invented": bool(result.hook) != bool(truth["hook"]),
        "ribs missed or invented": bool(result.ribs) != bool(case.bar.ribs),
    }
    if zones and len(zones) == len(truth["yield_zones_mm"]):
        found["zone ends, mm"] = np.abs(np.subtract(zones, truth["yield_zones_mm"])).max()
    if result.hook and (hook := truth["hook"]):
        bond = BOND_STRESS * max(hook["start_mm"] - truth["yield_zones_mm"][-1][1], 0) * truth["nominal_perimeter_mm"]
        found["hook angle, °"] = result.hook.angle_deg - hook["angle_deg"]
        found["hook radius, mm"] = result.hook.radius_mm - hook["radius_mm"]
        found["hook start, mm"] = result.hook.start_mm - hook["start_mm"]
        found["hook force, kN"] = (result.anchorage.hook_force_kN or 0) - (FY * truth["nominal_area_mm2"] - bond) / 1000
    if result.ribs and case.bar.ribs:
        found["rib pitch, %"] = 100 * (result.ribs.pitch_mm / truth["rib_pitch_mm"] - 1)
        found["rib height, mm"] = result.ribs.height_mm - case.bar.ribs.height
    return {name: abs(float(error)) for name, error in found.items()}


def analyze_case(case):
    return rebarscan.analyze(case.scan(), **{"fy_MPa": FY, "bond_stress_MPa": BOND_STRESS} | case.options)


def beyond_tolerance(case, found):
    return {name: round(error, 3) for name, error in found.items() if not error <= TOLERANCES[name] * case.slack}
