"""Draws the pictures of the docs: `python -m tests.pictures`. The tutorial's come from following the tutorial."""

import io
import shutil
import signal
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

import rebarscan
from tests import examples
from tests.commands import ROOT, run, start
from tests.conftest import FLAGS
from tests.validation import loaded, natural

DOCS = ROOT / "docs"


def shrunk(name):
    Image.open(DOCS / name).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(DOCS / name, optimize=True)


def shoot(page, name, file=None, height=820):
    page.set_viewport_size({"width": 1280, "height": height})
    if file:
        page.goto(file.as_uri())
    page.screenshot(path=DOCS / name)
    shrunk(name)


def correct_the_zone(page, address):
    page.set_viewport_size({"width": 1280, "height": 820})
    page.goto(address)
    page.click("tbody th a:text-is('C4')")
    page.locator("#track").evaluate("(track) => track.scrollIntoView({ block: 'center' })")
    page.get_by_label("Yield zone 1, end in mm").fill("169")
    page.fill("#comment", "The front can be seen on the bar.")
    page.wait_for_function("() => document.getElementById('progress').textContent.startsWith('Analysed')")
    shoot(page, "review.png")
    while not page.url.endswith("index.html"):
        with page.expect_navigation():
            page.click("#save")


def follow_the_tutorial(page, folder):
    for command, *arguments in examples.commands(DOCS / "tutorial.md", folder):
        if command == "review":
            shoot(page, "index.png", folder / "tutorial/results/index.html", 700)
            with start(command, *arguments, "--no-browser", cwd=folder) as review:
                try:
                    correct_the_zone(page, next(line for line in review.stdout if line.startswith("http")).strip())
                finally:
                    review.send_signal(signal.SIGINT)
        else:
            print((done := run(command, *arguments, cwd=folder)).stdout)
            done.check_returncode()
    shoot(page, "campaign.png", folder / "tutorial/campaign/report.html", 1100)


def exposed_bar(page, folder):
    made = "exposed.asc --exposed 210 --crossings 1 --ribs --diameter 20 --length 300 --corrosion pitting --loss 5"
    run("simulate", *made.split(), "--pits", 0, "--yield-zone", "none", cwd=folder).check_returncode()
    run("analyze", "exposed.asc", cwd=folder).check_returncode()
    page.goto((folder / "results/exposed/report.html").as_uri())
    page.locator("#bar").screenshot(path=DOCS / "exposed.png")
    shrunk("exposed.png")


def report_in_two_columns(page, file):
    page.set_viewport_size({"width": 1100, "height": 800})
    page.goto(file.as_uri())
    whole, top = Image.open(io.BytesIO(page.screenshot(full_page=True))), page.locator("#profiles").bounding_box()["y"]
    both = Image.new("RGB", (2200, round(top) - 50), "white")
    both.paste(whole, (0, 0))
    both.paste(whole, (1100, 40 - round(top)))
    both.resize((1760, round(0.8 * both.height)), Image.Resampling.LANCZOS).save(DOCS / "report.png")
    shrunk("report.png")


