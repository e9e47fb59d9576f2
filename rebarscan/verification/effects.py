"""What a scanner's errors do to the figures of a bar as thick as the pin, and whether that will do."""

from dataclasses import dataclass

from rebarscan.reading.scanner_record import ScannerRecord

# Our own limits. Each is small beside what the figure has to tell apart.
_AREA_PERCENT = 1.0  # bars of one structure differ by 1.3 %
_LOSS_POINTS = 0.6  # sections of a sound bar differ by as much
_PIT_MM = 0.1  # what a depth gauge resolves on corroded steel
_STRAIN_PERCENT = 0.75  # half of a short yield plateau
_SAMPLE_LOSS_PERCENT, _SAMPLE_PIT_MM, _SAMPLE_ZONE_MM = 10, 2, 100


@dataclass(frozen=True)
class Effect:
    figure: str
    error: float  # the most, either way
    limit: float
    unit: str
    will_do: bool
    text: str


def effects_of(record: ScannerRecord) -> list[Effect]:
    """On an area, a loss, a pit and a yield zone."""
    bias = 100 * ((1 + record.diameter_error_mm / record.diameter_mm) ** 2 - 1)
    area, variation = 100 * record.area_error(record.diameter_mm), record.area_variation_percent
    loss, pit = variation + _SAMPLE_LOSS_PERCENT * area / 100, record.depth_error(_SAMPLE_PIT_MM)
    on_area = f"Every area, and so every force, reads {abs(bias):.2f} % too {'high' if bias > 0 else 'low'}."
    on_loss = (
        f"Against the bar's own intact surface, a loss of {_SAMPLE_LOSS_PERCENT} % is off by up to {loss:.2f} points. "
        f"Against a diameter or a mass that you give, every loss reads {abs(bias):.2f} points too "
        f"{'low' if bias > 0 else 'high'}."
    )
    on_pit = (
        f"A pit of {_SAMPLE_PIT_MM} mm is off by up to {pit:.2f} mm. Hollows of up to {record.deepest_dip_mm:.2f} mm "
        "may be the scanner's own."
    )
    on_zone = (
        f"The area varies by {variation:.2f} % along the pin, which would pass for as much strain. A zone of "
        f"{_SAMPLE_ZONE_MM} mm is off by up to {_SAMPLE_ZONE_MM * record.length_error:.1f} mm in length."
    )
    found = (
        ("Area", area, _AREA_PERCENT, "%", on_area),
        ("Loss", loss, _LOSS_POINTS, "points", on_loss),
        ("Pit", pit, _PIT_MM, "mm", on_pit),
        ("Yield zone", variation, _STRAIN_PERCENT, "% strain", on_zone),
    )
    return [Effect(figure, error, limit, unit, error <= limit, text) for figure, error, limit, unit, text in found]
