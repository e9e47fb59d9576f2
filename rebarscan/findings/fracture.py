"""What half of a broken tensile specimen shows of its test."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import COVERAGE, Array, spans_of, within
from rebarscan.comparison import Registered
from rebarscan.damage import Damage
from rebarscan.intact import ROLLED_DRIFT
from rebarscan.notices import Notice, listed, notice
from rebarscan.surface import NECK_LENGTH, Status

_CLEAR_OF_GRIP = 1.0  # diameters
_LOPSIDED = 0.0025  # of the radius, beyond twice what the rest of the bar shows
_FRACTURE_AREA = 0.03  # relative and standard: the last whole slice lies a little short of it


@dataclass(frozen=True)
class Fracture:
    station_mm: float
    area_mm2: float
    area_before_mm2: float
    area_before_source: str  # nominal, or before
    area_reduction_percent: float
    area_reduction_uncertainty_percent: float
    uniform_strain_percent: float | None
    uniform_strain_uncertainty_percent: float | None
    uniform_mm: list[float] | None  # the stretch that gives it
    grip_mm: list[float] | None


def fracture_of(damage: Damage, registered: Registered | None, advice: str) -> tuple[Fracture | None, list[Notice]]:
    """None unless an end broke in tension."""
    bar, intact, nominal = damage.bar, damage.intact, damage.nominal
    if bar.broken is None:
        return None, []
    station = bar.length * bar.broken
    away = np.abs(bar.stations - station) / bar.diameter
    neck, whole = bar.status == Status.NECK, bar.status <= Status.NECK
    beyond = (away[whole].min() - away) * bar.diameter
    last = whole & (beyond > -0.4 * bar.diameter)
    # The last whole slice lies short of the rim, and the neck goes on narrowing.
    slope, level = np.polyfit(beyond[last], bar.sections.area[last], 1)
    area, before = float(level + min(slope, 0) * bar.ends[bar.broken].lip / 2), nominal.area_mm2
    if registered:
        before *= 1 - registered.worst_loss_near(float(bar.stations[last].mean()), bar.diameter, bar.stations)
    on_area = float(np.hypot(_FRACTURE_AREA, damage.losses.level_error / nominal.area_mm2))
    notices = _on_neck(damage, neck, bool(registered))

    margin = _CLEAR_OF_GRIP * bar.diameter
    gripped = within(bar.stations, [(intact.grip[0] - 2 * margin, intact.grip[1] + 2 * margin)] if intact.grip else [])
    free = bar.measured & (away > NECK_LENGTH) & ~gripped & np.isfinite(damage.strain)
    stretched = free & within(bar.stations, [(zone.start_mm + margin, zone.end_mm - margin) for zone in damage.zones])
    even = stretched if stretched.sum() * bar.surface.grid.step > bar.diameter else free
    # Without steel that kept its size, an even stretch looks like a thinner bar.
    has_datum = (
        intact.grip or registered or nominal.source not in ("intact_surface", "largest_sections") or even is stretched
    )
    strain, interval, span = None, None, None
    if even.any() and has_datum:
        strain, span = max(100 * float(np.median(damage.strain[even])), 0.0), bar.stations[even][[0, -1]].tolist()
        if spread := damage.reading.evidence.spread:  # ribs gauge it too, whatever the drift of the rolled size
            strain = (strain + 100 * max(spread.mean_strain(*span), 0)) / 2
        errors = ROLLED_DRIFT, damage.losses.level_error / nominal.area_mm2, damage.strain[even].std() / 2
        beyond_rolling = np.median(damage.strain_interval[even]) - COVERAGE * ROLLED_DRIFT
        interval = 100 * float(np.hypot(COVERAGE * np.linalg.norm(errors), beyond_rolling))
    if not has_datum:
        text = (
            "The scan shows no gripped end, so all of it may have stretched. Then the nominal area and the reduction "
            f"of area are too low, and the uniform strain is unknown.{advice}"
        )
        notices.append(notice("no_gripped_end", text))
    if intact.grip:
        text = (
            f"The marks from {intact.grip[0]:.0f} to {intact.grip[1]:.0f} mm are a testing machine's, and count as no "
            "loss."
        )
        notices.append(notice("grip_marks", text))
    return Fracture(
        station, area, before, "before" if registered else "nominal", 100 * (1 - area / before),
        100 * COVERAGE * on_area * area / before, strain, interval, span, intact.grip and list(intact.grip),
    ), notices  # fmt: skip


def _on_neck(damage: Damage, neck: Array, scanned_before: bool) -> list[Notice]:
    """Sound steel necks evenly, so a lopsided neck had a pit, even if nothing else has corroded."""
    if not neck.any():
        return []
    bar, half = damage.bar, damage.bar.surface.grid.columns // 2

    def lopsided(rows: Array) -> float:
        radius = bar.surface.radius[rows]
        odd = np.abs(np.fft.rfft(radius, axis=1)[:, 3:half:2] / radius.sum(axis=1, keepdims=True))
        return float(np.quantile(np.linalg.norm(odd, axis=1), 0.9))

    text = f"The neck, from {listed(spans_of(bar.stations, neck))}, is left out of the loss and the pits."
    if scanned_before or not (damage.hollows.patches or lopsided(neck) > 2 * lopsided(bar.measured) + _LOPSIDED):
        return [notice("neck_left_out", text)]
    text += (
        " It hides what had corroded there, and a bar breaks at its weakest section. So the worst loss may have been "
        "greater, and the reduction of area includes it. An earlier scan of the bar (--before) gives the section that "
        "broke."
    )
    return [notice("neck_hides_corrosion", text)]
