"""What a reader must know of the covers: how much they hide, and whether corrosion may lie under them."""

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, within
from rebarscan.covers import Cover
from rebarscan.damage import priors
from rebarscan.notices import Notice, listed, notice
from rebarscan.surface import SlicedBar, Status


def hiding_corrosion(covers: list[Cover], bar: SlicedBar, depth: Array) -> list[Cover]:
    """Much rust or mortar, which lie where the steel has corroded; and any cover that the deepest loss runs up to."""
    if not covers:
        return []
    grid, is_bare = bar.surface.grid, ~bar.covered & bar.measured[:, None]
    is_rim = ndimage.maximum_filter(bar.covered, grid.rows_in(priors.COVER_RIM), mode=("nearest", "wrap")) & is_bare
    worst = max(float(depth.mean(axis=1).max()), priors.SHALLOWEST_PATCH)

    def is_at_worst(cover: Cover) -> bool:
        rows = within(bar.stations, [(cover.start_mm - bar.diameter / 2, cover.end_mm + bar.diameter / 2)])
        rim = depth[rows][is_rim[rows]]
        return len(rim) > 0 and float(np.mean(rim)) > priors.NEARLY_WORST * worst

    rough = [(cover.end_mm - cover.start_mm) * cover.arc_deg / 360 for cover in covers if cover.is_rough]
    is_crusted = sum(rough) > priors.CRUSTED * bar.length
    return [cover for cover in covers if (cover.is_rough and is_crusted) or is_at_worst(cover)]


def notices_on_covers(covers: list[Cover], hiding: list[Cover], bar: SlicedBar) -> list[Notice]:
    """`hiding` are those that may hide corrosion."""
    if not covers:
        return []
    left_out = (bar.status == Status.COVERED).sum() * bar.surface.grid.step
    text = f"Something lies on the steel from {listed((each.start_mm, each.end_mm) for each in covers)}."
    if round(left_out):
        text += f" The steel under it is unknown, so with a rim on each side, {left_out:.0f} mm are left out."
    if any(each.arc_deg < priors.ALL_ROUND_DEG for each in covers):
        text += " A slice that is covered on one side only is completed from the steel round the cover."
    notices = [notice("covers_left_out", text)]
    thick = [(each.start_mm, each.end_mm) for each in covers if each.thickness_mm > priors.THINNEST_CLAMP]
    if clamps := [(start, end) for start, end in thick if bar.diameter < start and end < bar.length - bar.diameter]:
        text = f"A clamp or the like lies on the bar from {listed(clamps)}, and may hide the weakest section."
        notices.append(notice("gap_left_out", text))
    if hiding:
        is_rough = any(each.is_rough for each in hiding)
        what = "looks like rust or mortar" if is_rough else "borders on the deepest loss"
        more = " More of it may have passed for steel, and lifted the original size." if is_rough else ""
        text = (
            f"The cover from {listed((each.start_mm, each.end_mm) for each in hiding)} {what}, so the worst section "
            f"may lie under it, and the loss may be greater.{more} Clean the bar, and scan it again."
        )
        notices.append(notice("cover_hides_corrosion", text))
    return notices
