"""Prints the tables of docs/validation.md: `python -m tests.validation.survey [FIRST_SEED LAST_SEED]`."""

import sys

import numpy as np
from joblib import Parallel, delayed

from rebarscan import RebarScanError
from rebarscan._numerics.threads import limited_threads
from tests.validation import cases, coverage, loaded, natural, rolled, site, worn

GROUPS = {"natural": natural, "loaded": loaded, "rolled": rolled, "site": site, "worn": worn}
TRIALS_PER_SEED, FIELD_PER_SEED = 40, {"natural": 5, "loaded": 3, "rolled": 2, "site": 3, "worn": 2}


def measured(name, seed):
    case = cases.build(name, seed)
    with limited_threads(1):
        result = cases.analyze_case(case)
    found = cases.errors(case, result)
    return name, seed, found, cases.beyond_tolerance(case, found), result.warnings


def print_errors(seeds):
    runs = Parallel(-1)(delayed(measured)(name, seed) for seed in seeds for name in cases.CASES)
    print(f"| Error: median / worst | {' | '.join(cases.GROUPS)} |\n{'|---' * (len(cases.GROUPS) + 1)}|")
    for figure in cases.TOLERANCES:
        groups = [
            [run[2][figure] for run in runs if run[0] in group and figure in run[2]] for group in cases.GROUPS.values()
        ]
        if cases.TOLERANCES[figure]:
            cells = [f"{np.median(errors):.2f} / {max(errors):.2f}" if errors else "" for errors in groups]
        else:
            cells = [f"{np.count_nonzero(errors)} of {len(errors)}" for errors in groups]
        print(f"| {figure} | {' | '.join(cells)} |")
    print(f"\n{sum(not run[3] for run in runs)} of {len(runs)} scans are within every tolerance.")
    for name, seed, _, beyond, warnings in (run for run in runs if run[3]):
        print(f"- {name}, seed {seed}: {beyond}; {len(warnings)} warning(s)")


def print_coverage(seeds):
    numbers = [1000 * seed + number for seed in seeds for number in range(TRIALS_PER_SEED)]
    trials = Parallel(-1)(delayed(coverage.trial)(number) for number in numbers)
    print(f"\n| 95 % interval | Holds the truth, of {len(trials)} | Scatter over ± |\n|---|---|---|")
    for figure in trials[0]:
        errors = np.abs([trial[figure] for trial in trials])
        print(f"| {figure} | {100 * (errors <= 1).mean():.1f} % | {np.sqrt((errors**2).mean()):.2f} |")


def field_trial(group, kind, seed):
    try:
        with limited_threads(1):
            return kind, seed, *GROUPS[group].trial(kind, seed)
    except RebarScanError as error:
        return kind, seed, None, str(error)


def print_score(seeds):
    """The cells of one row of `benchmarks.ablation`. A bar that is refused is not right."""
    bars = [(group, kind, seed) for group in GROUPS for kind in GROUPS[group].KINDS for seed in seeds]
    runs = [run[2:] for run in Parallel(-1)(delayed(field_trial)(*bar) for bar in bars) if run[2] is not None]
    right = sum(not any(error.is_wrong for error in found.values()) for found, _ in runs)
    doubted, misled = sum(bool(run[1]) for run in runs), sum(bool(natural.misleading(*run)) for run in runs)
    stated = [error for found, _ in runs for error in found.values() if error.interval is not None]
    missed = sum(abs(error.size) > error.interval for error in stated)
    print(f"{right} of {len(bars)} | {doubted} | {misled} | {missed} of {len(stated)}")


def print_field(group, seeds):
    numbers = [100 * seed + number for seed in seeds for number in range(FIELD_PER_SEED[group])]
    kinds = GROUPS[group].KINDS
    runs = Parallel(-1)(delayed(field_trial)(group, kind, number) for kind in kinds for number in numbers)
    refused, runs = [run for run in runs if run[2] is None], [run for run in runs if run[2] is not None]
    main = "lost mass, points" if group in ("loaded", "worn") else "mean corrosion, points"
    print(f"\n| Kind | Right | In doubt | Misleading | {main.capitalize()}: bias / scatter / interval |\n{'|---' * 5}|")
    for kind in (*kinds, "All"):
        own = [(found, doubted) for name, _, found, doubted in runs if kind in (name, "All")]
        right = sum(not any(error.is_wrong for error in found.values()) for found, _ in own)
        counts = sum(bool(doubted) for _, doubted in own), sum(bool(natural.misleading(*each)) for each in own)
        sizes, intervals = np.array([[(e := found[main]).size, e.interval] for found, _ in own], float).T
        interval = f"{np.nanmedian(intervals):.2f}" if np.isfinite(intervals).any() else "none"
        spread = f"{sizes.mean():+.2f} / {np.sqrt((sizes**2).mean()):.2f} / {interval}"
        print(f"| {kind} | {right} of {len(own)} | {counts[0]} | {counts[1]} | {spread} |")
    print(
        "\n| Figure | Error: median / 95th centile | Median interval | Interval holds the truth |\n" + "|---" * 4 + "|"
    )
    for figure in dict.fromkeys(name for run in runs for name in run[2] if "many" not in name):
        errors = [run[2][figure] for run in runs if figure in run[2]]
        sizes, stated = (
            np.abs([error.size for error in errors]),
            [error for error in errors if error.interval is not None],
        )
        held = sum(abs(error.size) <= error.interval for error in stated)
        cells = (
            f"{np.median([e.interval for e in stated]):.2f} | {100 * held / len(stated):.1f} % of {len(stated)}"
            if stated
            else " | "
        )
        print(f"| {figure} | {np.median(sizes):.2f} / {np.quantile(sizes, 0.95):.2f} | {cells} |")
    for kind, seed, _, reason in refused:
        print(f"- {kind}, seed {seed}, is refused and not counted: {reason}")
    for kind, seed, found, doubted in runs:
        if misled := natural.misleading(found, doubted):
            print(f"- {kind}, seed {seed}: { {name: round(float(error.size), 2) for name, error in misled.items()} }")


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:] or (51, 53))
    for group in GROUPS:
        print_field(group, range(first, last + 1))
    print_errors(range(first, last + 1))
    print_coverage(range(first, last + 1))
