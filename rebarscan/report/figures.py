"""Plots as files, drawn by matplotlib."""

import io
import threading
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rebarscan import plots
from rebarscan.analysis import Result
from rebarscan.report import drawings
from rebarscan.report.chart import Drawing

_DRAWING = threading.Lock()  # matplotlib is not safe across the threads of a Dask worker
_WIDE, _SQUARE = (3.5, 2.3), (3.5, 3.0)  # inches: one column of a journal
_FONT_SIZE = 8
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# The user's own style is kept, but for what would break the labels or scatter files.
_OVERRULED: Any = {"text.usetex": False, "text.parse_math": True, "svg.image_inline": True}
_OVERRULED |= {"pdf.fonttype": 42, "svg.fonttype": "none"}  # publishers refuse Type 3 fonts, and edit text


def bar_figure_files(result: Result, formats: Iterable[str]) -> dict[str, bytes]:
    wide = (
        plots.area,
        plots.perimeter,
        plots.area_and_perimeter,
        plots.plastic_strain,
        plots.depth_map,
        plots.removed_points,
    )
    return (
        figure_files({plot.__name__: partial(plot, result) for plot in wide}, formats, _WIDE)
        | figure_files({"section": partial(plots.section, result), **drawings.of_forces(result)}, formats)
        | figure_files(drawings.of_variability(result), formats)
        | figure_files({"bar_3d": partial(plots.bar_3d, result)}, formats, _WIDE, "3d")
    )


def figure_files(
    named: Mapping[str, Drawing],
    formats: Iterable[str],
    size: tuple[float, float] = _SQUARE,
    projection: str | None = None,
) -> dict[str, bytes]:
    files = {}
    small = (
        {"font.size": _FONT_SIZE} if matplotlib.rcParams["font.size"] == matplotlib.rcParamsDefault["font.size"] else {}
    )
    with _DRAWING, matplotlib.rc_context(_OVERRULED | small), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script; SVG still holds it
        for name, drawing in named.items():
            figure = Figure(size, layout="constrained")
            drawing(figure.add_subplot(projection=projection))
            for form in formats:
                figure.savefig(content := io.BytesIO(), format=form, dpi=500, metadata=_UNDATED[form])
                files[f"figures/{name}.{form}"] = content.getvalue()
                figure.set_layout_engine("none")  # the other formats keep that layout
    return files
