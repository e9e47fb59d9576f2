"""The title block of a folder's reports. It is given once, and kept in the folder as `titles.toml`."""

import json
import re
import tomllib
from dataclasses import asdict, dataclass
from pathlib import Path

from rebarscan.errors import RebarScanError
from rebarscan.saving import save_files

TITLES = "titles.toml"


@dataclass(frozen=True)
class Titles:
    title: str = ""
    project: str = ""
    author: str = ""
    checker: str = ""


NO_TITLES = Titles()


def read_titles(folder: Path) -> Titles:
    if not (path := folder / TITLES).is_file():
        return NO_TITLES
    try:
        saved = tomllib.loads(path.read_text("utf-8-sig").replace("\N{NBSP}", " "))
    except (OSError, ValueError) as error:
        raise RebarScanError(f"{path}: cannot be read; save it as UTF-8 TOML, or delete it: {error}") from None
    for name, text in saved.items():
        if name not in vars(NO_TITLES) or not isinstance(text, str):
            raise RebarScanError(f"{path}: {name} must be one of {', '.join(vars(NO_TITLES))}, with text in quotes")
    return Titles(**saved)


def keep_titles(folder: Path, given: dict[str, str | None]) -> Titles:
    """What is given now, over what the folder holds. Empty text clears a field."""
    saved = read_titles(folder)
    printable = {
        name: re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text) for name, text in given.items() if text is not None
    }
    if (titles := Titles(**asdict(saved) | printable)) != saved:
        lines = (f"{name} = {json.dumps(text, ensure_ascii=False)}\n" for name, text in asdict(titles).items())
        save_files(folder, {TITLES: "".join(lines).encode()})
    return titles
