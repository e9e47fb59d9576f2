"""Runs the manual's examples in this folder, as a default install would: `python -m tests.examples PAGE...`."""

import re
import shlex
import sys
from pathlib import Path

from tests.commands import ROOT, call

_ONLY_IN_EXTRAS = ("pandas", "matio", "open3d", "pye57", "dask", "distributed", "structuralcodes", "IPython")
_FORM = re.compile(r"\b(SCAN|TABLE|OUT|SHARED)")  # such a line shows a form, and is no example


def commands(page, folder):
    """Each one's arguments. The tutorial's table is saved before the command that needs it."""
    text = page.read_text("utf-8")
    blocks = re.findall(r"^```\w*\n(.*?)^```|^\| `(rebarscan .*?)` \|", text, re.MULTILINE | re.DOTALL)
    lines = (line for block in blocks for line in "".join(block).splitlines())
    for _, *arguments in (
        shlex.split(line) for line in lines if line.startswith("rebarscan ") and not _FORM.search(line)
    ):
        if arguments[1] == "tutorial/bars.csv":
            (folder / arguments[1]).write_text(re.search("```csv\n(.*?)```", text, re.DOTALL)[1])
        yield arguments


if __name__ == "__main__":
    sys.modules |= dict.fromkeys(_ONLY_IN_EXTRAS)
    for page in (ROOT / name for name in sys.argv[1:]):
        for arguments in commands(page, Path()):
            print("$ rebarscan", *arguments, flush=True)
            assert arguments[0] == "review" or call(*arguments) == 0
        for code in re.findall("```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            print("$ python", flush=True)
            exec(code, {})
