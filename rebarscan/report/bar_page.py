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
from rebarscan.fate import Fate
from rebarscan.plots.colours import PALETTE
from rebarscan.plots.surface import depth_scale, marked_pits
from rebarscan.report import drawings
from rebarscan.report.chart import picture, stacked
from rebarscan.summary import summary_row
from rebarscan.templates import render

_SCRIPT_DATA = b"<!-- data -->"
_SHOWN = {
    "station_mm": 2, "area_mm2": 2, "perimeter_mm": 2, "circularity": 4, "loss_percent": 2, "max_depth_mm": 2,
    "plastic_strain": 2, "min_width_mm": 2, "max_width_mm": 2, "centroid_offset_mm": 2,
}  # fmt: skip


def drawn_page(result: Result, template: str = "bar.html") -> Callable[..., bytes]:
    """Returns what fills it in, with the `files` and the page `above` that it links to, and its `titles`."""
    result = result._compact()
    shares = {plots.area: 1.2, plots.perimeter: 0.9, plots.plastic_strain: 0.9, plots.depth_map: 1.2}
    if _is_unloaded(result) or np.isnan(result.profile["plastic_strain"]).all():
        del shares[plots.plastic_strain]
    if result.exposure:
        del shares[plots.perimeter]
    profiles, frame = stacked({partial(plot, result): share for plot, share in shares.items()}, 800, 760)
    pictures = {
        "profiles": profiles,
        "section": picture(partial(plots.section, result), 420, 370),
        "removed": picture(partial(plots.removed_points, result), 1000, 420),
    }
    pictures |= {name: picture(drawing) for name, drawing in drawings.of_forces(result).items()}
    pictures = {name: address and Markup(address) for name, address in pictures.items()}  # base64 needs no escaping
    statistics = {name: picture(drawing, 460, 340) for name, drawing in drawings.of_variability(result).items()}
    data, grids = _script_data(result)
    # A megabyte is slow to pass through the template, and holds no text of the user's.
    script = b"".join(b'"%s": "%s", ' % (name.encode(), base64.b64encode(each)) for name, each in grids.items())
    script += json.dumps(data | {"mapTop": frame["last"]}).encode()[1:]
    content: dict[str, Any] = {"files": [], "beside": "", "above": None, "name": result.name, "segments": []}
    content |= {
        "pits": marked_pits(result),
        "bar": summary_row(result.to_dict(), ""),
        "pictures": pictures,
        "statistics": {name: Markup(address) for name, address in statistics.items() if address},
        "frame": frame,
        "data": data,
        "unloaded": _is_unloaded(result),
    }

    def filled(**given: Any) -> bytes:
        before, after = render(template, result=result, **content | given).split(_SCRIPT_DATA)
        return b"".join((before, b"{", script, after))

    return filled


def _is_unloaded(result: Result) -> bool:
    return result.provenance.settings.get("loaded") is False


def _script_data(result: Result) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Its large arrays come apart."""
    skin, scale, profile = result._surface(), depth_scale(result), result.profile
    stations, radius_step = profile["station_mm"], float(np.nanmax(skin.radius)) / 65535
    half, values = (stations[1] - stations[0]) / 2, profile | {"plastic_strain": 100 * profile["plastic_strain"]}
    grids = {
        "radius": np.fmin(np.fmax(skin.radius / radius_step, 0) + 0.5, 65535).astype("<u2").tobytes(),  # 0 is unknown
        "depth": scale.index(skin.depth).astype("u1").tobytes(),
        "frames": skin.frames.astype("<f4").tobytes(),
    }
    return {
        "angles": skin.radius.shape[1],
        "span": [stations[0] - half, stations[-1] + half],
        "radiusStep": radius_step,
        "deepest": scale.deepest,
        "weakest": int(np.abs(stations[skin.slices] - result.weakest.station_mm).argmin()),
        "colours": _packed(PALETTE, "u1"),
        "thinning": _packed(skin.thinning, "<f4"),
        "surroundings": _packed(result._sample().points[Fate.OBJECT] if result.exposure else np.zeros(0), "<f4"),
        "status": profile["status"][skin.slices].tolist(),
        "values": {
            name: {"decimals": decimals, "packed": _packed(values[name][skin.slices], "<f4")}
            for name, decimals in _SHOWN.items()
        },
    }, grids


def _packed(values: Array, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).data).decode()
