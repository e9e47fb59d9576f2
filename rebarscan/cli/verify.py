from pathlib import Path
from typing import Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.options import Number, number
from rebarscan.cli.terminal import fixed, print_table, printable, say
from rebarscan.errors import RebarScanError
from rebarscan.settings import Settings


def verify(
    paths: Annotated[
        list[Path], typer.Argument(metavar="SCAN", readable=False, help="Of a ground pin, or folders of them.")
    ],
    diameter: Annotated[
        Number, number("--diameter", "MM", "Of the pin. Without it, the scans are of one real bar.", "diameter_mm")
    ] = None,
    length: Annotated[Number, number("--length", "MM", "Of the pin, from face to face.", (1, 10_000))] = None,
    bar: Annotated[
        list[Path] | None,
        typer.Option(metavar="SCAN", readable=False, help="Scans of one real bar too, or a folder. May be repeated."),
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="Of the set-up: scanner, spray and software.")] = "",
    out: options.Out = Path("scanner"),
    units: options.Units = None,
    title: options.Title = None,
    project: options.Project = None,
    author: options.Author = None,
    checker: options.Checker = None,
) -> None:
    """Check a scanner on a pin of known size, and write a record of it."""
    with options.wrong_usage():
        Settings(units=units)
        if length and not diameter:
            raise RebarScanError("--length is that of a pin, and needs its --diameter")

    from rebarscan._numerics.compiling import on_each_compile
    from rebarscan.batch.keeping import KeptFiles, locked
    from rebarscan.quantities import quantity_of
    from rebarscan.titles import keep_titles
    from rebarscan.verification import verification_files, verify

    pins, bars = _scans_in(paths, out), _scans_in(bar or [], out)
    pins, bars = (pins, bars) if diameter else ([], pins + bars)
    with compile_notice() as notify, on_each_compile(notify):
        found = verify(pins, bars, diameter, length, units, name)
    with locked(out, say):
        titles = keep_titles(out, {"title": title, "project": project, "author": author, "checker": checker})
        KeptFiles(out, "verify", ()).save(verification_files(found, titles), [*pins, *bars])
    for remark in found.remarks:
        say(f"warning: {remark}")
    if found.pins:
        measured = {
            "Error in diameter, mm": fixed(found.diameter_error_mm, 3),
            "Error in length, %": fixed(found.length_error_percent, 2),
            "Error of scale, %": fixed(found.scale_error_percent, 2),
            "Coat, mm": fixed(found.coat_mm, 3),
            "Form error, mm": fixed(found.form_error_mm, 3),
            "Noise, mm": fixed(found.noise_mm, 3),
            "Scatter in diameter, mm": fixed(found.diameter_std_mm, 3),
        }
        print_table((), list(measured.items()))
        for each in found.effects:
            print(f"{each.figure}, {'will do' if each.will_do else 'will NOT do'}: {each.text}")
        print(f"This set-up {'will do' if found.will_do else 'will not do'} for bars of about {diameter:g} mm.")
    if found.repeatability:
        rows = [
            [f"{(own := quantity_of(each.quantity)).name}, {own.unit}", *(f"{v:.2f}" for v in (each.mean, each.limit))]
            for each in found.repeatability
        ]
        print_table(["One bar", "Mean", "Two scans agree within"], rows)
    print(printable(f"Record: {out / 'report.html'}"))


def _scans_in(paths: list[Path], out: Path) -> list[Path]:
    from rebarscan.batch.inputs import find_scans

    found = find_scans(paths, out=out)
    if found.refusals:
        raise found.refusals[0]
    return found.scans
