"""The figures that tables and plots show: each with its name, its symbol, its unit and its interval."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_UNITS = {"mm2": "mm²", "mm": "mm", "MPa": "MPa", "kN": "kN", "percent": "%", "deg": "°", "g": "g"}
_UNIT_AT_END = re.compile(rf"_({'|'.join(_UNITS)})$")
_UNIT_IN_BRACKETS = re.compile(r"(.+?) *[(\[]([^()\[\]]{1,12})[)\]]")
_TWO_DIGITS_BELOW = 3.55  # the Particle Data Group's rule for rounding an uncertainty


@dataclass(frozen=True)
class Quantity:
    key: str  # its column
    name: str
    symbol: str = ""  # in TeX, with at most a subscript
    decimals: int | None = None  # where it has no interval
    affected: str = ""  # as a notice names it
    term: str = ""  # in the glossary
    unit: str = ""

    @property
    def label(self) -> str:
        """For an axis."""
        words = as_text(self.name), self.symbol and f"${self.symbol}$", self.unit and f"({as_text(self.unit)})"
        return " ".join(filter(None, words))

    def interval(self, bar: Mapping[str, Any]) -> float | None:
        return bar.get(with_word(self.key, "uncertainty"))

    def is_doubted(self, bar: Mapping[str, Any]) -> bool:
        return self.affected in (bar.get("doubted_figures") or "").split()

    def is_lower_bound(self, bar: Mapping[str, Any]) -> bool:
        is_seen = self.key != "weakest_loss_percent" or not bar.get("seen_share")  # that takes the hidden side as alike
        return self.affected in ("corrosion", "pits") and bool(bar.get("corrosion_is_lower_bound")) and is_seen

    def written(self, bar: Mapping[str, Any]) -> tuple[str, str]:
        """The value and its interval, rounded to that. What is unknown is empty."""
        value = bar.get(self.key)
        if isinstance(value, bool):
            return "yes" if value else "no", ""
        if not isinstance(value, int | float):
            return value or "", ""
        return rounded(value, self.interval(bar), self.decimals)


def rounded(value: float, interval: float | None, decimals: int | None = None) -> tuple[str, str]:
    if not interval:
        return f"{value:z.6g}" if decimals is None else f"{value:z.{decimals}f}", ""
    power = math.floor(math.log10(interval))
    decimals = min(max((interval / 10**power < _TWO_DIGITS_BELOW) - power, 0), 4)
    return f"{value:z.{decimals}f}", f"{max(interval, 10**-decimals):.{decimals}f}"


def bar_name(bar: Mapping[str, Any]) -> str:
    return " ".join(filter(None, (bar.get("beam"), bar.get("bar"))))


def as_text(words: str) -> str:
    """For a plot, where a dollar sign would start a formula."""
    return words.replace("$", r"\$")


def with_word(key: str, word: str) -> str:
    """A related column, whose name still ends in the unit: `fy_MPa` and `std` give `fy_std_MPa`."""
    return _UNIT_AT_END.sub(rf"_{word}_\1", key) if _UNIT_AT_END.search(key) else f"{key}_{word}"


def in_words(key: str) -> tuple[str, str]:
    """A column's name without its underscores, and its unit."""
    unit = _UNIT_AT_END.search(key)
    return _UNIT_AT_END.sub("", key).replace("_", " "), _UNITS[unit[1]] if unit else ""


def quantity_of(key: str) -> Quantity:
    """Of any column, a user's own too."""
    words, unit = in_words(key)
    if bracketed := _UNIT_IN_BRACKETS.fullmatch(words):
        words, unit = bracketed.groups()
    return QUANTITIES.get(key) or Quantity(key, words[:1].upper() + words[1:] if key.isascii() else words, unit=unit)


