from typing import TYPE_CHECKING, Annotated

import typer

from rebarscan.cli.analyze import run_request
from rebarscan.cli.campaign import remark_on
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.options import number
from rebarscan.cli.request import Request, takes_request
from rebarscan.cli.terminal import complain, progress, say

if TYPE_CHECKING:
    from rebarscan.review.subjects import Subject


@takes_request
def review(
    request: Request,
    port: Annotated[int, number("--port", "N", "On this computer. [default: any that is free]", (0, 65535))] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Check and correct each bar in the browser.

    Give scans, folders, or one campaign's table. Corrections are saved in a small file beside each scan, which
    analyze and campaign apply.
    """
    from rebarscan.batch.inputs import is_table

    subject, refused = _table(request) if any(map(is_table, request.paths)) else _scans(request)
    if not subject.entries:
        raise typer.Exit(1)

    import signal
    import threading
    import webbrowser

    from rebarscan.review import Session, serve

    server, address = serve(Session(subject), port)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # here Ctrl-C is the usual way out
    print(address, flush=True)
    say("The review is open at that address. Press Ctrl-C here when you have finished.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.serve_forever()
    raise typer.Exit(int(refused))


def _scans(request: Request) -> tuple["Subject", bool]:
    from rebarscan.review import ScanFolder

    outcomes, refused = run_request(request)
    return ScanFolder(outcomes, request.out, request.settings, request.outputs(), say), refused


def _table(request: Request) -> tuple["Subject", bool]:
    from rebarscan.batch.workers import Workers
    from rebarscan.campaign.files import write_campaign
    from rebarscan.reading.trim_file import corrections_in
    from rebarscan.review import CampaignTable

    if len(request.paths) > 1 or corrections_in(request.settings).keys() - {"loaded"}:
        raise typer.BadParameter("review a table by itself, and correct its bars in the browser")
    given = request.paths[0], request.out, request.settings, request.outputs()
    with compile_notice() as notify, progress("bars") as advance:
        campaign = write_campaign(*given, Workers(request.jobs, request.scheduler, notify), say, advance)
    remark_on(campaign, request.verbose)
    if not campaign._scanned:
        complain(f"{given[0]}: names no scan that can be reviewed; give its rows a column 'scans'")
    return CampaignTable(campaign, *given, say), bool(campaign.refusals)
