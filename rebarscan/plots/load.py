"""The force and the strain that a load left along a bar, as measured and as fitted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np

from rebarscan.plots._style import BLUE, INK, STATION, VERMILION, legend_above, say_instead
from rebarscan.plots.profiles import STRAIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.forces.load import Load

_GAP = 2.5  # times the usual step between readings; the fitted strain needs an area, so it is not drawn across more


class Loaded(Protocol):
    @property
    def load(self) -> Load | None: ...


def load_force(result: Loaded, ax: Axes) -> Axes:
    """The force that the strain shows in the yield zones, and the pull that was fitted to it."""
    ax.set(xlabel=STATION, ylabel="Force $N$ (kN)")
    if (load := result.load) is None:
        return say_instead(ax, "Needs a yield zone and --steel-curve")
    stations = np.union1d(load.along.station_mm, load.cracks_mm)
    known = np.r_[load.along.station_mm, load.cracks_mm], np.r_[load.along.fitted_force_kN, load.crack_forces_kN]
    order = np.argsort(known[0])
    ax.plot(stations, np.interp(stations, known[0][order], known[1][order]), color=INK, linewidth=1.2, label="Fitted")
    return _with_readings(ax, load, load.along.measured_force_kN)


def load_strain(result: Loaded, ax: Axes) -> Axes:
    """The plastic strain in the yield zones, and that which the fitted pull gives the corroded bar."""
    ax.set(xlabel=STATION, ylabel=STRAIN)
    if (load := result.load) is None:
        return say_instead(ax, "Needs a yield zone and --steel-curve")
    steps = np.diff(load.along.station_mm)
    gaps = np.flatnonzero(steps > _GAP * np.median(steps)) + 1
    fitted = (
        np.insert(each, gaps, np.nan) for each in (load.along.station_mm, 100 * np.array(load.along.fitted_strain))
    )
    ax.plot(*fitted, color=INK, linewidth=1.2, label="Fitted")
    _with_readings(ax, load, [100 * strain for strain in load.along.measured_strain])
    ax.set_ylim(0, ax.get_ylim()[1])
    return ax


def _with_readings(ax: Axes, load: Load, measured: list[float]) -> Axes:
    ax.plot(load.along.station_mm, measured, "o", color=BLUE, markersize=3.5, label="Measured")
    for crack in load.cracks_mm:
        ax.axvline(crack, color=VERMILION, linestyle=":", label="Crack")
    legend_above(ax)
    return ax
