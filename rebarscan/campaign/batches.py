"""Bars of one batch were rolled alike, so those that still show their size lend it to those that do not."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rebarscan.analysis import Result
from rebarscan.comparison import SPREADS, OutsideKnowledge, SizeReading
from rebarscan.damage import KnownSection
from rebarscan.damage.nominal import nominal_of
from rebarscan.notices import doubted_figures

_OF_THE_BAR_ITSELF = ("intact_surface", "joined_segments", "original_mass", "before")
_ANOTHER_SIZE = 0.83  # of the area; the nearest common sizes, 25 and 28 mm, have 0.8
_WORTH_OF_USUAL_SCATTER = 2  # in bars, against the batch's own


@dataclass(frozen=True)
class Shared:
    """What a batch gives its bars, which are named by their numbers."""

    known: dict[int, KnownSection]  # for those that cannot do without it
    note: str | None = None


def as_rolled(results: list[Result]) -> KnownSection | None:
    """The size, outline and ribs that one bar was rolled with, from its segments; None if they are in doubt."""
    best = max(results, key=lambda each: each._damage.intact.intact_share.sum())
    original, intact = best._damage.original, best._damage.intact
    is_weighed = original.source == "original_mass"
    if original.source not in _OF_THE_BAR_ITSELF or ("nominal" in doubted_figures(best.notices) and not is_weighed):
        return None
    reading = SizeReading.of("batch", original.area_mm2)
    shows_rolls = intact.found and original.evidence[0].agrees
    outside = (
        OutsideKnowledge((reading,), intact.texture, intact.pattern) if shows_rolls else OutsideKnowledge((reading,))
    )
    return KnownSection(best.nominal, outside)


def share(name: str, shown: Mapping[int, KnownSection | None], diameters: set[float]) -> Shared:
    """`shown` is each bar `as_rolled`, and `diameters` are the sizes that the table gives them."""
    sound = {number: each for number, each in shown.items() if each}
    sizes = {number: each.outside.size for number, each in sound.items()}
    if not sizes:
        return Shared({}, f"No bar of batch {name} shows the size that it was rolled to; add a sound one, or a mass.")
    largest = max(sizes.values(), key=lambda size: size.area)
    if len(diameters) > 1 or min(size.area for size in sizes.values()) < _ANOTHER_SIZE * largest.area:
        return Shared({}, f"The bars of batch {name} are of several sizes, so they share nothing; name one for each.")

    # A smooth bar that is much thinner than the others has lost a layer.
    lenders = [number for number, size in sizes.items() if size.agrees_with(largest)]
    areas, count = np.array([sizes[number].area for number in lenders]), len(lenders)
    squares = _WORTH_OF_USUAL_SCATTER * SPREADS["batch"] ** 2 + ((areas / areas.mean() - 1) ** 2).sum()
    spread = np.sqrt(squares / (_WORTH_OF_USUAL_SCATTER + count - 1) * (1 + 1 / count))
    model = max((sound[number] for number in lenders), key=lambda each: each.outside.pattern is not None)
    area = float(areas.mean())
    nominal = nominal_of(area, model.nominal.perimeter_mm * np.sqrt(area / model.nominal.area_mm2), "batch")
    known = KnownSection(nominal, replace(model.outside, readings=(SizeReading("batch", area, float(spread)),)))
    return Shared({number: known for number in shown if number not in lenders})
