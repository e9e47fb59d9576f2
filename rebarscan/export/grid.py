"""The polar grid, as a NumPy archive or as the structure that the thesis's MATLAB scripts save."""

import io
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Result
from rebarscan.findings.profile import counted_slices


def npz_bytes(result: Result, rows: Array) -> bytes:
    """The arrays of `result.surface` in those rows, with the centreline in the scan's frame."""
    arrays = {name: each if name == "angle_deg" else each[rows] for name, each in vars(result.surface).items()}
    arrays |= {name: result.profile[name][rows] for name in ("x_mm", "y_mm", "z_mm")}
    np.savez_compressed(content := io.BytesIO(), **arrays)
    return content.getvalue()


def mat_bytes(result: Result, rows: Array) -> bytes:
    """Zheng and Liu (2021), Appendix A.1. As there, slices that do not count are left out, and θ runs from −π."""
    from scipy.io import savemat

    surface, profile, chalmers = result.surface, result.profile, result.chalmers
    rows = rows & counted_slices(profile)
    theta = np.radians((surface.angle_deg + 180) % 360 - 180)
    order = np.argsort(theta)

    def by_column(grid: Array) -> Array:
        return np.asarray(grid[rows][:, order].T, float)

    rho = by_column(surface.radius_mm)
    geometry = np.empty((1, rho.shape[1]), [("area", object), ("perimeter", object)])
    geometry["area"], geometry["perimeter"] = profile["area_mm2"][rows], profile["perimeter_mm"][rows]
    mesh = {"Z": surface.station_mm[rows], "theta": np.broadcast_to(theta[order, None], rho.shape), "rho": rho}
    nominal, corrosion = result.nominal, result.corrosion
    bar = {
        "mesh": mesh | {"geometry": geometry, "original_rho": by_column(surface.original_radius_mm)},
        "rotated": {"angle_pullout_vs_zaxis": result.axis_angle_deg},
        "assumed": _numbers(
            An=nominal.area_mm2, Pn=nominal.perimeter_mm, An_std=nominal.area_std_mm2, Pn_std=nominal.perimeter_std_mm
        ),
        "corrosion": _numbers(mean=corrosion and corrosion.mean_percent, peak=corrosion and corrosion.peak_percent),
        "by_circularity": _numbers(
            An=chalmers.nominal_area_mm2, mean=chalmers.mean_percent, peak=chalmers.peak_percent
        ),
        "warnings": np.array(result.warnings, object),
    }
    savemat(content := io.BytesIO(), {"bar": bar}, do_compression=True)
    return content.getvalue()


def _numbers(**values: Any) -> dict[str, float]:
    return {name: np.nan if value is None else value for name, value in values.items()}
