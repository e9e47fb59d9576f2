"""Dents of a hammer: a hollow whose steel was pushed aside into a lip. None is lost, so a dent is no pit."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import ON_BAR, Array, median
from rebarscan.intact import priors
from rebarscan.surface import Grid


@dataclass(frozen=True)
class Dent:
    station_mm: float
    angle_deg: float
    depth_mm: float


def find_dents(
    grid: Grid, height: Array, usable: Array, scatter: float
) -> tuple[list[Dent], float | None, Array | None]:
    """The dents; the station of the deepest other hollow, if that may be one too; and what the dents add to `height`.

    That is above the intact bar. Ridges between pits look like a lip too, so only a lip above that bar is sure.
    """
    every = max(round(0.04 * grid.diameter / grid.step), 1), max(round(0.04 * grid.diameter / grid.arc), 1)
    coarse = height[:: every[0], :: every[1]] * usable[:: every[0], None]
    if coarse.min() > -priors.SHALLOWEST_DENT:
        return [], None, None
    is_raised = ndimage.uniform_filter1d(coarse, 3, mode="wrap") > 2.5 * scatter
    lipped = ndimage.maximum_filter(is_raised, (13, 5), mode=ON_BAR) if is_raised.any() else is_raised
    spots = np.argwhere(lipped & (coarse < -priors.SHALLOWEST_DENT))
    spots = spots[np.argsort(coarse[*spots.T])]
    dents, added, tried = list[Dent](), np.zeros(height.shape, np.float32), 0
    while len(spots) and (tried := tried + 1) <= priors.MOST_DENTS_TRIED:
        if (found := _dent_at(grid, height, spots[0] * every, scatter)) and found[1]:
            dents.append(found[0])
            added[found[2]] += found[3]
        apart = np.abs(spots - spots[0])
        spots = spots[(apart[:, 0] > 6) | (np.minimum(apart[:, 1], coarse.shape[1] - apart[:, 1]) > 8)]
    dents.sort(key=lambda dent: dent.station_mm)
    left = coarse - added[:: every[0], :: every[1]]
    row, column = np.unravel_index(left.argmin(), left.shape)
    spot, unsure = np.array([row, column]) * every, False
    if left[row, column] < -priors.SHALLOWEST_DENT:
        # On a bar that was hammered, a blow may have struck a patch, whose relief then hides the lip.
        walls = min(left[max(row - 6, 0) : row + 1, column].max(), left[row : row + 7, column].max())
        unsure = bool(dents) and walls - left[row, column] > priors.SHALLOWEST_DENT / 2
        unsure = unsure or _dent_at(grid, height - added if dents else height, spot, scatter) is not None
    return dents, float(grid.stations[spot[0]]) if unsure else None, added if dents else None


def _dent_at(
    grid: Grid, height: Array, spot: Array, scatter: float
) -> tuple[Dent, bool, tuple[Array, ...], Array] | None:
    """The dent, whether it is sure, and its cells with their heights above the surface round it."""
    reach = priors.WIDEST_DENT_D * priors.BEYOND_DENT[1] * grid.diameter
    rows = np.arange(
        max(spot[0] - int(0.7 * reach / grid.step), 0), min(spot[0] + int(0.7 * reach / grid.step) + 1, grid.rows)
    )
    columns = spot[1] + np.arange(-int(reach / grid.arc), int(reach / grid.arc) + 1)
    cells = np.ix_(rows, columns % grid.columns)
    local = height[rows[0] : rows[-1] + 1].take(columns, axis=1, mode="wrap")
    middle, level = (spot[0] - rows[0], spot[1] - columns[0]), float(median(local[::3, ::3]))
    labels, _ = ndimage.label(local < (local[middle] + level) / 2)
    hollow = labels == labels[middle]
    if level - local[middle] < priors.SHALLOWEST_DENT or not 5 < hollow.sum() < np.pi * (
        priors.WIDEST_DENT_D * grid.diameter
    ) ** 2 / (grid.step * grid.arc):
        return None
    # Distances in which the hollow is a circle of radius 1 at half its depth.
    places = np.array(np.nonzero(hollow)) * [[grid.step], [grid.arc]]
    along = (np.arange(len(rows)) * grid.step - places[0].mean())[:, None]
    across = np.arange(len(columns)) * grid.arc - places[1].mean()
    to_circle = np.linalg.inv(np.linalg.cholesky(4 * np.cov(places) + 1e-3 * np.eye(2)))
    x, y = (by_along * along + by_across * across for by_along, by_across in to_circle)
    out = np.sqrt(x * x + y * y)
    lip, beyond = ((out > low) & (out < high) for low, high in (priors.DENT_LIP, priors.BEYOND_DENT))
    if beyond.sum() < hollow.sum():
        return None
    sector = (np.arctan2(y, x, dtype=np.float32) / (2 * np.pi) + 1) * priors.DENT_SECTORS
    sector = sector.astype(np.uint8) % priors.DENT_SECTORS

    def by_sector(among: Array) -> Array:
        return np.asarray(
            np.bincount(sector[among], local[among], priors.DENT_SECTORS)
            / np.maximum(np.bincount(sector[among], minlength=priors.DENT_SECTORS), 1)
        )

    crest, around = by_sector(lip & (out < np.mean(priors.DENT_LIP) + 0.3)), by_sector(beyond)
    depth = float(median(around) - local[hollow].min())
    displaced = (
        float(median(by_sector(lip) - around)) * lip.sum() / (median(around) - local[out <= priors.DENT_LIP[0]]).sum()
    )
    if not (
        priors.DISPLACED[0] < displaced < priors.DISPLACED[1]
        and (crest - around > 0.04 * depth).sum() >= priors.LIPPED_SECTORS
    ):
        return None
    row, column = np.unravel_index(np.where(hollow, local, np.inf).argmin(), local.shape)
    dent = Dent(float(grid.stations[rows[row]]), float(360 * (columns[column] % grid.columns) / grid.columns), depth)
    above = local - median(around)
    added = np.where(out <= priors.DENT_LIP[0], above, np.maximum(above, 0) * lip)
    return dent, bool((crest > 1.5 * scatter).sum() >= priors.DENT_SECTORS // 4), cells, added.astype(np.float32)
