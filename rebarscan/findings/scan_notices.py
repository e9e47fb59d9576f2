"""Notices on the scan itself: what was left out or bridged, and shapes that are no ordinary bar."""

import numpy as np

from rebarscan._numerics.arrays import spans_of
from rebarscan.damage import Corrosion
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.settings import Settings
from rebarscan.surface import Cleaning, SlicedBar, Status

_NOISY = 0.005  # diameters
_SPARSE = 0.6  # mm; coarser than the program is tested for
_SPARSE_FOR_RIBS = 0.03  # diameters
_OUT_OF_ROUND = 0.12  # range of the radius over its mean; bar standards allow 8 %
_LONG_RIB = 0.2  # of the radius
_PASSES_APART = 0.005  # diameters; worth 0.6 % of the area at the most, which is what rolling varies it by
_SLANTED_DEG = 10
_CLUTTERED = 0.001  # of the points
_LEFT_OUT = {Status.SQUASHED: "squashed_end", Status.GAP: "gap_left_out", Status.NOT_ROUND: "not_round_left_out"}


def notices_on_scan(
    bar: SlicedBar, intact: IntactSurface, cleaning: Cleaning, corrosion: Corrosion | None, settings: Settings
) -> list[Notice]:
    """All that a reader must know of the points and the shape."""
    doubts = [*_left_out(bar, settings), *_shape(bar, intact, settings)]
    if cleaning.object + cleaning.stray > _CLUTTERED * cleaning.points:
        doubts.append(
            notice(
                "clutter_removed",
                f"Removed {cleaning.stray:,} stray points and {cleaning.object:,} points of supports or other objects.",
            )
        )
    if cleaning.invented:
        text = (
            "Part of this surface was not measured: the scanner's software has closed a gap. That part is left out, as "
            "if it were unseen. Scan the bar from all sides, and export it without filling holes."
        )
        doubts.append(notice("surface_invented", text))
    if len(intact.residue):
        text = f"{len(intact.residue)} lump(s) of residue, {intact.residue.sum():.0f} mm³ in all, stand on the surface"
        doubts.append(notice("residue_removed", f"{text} and do not count as steel."))
    if intact.dents:
        text = f"{len(intact.dents)} hollow(s) with a raised lip are taken as a hammer's dents, and not as pits."
        doubts.append(notice("dents", text))
    if intact.unsure_dent is not None:
        text = (
            f"The deepest pit, at {intact.unsure_dent:.0f} mm, has the shape of a hammer's dent. It counts as a "
            "pit; look at the bar there."
        )
        doubts.append(notice("pit_or_dent", text))
    if (offset := cleaning.pass_offset_mm) > _PASSES_APART * bar.diameter:
        text = (
            f"Two passes of the scanner lie {offset:.2f} mm apart. An offset of that size can add or take up to "
            f"{400 * offset / (np.pi * bar.diameter):.1f} % of the area; register the passes again, or weigh the bar."
        )
        doubts.append(notice("passes_apart", text))
    if cleaning.noise_mm > _NOISY * bar.diameter:
        doubts.append(
            notice(
                "noisy_scan",
                f"The points scatter by {cleaning.noise_mm:.2f} mm, so shallow pits and yield may be missed.",
            )
        )
    if cleaning.spacing_mm > _SPARSE:
        doubts.append(
            notice(
                "sparse_scan", f"The points are {cleaning.spacing_mm:.1f} mm apart, so small pits are smoothed over."
            )
        )
    if intact.pattern.is_ribbed and cleaning.spacing_mm > _SPARSE_FOR_RIBS * bar.diameter:
        doubts.append(
            notice(
                "ribs_coarsely_scanned",
                "The scan is too coarse for the edges of these ribs, so the perimeter may be 1 to 2 % short.",
            )
        )
    for cut in bar.cuts:
        text = f"Corrosion has cut the bar through at {cut.station:.0f} mm, so it carries nothing."
        doubts.append(notice("severed", text))
    if corrosion and corrosion.peak_percent > 1 and not bar.cuts:
        if bar.status[bar.row_at(corrosion.peak_station_mm)] == Status.FILLED:
            doubts.append(
                notice(
                    "peak_in_gap",
                    "The slice with the peak corrosion has a bridged gap, so its area is partly interpolated.",
                )
            )
        measured = bar.stations[bar.counted]
        if min(corrosion.peak_station_mm - measured[0], measured[-1] - corrosion.peak_station_mm) < bar.diameter / 4:
            doubts.append(
                notice(
                    "peak_at_end", "The peak corrosion lies at an end of the bar, and may be damage from cutting it."
                )
            )
    return doubts


