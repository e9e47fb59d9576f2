"""Runs the command, in this process for speed or in one of its own."""

import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rebarscan import RebarScanError
from rebarscan.cli import app

ROOT = Path(__file__).parents[1]
COMMAND = (sys.executable, "-m", "rebarscan")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def call(*arguments):
    """The exit status. Output goes to capsys, and a refusal of the whole run is raised.

    It starts no worker processes unless asked to, as the tests already fill the cores.
    """
    is_left_open = arguments[:1] in (("analyze",), ("campaign",)) and not {"--jobs", "--scheduler"} & {*arguments}
    try:
        app([str(argument) for argument in (*arguments[:1], *("--jobs", 1) * is_left_open, *arguments[1:])])
    except SystemExit as stop:
        return stop.code
    raise RebarScanError("the command did not exit")


def run(*arguments, env=None, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | (env or {}), text=True, timeout=200, **options)


def start(*arguments, env=None, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=os.environ | (env or {}), **pipes, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def result_of(folder):
    return json.loads((folder / "result.json").read_bytes())


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