_KNOWN: dict[str, tuple[str, str, int, str, str]] = {
    "length_mm": ("Length", "", 1, "", ""),
    "diameter_mm": ("Diameter", "d_b", 1, "", ""),
    "nominal_area_mm2": ("Nominal area", "A_n", 1, "nominal", "nominal"),
    "mean_corrosion_percent": ("Mean corrosion", "C_{mean}", 1, "corrosion", "corrosion"),
    "peak_corrosion_percent": ("Peak corrosion", "C_{peak}", 1, "corrosion", "corrosion"),
    "mass_lost_percent": ("Mass lost", "", 1, "corrosion", "mass"),
    "weakest_loss_percent": ("Worst loss", "", 1, "corrosion", "weakest"),
    "deepest_pit_mm": ("Deepest pit", "", 1, "pits", "pit"),
    "yield_zones_length_mm": ("Yield zones", "", 0, "yield_zones", "zone"),
    "yielded_length_mm": ("Yield penetration", "L_y", 0, "yield_zones", "Ly"),
    "unyielded_length_mm": ("Unyielded length", "L_{uy}", 0, "yield_zones", "Luy"),
    "hook_angle_deg": ("Hook", "", 0, "hook", "hook"),
    "alike_mean_corrosion_percent": ("Mean corrosion if the hidden side is alike", "", 1, "", "seen"),
    "uniform_strain_percent": ("Uniform strain", "", 1, "fracture", "uniform"),
    "area_reduction_percent": ("Reduction of area", "Z", 0, "fracture", "Z"),
    "rib_pitch_mm": ("Rib pitch", "", 2, "ribs", ""),
    "bond_stress_MPa": ("Assumed bond stress", "τ", 1, "", "bond"),
    "residual_yield_force_kN": ("Yield force now", "F_{y,res}", 1, "capacity", "Fy"),
    "yield_force_kN": ("Sound yield force", "F_y", 1, "nominal", "Fy"),
    "ultimate_force_kN": ("Ultimate force", "F_u", 1, "capacity", "Fu"),
    "ultimate_force_share_percent": ("Share of sound strength", "", 0, "capacity", "Fu"),
    "elongation_percent": ("Elongation", "", 1, "capacity", "elongation"),
    "anchored_force_kN": ("Anchored force", "F_a", 1, "hook_force", "Fa"),
    "corroded_hook_force_kN": ("Corroded hook force", "F_{h,corr}", 1, "hook_force", "Fa"),
    "hook_force_kN": ("Thesis's hook force", "F_h", 1, "hook_force", "Fh"),
    "hook_force_model_code_kN": ("Hook force at Model Code bond", "F_h", 1, "hook_force", "Fh"),
    "marques_jirsa_kN": ("Marques and Jirsa", "", 1, "codes", "codes"),
    "marques_jirsa_capped_kN": ("The same, capped at yield", "", 1, "codes", "codes"),
    "bbk04_kN": ("BBK 04", "", 1, "codes", "codes"),
    "anchored_marques_jirsa_ratio": ("Anchored force over Marques and Jirsa", "", 3, "hook_force", "codes"),
    "anchored_bbk04_ratio": ("Anchored force over BBK 04", "", 3, "hook_force", "codes"),
    "marques_jirsa_ratio": ("Thesis's hook force over Marques and Jirsa", "", 3, "hook_force", "codes"),
    "bbk04_ratio": ("Thesis's hook force over BBK 04", "", 3, "hook_force", "codes"),
    "bar_force_kN": ("Force from the beam's load", "F_t", 1, "", "Ft"),
    "peak_force_kN": ("Force from the strain", "F_{max}", 1, "load", "Fmax"),
    "yielded_bond_stress_MPa": ("Bond in the yielded zone", "τ_y", 2, "yield_zones", "Ly"),
    "bond_from_strain_MPa": ("Bond from the strain", "τ_y", 2, "load", "Ly"),
}
QUANTITIES = {key: Quantity(key, *described, unit=in_words(key)[1]) for key, described in _KNOWN.items()}
