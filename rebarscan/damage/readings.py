"""What the loss would be under the other readings that a scan allows, and so how far its intervals must reach."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np

from rebarscan._numerics.arrays import Array, within
from rebarscan.notices import Notice, listed, notice
from rebarscan.sizes import size_above
from rebarscan.strain import Strain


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
    cause: str  # yield, or loss_all_over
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
            is_safer=cause != "yield",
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


def strain_readings(slices: CountedSlices, reading: Strain) -> tuple[list[Loss], OtherReading | None]:
    """The loss at both ends of the strain's interval, and the loss if the undecided stretches yielded."""
    below, above = (np.interp(slices.station, reading.stations, each) for each in (reading.below, reading.above))
    longest, shortest = (
        slices.unyielded.copy(),
        slices.unyielded | within(slices.station, reading.doubtful + reading.on_islands),
    )
    for front in (front for zone in reading.zones for front in (zone.start, zone.end) if not front.is_open):
        to_foot = front.foot - front.station
        longest &= ~within(slices.station, [sorted((front.foot, front.outer + 1.4 * to_foot))])
        shortest |= within(slices.station, [sorted((front.foot, front.inner + 0.6 * to_foot))])
    ends = [slices.loss(above, longest & ~within(slices.station, reading.undecided)), slices.loss(-below, shortest)]
    if not reading.undecided:
        return ends, None
    inside = within(slices.station, reading.undecided)
    loss = slices.loss(above * inside, slices.unyielded & ~inside)
    settled_by = "Whether the bar was ever loaded (--loaded), a crack there, or its weight against the original's"
    spans = [list(span) for span in reading.undecided]
    return ends, OtherReading.of(loss, "yield", spans, slices.nominal_area, settled_by)


def size_reading(slices: CountedSlices, diameters: tuple[float, float]) -> OtherReading | None:
    """Against the next standard size, if the bar fits none. A patterned bar's size lies between the two diameters."""
    if (size := size_above(*diameters)) is None:
        return None
    area, spans = np.pi * size**2 / 4, [slices.station[[0, -1]].tolist()]
    settled_by = "The size on the drawing (--diameter), or a sound bar of the batch (--reference)"
    return OtherReading.of(slices.loss(grown=area / slices.nominal_area), "loss_all_over", spans, area, settled_by)


def notice_on(other: OtherReading, own: Loss, diameter: float) -> Notice:
    if other.cause == "yield":
        text = (
            f"From {listed(other.stretches_mm)} the scan cannot tell corrosion from yield. As corrosion, which is the "
            f"safe reading and the one reported, {own.in_words()}. As yield, {other.in_words()}."
        )
    else:
        text = (
            f"The smooth surface is {diameter:.1f} mm thick, which fits no standard bar, so it may have lost a layer "
            f"all over. If it was a bar of {np.sqrt(4 * other.nominal_area_mm2 / np.pi):.3g} mm, which is the safe "
            f"reading, {other.in_words()}. Against its own surface, as reported, {own.in_words()}."
        )
    code = "yield_undecided" if other.cause == "yield" else "size_not_standard"
    return notice(code, f"{text} The intervals hold both. {other.settled_by} would settle it.")
