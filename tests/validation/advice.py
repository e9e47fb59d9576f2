"""What each choice in preparing and scanning a bar costs. `python -m tests.validation.advice` prints the tables.

Every row of a table scans the same simulated bars, with one thing changed.
"""

import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from joblib import Parallel, delayed

import rebarscan
from rebarscan._numerics.threads import limited_threads
from rebarscan.notices import doubted_figures
from rebarscan.simulate import Leg
from rebarscan.simulate.specimens import with_zone
from rebarscan.simulate.writing import cloud_bytes
from tests.validation import natural, software

FIGURES = ("nominal area, %", "mean corrosion, points", "peak corrosion, points", "deepest pit, mm")


def patchy(seed, **traits):
    return natural.specimen(seed, "spreading", **traits)


def scanned(seed, ribbed=False, **scanner):
    case = patchy(seed, ribbed=ribbed)
    case = replace(case, scanner=replace(case.scanner, **scanner))
    return case, rebarscan.analyze(case.scan())


def sprayed(seed, thickness):
    """An even coat. A real one also fills the texture, which this leaves out."""
    case = patchy(seed)
    case = replace(case, scanner=replace(case.scanner, posed=False, cut_faces=False))
    points = case.scan()
    points[:, :2] *= 1 + thickness / np.hypot(*points[:, :2].T)[:, None]
    return case, rebarscan.analyze(points)


def cut_short(seed, unyielded):
    """So much bar is kept past the front of a zone that runs from the crack."""
    case = patchy(seed, cover=(0.2, 0.4))
    case = replace(case, bar=with_zone(replace(case.bar, legs=(Leg(100 + unyielded),)), -20, 100, crack=0))
    return case, rebarscan.analyze(case.scan())


def covered(seed, cover, with_reference=False):
    """The reference is another bar, whose area differs as bars of one structure do."""
    case = patchy(seed, loss=(6, 10), cover=(cover, cover))
    if not with_reference:
        return case, rebarscan.analyze(case.scan())
    other = natural.specimen(seed + 1, diameter=16 * (1 + np.random.default_rng(seed).normal(0, 0.013)) ** 0.5)
    with TemporaryDirectory() as folder:
        (path := Path(folder, "reference.asc")).write_bytes(cloud_bytes(other.scan()))
        return case, rebarscan.analyze(case.scan(), reference=path)


def exported(seed, ribbed=False, **software_does):
    """The vertices of a mesh of 0.25 mm, after its software has smoothed or thinned it."""
    case = patchy(seed, ribbed=ribbed)
    return case, rebarscan.analyze(software.edited(*case.scanner.mesh(case.bar), **software_does))


EXPORTS = {
    "As measured": {},
    "Smoothed twice": {"smoothing": 2},
    "Smoothed 10 times": {"smoothing": 10},
    "Smoothed 40 times": {"smoothing": 40},
    "Thinned to 10 %, vertices": {"kept": 0.1},
    "Thinned to 3 %, vertices": {"kept": 0.03},
    "Thinned to 3 %, mesh": {"kept": 0.03, "with_faces": True},
}
TABLES = {
    "Export, ribbed bar": {name: (exported, {"ribbed": True, **does}) for name, does in EXPORTS.items()},
    "Spacing": {
        f"{step} mm{', ribbed' * ribbed}": (scanned, {"spacing": (step, step), "ribbed": ribbed})
        for ribbed in (False, True)
        for step in (0.2, 0.4, 0.8, 1.2)
    },
    "Noise": {f"{noise} mm": (scanned, {"noise": noise}) for noise in (0.012, 0.05, 0.1)},
    "Lumps left": {str(count): (scanned, {"residue": count}) for count in (20, 100, 300)},
    "Spray": {f"{1000 * coat:.0f} µm": (sprayed, {"thickness": coat}) for coat in (0.005, 0.015, 0.05)},
    "Held by": {
        "Two plates": (scanned, {"supports": (50, 230)}),
        "Two clamps": (scanned, {"clamps": (50, 230)}),
    },
    "Kept past the front": {f"{length} mm": (cut_short, {"unyielded": length}) for length in (15, 30, 60, 120)},
    "Surface corroded": {
        f"{100 * cover:.0f} %{', with a reference' * given}": (covered, {"cover": cover, "with_reference": given})
        for cover, given in ((0.6, False), (0.8, False), (0.9, False), (1, False), (0.9, True), (1, True))
    },
}


def trial(make, options, seed):
    """The errors, whether the zones are miscounted, and whether the corrosion is in doubt."""
    with limited_threads(1):
        case, result = make(seed, **options)
    if result.corrosion is None:
        return *[np.nan] * len(FIGURES), False, True
    found = natural.errors(case, result)
    sizes = (found[figure].size for figure in FIGURES)
    return *sizes, found["yield zones too many or few"].is_wrong, "corrosion" in doubted_figures(result.notices)


def row(make, options, seeds):
    trials = np.array(Parallel(-1)(delayed(trial)(make, options, seed) for seed in seeds), float)
    errors, counts = trials[:, : len(FIGURES)], trials[:, len(FIGURES) :].sum(axis=0)
    worst = errors[np.nanargmax(np.abs(errors), axis=0), range(len(FIGURES))]
    cells = [f"{mean:+z.2f} / {most:+z.2f}" for mean, most in zip(np.nanmean(errors, axis=0), worst, strict=True)]
    return " | ".join([*cells, *(f"{count:.0f}" for count in counts)])


if __name__ == "__main__":
    headings = " | ".join([*map(str.capitalize, FIGURES), "Zones wrong", "In doubt"])
    for title in sys.argv[1:] or TABLES:
        print(f"\n| {title} | {headings} |\n" + "|---" * 7 + "|")
        for name, (make, options) in TABLES[title].items():
            print(f"| {name} | {row(make, options, range(7100, 7110))} |", flush=True)
