"""Keeps a folder of results whole: one run at a time, and no page of an earlier one among the current."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from rebarscan.batch.earlier import few_of, set_aside_outdated, spare_edited
from rebarscan.errors import RebarScanError
from rebarscan.report.outputs import Outputs
from rebarscan.report.tables import json_bytes
from rebarscan.saving import folded, save_files

_LOCK = ".rebarscan.lock"


@contextmanager
def locked(out: Path, say: Callable[[str], None]) -> Iterator[None]:
    """The lock is the operating system's, which lifts it when its holder dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(out / _LOCK)
    try:
        out.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            say(f"Waiting for another run that is writing to {out}")
            lock.acquire(poll_interval=0.2)
    except NotImplementedError:
        say(f"warning: {out} lies on a disk without locks; start no other run into it meanwhile")
    except OSError as error:
        raise RebarScanError(f"{out}: cannot be written: {error.strerror or error}") from None
    try:
        yield
    finally:
        lock.release()


class KeptFiles:
    """The files that one command writes to a folder. A hidden list tells them from the user's own."""

    def __init__(self, out: Path, command: str, usual: Iterable[str]) -> None:
        """`usual` are patterns for what a release without that list may have left."""
        self.out, self._list, self._usual = out, f".rebarscan-{command}.json", usual
        self._earlier: dict[str, str] = {}
        self._written: dict[str, str] = {}
        self._inputs: list[Path] = []
        self._remarks: list[str] = []
        with suppress(OSError, ValueError, TypeError):
            self._earlier = dict(json.loads((out / self._list).read_bytes()))

    def outputs(self) -> Outputs:
        """Those that earlier runs were asked for."""
        return Outputs.seen_in(self.out, self._earlier)

    def had(self, folder: str) -> bool:
        """Whether an earlier run wrote to that folder."""
        return any(name.startswith(f"{folder}/") and (self.out / name).exists() for name in self._earlier)

    def save(self, files: Mapping[str, bytes], inputs: Iterable[Path]) -> None:
        self._inputs = list(dict.fromkeys([*self._inputs, *inputs]))
        written = self._written | {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        self._remarks += spare_edited(self.out, self._earlier, files.keys() - self._written.keys(), self._inputs)
        save_files(self.out, {**files, self._list: json_bytes(self._earlier | written)}, self._inputs)
        self._written = written

    def keep(self, names: Iterable[str]) -> None:
        """Files of an earlier run that still hold."""
        self._written |= {name: self._earlier[name] for name in names if name in self._earlier}

    def clear_outdated(self, is_whole: bool = True) -> list[str]:
        """Set aside what an earlier run wrote and this one did not, unless this one failed. Returns warnings."""
        outdated = {name: sha for name, sha in self._earlier.items() if name not in self._written}
        if self._written and is_whole:
            self._remarks += set_aside_outdated(self.out, outdated, self._written, self._inputs)
        names = {path.relative_to(self.out).as_posix() for usual in self._usual for path in self.out.glob(usual)}
        current = set(map(folded, self._written))
        left = sorted(
            name for name in names | outdated.keys() if folded(name) not in current and (self.out / name).exists()
        )
        return self._remarks + [
            f"{self.out}: these are from an earlier run, and may be out of date: {few_of(left)}"
        ] * bool(left)
