"""The steel that a tensile test shows: as much of it as the record allows, with the cause of what it does not."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError, collecting_range_warnings
from rebarscan.mechanics import Steel, recorded
from rebarscan.mechanics.recorded import Elastic
from rebarscan.mechanics.steel import USUAL_MODULUS
from rebarscan.notices import Notice, notice

if TYPE_CHECKING:
    from rebarscan.forces.tensile_record import Record, Stretch

_SOFTEST = 2000  # MPa; no machine is so soft, so such a strain is in another unit
_HARDENED = 1.02  # times f_y: past the plateau, where the specimen stretches evenly
_SHOWN = 300  # readings


@dataclass(frozen=True)
class TensileTest:
    """What was read from it. None is what the test does not show."""

    stress_from: str
    strain_from: str
    fy_MPa: float
    fu_MPa: float | None
    agt_percent: float | None
    modulus_MPa: float
    strain_percent: list[float]  # the curve that is used
    stress_MPa: list[float]
    recorded_strain_percent: list[float]
    recorded_stress_MPa: list[float]

    def in_words(self) -> str:
        fu = f"{self.fu_MPa:.0f} MPa" if self.fu_MPa else "unknown"
        agt = f"{self.agt_percent:.1f} %" if self.agt_percent else "unknown"
        return (
            f"The tensile test gives f_y {self.fy_MPa:.0f} MPa, f_u {fu} and A_gt {agt}. Its stress is "
            f"{self.stress_from}, and its strain {self.strain_from}."
        )


@dataclass(frozen=True)
class _Gauge:
    stretch: Stretch
    elastic: Elastic
    plastic: Array

    @property
    def is_on_the_steel(self) -> bool:
        """Between the grips, the machine's own give adds to the steel's. A stiff machine only hides that."""
        column = self.stretch.column
        return not (column.lacks_size or column.channel.is_travel) and self.elastic.stiffness >= USUAL_MODULUS[0]


def tested_steel(record: Record, modulus: float) -> tuple[Steel, TensileTest, list[Notice]]:
    """The steel ends where the record does. `modulus` serves a record of the crosshead's travel."""
    is_typed, notices = len(record.stress) < recorded.FEWEST_RECORDED, list[Notice]()
    stress = record.stress if is_typed else recorded.without_spikes(record.stress)
    gauge, *others = _gauges(record, stress, is_typed)
    if gauge.is_on_the_steel:
        modulus = gauge.elastic.stiffness
    else:
        notices.append(_on_travel(gauge, record, modulus))
    with collecting_range_warnings(notices):
        if is_typed:
            steel, fu, is_whole = _typed(gauge.plastic + stress / modulus, stress, notices), None, True
        else:
            is_noisy = bool((np.diff(record.stress[len(stress) // 2 :]) < 0).sum() > 2)
            steel, fu, is_whole = _recorded(gauge, others, stress, modulus, is_noisy, notices)
    shown = np.unique(np.r_[np.linspace(0, len(stress) - 1, _SHOWN).astype(int), stress.argmax()])
    shown = shown[np.isfinite(gauge.stretch.values[shown])]
    curves = 100 * steel.strain, steel.stress, 100 * gauge.stretch.values[shown], record.stress[shown]
    test = TensileTest(
        record.source,
        gauge.stretch.column.source,
        steel.fy,
        steel.fu if is_whole else fu,
        100 * steel.agt if is_whole else None,
        steel.modulus,
        *(np.round(each, 4).tolist() for each in curves),
    )
    return steel, test, [*notices, *record.notices, notice("columns_used", test.in_words())]


def _on_travel(gauge: _Gauge, record: Record, modulus: float) -> Notice:
    channel = gauge.stretch.column.channel
    start = f"The strain is from {channel.name}, which"
    soft = f"{start} starts with a modulus of {gauge.elastic.stiffness:,.0f} MPa."
    if record.is_on_the_bars_area and not channel.is_travel:
        area = 100 * gauge.elastic.stiffness / modulus
        text = (
            f"{soft} Either the specimen had only {area:.0f} % of the bar's area, so that every strength is far too "
            "low, or that column is the crosshead's travel, as it was taken to be. Give --test-area."
        )
        return notice("specimen_may_be_smaller", text)
    text = f"{start} is the crosshead's travel," if channel.is_travel else f"{soft} So it is the crosshead's travel,"
    return notice(
        "strain_from_travel",
        f"{text} and not an extensometer's strain. The machine's give was taken off with E = {modulus:,.0f} MPa, but "
        "slip in the grips, or another free length, makes the elongation wrong.",
    )


def _gauges(record: Record, stress: Array, is_typed: bool) -> list[_Gauge]:
    """The best first: an extensometer, which has the modulus of steel, and then the one that lasts longest."""
    gauges = []
    for stretch in (each for each in record.stretches if np.isfinite(each.values).any()):
        values = stretch.values if is_typed else recorded.without_spikes(stretch.values)
        if elastic := Elastic.of(values, stress):
            gauges.append(_Gauge(stretch, elastic, elastic.plastic(values, stress)))
    if not gauges:
        raise RebarScanError(
            "the curve runs backwards, or has no elastic start: its strain does not grow with its stress"
        )
    gauges.sort(
        key=lambda each: (
            each.stretch.column.lacks_size,
            not each.is_on_the_steel,
            each.stretch.column.channel.is_travel,
            each.stretch.column.kind == "extension",
        )
    )
    best, column = gauges[0], gauges[0].stretch.column
    if column.lacks_size:
        cause = "the crosshead's travel, which is not strain" if column.channel.is_travel else "an extension"
        raise RebarScanError(
            f"{column.channel.name} is {cause}, and the file does not give the length that it was measured over; "
            "give --test-gauge MM, or export the extensometer's strain"
        )
    if best.elastic.stiffness < _SOFTEST:
        raise RebarScanError(
            f"{column.channel.name} starts with a modulus of {best.elastic.stiffness:,.0f} MPa, which is no steel's; "
            f"check its unit, and give it as in --test-strain {column.channel.index + 1}:percent"
        )
    return gauges


def _typed(strain: Array, stress: Array, notices: list[Notice]) -> Steel:
    if not np.isfinite(strain).all():
        raise RebarScanError(f"point {np.isfinite(strain).argmin() + 1} has no strain")
    if not (kept := recorded.without_dips(stress)).all():
        text = f"The steel's curve dips to {stress[~kept].min():.0f} MPa at a single point, which was left out."
        notices.append(notice("steel_curve_corrected", text))
    return Steel.measured(strain[kept], stress[kept])


def _recorded(
    gauge: _Gauge, others: list[_Gauge], stress: Array, modulus: float, is_noisy: bool, notices: list[Notice]
) -> tuple[Steel, float | None, bool]:
    """The steel; f_u, if only the strain falls short; and whether the curve reaches the peak."""
    plastic = gauge.plastic
    peak, fu = recorded.peak_of(stress, plastic)

    def steel_up_to(last: int) -> Steel:
        strain, rising = recorded.rising_curve((plastic + stress / modulus)[: last + 1], stress[: last + 1])
        if last == peak:
            strain, rising = (
                np.r_[strain, max(plastic[peak] + fu / modulus, strain[-1])],
                np.r_[np.minimum(rising, fu), fu],
            )
        # Below yield the readings show only slack and noise.
        past = np.maximum.accumulate((strain - rising / modulus > 5e-5) & (rising > gauge.elastic.top))
        limit = rising[~past].max(initial=gauge.elastic.top)
        strain, rising = np.r_[0, limit / modulus, strain[past]], np.r_[0, limit, rising[past]]
        return Steel._of(np.maximum.accumulate(strain), np.maximum.accumulate(rising), modulus)

    def stops(each: _Gauge) -> int | None:
        return recorded.last_moving((each.plastic + stress / each.elastic.stiffness)[: peak + 1], stress[: peak + 1])

    if (last := stops(gauge)) is not None:
        if plastic[last] < 0.002:
            raise RebarScanError("the strain stops before the steel has yielded; did the extensometer come off?")
        reached = 100 * (plastic[last] + stress[last] / modulus)
        off = f"The strain stops at {reached:.1f} %, where the extensometer came off"
        part = steel_up_to(last)
        travel = next((each for each in others if stops(each) is None and each.plastic[last] > 0), None)
        if travel is None:
            known = fu if recorded.has_levelled_off(stress[: peak + 1]) and fu > _HARDENED * part.fy else None
            return part, known, _falls_short(f"{off}, so A_gt is unknown", notices)
        # Once the specimen stretches evenly, the crosshead's plastic travel is in proportion to its plastic strain.
        plastic = np.r_[plastic[:last], travel.plastic[last:] * plastic[last] / travel.plastic[last]]
        text = f"{off}. From there it follows {travel.stretch.column.channel.name}, scaled to the strain before."
        if stress[last] > _HARDENED * part.fy:
            notices.append(notice("steel_curve_corrected", text))
        else:
            notices.append(
                notice("strain_from_travel", f"{text} Yield is uneven on the plateau, so that scale is unsure.")
            )

    steel = steel_up_to(peak)
    if recorded.necks(plastic, stress, peak) or _is_drawn(plastic[: peak + 1], stress[: peak + 1], steel):
        return steel, fu, True
    rises = recorded.heads_higher(steel.strain, steel.stress)
    if (rises and is_noisy) or recorded.end_slope(steel.strain, steel.stress) > 1 or fu < _HARDENED * steel.fy:
        cause = (
            f"The test ends at {fu:.0f} MPa and {100 * steel.agt:.1f} % with no peak, so it was stopped or broke in "
            "a grip, and has no f_u"
        )
        return steel, None, _falls_short(cause, notices)
    if rises:  # a formula may end so at its f_u
        text = "The steel's curve is still rising a little where it ends, so its f_u and A_gt may be too low."
        notices.append(notice("steel_curve_odd", text))
    return steel, fu, True


def _is_drawn(plastic: Array, stress: Array, steel: Steel) -> bool:
    """A curve that ends on an exactly straight line was written by a script, and ends at its f_u."""
    end = plastic > max(plastic[-1] / 2, 0.015)
    if end.sum() < 5 or np.ptp(plastic[end]) < 0.005:
        return False
    miss = stress[end] - np.polyval(np.polyfit(plastic[end], stress[end], 1), plastic[end])
    return bool(np.abs(miss).max() < 1e-4 * steel.fu and (steel.fu > _HARDENED * steel.fy or steel.agt > 0.04))


def _falls_short(cause: str, notices: list[Notice]) -> bool:
    text = f"{cause}. The capacity in tension is left out; give --fy, --fu and --agt for it, in place of the curve."
    notices.append(notice("steel_curve_short", text))
    return False
