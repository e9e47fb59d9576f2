"""What a number of the method is worth: scores simulated bars as they are, and then with each change in turn."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_CHANGE = re.compile(r"(covers|intact|strain|damage)\.([A-Z_]+)=(.+)")


def copy_with_change(change: str, folder: Path) -> None:
    """Copy the package into the folder, with one number of a stage's `priors.py` given another value."""
    if not (parts := _CHANGE.fullmatch(change)):
        raise ValueError(f"{change} is not of the form strain.CRACK_ODDS=0")
    stage, name, value = parts.groups()
    path = Path("rebarscan", stage, "priors.py")
    changed, count = re.subn(f"(?m)^{name} = .*", f"{name} = {value}", (_ROOT / path).read_text("utf-8"))
    if not count:
        raise ValueError(f"{path} has no {name}")
    shutil.copytree(_ROOT / "rebarscan", folder / "rebarscan")
    (folder / path).write_text(changed, "utf-8")


def _score(folder: Path, seeds: list[int]) -> str:
    """In a new process, since much is worked out from these numbers on import. It takes the package in `folder`."""
    code = f"from tests.validation.survey import print_score; print_score({seeds})"
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(_ROOT)])}
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=env, stdout=subprocess.PIPE, check=True)
    return done.stdout.decode().strip()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("changes", nargs="+", metavar="STAGE.NAME=VALUE")
    parser.add_argument("--seeds", nargs="+", type=int, default=[91], help="each makes one bar of every kind")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folders = {"None": _ROOT}
        for number, change in enumerate(given.changes):
            folders[change] = Path(scratch, str(number))
            try:
                copy_with_change(change, folders[change])
            except ValueError as error:
                parser.error(str(error))
        print("| Change | Right | In doubt | Misleading | Intervals that miss |\n" + "|---" * 5 + "|")
        for change, folder in folders.items():
            print(f"| {change} | {_score(folder, given.seeds)} |", flush=True)


if __name__ == "__main__":
    main()
