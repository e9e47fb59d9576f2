"""The page of a bar that was scanned in segments."""

from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

from rebarscan._numerics.arrays import Array
from rebarscan.notices import Notice, gravest_first
from rebarscan.plots._style import INK, ORANGE, SKY, VERMILION, legend_above
from rebarscan.plots.load import load_force, load_strain
from rebarscan.plots.profiles import AREA, PERIMETER, STRAIN, along_bar, shade
from rebarscan.report.chart import picture, stacked
from rebarscan.templates import render


def joined_page(
    label: str,
    profile: Mapping[str, Array],
    segments: list[dict[str, Any]],
    crack: float | None,
    notices: list[Notice],
    **found: Any,
) -> bytes:
    """`found` holds the joined bar's nominal section, corrosion, zones, hook and load, and its inputs."""
    nominal, hook = found["nominal"], found["hook"]

    def along(values: Array, title: str, level: float | None, ax: Any) -> None:
        along_bar(ax, profile, values, title, level, "$A_n$")
        ax.set_ylim(ax.get_ylim())
        shade(ax, [(zone.start_mm, zone.end_mm) for zone in found["zones"]], ORANGE, "Yield zone")
        shade(ax, [(hook.start_mm, hook.end_mm)] if hook else [], SKY, "Hook")
        for segment in segments[1:]:
            ax.axvline(max(segment["ends"]), color=INK, linewidth=0.8, label="Cut")
        if crack is not None:
            ax.axvline(crack, color=VERMILION, linestyle=":", label="Crack")
        legend_above(ax)

    plotted = (
        (profile["area_mm2"], AREA, nominal.area_mm2),
        (profile["perimeter_mm"], PERIMETER, nominal.perimeter_mm),
        (100 * profile["plastic_strain"], STRAIN, None),
    )[: 2 if found["loaded"] is False else 3]
    profiles, _ = stacked({partial(along, *each): 1 for each in plotted}, 1000, 620)
    loaded = SimpleNamespace(load=found["load"])
    pictures = {plot.__name__: picture(partial(plot, loaded)) for plot in (load_force, load_strain) if loaded.load}
    return render(
        "joined.html",
        pictures=pictures,
        label=label,
        profiles=profiles,
        segments=segments,
        notices=gravest_first(notices),
        **found,
    )
