"""What the loss would be under the other readings that a scan allows, and so how far its intervals must reach."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array, within
from rebarscan.covers import PerhapsCover
from rebarscan.damage.nominal import Nominal
from rebarscan.intact import IntactSurface
from rebarscan.notices import Notice, listed, notice
from rebarscan.relief import sizes_sold
from rebarscan.settings import Settings
from rebarscan.sizes import next_size
from rebarscan.strain import LEAST_STRAIN, Strain


@dataclass(frozen=True)
class Loss:
    """In per cent of the nominal area."""

    mean_percent: float  # these two over the unyielded length
    peak_percent: float
    lost_percent: float  # these two over all of the bar, as it was before yield
    worst_loss_percent: float

    def farthest(self, others: list[Loss]) -> Loss:
        """How far each figure lies from its own in any of the others."""
        return Loss(
            *np.abs(np.subtract([astuple(each)[:4] for each in (self, *others)], astuple(self))).max(axis=0).tolist()
        )

    def in_words(self) -> str:
        return (
            f"{self.lost_percent:.1f} % of the steel is lost, and {self.worst_loss_percent:.1f} % at the worst section"
        )


@dataclass(frozen=True)
class OtherReading(Loss):
    cause: str  # yield, cover, or loss_all_over
    stretches_mm: list[list[float]]
    nominal_area_mm2: float
    is_safer: bool
    settled_by: str

    @classmethod
    def of(cls, loss: Loss, cause: str, stretches: list[list[float]], area: float, settled_by: str) -> OtherReading:
        return cls(
            **vars(loss),
            cause=cause,
            stretches_mm=stretches,
            nominal_area_mm2=area,
            is_safer=cause == "loss_all_over",
            settled_by=settled_by,
        )


@dataclass(frozen=True)
class CountedSlices:
    station: Array
    area: Array  # as scanned
    original: Array  # the area before corrosion and yield
    stretch: Array  # 1 + strain
    unyielded: Array
    nominal_area: float

    def loss(self, more_strain: Array | float = 0, unyielded: Array | None = None, grown: float = 1) -> Loss:
        """With that much more strain, those slices unyielded, and a bar that was larger by that factor."""
        own = self.original * grown - self.area * self.stretch
        lost = own - np.minimum(self.area * more_strain, np.maximum(own, 0))
        lost *= 100 / (self.nominal_area * grown)
        levels = lost[self.unyielded if unyielded is None else unyielded]
        whole = np.average(lost, weights=1 / (self.stretch + more_strain))
        figures = levels.mean() if len(levels) else 0, levels.max(initial=0), whole, lost.max()
        return Loss(*(max(float(each), 0.0) for each in figures))


def strain_readings(
    slices: CountedSlices, reading: Strain, settings: Settings
) -> tuple[list[Loss], OtherReading | None]:
    """The loss at both ends of the strain's interval, and the loss if the undecided stretches yielded."""
    rings = reading.evidence.stations
    below, above = (np.interp(slices.station, rings, each) for each in (reading.below, reading.above))
    longest, shortest = (
        slices.unyielded.copy(),
        slices.unyielded | within(slices.station, reading.doubts.partly_hidden + reading.doubts.on_islands),
    )
    for front in (front for zone in reading.zones for front in (zone.start, zone.end) if not front.is_open):
        to_foot = front.foot - front.station
        longest &= ~within(slices.station, [sorted((front.foot, front.outer + 1.4 * to_foot))])
        shortest |= within(slices.station, [sorted((front.foot, front.inner + 0.6 * to_foot))])
    ends = [
        slices.loss(above, longest & ~within(slices.station, reading.doubts.undecided)),
        slices.loss(-below, shortest),
    ]
    if not reading.doubts.undecided:
        return ends, None
    inside = within(slices.station, reading.doubts.undecided)
    if_yielded = np.interp(slices.station, rings, reading.if_yielded)
    loss = slices.loss(if_yielded, slices.unyielded & ~inside & (if_yielded < LEAST_STRAIN / 2))
    settled_by = "A crack there, or the zones themselves (--yield-zone),"
    if settings.loaded is None:
        settled_by = "Whether the bar was ever loaded (--loaded), or a crack there,"
    spans = [list(span) for span in reading.doubts.undecided]
    return ends, OtherReading.of(loss, "yield", spans, slices.nominal_area, settled_by)


def size_reading(slices: CountedSlices, intact: IntactSurface, reading: Strain, own: Nominal) -> OtherReading | None:
    """Against the next standard size, if the bar may have lost a layer all over."""
    size = next_size(sizes_sold(intact.pattern, own.diameter_mm)[1])
    if size is None or (intact.found and not reading.may_be_worn):
        return None
    area, spans = np.pi * size**2 / 4, [slices.station[[0, -1]].tolist()]
    settled_by = (
        "Its mass before it corroded (--original-mass), a sound bar of the batch (--reference), or the size on the "
        "drawing (--diameter)"
    )
    return OtherReading.of(slices.loss(grown=area / slices.nominal_area), "loss_all_over", spans, area, settled_by)


def cover_reading(slices: CountedSlices, undecided: list[PerhapsCover], intact: IntactSurface) -> OtherReading | None:
    """If the thickest stretches are covers, and the surface beside them is the rolled one."""
    spans = [list(each.span) for each in undecided]
    bare = ~within(slices.station, spans)
    if not (undecided and bare.any()):
        return None
    rolled_radius = intact.pattern.size_of(slices.nominal_area)
    shrunk = min(max(each.bare_radius for each in undecided) / rolled_radius, 1) ** 2
    if shrunk > 1 - LEAST_STRAIN:  # other steel is as thick, so it would change no figure
        return None
    arrays: dict[str, Any] = {
        name: value[bare] for name, value in vars(slices).items() if isinstance(value, np.ndarray)
    }
    loss, settled_by = replace(slices, **arrays).loss(grown=shrunk), "A look at the bar, and then a mark in the review,"
    return OtherReading.of(loss, "cover", spans, shrunk * slices.nominal_area, settled_by)


def notice_on(other: OtherReading, loss: Loss, intact: IntactSurface, own: Nominal) -> Notice:
    """The doubt that sets another reading beside the reported `loss`."""
    size = f"{np.sqrt(4 * other.nominal_area_mm2 / np.pi):.3g} mm"
    if other.cause == "yield":
        text = (
            f"From {listed(other.stretches_mm)} the scan cannot tell corrosion from yield. As corrosion, which is the "
            f"safe reading and the one reported, {loss.in_words()}. As yield, {other.in_words()}."
        )
    elif other.cause == "cover":
        text = (
            f"From {listed(other.stretches_mm)} the bar is thicker, and the scan cannot tell sound steel from tape "
            f"or a coat. As steel, which is the safe reading and the one reported, {loss.in_words()}. As a "
            f"cover on a bar of {size}, {other.in_words()}."
        )
    elif intact.found:
        text = (
            f"The smooth surface is {own.diameter_mm:.1f} mm thick, which suits a larger bar that has lost a "
            f"layer all over. Against that surface, at least {loss.in_words()}. If it was a bar of {size}, "
            f"{other.in_words()}."
        )
    else:
        text = (
            f"What is left is up to {own.diameter_mm:.1f} mm thick. If it was a bar of {size}, the next standard size, "
            f"{other.in_words()}. It may have been a larger one."
        )
    code = {"yield": "yield_undecided", "cover": "cover_undecided", "loss_all_over": "size_not_standard"}[other.cause]
    return notice(code, f"{text}{' The intervals hold both.' * intact.found} {other.settled_by} would settle it.")
