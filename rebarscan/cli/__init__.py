"""The `rebarscan` command. Each subcommand imports its heavy libraries only when it runs."""

import glob
import io
import os
import signal
import sys
import threading
from typing import Annotated

import typer

from rebarscan._version import VERSION
from rebarscan.batch.process import ONE_BLAS_THREAD, collect_garbage_seldom
from rebarscan.cli import analyze, campaign, export, pullout, review, simulate, trim, verify, view
from rebarscan.cli.help import GroupedHelp
from rebarscan.cli.terminal import complain
from rebarscan.errors import RebarScanError

_INTERRUPTED = 130
_GRACE_SECONDS = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _command in (analyze.analyze, review.review, campaign.campaign):
    app.command(cls=GroupedHelp)(_command)
for _other in (verify.verify, pullout.pullout, export.export, trim.trim, view.view, simulate.simulate):
    app.command()(_other)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rebarscan {VERSION}")
        raise typer.Exit


@app.callback()
def _rebarscan(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Cross-sections, corrosion, yield zones and hook force from 3D scans of reinforcement bars."""


def main() -> None:
    os.environ.update(ONE_BLAS_THREAD)
    collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe cannot hold every name
    signal.signal(signal.SIGINT, _interrupt)
    try:
        arguments = expand_wildcards(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        app(arguments, prog_name="rebarscan")
    except RebarScanError as error:
        complain(error)
        sys.exit(1)
    except OSError as error:  # the machine's fault, such as a full disk
        complain(f"{error.filename or 'the system'}: {error.strerror or error}")
        sys.exit(1)


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Windows leaves *, ? and ~ to the program. Brackets are part of a name there, and never a pattern."""
    expanded = []
    for argument in arguments:
        if not os.path.lexists(argument):
            argument = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111, it need not be a path
        pattern = argument.replace("[", "[[]")
        expanded += sorted(glob.glob(pattern, recursive=True) if {"*", "?"} & set(argument) else ()) or [argument]  # noqa: PTH207
    return expanded


def _interrupt(*_: object) -> None:
    """The compiler and the windows can swallow the exception, so a timer makes sure."""
    os.write(2, b"\nInterrupted. Results that were finished are whole.\n")
    timer = threading.Timer(_GRACE_SECONDS, os._exit, [_INTERRUPTED])
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt
