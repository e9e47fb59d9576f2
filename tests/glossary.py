"""Writes the manual's glossary from that of the reports: `python -m tests.glossary`."""

import re

from rebarscan.templates.glossary import terms
from tests.commands import ROOT

_HEAD = """# Glossary

Each report ends with those of these terms that it uses.

![A hooked bar, with its parts named](hooked-bar.svg)

| Term | Meaning |
|---|---|
"""


def files():
    rows = "".join(f"| **{name}** | {meaning} |\n" for name, meaning in terms().values())
    return {
        ROOT / "docs/glossary.md": _HEAD + re.sub(r"[${}]", "", rows),
        ROOT / "docs/hooked-bar.svg": (ROOT / "rebarscan/templates/hooked-bar.svg").read_text("utf-8"),
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8", newline="\n")
