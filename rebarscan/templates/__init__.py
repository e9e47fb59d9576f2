"""Fills the templates: whole pages, and the table that a result shows in Jupyter."""

import datetime
import math
from contextlib import suppress
from functools import cache
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from rebarscan._version import VERSION


def render(template: str, **content: Any) -> bytes:
    return _environment().get_template(template).render(content).encode(errors="replace")


class _CompiledTemplates(FileSystemBytecodeCache):
    """In the user's own temporary folder. One that is damaged or cannot be written costs only the time to compile."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # unpickling raises whatever the damage leads it to
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _environment() -> Environment:
    loader = PackageLoader("rebarscan")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    with suppress(OSError, RuntimeError):
        environment.bytecode_cache = _CompiledTemplates(pattern=f"rebarscan-{VERSION}-%s.cache")
    environment.filters |= {
        "fixed": _fixed,
        "ticks": _ticks,
        "distinct": _distinct,
        "messages": lambda notices, severity: [each.message for each in notices if each.severity == severity],
        "link": lambda path: quote(path, errors="surrogateescape"),
    }
    environment.globals |= {"version": VERSION, "today": datetime.date.today}
    return environment


def _fixed(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:z.{decimals}f}"


def _ticks(most: float) -> list[float]:
    """Round values from 0 to just past `most`."""
    power = 10 ** math.floor(math.log10((most := max(most, 0.1)) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if 6 * power * factor > most)
    return [step * count for count in range(int(most / step) + 2)]


def _distinct(rows: list[dict[str, Any]], key: str) -> list[str]:
    values = (value for row in rows if (value := row.get(key)) is not None)
    return list(dict.fromkeys(f"{value:g}" if isinstance(value, float) else str(value) for value in values))
