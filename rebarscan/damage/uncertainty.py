"""How well the nominal area is known. `docs/validation.md` shows how often the intervals hold the truth.

The factors were set on simulated bars.
"""

import numpy as np

from rebarscan.damage.corrosion import area_spread
from rebarscan.damage.nominal import Nominal
from rebarscan.intact import ROLLED_DRIFT, IntactSurface
from rebarscan.surface import SlicedBar

_PLAINLY_ROLLED = 0.017  # mm; rougher steel may be blasted, or may be corroded
_RIM_BIAS = 1.6  # textures for each unit of the rim share
_ONE_SIDED = 0.25  # textures, where most of the surface is corroded: the axis and the size then trade off
_SCARCITY = 0.006  # of the mean loss, over the intact share: few small islands may be peaks of the corrosion
_HIDING_SHARE = 0.08  # of the circumference; with less intact steel a ring shows little of its rolled size
_RIB_SCATTER = 0.003  # of the area of a slice: no two ribs are alike
_RIBBED_ARC = 0.2  # of the mean loss: on an arc, worn ribs leave the axis less well known
_UNLIKE_SIDES = 0.015  # of the area: the two rolls are not quite alike
_DRIFT_SPAN = 140  # mm over which the drift of the rolled size averages out
_DEPTH_PER_ROUGHNESS = 7  # corrosion is about a seventh as rough as it is deep


def level_error(bar: SlicedBar, intact: IntactSurface, own: Nominal, mean_loss: float) -> float:
    """Standard uncertainty of the mean area of the intact bar, in mm²."""
    rows = bar.measured & intact.unyielded
    share, texture = intact.intact_share[rows if rows.any() else bar.measured], intact.texture.height
    mean_share, hidden = max(float(share.mean()), 0.01), float(np.exp(-share / _HIDING_SHARE).mean())
    hidden_length = hidden * len(share) * bar.surface.grid.step
    rims = np.hypot(rim_error(intact), _ONE_SIDED * texture * np.sqrt(1.02 - mean_share))
    fitted = intact.level_error * (bar.surface.window is None)  # on an arc, size and axis err together
    errors = (
        own.perimeter_mm * np.linalg.norm([fitted, rims, hidden_layer(intact, mean_share) / 2]),
        own.area_mm2 * ROLLED_DRIFT * hidden * np.sqrt(_DRIFT_SPAN / max(hidden_length, _DRIFT_SPAN)),
        mean_loss * _SCARCITY / mean_share,
        mean_loss * _RIBBED_ARC * (bar.surface.window is not None and intact.pattern.is_ribbed),
        own.area_mm2 * ROLLED_DRIFT * (bar.broken is not None),  # only its gripped end shows its size
    )
    return float(np.linalg.norm(errors) * bar.surface.share_in_view[bar.measured].mean())


def completion_error(bar: SlicedBar, intact: IntactSurface, own: Nominal) -> float:
    """Standard uncertainty that completing a hidden side gives the area, in mm²."""
    if bar.surface.window is None:
        return 0.0
    hidden = 1 - float(bar.surface.share_in_view[bar.measured].mean())
    return float(np.hypot(own.perimeter_mm * intact.level_error, _UNLIKE_SIDES * hidden * own.area_mm2))


def rim_error(intact: IntactSurface) -> float:
    """Of the mean radius, in mm. The more corrosion lies just below the texture, the more hides within it."""
    return intact.texture.height * min(_RIM_BIAS * intact.rim_share, 0.8)


def slice_error(bar: SlicedBar, intact: IntactSurface, nominal: Nominal) -> float:
    """Standard uncertainty of one slice's loss, in mm². The slice was not rolled to quite the mean area."""
    noise = bar.surface.noise * np.sqrt(nominal.perimeter_mm * bar.surface.spacing / 2)
    ribs = _RIB_SCATTER * nominal.area_mm2 * intact.pattern.is_ribbed
    shared = 0.15 * intact.texture.height * nominal.perimeter_mm  # errors that neighbouring points have in common
    return float(np.linalg.norm([noise, shared, ribs, area_spread(nominal)]))


def hidden_layer(intact: IntactSurface, share: float) -> float:
    """The depth that may be gone even where the bar looks intact, in mm.

    Blasted steel and the least corroded parts of a bar that is corroded all over can be equally rough. The second
    reading is open only if most of the surface is plainly corroded.
    """
    excess = np.sqrt(max(intact.texture.height**2 - _PLAINLY_ROLLED**2, 0))
    return float(_DEPTH_PER_ROUGHNESS * excess * np.clip((0.5 - share) / 0.2, 0, 1))