def _left_out(bar: SlicedBar, settings: Settings) -> list[Notice]:
    texts = {
        Status.SQUASHED: "An end squashed by the cutter is left out: {}.",
        Status.GAP: "The scan has gaps too large to bridge, which are left out and may hide the weakest section: {}.",
        Status.NOT_ROUND: f"Slices with a circularity of {settings.min_circularity:g} or less are left out, "
        "and may be the weakest: {}. Lower --min-circularity to count them.",
    }
    doubts = [
        notice(_LEFT_OUT[status], text.format(listed(spans_of(bar.stations, rows))))
        for status, text in texts.items()
        if (rows := (bar.status == status) & ~(bar.tapers & bool(bar.cuts))).any()
    ]
    if (filled := (bar.status == Status.FILLED).sum() * bar.surface.grid.step) > bar.diameter / 8:
        doubts.append(notice("gaps_bridged", f"Small gaps in the scan were bridged on {filled:.0f} mm of the bar."))
    doubts += [
        notice(
            "slanted_end",
            f"The end at {end.station:.0f} mm is cut on a slant of {end.slant_deg:.0f}°; its "
            f"partial slices are left out.",
        )
        for end in bar.ends
        if end.slant_deg > _SLANTED_DEG and end.station not in [cut.station for cut in bar.cuts]
    ]
    return doubts


def _shape(bar: SlicedBar, intact: IntactSurface, settings: Settings) -> list[Notice]:
    doubts = []
    pattern = intact.pattern
    out_of_round = np.ptp(pattern.template.min(axis=0)) / pattern.mean_radius
    if out_of_round > _LONG_RIB * pattern.is_ribbed + _OUT_OF_ROUND and not pattern.twist_pitch:
        doubts.append(
            notice(
                "outline_not_round",
                "The outline is far from round along the whole bar. If corrosion made it so, that loss is not counted."
                + settings.size_advice,
            )
        )
    for station in bar.forks:
        text = (
            f"The bar forks at {station:.0f} mm. The longer branch was followed and the other removed, so the "
            "sections there are not one bar's; leave them out with --exclude."
        )
        doubts.append(notice("fork", text))
    if intact.marks:
        doubts.append(
            notice("mill_marks", f"{len(intact.marks)} thickened or omitted ribs are taken as the mill's marks.")
        )
    if (hooks := sum(bend.is_hook for bend in bar.bends)) > 1 and bar.hook:
        x, y, z = bar.line.points_at(np.array([bar.hook.start]))[0]
        text = (
            f"The bar has {hooks} bends of hook size. The hook force is for the one nearest an end, which starts at "
            f"station {bar.hook.start:.0f} mm, where x, y and z in the scan are {x:.0f}, {y:.0f} and {z:.0f} mm."
        )
        doubts.append(notice("several_hooks", text))
    if settings.axis == "straight":
        slope = np.linalg.norm(np.gradient(bar.line.poles_at(bar.stations), bar.stations, axis=0), axis=1)
        if (excess := float(slope[bar.counted].max()) - 1) > 0.0005:
            doubts.append(
                notice(
                    "axis_not_straight",
                    f"The bar is not straight, so slices square to one axis are up to {100 * excess:.2f} % too large.",
                )
            )
    if settings.angles < 120:
        doubts.append(
            notice(
                "few_angles",
                f"A polygon of {settings.angles} corners lacks {658 / settings.angles**2:.2f} % of a circle's area.",
            )
        )
    return doubts
