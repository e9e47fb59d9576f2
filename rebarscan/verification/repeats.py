"""Several scans of one real bar, and how far its main figures move from one to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError
from rebarscan.summary import summary_row

_FIGURES = (
    "length_mm", "nominal_area_mm2", "mean_corrosion_percent", "peak_corrosion_percent", "mass_lost_percent",
    "weakest_loss_percent", "deepest_pit_mm", "yield_zones_length_mm",
)  # fmt: skip
_LIMIT = 2.8  # standard deviations, within which two results lie 95 times in 100 (ISO 5725-6, 4.1)
_ANOTHER_BAR = 0.05  # of the length or the mass


@dataclass(frozen=True)
class Repeatability:
    quantity: str  # a column of summary.csv
    values: list[float]
    mean: float
    std: float
    limit: float


def repeatability(results: Sequence[Result]) -> list[Repeatability]:
    """Of each figure that every scan gives. Refuses scans that cannot be of one bar."""
    if len(results) < 2:
        raise RebarScanError("the repeatability needs at least two scans of the bar; for a pin, give its --diameter")
    lengths, masses = [each.length_mm for each in results], [each.mass.mass_g for each in results]
    for unit, sizes in (("mm long", lengths), ("g in mass", masses)):
        if max(sizes) > (1 + _ANOTHER_BAR) * min(sizes):
            least, most = results[int(np.argmin(sizes))], results[int(np.argmax(sizes))]
            raise RebarScanError(
                f"{least.name} and {most.name} are not one bar: they are {min(sizes):.0f} and {max(sizes):.0f} {unit}"
            )
    rows = [summary_row(result.to_dict(), result.name) for result in results]
    found = []
    for quantity in _FIGURES:
        values = [row[quantity] or 0.0 if quantity == "deepest_pit_mm" else row[quantity] for row in rows]
        if None not in values:
            std = float(np.std(values, ddof=1))
            found.append(Repeatability(quantity, values, float(np.mean(values)), std, _LIMIT * std))
    return found
