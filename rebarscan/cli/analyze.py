from __future__ import annotations

from typing import TYPE_CHECKING

import typer

from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.request import Request, takes_request
from rebarscan.cli.terminal import (
    complain,
    print_bars,
    printable,
    progress,
    say,
    tell_of_all,
)
from rebarscan.notices import notices_of

if TYPE_CHECKING:
    from rebarscan.batch.scans import Outcome


# Heading: column of summary.csv, and decimals.
_SHOWN = {
    "Length mm": ("length_mm", 1),
    "An mm2": ("nominal_area_mm2", 2),
    "Cmean %": ("mean_corrosion_percent", 2),
    "Cpeak %": ("peak_corrosion_percent", 2),
    "Pit mm": ("deepest_pit_mm", 2),
}
_OF_A_LOAD = {"Yielded mm": ("yield_zones_length_mm", 0)}
_OF_A_HOOK = {"Hook deg": ("hook_angle_deg", 0), "Fh kN": ("hook_force_kN", 2)}


@takes_request
def analyze(request: Request) -> None:
    """Measure scans, and write a report for each bar."""
    outcomes, refused = run_request(request)
    if analysed := [outcome for outcome in outcomes if outcome.result]:
        _print_results(analysed)
        print(printable(f"Results: {request.out / ('index.html' if request.report else 'summary.csv')}"))
    if refused:
        raise typer.Exit(1)


def run_request(request: Request) -> tuple[list[Outcome], bool]:
    """The outcomes in the order of the scans, and whether any input was refused."""
    from rebarscan.batch.inputs import find_scans
    from rebarscan.batch.keeping import locked
    from rebarscan.batch.overview import write_overview
    from rebarscan.batch.scans import analyze_scans, keep_corrections
    from rebarscan.batch.workers import Workers
    from rebarscan.reading.files import file_and_bar
    from rebarscan.reading.scanner_record import scanner_of

    settings, out = request.settings, request.out
    if settings.steel_curve:
        from rebarscan.forces.materials import check_steel

        for note in check_steel(settings):
            say(f"note: {note}")
    scanner_of(settings)  # a damaged record is refused once, and not for each bar
    found = find_scans(request.paths, request.recursive, out)
    scans, refusals = found.scans, found.refusals
    for note in found.notes:
        say(f"note: {note}")
    for refusal in refusals:
        complain(refusal)
    if not scans:
        raise typer.Exit(1)
    outcomes = list["Outcome"]()
    with compile_notice() as notify, locked(out, say), progress("scans") as advance:
        outputs = request.outputs()
        for saved in keep_corrections(scans, out, settings) if request.keep_corrections else ():
            say(saved)
        advance(0, len(scans))
        for outcome in analyze_scans(
            scans, out, settings, outputs, Workers(request.jobs, request.scheduler, notify), request.force
        ):
            outcomes.append(outcome)
            _remark_on(outcome)
            advance(len(outcomes), max(len(scans), len(outcomes)))
        for remark in write_overview(out, outcomes, outputs.report):
            say(f"note: {remark}")
    order = {scan: position for position, scan in enumerate(scans)}

    def place(outcome: Outcome) -> tuple[int, int]:
        file, bar = file_and_bar(outcome.scan)
        return order.get(outcome.scan, order.get(file, 0)), bar or 0

    outcomes.sort(key=place)
    if skipped := [str(each.scan) for each in outcomes if each.skipped]:
        say(f"{'All scans' if 1 < len(skipped) == len(outcomes) else ', '.join(skipped)}: unchanged, so skipped")
    tell_of_all([(each.folder, notices_of(each.result)) for each in outcomes if each.result], request.verbose)
    return outcomes, bool(refusals) or any(each.refusal for each in outcomes)


def _remark_on(outcome: Outcome) -> None:
    from rebarscan.reading.scans.suffixes import stem_of

    if outcome.result is None:
        complain(outcome.refusal)
        return
    if not outcome.skipped and outcome.folder != stem_of(outcome.scan):
        say(f"{outcome.scan}: saved in the folder {outcome.folder}, as its own name is taken")
    for remark in outcome.remarks:
        say(f"note: {remark}")


def _print_results(outcomes: list[Outcome]) -> None:
    from rebarscan.summary import summary_row

    bars = [summary_row(outcome.result, outcome.folder) for outcome in outcomes if outcome.result]
    settings = [outcome.result["provenance"]["settings"] for outcome in outcomes if outcome.result]
    unloaded = all(each.get("loaded") is False for each in settings)
    hooked = any(bar["hook_angle_deg"] or bar["hook_force_kN"] is not None for bar in bars)
    print_bars("Scan", bars, _SHOWN | ({} if unloaded else _OF_A_LOAD | (_OF_A_HOOK if hooked else {})))
