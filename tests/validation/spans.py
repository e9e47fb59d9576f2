"""How often the interval of the worst section holds it. `python -m tests.validation.spans` prints the table.

Samples are cut from the true profile of a long simulated bar, so this tries the extrapolation and not the scan.
"""

import numpy as np

from rebarscan.damage.nominal import nominal_of
from rebarscan.forces.extremes import extremes_of
from rebarscan.forces.residual import ResidualBar, Slices
from rebarscan.settings import Settings
from rebarscan.simulate import Bar, Leg, Rust
from rebarscan.simulate.bar import Pit

LENGTH, STEP, AREA = 4000, 1.0, 64 * np.pi
SAMPLES = {"1 of 400 mm": (1, 400), "1 of 1,000 mm": (1, 1000), "5 of 400 mm": (5, 400)}
CUTS = 8  # for each long bar


def long_bar(process, seed):
    draw = np.random.default_rng(seed)
    if process != "bowls":
        rust = Rust(process, draw.uniform(0.02, 0.08), draw.uniform(0.3, 0.7))
        return Bar(legs=(Leg(LENGTH),), rust=rust, seed=seed)
    sizes = draw.lognormal(0, 0.4, LENGTH // 15)
    pits = (Pit(draw.uniform(0, LENGTH), draw.uniform(0, 360), 12 * each, 8 * each, each, 0) for each in sizes)
    return Bar(legs=(Leg(LENGTH),), pits=tuple(pits), seed=seed)


def trials(process, seed):
    """For each way to sample and each quantity: the expected worst, its interval, and the bar's true worst."""
    stations, draw = np.arange(0, LENGTH, STEP), np.random.default_rng([seed, 1])
    grid = np.meshgrid(stations, np.linspace(0, 2 * np.pi, 90, endpoint=False), indexing="ij")
    depth = long_bar(process, seed).depth_lost(*grid)
    area, deepest = np.pi * ((8 - depth) ** 2).mean(axis=1), depth.max(axis=1)
    truth = {"loss_percent": 100 * (1 - area.min() / AREA), "depth_mm": deepest.max()}
    for name, (count, length) in SAMPLES.items():
        for _ in range(CUTS):
            starts = length * draw.choice(LENGTH // length, count, replace=False)
            cuts = [(stations >= start) & (stations < start + length) for start in starts]
            slices = [Slices(STEP, stations[cut], area[cut], deepest[cut], 0 * area[cut]) for cut in cuts]
            bars = [ResidualBar(nominal_of(AREA, 16 * np.pi, "table"), AREA, slices=each) for each in slices]
            extremes, _ = extremes_of(bars, Settings(member_length_mm=LENGTH))
            for quantity, worst in truth.items() if extremes else ():
                law = getattr(extremes, quantity)
                yield name, quantity, (law.expected, law.lower, law.upper, worst)


def summary(process, seeds):
    """By sampling and quantity: the share held, the share above the interval, and expected and upper over true."""
    found = {}
    for seed in seeds:
        for name, quantity, figures in trials(process, seed):
            found.setdefault((name, quantity), []).append(figures)
    rows = {key: np.array(figures).T for key, figures in found.items()}
    return {
        key: (np.mean((low <= true) & (true <= high)), np.mean(true > high), *np.median([mean, high] / true, axis=1))
        for key, (mean, low, high, true) in rows.items()
    }


if __name__ == "__main__":
    heading = "Holds / above it, % | Expected / upper end, over true"
    print(f"| Corrosion | Samples | Loss: {heading} | Depth: {heading} |\n" + "|---" * 6 + "|")
    for process in ("spreading", "pitting", "bowls"):
        found = summary(process, range(8))
        for name in SAMPLES:
            cells = (found[name, quantity] for quantity in ("loss_percent", "depth_mm"))
            shown = (
                f"{100 * held:.0f} / {100 * above:.0f} | {mean:.2f} / {high:.2f}" for held, above, mean, high in cells
            )
            print(f"| {process} | {name} | {' | '.join(shown)} |", flush=True)
