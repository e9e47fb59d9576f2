"""How well the nominal area is known. `docs/validation.md` shows how often the intervals hold the truth.

The factors were set on simulated bars.
"""

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.damage import priors
from rebarscan.damage.corrosion import area_spread
from rebarscan.damage.nominal import Nominal
from rebarscan.fate import Fate
from rebarscan.intact import ROLLED_DRIFT, IntactSurface
from rebarscan.intact.rolling import drift_covariance
from rebarscan.surface import SlicedBar, Status

_PIECES = 100  # of the bar, in each of which the drift counts as one value


def area_errors(bar: SlicedBar, intact: IntactSurface, own: Nominal, mean_loss: float) -> tuple[float, float]:
    """Standard uncertainty of the mean area of the intact bar where it is unyielded, in mm².

    Also what the stretches that yield or a mandrel has thinned add to that, for the mean of the whole bar.
    """
    if intact.scanned_before:
        return priors.TWO_SCANS * own.area_mm2, 0.0
    if_unyielded = _unseen_drift(bar, intact, intact.unyielded, intact.unyielded)
    if_whole = _unseen_drift(bar, intact, np.ones_like(intact.unyielded), intact.unyielded & (intact.formed == 1))
    rows = bar.measured & intact.unyielded
    share, texture = intact.intact_share[rows if rows.any() else bar.measured], intact.texture.height
    mean_share = max(float(share.mean()), 0.01)
    rims = np.hypot(rim_error(intact), priors.SIZE_ERROR_ON_ONE_SIDE * texture * np.sqrt(1.02 - mean_share))
    fitted = intact.level_error * bar.surface.is_whole  # on an arc, size and axis err together
    errors = (
        own.perimeter_mm * np.linalg.norm([fitted, rims, hidden_layer(intact, mean_share) / 2]),
        own.area_mm2 * if_unyielded,
        mean_loss * priors.ISLAND_ERROR / mean_share,
        mean_loss * priors.RIBBED_ARC_ERROR * (intact.pattern.is_ribbed and not bar.surface.is_whole),
        own.area_mm2 * ROLLED_DRIFT * (bar.broken is not None),  # only its gripped end shows its size
    )
    level = np.linalg.norm(errors) * bar.surface.share_in_view[bar.measured].mean()
    return float(level), float(own.area_mm2 * np.sqrt(max(if_whole**2 - if_unyielded**2, 0)))


def _unseen_drift(bar: SlicedBar, intact: IntactSurface, rows: Array, as_rolled: Array) -> float:
    """Standard and relative: how far the mean rolled area of these rows may lie from that of the ones that show it.

    The rolled size drifts, and shows only on intact steel that is still `as_rolled`. With w the difference between the
    weights of the two means, the variance is wᵀ K w for the covariance K of the drift.
    """
    rows = rows & (bar.measured | (bar.status == Status.COVERED))
    shown = -np.expm1(-intact.intact_share / priors.HIDING_SHARE) * (bar.measured & as_rolled)
    if not (rows.any() and shown.any()):
        return ROLLED_DRIFT
    starts = np.arange(0, len(rows), len(rows) // _PIECES + 1)
    weights = np.add.reduceat(rows / rows.sum() - shown / shown.sum(), starts)
    return float(np.sqrt(max(weights @ drift_covariance(bar.stations[starts]) @ weights, 0)))


def completion_error(bar: SlicedBar, intact: IntactSurface, own: Nominal) -> float:
    """Standard uncertainty that completing a hidden side gives the area, in mm²."""
    if bar.surface.is_whole:
        return 0.0
    hidden = 1 - float(bar.surface.share_in_view[bar.measured].mean())
    has_filled_shadows = intact.pattern.is_ribbed and (bar.points.fate == Fate.INVENTED).any()
    shares = np.hypot(priors.UNLIKE_SIDES * hidden, priors.FILLED_SHADOWS * has_filled_shadows)
    return float(np.hypot(own.perimeter_mm * intact.level_error, shares * own.area_mm2))


def rim_error(intact: IntactSurface) -> float:
    """Of the mean radius, in mm. The more corrosion lies just below the texture, the more hides within it."""
    return intact.texture.height * priors.RIM_BIAS * intact.rim_share


def slice_error(bar: SlicedBar, intact: IntactSurface, nominal: Nominal) -> float:
    """Standard uncertainty of one slice's loss, in mm². The slice was not rolled to quite the mean area."""
    noise = bar.surface.misfit * np.sqrt(nominal.perimeter_mm * bar.surface.spacing / 2)
    ribs = priors.RIB_SCATTER * nominal.area_mm2 * intact.pattern.is_ribbed
    shared = priors.SHARED_NOISE * intact.texture.height * nominal.perimeter_mm
    return float(np.linalg.norm([noise, shared, ribs, area_spread(nominal)]))


def hidden_layer(intact: IntactSurface, share: float) -> float:
    """The depth that may be gone even where the bar looks intact, in mm.

    Blasted steel and the least corroded parts of a bar that is corroded all over can be equally rough. The second
    reading is open only if most of the surface is plainly corroded.
    """
    excess = np.sqrt(max(intact.texture.height**2 - priors.PLAINLY_ROLLED**2, 0))
    return float(priors.DEPTH_PER_ROUGHNESS * excess * np.clip((0.5 - share) / 0.2, 0, 1))
