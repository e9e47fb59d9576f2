"""No file is deleted. One that is out of date, or that the user has edited, moves to a folder beside the results."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from rebarscan._version import GEOMETRY
from rebarscan.batch.stamps import lies_inside, whole_files
from rebarscan.reading.files import file_sha256
from rebarscan.saving import folded, is_same_file, move_file

EARLIER = "earlier"


def spare_edited(folder: Path, earlier: Mapping[str, str], due: Iterable[str], inputs: list[Path]) -> list[str]:
    """Before the files that are `due` replace them. `earlier` holds the hashes with which they were written."""
    replaced = set(map(folded, due))
    known = {name: sha for name, sha in earlier.items() if folded(name) in replaced and _is_for_people(name)}
    edited = [name for name in known.keys() - whole_files(folder, known).keys() if file_sha256(folder / name)]
    return _set_aside(folder, edited, inputs, "were edited, so they are kept in")


def set_aside_outdated(
    folder: Path, outdated: Mapping[str, str], written: Iterable[str], inputs: list[Path]
) -> list[str]:
    """One that the user has edited stays where it is."""
    namesakes = {folded(name): folder / name for name in written}
    # On a disk that ignores case, an outdated name may be the very file that was just written.
    names = [
        name
        for name in whole_files(folder, outdated)
        if not is_same_file(folder / name, namesakes.get(folded(name), folder))
    ]
    return _set_aside(folder, names, inputs, "are no longer part of the results, and were moved to")


def _is_for_people(name: str) -> bool:
    return lies_inside(name) and not Path(name).name.startswith(".") and Path(name).name != GEOMETRY


def _set_aside(folder: Path, names: list[str], inputs: list[Path], why: str) -> list[str]:
    """Returns a remark on it."""
    names = sorted(name for name in names if not any(is_same_file(path, folder / name) for path in inputs))
    for name in names:
        first, sha256 = folder / EARLIER / name, file_sha256(folder / name)
        places = (first if number == 1 else first.with_stem(f"{first.stem}-{number}") for number in count(1))
        move_file(folder / name, next(each for each in places if not each.exists() or file_sha256(each) == sha256))
        with suppress(OSError):
            for emptied in Path(name).parents[:-1]:
                (folder / emptied).rmdir()
    shown = [name for name in names if _is_for_people(name)]
    return [f"These files {why} {folder / EARLIER}: {few_of(shown)}"] * bool(shown)


def few_of(names: list[str]) -> str:
    return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