def intact_surface():
    result = rebarscan.analyze(natural.build("patchy, yielded", 1).scan())
    damage, figure = result._damage, Figure((10, 3.4), layout="constrained")
    section, along = figure.subplots(1, 2, width_ratios=(1, 2.4))
    scanned, intact, angles = damage.bar.surface.radius, damage.intact.radius, damage.bar.surface.grid.angles
    row, column = np.unravel_index(damage.depth.argmax(), damage.depth.shape)
    for radius, style in ((intact, {"color": "tab:orange"}), (scanned, {"color": "0.75"})):
        section.fill(radius[row] * np.cos(angles), radius[row] * np.sin(angles), **style)
    section.set(aspect="equal", xlabel="mm", title="Steel, and what is lost")
    kept, (zone,) = damage.bar.measured, result.yield_zones
    stations, sides = damage.bar.stations[kept], [column, (column + len(angles) // 2) % len(angles)]
    along.axvspan(zone.start_mm, zone.end_mm, color="0.92", label="Yield zone")
    along.plot(stations, scanned[kept][:, sides].sum(axis=1), color="0.35", linewidth=0.7, label="As scanned")
    along.plot(stations, intact[kept][:, sides].sum(axis=1), color="tab:orange", label="Intact, as fitted")
    along.set(xlabel="Station (mm)", ylabel="Width (mm)", title="The width through that pit, along the bar")
    along.legend()
    return figure


def strain_from_a_load():
    bar = (case := loaded.build("hook, patchy", 1)).bar
    pulled, profile, steel = bar.pulled, loaded.analyze_loaded(case).profile, bar.load.steel
    figure = Figure((8, 6), layout="constrained")
    force, stress, strain = figure.subplots(3, sharex=True)
    leg = pulled.stations < bar.legs[0].length
    stations, grey = pulled.stations[leg], {"color": "0.35"}
    force.plot(stations, pulled.force[leg] / 1000, **grey)
    force.set(ylabel="Force F (kN)", title="Bond takes the force off, from the crack at 0")
    stress.plot(stations, pulled.force[leg] / bar.areas(stations) / (1 + pulled.strain[leg]), **grey)
    stress.axhline(steel.fy, color="tab:orange", linestyle="--", label="Yield strength $f_y$")
    stress.set(ylabel="Stress σ (MPa)", title="The stress is higher where the bar has corroded")
    strain.plot(stations, 100 * pulled.strain[leg], label="True", **grey)
    strain.plot(profile["station_mm"], 100 * profile["plastic_strain"], color="tab:orange", label="Read from the scan")
    strain.set(xlim=(0, stations[-1]), xlabel="Station (mm)", ylabel="Plastic strain ε (%)")
    strain.set_title("The strain jumps at the yield front, where σ = $f_y$")
    stress.legend()
    strain.legend()
    return figure


def hook():
    figure = Figure((8, 2.7), layout="constrained")
    ax, turn = figure.add_subplot(aspect="equal", xlim=(-45, 325), ylim=(-42, 92)), np.linspace(0, np.pi, 40)
    thick = {"linewidth": 17, "solid_capstyle": "butt"}
    ax.plot(np.r_[0, 260 + 36 * np.sin(turn), 180], np.r_[0, 36 - 36 * np.cos(turn), 72], color="0.65", **thick)
    ax.plot([0, 100], [0, 0], color="tab:orange", **thick)

    def arrow(tail, head, y, label="", style="->"):
        ax.annotate("", (head, y), (tail, y), arrowprops={"arrowstyle": style, "shrinkA": 0, "shrinkB": 0})
        ax.text((tail + head) / 2, y - 5, label, ha="center", va="top")

    arrow(-2, -40, 0, "Load")
    arrow(0, 100, -24, "Yielded, $L_y$", "|-|,widthA=0.3,widthB=0.3")
    arrow(100, 260, -24, "Unyielded, $L_{uy}$", "|-|,widthA=0.3,widthB=0.3")
    for x in range(112, 245, 28):
        arrow(x, x + 18, 12)
    for x, y, label in ((0, 14, "Crack"), (82, 14, "Front: $F_y$"), (180, 20, "Bond, τ"), (262, 33, "Hook: $F_h$")):
        ax.text(x, y, label, ha="center")
    ax.set_axis_off()
    return figure


if __name__ == "__main__":
    for name, draw in {"intact.png": intact_surface, "strain.png": strain_from_a_load, "hook.png": hook}.items():
        draw().savefig(DOCS / name, dpi=100)
        shrunk(name)
    with TemporaryDirectory() as scratch, sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        follow_the_tutorial(page, Path(scratch))
        exposed_bar(page, Path(scratch))
        run("analyze", ROOT / "scans", "--fy", 252, "--bond-stress", 2, cwd=scratch).check_returncode()
        report_in_two_columns(page, Path(scratch, "results/simulated-hooked/report.html"))
