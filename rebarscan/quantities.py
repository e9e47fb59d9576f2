"""What pages, tables and plots show: each quantity with its name and unit, and each figure with all that it needs."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

_UNITS = {"mm2": "mm²", "mm": "mm", "MPa": "MPa", "kN": "kN", "percent": "%", "deg": "°", "g": "g"}
_UNIT_AT_END = re.compile(rf"_({'|'.join(_UNITS)})$")
_UNIT_IN_BRACKETS = re.compile(r"(.+?) *[(\[]([^()\[\]]{1,12})[)\]]")
_TWO_DIGITS_BELOW = 3.55  # the Particle Data Group's rule for rounding an uncertainty


AT_LEAST, AT_MOST = "≥", "≤"
_ALIKE = {f"{level}_corrosion_percent": f"alike_{level}_corrosion_percent" for level in ("mean", "peak")}
_OF_A_LOSS = re.compile("corrosion|loss|lost|pit_")
_NOT_IN_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Figure:
    """A value with its interval, its bound and its doubt. Whatever shows or averages a value takes all of this."""

    value: float
    interval: float | None = None
    unit: str = ""
    decimals: int | None = None  # where it has no interval
    bound: str = ""  # AT_LEAST or AT_MOST
    is_doubted: bool = False
    estimate: float | None = None  # what a bound stands for, if anything suggests it

    @classmethod
    def mean(cls, figures: Sequence["Figure"]) -> "Figure":
        """It is a bound if any of them is, and in doubt if any is or if their bounds pull both ways."""
        first, bounds = figures[0], {each.bound for each in figures} - {""}
        return cls(
            value=sum(each.value for each in figures) / len(figures),
            unit=first.unit,
            decimals=first.decimals,
            bound=min(bounds) if len(bounds) == 1 else "",
            is_doubted=len(bounds) > 1 or any(each.is_doubted for each in figures),
        )

    @property
    def rank(self) -> float:
        """For sorting."""
        return self.value if self.estimate is None else self.estimate

    @property
    def is_sure(self) -> bool:
        return not (self.bound or self.is_doubted)

    @property
    def digits(self) -> tuple[str, str]:
        """The value and its interval, rounded to that."""
        return rounded(self.value, self.interval, self.decimals)

    def __str__(self) -> str:
        value, interval = self.digits
        return " ".join(filter(None, (self.bound, value, interval and f"± {interval}", "?" * self.is_doubted)))


@dataclass(frozen=True)
class Ranking:
    """The two ends of one quantity among named bars. A bound that might belong at an end is not passed over."""

    least: tuple[str, Figure] | None
    most: tuple[str, Figure] | None
    unranked: list[tuple[str, Figure]]  # bounds that lie within the others, the highest first

    @classmethod
    def of(cls, figures: Iterable[tuple[str, Figure]]) -> "Ranking":
        ordered = sorted(figures, key=lambda each: each[1].value)
        least = next((each for each in ordered if each[1].bound != AT_LEAST), None)
        most = next((each for each in reversed(ordered) if each[1].bound != AT_MOST), None)
        unranked = [each for each in ordered if each[1].bound and each not in (least, most)]
        return cls(least, most, sorted(unranked, key=lambda each: -each[1].rank))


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

    def of(self, bar: Mapping[str, Any]) -> Figure | None:
        """From a row of `summary.csv` or `campaign.csv`. None if it is unknown, or no number."""
        value = bar.get(self.key)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return None
        return Figure(
            value=value,
            interval=bar.get(with_word(self.key, "uncertainty")) if self.decimals is not None else None,
            unit=self.unit,
            decimals=self.decimals,
            bound=self._bound(bar),
            is_doubted=self.affected in (bar.get("doubted_figures") or "").split(),
            estimate=bar.get(_ALIKE.get(self.key, "")),
        )

    def figures(self, bars: Iterable[Mapping[str, Any]]) -> list[Figure]:
        """Of those bars that have it."""
        return [figure for bar in bars if (figure := self.of(bar))]

    def mean(self, bars: Iterable[Mapping[str, Any]]) -> Figure | None:
        return Figure.mean(figures) if (figures := self.figures(bars)) else None

    def ranking(self, bars: Iterable[Mapping[str, Any]]) -> Ranking:
        return Ranking.of((bar_name(bar), figure) for bar in bars if (figure := self.of(bar)))

    def text(self, bar: Mapping[str, Any]) -> str:
        """Of any cell. What is unknown is empty."""
        value = bar.get(self.key)
        return ("no", "yes")[value] if isinstance(value, bool) else str(self.of(bar) or value or "")

    def _bound(self, bar: Mapping[str, Any]) -> str:
        if self.key == "nominal_area_mm2":
            return AT_LEAST * (bar.get("nominal_source") == "largest_sections")
        if self.affected == "capacity":  # a broken specimen's weakest section lay in its neck, and is not among these
            return AT_MOST * (bar.get("area_reduction_percent") is not None and self.key != "break_station_mm")
        if self.key == "weakest_loss_percent" and bar.get("seen_share"):  # that takes the hidden side as alike
            return ""
        has_hidden_floor = self.affected == "pits" and bar.get("deepest_pit_is_lower_bound")
        if self.key == "min_second_moment_percent":
            return AT_MOST * bool(bar.get("corrosion_is_lower_bound"))
        is_loss = self.affected in ("corrosion", "pits") and _OF_A_LOSS.search(self.key) and "alike" not in self.key
        return AT_LEAST * bool(is_loss and (bar.get("corrosion_is_lower_bound") or has_hidden_floor))


def rounded(value: float, interval: float | None, decimals: int | None = None) -> tuple[str, str]:
    if not interval:
        return f"{value:z.6g}" if decimals is None else f"{value:z.{decimals}f}", ""
    power = math.floor(math.log10(interval))
    decimals = min(max((interval / 10**power < _TWO_DIGITS_BELOW) - power, 0), 4)
    return f"{value:z.{decimals}f}", f"{max(interval, 10**-decimals):.{decimals}f}"


def bar_name(bar: Mapping[str, Any]) -> str:
    """In a campaign, or in a folder."""
    return " ".join(filter(None, (bar.get("beam"), bar.get("bar")))) or bar.get("folder") or bar.get("name") or ""


def as_text(words: str) -> str:
    """For a plot, where a dollar sign would start a formula."""
    return printable_in_xml(words).replace("$", r"\$")


def printable_in_xml(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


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
    "weighed_lost_percent": ("Mass lost, by weighing", "", 1, "", "weighed"),
    "covered_length_mm": ("Covered", "", 0, "", "cover"),
    "weakest_loss_percent": ("Worst loss", "", 1, "corrosion", "weakest"),
    "deepest_pit_mm": ("Deepest pit", "", 1, "pits", "pit"),
    "yield_zones_length_mm": ("Yield zones", "", 0, "yield_zones", "zone"),
    "yielded_length_mm": ("Yield penetration", "L_y", 0, "yield_zones", "Ly"),
    "unyielded_length_mm": ("Unyielded length", "L_{uy}", 0, "yield_zones", "Luy"),
    "hook_angle_deg": ("Hook", "", 0, "hook", "hook"),
    "alike_mean_corrosion_percent": ("Mean corrosion if the hidden side is alike", "", 1, "corrosion", "seen"),
    "alike_peak_corrosion_percent": ("Peak corrosion if the hidden side is alike", "", 1, "corrosion", "seen"),
    "pitting_factor": ("Pitting factor", "", 1, "corrosion", "pitting"),
    "mean_to_min_area": ("Mean over least area", "", 3, "corrosion", ""),
    "area_cov_percent": ("Coefficient of variation of the area", "", 2, "corrosion", ""),
    "area_skewness": ("Skewness of the area", "", 2, "corrosion", ""),
    "scale_of_fluctuation_mm": ("Scale of fluctuation", "θ", 0, "corrosion", "fluctuation"),
    "min_second_moment_percent": ("Least second moment", "", 1, "corrosion", ""),
    "max_eccentricity_percent": ("Greatest eccentricity", "", 1, "corrosion", ""),
    "pits_per_m2": ("Pits on a square metre", "", 0, "pits", "pit"),
    "mean_pit_depth_mm": ("Mean depth of the pits", "", 2, "pits", "pit"),
    "worst_loss_percent": ("Worst loss to expect in the member", "", 1, "capacity", "gumbel"),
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
    "corroded_hook_force_kN": ("Anchored force", "F_a", 1, "hook_force", "Fa"),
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
    "peak_force_kN": ("Greatest force carried", "F_{max}", 1, "load", "Fmax"),
    "yielded_bond_stress_MPa": ("Bond in the yielded zone", "τ_y", 2, "yield_zones", "Ly"),
    "bond_from_strain_MPa": ("Bond from the strain", "τ_y", 2, "load", "Ly"),
}
QUANTITIES = {key: Quantity(key, *described, unit=in_words(key)[1]) for key, described in _KNOWN.items()}


def is_its_own(column: str, bars: Iterable[Mapping[str, Any]]) -> bool:
    """With no corroded section at any yield front, the anchored force only repeats the thesis's."""
    return not column.startswith("anchored") or any(bar["corroded_hook_force_kN"] is not None for bar in bars)
