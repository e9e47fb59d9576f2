from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.options import Number, number
from rebarscan.cli.terminal import printable
from rebarscan.errors import RebarScanError

if TYPE_CHECKING:
    from rebarscan.simulate import Covering


def simulate(
    out: Annotated[
        Path, typer.Argument(metavar="OUT", readable=False, help="A text export or mesh to write, or a folder.")
    ],
    diameter: Annotated[float, number("--diameter", "MM", "Of the core.", (5, 60))] = 16,
    length: Annotated[float, number("--length", "MM", "Of the straight part.", (20, 10_000))] = 250,
    hook: Annotated[Number, number("--hook", "DEGREES", "End in a hook of this angle.", (60, 195))] = None,
    ribs: Annotated[bool, typer.Option("--ribs", help="Give the bar ribs.")] = False,
    pattern: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Another rolled pattern, such as marked, indented or twisted-square."),
    ] = None,
    pits: Annotated[int, number("--pits", "N", "Smooth, bowl-shaped pits.", (0, 1000))] = 8,
    corrosion: Annotated[
        str | None, typer.Option(metavar="spreading|pitting|waist|even|worn", help="Corrosion, on a textured bar.")
    ] = None,
    loss: Annotated[float, number("--loss", "PERCENT", "Of the area, that it takes on average.", (0.01, 60))] = 3,
    cover: Annotated[float, number("--cover", "PERCENT", "Of the surface, that it covers.", (5, 100))] = 50,
    texture: Annotated[
        Number, number("--texture", "MM", "Of intact steel. [default: 0.015 with --corrosion, else 0]", (0, 0.2))
    ] = None,
    residue: Annotated[int, number("--residue", "N", "Lumps of mortar or rust on the surface.", (0, 1000))] = 0,
    covered: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND:START:END", help="A label, gauge, coat, rust, wire or coupler. May be repeated."),
    ] = None,
    severed: Annotated[Number, number("--severed", "MM", "Let corrosion cut it through there.", (0, 10_000))] = None,
    yield_zone: Annotated[
        list[str] | None, typer.Option(metavar="START:END", help="'none' for none. May be repeated. [default: one]")
    ] = None,
    overload: Annotated[
        Number,
        number("--overload", "RATIO", "Pull with this times the force that yields it, for its zones.", (0.1, 1.4)),
    ] = None,
    crack: Annotated[
        list[float] | None,
        typer.Option(metavar="MM", help="Where it pulls. May be repeated. [default: 0 if hooked, else the middle]"),
    ] = None,
    bond_stress: Annotated[float, number("--bond-stress", "MPA", "That takes the pull off.", (0, 30))] = 2,
    dents: Annotated[int, number("--dents", "N", "Of a hammer.", (0, 100))] = 0,
    no_plateau: Annotated[bool, typer.Option("--no-plateau", help="Steel whose strain grows with no jump.")] = False,
    hand_bent: Annotated[bool, typer.Option("--hand-bent", help="Give the hook an uneven radius.")] = False,
    exposed: Annotated[
        Number, number("--exposed", "DEGREES", "Leave it in its concrete, seen over this arc.", (60, 300))
    ] = None,
    concrete: Annotated[float, number("--concrete", "MM", "On each side of it; 0 for a loose bar.", (0, 500))] = 40,
    crossings: Annotated[int, number("--crossings", "N", "Stirrups that cross an exposed bar.", (0, 20))] = 0,
    tray: Annotated[int, number("--tray", "N", "Bars side by side on two rails.", (1, 100))] = 1,
    corners: Annotated[int, number("--corners", "N", "Bend it to a stirrup, with sides up to --length.", (0, 4))] = 0,
    broken: Annotated[
        Number, number("--broken", "PERCENT", "Break it in tension, at this uniform strain.", (0, 25))
    ] = None,
    reduction: Annotated[float, number("--reduction", "PERCENT", "Of its area at the fracture.", (25, 75))] = 50,
    pin: Annotated[bool, typer.Option("--pin", help="A ground pin in place of a bar, for verify.")] = False,
    as_new: Annotated[bool, typer.Option("--as-new", help="The same bar before it corroded or yielded.")] = False,
    pass_offset: Annotated[Number, number("--pass-offset", "MM", "Between the scanner's two passes.", (0, 2))] = None,
    clutter: Annotated[bool, typer.Option("--clutter", help="Add strays, supports and a squashed end.")] = False,
    spacing: Annotated[float, number("--spacing", "MM", "Between points.", (0.02, 2))] = 0.2,
    noise: Annotated[float, number("--noise", "MM", "Of the scanner.", (0, 0.5))] = 0.02,
    along_z: Annotated[bool, typer.Option("--along-z", help="Do not turn the bar to a random pose.")] = False,
    seed: Annotated[int, number("--seed", "N", "Of all that is random.", (0, 2**32))] = 1,
) -> None:
    """Write a simulated scan of known geometry, and its true figures."""
    from rebarscan.reading.files import check_count
    from rebarscan.reading.scans.scan import MOST_POINTS
    from rebarscan.reading.scans.suffixes import TEXT_SUFFIXES
    from rebarscan.report.tables import json_bytes
    from rebarscan.saving import save_files
    from rebarscan.settings import Settings
    from rebarscan.simulate import Bar, Leg, Load, Rust, Scanner, Severance, Steel, site
    from rebarscan.simulate.rust import PROCESSES
    from rebarscan.simulate.specimens import (
        PATTERNS,
        as_rolled,
        hand_bent_legs,
        sample_bar,
        with_dents,
        with_pattern,
        with_pits,
    )
    from rebarscan.simulate.truth import true_figures
    from rebarscan.simulate.writing import MARK, MESH_SUFFIXES, cloud_bytes, mesh_bytes

    out = out / "simulated.asc" if out.is_dir() or not out.suffix else out
    suffix, written = out.suffix.lower(), (*TEXT_SUFFIXES, *MESH_SUFFIXES)
    special = [bool(each) for each in (exposed, tray > 1, corners, broken is not None)]
    zones = (
        ()
        if yield_zone == ["none"] or ((any(special) or severed is not None) and not yield_zone)
        else options.spans("--yield-zone", yield_zone or [f"{length / 5}:{length * 0.55}"])
    )
    with options.wrong_usage():
        if suffix not in written or (clutter and suffix in MESH_SUFFIXES):
            raise RebarScanError(f"OUT must end in {', '.join(TEXT_SUFFIXES if clutter else written)}")
        bar = sample_bar(diameter, length, hook, ribs, pits, Settings(exclude_mm=zones).exclude_mm, clutter, seed)
        if sum(special) + bool(hook) > 1 or ((exposed or tray > 1 or broken is not None) and suffix in MESH_SUFFIXES):
            raise RebarScanError(
                "give only one of --hook, --exposed, --tray, --corners and --broken; only a hook or a stirrup can be "
                "a mesh"
            )
        if corners:
            bar = with_pits(replace(bar, legs=site.stirrup_legs(diameter, corners, length), pits=()), pits)
        if corrosion not in (None, *PROCESSES):
            raise RebarScanError(f"--corrosion must be one of {', '.join(PROCESSES)}, not {corrosion!r}")
        if pattern not in (None, *PATTERNS):
            raise RebarScanError(f"--pattern must be one of {', '.join(PATTERNS)}, not {pattern!r}")
        if hand_bent and not hook:
            raise RebarScanError("--hand-bent needs --hook")
        if hand_bent and hook:
            bar = replace(bar, legs=hand_bent_legs(length, hook, 2.5 * diameter, 5.5 * diameter))
        if texture := 0.015 if corrosion and texture is None else texture:
            bar = as_rolled(bar, texture)
        bar = replace(bar, rust=Rust(corrosion, loss / 100, cover / 100) if corrosion else None)
        bar = replace(bar, zones=tuple(replace(zone, gradual=no_plateau) for zone in bar.zones))
        if (crack and not overload) or (overload and yield_zone):
            raise RebarScanError("--crack needs --overload, which takes the place of --yield-zone")
        if not all(0 <= station <= length for station in crack or ()):
            raise RebarScanError(f"--crack must lie on the straight part, from 0 to {length:g} mm")
        if overload:
            steel = Steel(plateau=0) if no_plateau else Steel()
            bar = replace(
                bar,
                zones=(),
                load=Load(tuple(crack or [0 if hook else length / 2]), overload, bond_stress, steel=steel),
            )
        if severed is not None and severed > bar.length:
            raise RebarScanError(f"--severed must lie on the bar, from 0 to {bar.length:g} mm")
        bar = replace(bar, severance=None if severed is None else Severance(severed, 1.6 * diameter))
        bar = replace(with_dents(bar, dents), covers=tuple(_covering(each) for each in covered or ()))
        bar = with_pattern(bar, pattern) if pattern else bar
        bar = bar if broken is None else site.broken(bar, broken / 100, reduction / 100, min(60, length / 3))
        bar = bar.before() if as_new else bar
        bar = Bar(diameter, (Leg(length),), ovality=0, wander=0) if pin else bar
        check_count(
            int((3.2 * diameter * tray + 2 * concrete * bool(exposed)) * bar.length / spacing**2), "points", MOST_POINTS
        )
    if out.is_file():
        with out.open("rb") as file:
            if MARK not in file.read(200):
                raise RebarScanError(f"{out}: exists and is not a simulated scan, so it is not overwritten")
    scanner = Scanner((spacing, spacing), noise, posed=not along_z, residue=residue, seed=seed + as_new)
    scanner = scanner.realistic() if texture else scanner
    scanner = scanner if pass_offset is None else replace(scanner, pass_offset=pass_offset)
    scanner = scanner.cluttered(bar) if clutter else scanner
    opening = site.Opening(exposed, concrete, crossings, seed) if exposed else None
    figures = true_figures(bar, opening)
    if suffix in MESH_SUFFIXES:
        content = mesh_bytes(*scanner.mesh(bar), suffix)
    else:
        if tray > 1:
            bars = [with_pits(replace(bar, seed=seed + number, pits=()), pits) for number in range(tray)]
            cloud, middles = site.tray_cloud(bars, scanner)
            each = [
                true_figures(own) | {"middle_mm": middle} for own, middle in zip(bars, middles.tolist(), strict=True)
            ]
            figures = {"simulated": True, "bars": each}
        else:
            cloud = opening.cloud(bar, scanner) if opening else scanner.cloud(bar)
        content = cloud_bytes(cloud, "," if suffix == ".csv" else " ")
    truth = f"{out.name}.truth.json"
    curve = {f"{out.name}.steel.tsv": bar.load.steel.table()} if bar.load else {}
    save_files(out.parent, {out.name: content, truth: json_bytes(figures)} | curve)
    print(printable(f"Wrote the simulated scan {out}, and its true figures in {truth}"))
    for name in curve:
        print(printable(f"Its steel's curve, for --steel-curve, is in {name}"))


def _covering(given: str) -> "Covering":
    from rebarscan.simulate.covers import KINDS, Covering

    kind, _, span = given.partition(":")
    if kind not in KINDS:
        raise RebarScanError(f"--covered must start with one of {', '.join(KINDS)}, as in label:40:80, not {given!r}")
    ((start, end),) = options.spans("--covered", [span])
    if not start < end:
        raise RebarScanError(f"--covered: a cover must start before it ends, not {start:g} to {end:g}")
    return Covering.usual(kind, start, end)
