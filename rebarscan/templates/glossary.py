"""Terms on a page lead to a glossary at its end, which holds just those that the page uses."""

import re
import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files

from markupsafe import Markup

_PLACE = "<!-- glossary -->"


@cache
def terms() -> dict[str, list[str]]:
    """By key, each term and its meaning. Symbols stand between dollar signs."""
    return tomllib.loads((files(__package__) / "glossary.toml").read_text("utf-8"))


def term(key: str, text: str) -> Markup:
    """`text` is markup."""
    return Markup('<a class="term" href="#term-{}">{}</a>').format(key, Markup(text)) if key else Markup(text)


def with_glossary(page: str, section: Callable[..., str]) -> str:
    before, place, after = page.partition(_PLACE)
    if not place:  # a table in a notebook
        return re.sub(r'<a class="term" href="#term-\w+">(.*?)</a>', r"\1", page)
    used = set(re.findall(r'href="#term-(\w+)"', before))
    listed = {key: each for key, each in terms().items() if key in used}
    return before + (section(terms=listed) if listed else "") + after
