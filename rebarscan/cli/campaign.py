from pathlib import Path
from typing import Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.terminal import (
    compile_notice,
    complain,
    print_bars,
    printable,
    progress,
    say,
    tell,
)
from rebarscan.settings import Settings, yes_or_no

_SHOWN = {
    "Cmean %": ("mean_corrosion_percent", 2, "corrosion"),
    "Luy mm": ("unyielded_length_mm", 0, "yield_zones"),
    "Fy kN": ("yield_force_kN", 1, "nominal"),
    "Fh kN": ("hook_force_kN", 1, "hook_force"),
    "Marques-Jirsa kN": ("marques_jirsa_kN", 1, "codes"),
    "BBK 04 kN": ("bbk04_kN", 1, "codes"),
}
_RATIOS = {"marques_jirsa_ratio": "Marques and Jirsa", "bbk04_ratio": "BBK 04"}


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
    gauge: options.Gauge = None,
    member_length: options.MemberLength = None,
    block_length: options.BlockLength = Settings.block_length_mm,
    fc: options.Fc = None,
    fcm: options.Fcm = None,
    fck: options.Fck = None,
    bond_stress: options.BondStress = None,
    diameter: Annotated[options.Number, options.number("--diameter", "MM", "The bars' size.", "diameter_mm")] = None,
    loaded: options.Loaded = None,
    bar_surface: options.BarSurface = None,
    units: options.Units = None,
    reference: options.Reference = None,
    no_report: options.NoReport = False,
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
            test_area_mm2=test_area, test_gauge_mm=test_gauge, fcm_MPa=fcm, fck_MPa=fck,
        )  # fmt: skip

    from rebarscan.batch.keeping import KeptFiles, locked
    from rebarscan.batch.workers import Workers
    from rebarscan.campaign.files import campaign_files
    from rebarscan.campaign.running import label, run_campaign
    from rebarscan.report.outputs import Outputs

    with compile_notice(jobs) as notify, locked(out, say), progress("bars") as advance:
        kept = KeptFiles(out, "campaign", ("campaign.csv", "report.html", "bars/*/report.html"))
        outputs = Outputs(not no_report, options.formats(figures)) | kept.outputs()
        found = run_campaign(table, defaults, Workers(jobs, scheduler, notify), (kept, outputs), advance)
        if found.bars:
            kept.save(campaign_files(found, outputs), [table])
        for outdated in kept.clear_outdated():
            say(f"warning: {outdated}")
    for refusal in found.refusals:
        complain(refusal)
    for note in found.notes:
        say(f"note: {note}")
    for bar, notices in zip(found.bars, found.notices, strict=True):
        tell(label(bar), notices)
    tell("all bars", found.extremes_notices)
    if found.bars:
        print_bars("Bar", [label(bar) for bar in found.bars], found.bars, _SHOWN)
        for mean in found.means:
            if mean["quantity"] in _RATIOS and mean["casting"] == "all":
                print(f"Mean ratio of Fh to {_RATIOS[mean['quantity']]}: {100 * mean['mean']:.1f} %")
        if found.extremes:
            loss, length = found.extremes.loss_percent, found.extremes.member_length_mm
            print(
                f"Worst loss to expect in {length:g} mm: {loss.expected:.1f} % ({loss.lower:.1f} to {loss.upper:.1f})"
            )
        print(printable(f"Results: {out / ('report.html' if outputs.report else 'campaign.csv')}"))
    if found.refusals:
        raise typer.Exit(1)
