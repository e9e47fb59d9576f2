"""A bar as the statistics take it, from its table of slices."""

from collections.abc import Mapping

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import Damage, Nominal, Pit
from rebarscan.damage.variability import Sampled, without_ripple
from rebarscan.findings.profile import counted_slices
from rebarscan.relief import Ribs
from rebarscan.surface.sections import measure_sections

_CANDIDATES = 40  # slices, the weakest in bending for their size, that are set against their own sound outline


def sampled(
    profile: Mapping[str, Array],
    nominal: Nominal,
    ribs: Ribs | None,
    pits: list[Pit],
    noise: float,
    second_moment: float | None,
) -> Sampled:
    """On a bar that is seen in part, the hidden side is taken to be alike."""
    counted, step = counted_slices(profile), _step(profile)
    loss = np.where(counted, profile.get("alike_loss_percent", profile["loss_percent"]), np.nan)
    area = nominal.area_mm2 * np.maximum(1 - without_ripple(loss, _pitches(profile, ribs)) / 100, 1e-3)
    seen = np.sum(counted * np.nan_to_num(profile.get("seen_percent", 100.0), nan=100.0)) / 100
    offset = eccentricity(profile, ribs)
    return Sampled(
        step=step,
        area=area,
        depth=profile["max_depth_mm"],
        nominal_area=nominal.area_mm2,
        noise=noise,
        surface=float(seen * step * np.pi * nominal.diameter_mm),
        pits=pits,
        second_moment=second_moment,
        eccentricity=float(np.nanmax(offset)) if np.isfinite(offset).any() else None,
    )


def eccentricity(profile: Mapping[str, Array], ribs: Ribs | None) -> Array:
    """Of each slice before yield, in mm. Ribs that alternate move the centroid of a sound bar too."""
    u, v = (without_ripple(profile[name], _pitches(profile, ribs)) for name in ("centroid_u_mm", "centroid_v_mm"))
    stretch = 1 + np.maximum(np.nan_to_num(profile["plastic_strain"]), 0) * profile["yielded"]
    return np.asarray(np.hypot(u, v) * np.sqrt(stretch))


def second_moments(profile: Mapping[str, Array], ribs: Ribs | None, least: float) -> Array:
    """Of each slice, in per cent. The sound outline is known at the `least`, and is taken as the same elsewhere."""
    for_its_size = without_ripple(
        profile["min_second_moment_mm4"] / profile["original_area_mm2"] ** 2, _pitches(profile, ribs)
    )
    return np.asarray(least * for_its_size / np.nanmin(for_its_size))


def least_second_moment(damage: Damage, angles: int) -> float | None:
    """In per cent of the sound outline's at the same place, so that neither ribs nor a bend's flattening count."""
    bar = damage.bar
    if damage.exposure:
        return None
    if bar.cuts:
        return 0.0
    least, rows = bar.sections.principal_moments[:, 0], np.flatnonzero(bar.counted)
    rows = rows[np.argsort(least[rows] / damage.expected_area[rows] ** 2)[:_CANDIDATES]]
    sound = measure_sections(bar.surface.radius[rows] + damage.depth[rows], angles)
    scaled = sound.principal_moments[:, 0] * (damage.expected_area[rows] / sound.area) ** 2
    return float(min(100 * (least[rows] / scaled).min(), 100))


def _step(profile: Mapping[str, Array]) -> float:
    return float(np.median(np.diff(profile["station_mm"])))


def _pitches(profile: Mapping[str, Array], ribs: Ribs | None) -> list[float]:
    """In slices. Those of the rows that differ by little are one."""
    pitches = sorted(ribs.row_pitches_mm or [ribs.pitch_mm]) if ribs else []
    return [each / _step(profile) for each, before in zip(pitches, [0, *pitches], strict=False) if each > 1.05 * before]
