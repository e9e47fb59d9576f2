"""The table of slices."""

from collections.abc import Mapping

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import Damage
from rebarscan.surface import Status

STATUS_NAMES = np.array([status.name.lower() for status in Status])


def build_profile(damage: Damage) -> dict[str, Array]:
    """The columns of `profile.csv`. NaN stands for what is unknown."""
    bar, sections = damage.bar, damage.bar.sections
    whole, counted = bar.status <= Status.EXCLUDED, bar.status <= Status.FILLED
    offset = sections.centroid - damage.intact.pattern.centre
    loss = 100 * (damage.expected_area - sections.area) * damage.stretch / damage.nominal.area_mm2

    def where(known: Array, values: Array) -> Array:
        return np.where(known, values, np.nan)

    x, y, z = bar.line.points_at(bar.stations).T
    columns = {
        "station_mm": bar.stations,
        "x_mm": x,
        "y_mm": y,
        "z_mm": z,
        "area_mm2": where(whole, sections.area),
        "perimeter_mm": where(whole, sections.perimeter),
        "circularity": where(whole, sections.circularity),
        "status": STATUS_NAMES[bar.status],
        "original_area_mm2": where(counted, damage.expected_area),
        "loss_percent": where(counted, loss),
        "max_depth_mm": where(counted, np.maximum(damage.deepest, 0) * np.sqrt(damage.stretch)),
        "plastic_strain": np.where(
            bar.status == Status.NECK, damage.nominal.area_mm2 / sections.area - 1, damage.strain
        ),
        "yielded": ~damage.intact.unyielded,
        "min_width_mm": where(whole, sections.widths[:, 0]),
        "max_width_mm": where(whole, sections.widths[:, 1]),
        "centroid_offset_mm": where(counted, np.hypot(*offset.T)),
        "centroid_u_mm": where(counted, offset[:, 0]),
        "centroid_v_mm": where(counted, offset[:, 1]),
        "min_second_moment_mm4": where(whole, sections.principal_moments[:, 0]),
        "max_second_moment_mm4": where(whole, sections.principal_moments[:, 1]),
        "plastic_strain_uncertainty": damage.strain_interval,
        "intact_percent": where(counted, 100 * damage.intact.intact_share),
    }
    if damage.exposure:  # its outline is not known, and its area is the most that it can be
        unknown = ("perimeter", "circularity", "min_", "max_width", "max_second", "centroid")
        columns |= {name: np.full(len(loss), np.nan) for name in columns if name.startswith(unknown)}
        share = bar.surface.share_in_view
        columns |= {"seen_percent": 100 * share, "alike_loss_percent": where(counted, loss / np.maximum(share, 0.01))}
    return {name: values[:: bar.stride] for name, values in columns.items()}


def counted_slices(profile: Mapping[str, Array]) -> Array:
    """Those that enter the statistics."""
    return np.isin(profile["status"], STATUS_NAMES[: Status.FILLED + 1])
