"""The report of one scan: its pictures, and the data that its script draws from."""

import base64
import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from rebarscan import plots
from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Result
from rebarscan.centreline import Fate
from rebarscan.plots.colours import PALETTE
from rebarscan.plots.surface import depth_scale, marked_pits
from rebarscan.report import drawings
from rebarscan.report.chart import picture, stacked
from rebarscan.templates import render

_SHOWN = {
    "station_mm": 2, "area_mm2": 2, "perimeter_mm": 2, "circularity": 4, "loss_percent": 2, "max_depth_mm": 2,
    "plastic_strain": 2, "min_width_mm": 2, "max_width_mm": 2, "centroid_offset_mm": 2,
}  # fmt: skip


def drawn_page(result: Result, template: str = "bar.html") -> Callable[..., bytes]:
    """Returns what fills it in, with the `files` and the page `above` that it links to, and its `titles`."""
    result = result._compact()
    shares = {plots.area: 1.2, plots.perimeter: 0.9, plots.plastic_strain: 0.9, plots.depth_map: 1.2}
    if unloaded := result.provenance.settings.get("loaded") is False:
        del shares[plots.plastic_strain]
    if result.exposure:
        del shares[plots.perimeter]
    profiles, frame = stacked({partial(plot, result): share for plot, share in shares.items()}, 800, 760)
    pictures = {name: picture(drawing) for name, drawing in drawings.of_forces(result).items()} | {
        "profiles": profiles,
        "section": picture(partial(plots.section, result), 420, 370),
        "removed": picture(partial(plots.removed_points, result), 1000, 420),
    }
    data = _script_data(result) | {"mapTop": frame.pop("last")}
    script = Markup(json.dumps(data))  # it holds no text of the user's, and a megabyte is slow to escape
    content = {
        "files": [],
        "script_data": script,
        "beside": "",
        "above": None,
        "name": result.name,
        "pits": marked_pits(result),
    }
    return partial(
        render, template, result=result, pictures=pictures, frame=frame, data=data, unloaded=unloaded, **content
    )


def _script_data(result: Result) -> dict[str, Any]:
    skin, scale, profile = result._surface(), depth_scale(result), result.profile
    stations, radius_step = profile["station_mm"], float(np.nanmax(skin.radius)) / 65535
    half, values = (stations[1] - stations[0]) / 2, profile | {"plastic_strain": 100 * profile["plastic_strain"]}
    return {
        "angles": skin.radius.shape[1],
        "span": [-half, stations[-1] + half],
        "radiusStep": radius_step,
        "deepest": scale.deepest,
        "weakest": int(np.abs(stations[skin.slices] - result.weakest.station_mm).argmin()),
        "radius": _packed(np.fmin(np.fmax(skin.radius / radius_step, 0) + 0.5, 65535), "<u2"),  # 0 is unknown
        "depth": _packed(scale.index(skin.depth), "u1"),
        "colours": _packed(PALETTE, "u1"),
        "frames": _packed(skin.frames, "<f4"),
        "thinning": _packed(skin.thinning, "<f4"),
        "surroundings": _packed(result._sample().points[Fate.OBJECT] if result.exposure else np.zeros(0), "<f4"),
        "status": profile["status"][skin.slices].tolist(),
        "values": {
            name: {"decimals": decimals, "packed": _packed(values[name][skin.slices], "<f4")}
            for name, decimals in _SHOWN.items()
        },
    }


def _packed(values: Array, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).data).decode()
