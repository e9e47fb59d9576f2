"""What each column of a tensile test holds. Machines word their headings freely, so the words in them decide."""

import re
from dataclasses import dataclass
from typing import Any

from rebarscan.reading.tables.cells import text_in
from rebarscan.reading.tables.headings import unit_in
from rebarscan.units import FACTORS, stem_and_unit

# In English, German and Swedish, as `words_of` spells them.
_OTHER = re.compile(
    r"rate|speed|geschw|time|zeit|transver|lateral|width|breite|quer|plasti|command|soll|setpoint|error|peak|"
    r"(^|_)(at|bei|max\w*|modul\w*|yield|break|bruch\w*|cycle|count|number|min|s)(_|$)"
)
_STRESS = re.compile(r"stress|spannung|spänning|sigma|σ")
_FORCE = re.compile(r"force|load|kraft|(^|_)(last|f|p)(_|$)")
_STRAIN = re.compile(r"strain|dehnung|töjning|ε|(^|_)(eps|epsilon)(_|$)")
_EXTENSION = re.compile(
    r"exten[sz]|elongation|verlängerung|längenänderung|verformung|deform|standardweg|δ_?l|(^|_)(ext\d?|dl)(_|$)"
)
_TRAVEL = re.compile(
    r"cross_?head|travers|travel|stroke|displ|position|kolben|machine|maschine|(?<!standard)weg|nominal_strain|nominelle"
)
_TRUE = re.compile(r"(^|_)(true|wahre?|log\w*)(_|$)")


@dataclass(frozen=True)
class Channel:
    index: int
    heading: str
    kind: str  # stress, force, strain or extension
    factor: float | None  # to MPa, kN, per cent or mm; None if no unit is stated
    is_travel: bool  # of the crosshead, by its name
    is_true: bool  # on the current section and length

    @property
    def is_load(self) -> bool:
        return self.kind in ("stress", "force")


def channels_of(headings: list[Any], units: list[Any]) -> list[Channel]:
    found = (
        _channel(index, text_in(heading), text_in(units[index]) if index < len(units) else "")
        for index, heading in enumerate(headings)
    )
    return [channel for channel in found if channel]


def _channel(index: int, heading: str, below: str) -> Channel | None:
    stem, unit = stem_and_unit(heading.lstrip("#/ "))
    unit = unit or unit_in(below) or "fraction" * (below in ("-", "–"))
    if _OTHER.search(stem):
        return None
    # The unit decides: one machine gives its "standard force" in MPa, and its "strain" in mm.
    if _STRESS.search(stem) or (_FORCE.search(stem) and not _EXTENSION.search(stem) and not _TRAVEL.search(stem)):
        kinds = {"stress": "MPa", "force": "kN"} if _STRESS.search(stem) else {"force": "kN", "stress": "MPa"}
    elif _STRAIN.search(stem):
        kinds = {"strain": "percent", "extension": "mm"}
    elif _EXTENSION.search(stem) or _TRAVEL.search(stem):
        kinds = {"extension": "mm", "strain": "percent"}
    else:
        return None
    is_travel, is_true = bool(_TRAVEL.search(stem)), bool(_TRUE.search(stem))
    for kind, own in kinds.items():
        if not unit or unit in FACTORS[own]:
            return Channel(index, heading, kind, FACTORS[own].get(unit), is_travel, is_true)
    return None
