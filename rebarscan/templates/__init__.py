"""Fills the templates: whole pages, and the table that a result shows in Jupyter."""

import datetime
from contextlib import suppress
from functools import cache
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from rebarscan._version import VERSION
from rebarscan.causes import BASIS, basis_of, by_cause, in_a_list
from rebarscan.notices import without_hooks
from rebarscan.quantities import bar_name, quantity_of, rounded
from rebarscan.settings import Settings
from rebarscan.templates import wording
from rebarscan.templates.glossary import term, with_glossary
from rebarscan.titles import NO_TITLES


def render(template: str, **content: Any) -> bytes:
    environment = _environment()
    page = environment.get_template(template).render(content)
    return with_glossary(page, environment.get_template("glossary.html").render).encode(errors="replace")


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
        "plain": wording.plain,
        "symbol": wording.symbol,
        "by_cause": by_cause,
        "basis_of": basis_of,
        "in_css": wording.in_css,
        "by_value": wording.by_value,
        "in_words": in_a_list,
        "without_hooks": without_hooks,
        "quantity": quantity_of,
        "bar_name": bar_name,
        "messages": lambda notices, severity: [
            each.message for each in notices if each.severity == severity and each.code not in BASIS
        ],
        "link": lambda path: quote(path, errors="surrogateescape"),
    }
    environment.globals |= {"version": VERSION, "today": datetime.date.today, "term": term, "rounded": rounded}
    environment.globals |= {"titles": NO_TITLES, "defaults": Settings().to_dict()}
    return environment


def _fixed(value: float | None, decimals: int | None = 1) -> str:
    return "–" if value is None else rounded(value, None, decimals)[0]
