"""The stress of a tensile test, and each measure of how far the specimen stretched."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.reading.tables.cells import decimal_mark, text_in
from rebarscan.reading.tables.sheet import Sheet
from rebarscan.reading.tensile.blocks import Block, blocks_of, split_at_spaces
from rebarscan.reading.tensile.channels import Channel
from rebarscan.reading.tensile.specimen import Specimen, specimen_in

_STRONGEST = 3500  # MPa
_STIFFEST = 450e3  # MPa; a strain with no unit that is stiffer when read in per cent is a fraction
_MOST_PERCENT = 200  # and one that passes this is in millionths
_FEWEST_READINGS = 12  # in a second test; fewer rows under such headings are a table of results
_MOST_LABELS = 600  # rows that are searched for the specimen's sizes


@dataclass(frozen=True)
class Stretch:
    heading: str
    values: Array  # a strain as a fraction; or mm, if no length is known
    is_strain: bool
    is_travel: bool  # of the crosshead, by its name
    over: str = ""  # the length that made it a strain


@dataclass(frozen=True)
class Record:
    stress: Array  # MPa
    source: str  # of the stress, in words
    stretches: list[Stretch]
    notes: list[str]


def parse_tensile_test(sheets: list[Sheet], given: Specimen, otherwise: Specimen) -> Record:
    """The sizes that are `given` come before the file's own, and those come before the `otherwise`."""
    block = _only_block(sheets)
    sheet, sample = block.sheet, block.rows[:: len(block.rows) // 500 + 1]
    if any(any(map(text_in, sheet.rows[row][block.width :])) for row in sample) and sheet.separator in (",", " "):
        raise RebarScanError("its rows have more cells than its headings; does a comma mark both columns and decimals?")
    decimal = decimal_mark((cell for row in sample for cell in sheet.rows[row]), sheet.separator)
    others = [
        row
        for each in sheets
        if each is not sheet and not each.separator and len(each.rows) < _MOST_LABELS
        for row in each.rows
    ]
    own = specimen_in([*sheet.rows[: block.rows[0]][:_MOST_LABELS], *others[:_MOST_LABELS]], decimal)
    area, gauge = given.area or own.area or otherwise.area, given.gauge or own.gauge

    loads = sorted(
        (each for each in block.channels if each.is_load), key=lambda each: (each.is_true, each.kind != "stress")
    )
    load = next((each for each in loads if each.kind == "force"), loads[0]) if given.area else loads[0]
    if (count := sum(each.heading == load.heading and each.kind == load.kind for each in loads)) > 1:
        raise RebarScanError(f"holds {count} tests side by side; keep one")
    stress, source = _stress(block.values(load, decimal), load, area)
    kept = np.isfinite(stress)
    _refuse_several(stress, block.starts)
    channels = [each for each in block.channels if not each.is_load]
    channels = [each for each in channels if not each.is_true] or channels
    extensometers = [each for each in channels if not each.is_travel]
    # The gauge length is the extensometer's, if there is one.
    lengths = (
        gauge or otherwise.gauge,
        own.free_length if extensometers else given.gauge or own.free_length or own.gauge,
    )
    stretches = [
        _stretch(block.values(each, decimal)[kept], each, stress[kept], lengths[each.is_travel]) for each in channels
    ]
    if load.is_true:
        if not (strains := [each for each in stretches if each.is_strain]):
            raise RebarScanError("gives true stress and no strain; export the engineering stress or the force")
        stress[kept] /= np.maximum(1 + strains[0].values, 0.5)
    hidden = sorted(row for row in sheet.hidden_rows if block.rows[0] < row - sheet.first_row < block.rows[-1])
    notes = [f"{(~kept).sum()} row(s) with no {load.kind} were passed over."] * (not kept.all())
    return Record(stress[kept], source, stretches, notes + sheet.on_hidden(hidden))


def _only_block(sheets: list[Sheet]) -> Block:
    blocks = [block for sheet in sheets if not sheet.hidden for block in blocks_of(sheet)]
    if not blocks and sheets and sheets[0].separator:
        blocks = blocks_of(split_at_spaces(sheets[0]))
    if not blocks:
        raise RebarScanError(
            "no headings over its numbers name a stress or a force, and a strain or an extension; head the columns "
            "as in strain_percent, stress_MPa"
        )
    best = max(blocks, key=lambda each: (len(each.rows), len(each.channels)))
    rivals = [each for each in blocks if each is not best and (each.sheet is best.sheet or not each.sheet.separator)]
    if any(len(each.rows) >= min(_FEWEST_READINGS, len(best.rows)) for each in rivals):
        raise RebarScanError("holds several tests; keep one, or hide the sheets of the others")
    return best


def _stress(values: Array, channel: Channel, area: float | None) -> tuple[Array, str]:
    if not np.isfinite(values).any():
        raise RebarScanError(f"column {channel.heading}: holds no numbers")
    values, source = values * _direction(values), f"the column {channel.heading!r}"
    if channel.kind == "force":
        if area is None:
            raise RebarScanError("gives a force, but not the specimen's area; give --test-area")
        values, source = values * 1000 / area, f"{source} over {area:.5g} mm²"
    usual = float(np.nanquantile(values, 0.9))
    if channel.factor is None and channel.kind == "force":  # no two units of steel's strength are a thousand apart
        return (values / 1000, f"{source}, read in N") if usual > _STRONGEST else (values, f"{source}, read in kN")
    if (usual := usual * (channel.factor or 1)) > _STRONGEST:
        raise RebarScanError(f"{source} gives a stress of {usual:,.0f} MPa, which no steel bears; state its unit")
    return values * (channel.factor or 1), source


def _stretch(values: Array, channel: Channel, stress: Array, length: float | None) -> Stretch:
    values = values * _direction(values)
    if channel.kind == "extension":
        over = f" over {length:g} mm" if length else ""
        return Stretch(
            channel.heading, values * (channel.factor or 1) / (length or 1), bool(length), channel.is_travel, over
        )
    strain = values * (channel.factor or _factor_of(values, stress)) / 100
    return Stretch(
        channel.heading, np.expm1(np.minimum(strain, 2)) if channel.is_true else strain, True, channel.is_travel
    )


def _direction(values: Array) -> int:
    """Some machines count tension, or a crosshead that moves down, as negative."""
    known = values[np.isfinite(values)]
    return -1 if len(known) > _FEWEST_READINGS and np.median(known) < min(known[0], 0) else 1


def _factor_of(strain: Array, stress: Array) -> float:
    """To per cent, for a strain with no unit: whichever gives the stiffness of steel."""
    strain, stress = strain[known := np.isfinite(strain)], stress[known]
    if not known.any() or np.quantile(strain, 0.9) > _MOST_PERCENT:
        return 1e-4
    levels = stress.max() * np.array([0.1, 0.5])
    rise = np.ptp(np.interp(levels, np.maximum.accumulate(np.r_[0, stress]), np.r_[0, strain]))
    return 100 if np.ptp(levels) > _STIFFEST * rise / 100 and np.quantile(strain, 0.9) < 1 else 1


def _refuse_several(stress: Array, starts: list[int]) -> None:
    """Under a repeated heading, a test of its own starts near no load and rises to about the greatest."""
    parts, peak = [np.nan_to_num(stress[a:b]) for a, b in pairwise([*starts, len(stress)])], np.nanmax(stress)
    if (count := sum(part[0] < 0.3 * peak and part.max() > 0.6 * peak for part in parts)) > 1:
        raise RebarScanError(f"holds {count} tests, one after another; keep one")
