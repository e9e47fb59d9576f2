"""Units, however they are spelt, and their factors to the package's own."""

import re
import unicodedata
from collections.abc import Mapping

from rebarscan.errors import RebarScanError

MM_PER_INCH = 25.4
N_PER_LB = 4.4482216152605
MPA_PER_PSI = N_PER_LB / MM_PER_INCH**2
MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": MM_PER_INCH, "um": 0.001, "ft": 304.8}
_N_PER_KGF = 9.80665

# By the package's unit: each other unit as `words_of` spells it, and what one of it is worth.
FACTORS: dict[str, Mapping[str, float]] = {
    "mm": MM_PER_UNIT,
    "mm2": {f"{unit}2": mm**2 for unit, mm in MM_PER_UNIT.items()},
    "MPa": {"mpa": 1, "n_mm2": 1, "ksi": 1000 * MPA_PER_PSI, "psi": MPA_PER_PSI, "gpa": 1000, "kn_mm2": 1000}
    | {"kpa": 1e-3, "pa": 1e-6, "kn_cm2": 10, "mn_m2": 1, "kgf_mm2": _N_PER_KGF, "kp_mm2": _N_PER_KGF}
    | dict.fromkeys(("kgf_cm2", "kp_cm2", "kg_cm2"), _N_PER_KGF / 100),
    "kN": {"kn": 1, "n": 0.001, "kip": N_PER_LB, "kips": N_PER_LB, "dan": 0.01, "mn": 1000, "tf": _N_PER_KGF}
    | dict.fromkeys(("lb", "lbf", "lbs"), N_PER_LB / 1000)
    | dict.fromkeys(("kgf", "kp"), _N_PER_KGF / 1000),
    "g": {"g": 1, "kg": 1000},
    "kg_m": {"kg_m": 1, "g_m": 0.001, "g_mm": 1, "g_cm": 0.1, "lb_ft": N_PER_LB / _N_PER_KGF / 0.3048},
    "percent": {"percent": 1, "permille": 0.1, "mm_m": 0.1, "um_m": 1e-4, "microstrain": 1e-4}
    | dict.fromkeys(("fraction", "mm_mm", "in_in", "m_m"), 100),
    "": {},
}
UNITS = {unit for factors in FACTORS.values() for unit in factors}

_SIGNS = (
    (r"%", " percent "),
    (r"‰|(?i:\bpromille\b|\bper mille\b)", " permille "),
    (r"μ[εe]\b|μ[Ss]train", " microstrain "),
    (r"μm", "um"),
    (r"[\[(]\s*[-–—−1/]\s*[\])]\s*$", " fraction "),
    (r"(^|[\[(\s])(′′|''|[\"”“])\s*[\])]?\s*$|(?i:\binch(es)?\b)", " in "),
    (r"(^|[\[(])\s*['′’]\s*[\])]?\s*$|(?i:\bfeet\b)", " ft "),
    (r"(?i:\bmillimet(er|re)s?\b)", "mm"),
    (r"(?i:\bcentimet(er|re)s?\b)", "cm"),
    (r"(?i:\bmet(er|re)s?\b)", "m"),
    (r"\s*(\^|\*\*)\s*|\s+(?=2\s*[\])]\s*$)", ""),
)
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\d.,\s].*)?")


def words_of(text: str) -> str:
    """Lower-case words between underscores, with signs such as % and ″ spelt out."""
    text = unicodedata.normalize("NFKC", text[:200])
    for sign, word in _SIGNS if not text.replace("_", "").isalnum() or not text.isascii() or text.isalpha() else ():
        text = re.sub(sign, word, text)
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", "_", text).casefold().strip("_")
    return re.sub(r"_(k_n|da_n|[kmg]_pa)(?=_|$)", lambda unit: "_" + unit[1].replace("_", ""), f"_{words}")[1:]


def stem_and_unit(text: str) -> tuple[str, str]:
    """Of a heading such as "Yield strength [N/mm²]". The unit is empty if it ends in none."""
    key = re.sub(r"(^|_)f_cm$", r"\1fcm", words_of(text))  # a symbol, and no centimetres
    unit = max((unit for unit in UNITS if key.endswith(f"_{unit}")), key=len, default="")
    unit = "in" if unit == "in_in" and "/" not in text and not text.endswith("_in_in") else unit  # "in inches"
    return (key.removesuffix(f"_{unit}").removesuffix("_in") if unit else key), unit


def quantity(text: str, unit: str) -> float:
    """A number as it is typed, perhaps with a unit of its own, in `unit`."""
    if not (found := _QUANTITY.fullmatch(text)):
        raise RebarScanError(f"{text!r} is not a number" + ("; write a decimal point" if "," in text else ""))
    if found[2] and words_of(found[2]) not in FACTORS[unit]:
        raise RebarScanError(f"{text!r} is not a number" + (f" in {unit}, or in a unit of that kind" if unit else ""))
    return float(found[1]) * (FACTORS[unit][words_of(found[2])] if found[2] else 1)


def in_other_units(number: float, unit: str, usual: tuple[float, float]) -> str:
    """Advice on how to write a number that would be usual in another unit; empty if there is none."""
    typed = {"MPa": ("ksi", "psi", "GPa", "kp/cm2"), "kN": ("N",), "g": ("kg",)}.get(unit, ())
    for other in typed:
        if usual[0] <= (value := number * FACTORS[unit][words_of(other)]) <= usual[1]:
            return f"if it is in {other}, write {number:g}{other}, which is {value:,.5g} {unit}"
    return ""
