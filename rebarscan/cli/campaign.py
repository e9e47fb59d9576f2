import csv
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.terminal import (
    complain,
    print_bars,
    printable,
    progress,
    say,
    tell,
    tell_of_all,
)
from rebarscan.quantities import is_its_own, quantity_of
from rebarscan.settings import Settings, yes_or_no

if TYPE_CHECKING:
    from rebarscan.campaign.running import Campaign

_SHOWN = {"Cmean %": ("mean_corrosion_percent", 2), "Fy,res kN": ("residual_yield_force_kN", 1)}
_OF_HOOKS = {
    "Luy mm": ("unyielded_length_mm", 0),
    "Fh kN": ("hook_force_kN", 1),
    "Marques-Jirsa kN": ("marques_jirsa_kN", 1),
    "BBK 04 kN": ("bbk04_kN", 1),
}
_RATIOS = {
    "anchored_marques_jirsa_ratio": "the anchored force to Marques and Jirsa",
    "anchored_bbk04_ratio": "the anchored force to BBK 04",
    "marques_jirsa_ratio": "Fh to Marques and Jirsa",
    "bbk04_ratio": "Fh to BBK 04",
}


class Form(StrEnum):
    csv = "csv"
    tex = "tex"


def campaign(
    table: Annotated[Path, typer.Argument(metavar="TABLE", readable=False, help="CSV or xlsx, one row a bar.")],
    out: options.Out = options.RESULTS,
    fy: options.Fy = None,
    fy_std: options.FyStd = None,
    fu: options.Fu = None,
    agt: options.Agt = None,
    modulus: options.Modulus = Settings.modulus_MPa,
    steel_curve: options.SteelCurve = None,
    test_area: options.TestArea = None,
    test_gauge: options.TestGauge = None,
    test_stress: options.TestStress = None,
    test_strain: options.TestStrain = None,
    test_values: options.TestValues = None,
    gauge: options.Gauge = None,
    member_length: options.MemberLength = None,
    block_length: options.BlockLength = Settings.block_length_mm,
    fc: options.Fc = None,
    fcm: options.Fcm = None,
    fck: options.Fck = None,
    bond_stress: options.BondStress = None,
    diameter: Annotated[options.Number, options.number("--diameter", "MM", "The bars' size.", "diameter_mm")] = None,
    mass_per_length: options.MassPerLength = None,
    loaded: options.Loaded = None,
    bar_surface: options.BarSurface = None,
    units: options.Units = None,
    reference: options.Reference = None,
    scanner: options.Scanner = None,
    group_by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Compare the groups that it names.")] = None,
    against: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Plot the main results against it. May be repeated.")
    ] = None,
    forms: Annotated[
        list[Form] | None, typer.Option("--table", metavar="tex|csv", help="Write the short table. May be repeated.")
    ] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN,...", help="Of the short table. [default: the main figures]")
    ] = None,
    title: options.Title = None,
    project: options.Project = None,
    author: options.Author = None,
    checker: options.Checker = None,
    no_report: options.NoReport = False,
    verbose: options.Verbose = False,
    figures: options.Figures = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Evaluate a table of bars against the codes.

    Each row gives measured values or names its scans. The options serve rows that do not give their own.
    """
    with options.wrong_usage():
        defaults = Settings(
            fy_MPa=fy, fy_std_MPa=fy_std, fc_MPa=fc, bond_stress_MPa=bond_stress, diameter_mm=diameter, units=units,
            reference=reference, loaded=yes_or_no("loaded", loaded), bar_surface=bar_surface,
            fu_MPa=fu, agt_percent=agt, modulus_MPa=modulus, steel_curve=steel_curve, gauge_mm=gauge,
            member_length_mm=member_length, block_length_mm=block_length,
            test_stress=test_stress, test_strain=test_strain, test_values=test_values,
            test_area_mm2=test_area, test_gauge_mm=test_gauge, fcm_MPa=fcm, fck_MPa=fck,
            mass_per_length_kg_m=mass_per_length, scanner=scanner,
        )  # fmt: skip

    from rebarscan.batch.workers import Workers
    from rebarscan.campaign.files import write_campaign
    from rebarscan.campaign.questions import Questions, UnknownColumn
    from rebarscan.report.outputs import Outputs

    chosen = tuple(name.strip() for names in csv.reader(columns or ()) for name in names if name.strip())
    questions = Questions(group_by, tuple(against or ()), chosen, tuple(each.value for each in forms or ()))
    outputs = Outputs(not no_report, options.formats(figures))
    titles = {"title": title, "project": project, "author": author, "checker": checker}
    with compile_notice() as notify, progress("bars") as advance:
        try:
            found = write_campaign(
                table, out, defaults, outputs, Workers(jobs, scheduler, notify), say, advance, questions, titles
            )
        except UnknownColumn as error:
            raise typer.BadParameter(printable(error)) from None
    remark_on(found, verbose)
    if found.bars:
        _print_results(found)
        print(printable(f"Results: {out / ('campaign.csv' if no_report else 'report.html')}"))
    if found.refusals:
        raise typer.Exit(1)


def remark_on(found: "Campaign", verbose: bool) -> None:
    for refusal in found.refusals:
        complain(refusal)
    for note in found.notes:
        say(f"note: {note}")
    tell_of_all(found._named_notices, verbose)
    tell("all bars", found.extremes_notices, verbose)


def _print_results(found: "Campaign") -> None:
    print_bars("Bar", found.bars, _SHOWN | (_OF_HOOKS if found._has_hooks else {}))
    for key in _RATIOS:
        if is_its_own(key, found.bars) and (mean := quantity_of(key).mean(found.bars)):
            print(f"Mean ratio of {_RATIOS[key]}: {100 * mean.value:.1f} %" + "?" * mean.is_doubted)
    if found.extremes:
        loss, length = found.extremes.loss_percent, found.extremes.member_length_mm
        print(f"Worst loss to expect in {length:g} mm: {loss.expected:.1f} % ({loss.lower:.1f} to {loss.upper:.1f})")
