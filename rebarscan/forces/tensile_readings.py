"""Lets a tensile test's numbers check its words: of all ways to read its columns, those that give a steel stay."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, product

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.mechanics.recorded import Elastic
from rebarscan.mechanics.steel import USUAL_MODULUS
from rebarscan.reading.tensile import KINDS, LOADS, Channel, Export, Specimen
from rebarscan.units import FACTORS, words_of

# What a column with no unit may be in.
_UNITS = {
    "stress": ("MPa", "ksi", "psi", "kPa", "Pa", "GPa", "kgf/mm2", "kgf/cm2"),
    "force": ("kN", "N", "lbf", "kip", "kgf", "daN", "tf"),
    "strain": ("percent", "fraction", "microstrain", "permille"),
    "extension": ("mm", "in", "um"),
}
_FAR_APART = (
    "percent",
    "fraction",
    "microstrain",
    "mm",
    "in",
)  # so that even a soft machine's modulus tells them apart
_STRENGTHS = ((280, 1240), (180, 2300))  # MPa: of reinforcing steel; and of any, from soft iron to prestressing wire
_STRONGEST = 3500  # MPa
_SOFT_MODULUS = (2e3, 450e3)  # MPa, with the give of a machine
_REACH = (0.002, 0.9)  # the strain that a test ends at
_SAME = 0.01  # of the greatest value


@dataclass(frozen=True)
class Column:
    """One way to read a channel: as stress in MPa, or as strain."""

    channel: Channel
    kind: str
    assumed: str  # its unit, if the file states none
    factor: float
    size: float | None  # the area or the length that it was divided by

    @property
    def is_stated(self) -> bool:
        return self.channel.is_named and not self.assumed

    @property
    def lacks_size(self) -> bool:
        return self.kind in ("force", "extension") and self.size is None

    @property
    def source(self) -> str:
        read = f", read in {self.assumed.replace('percent', 'per cent').replace('fraction', 'mm/mm')}" * bool(
            self.assumed
        )
        over = f"{',' * bool(read)} over {self.size:.5g} {'mm²' if self.kind == 'force' else 'mm'}" if self.size else ""
        return f"{self.channel.name}{read}{over}"


@dataclass(frozen=True)
class Reading:
    load: Column
    stretch: Column
    strength: float
    modulus: float  # 0 if the stretch does not grow with the load
    faults: int  # 0 for a reinforcing steel with its own modulus; one more for each way in which it is unusual

    @property
    def rank(self) -> tuple[int, ...]:
        """The lower, the less it takes on trust."""
        load, stretch = self.load.channel, self.stretch.channel
        return self.faults, not load.is_named, bool(load.unknown), load.is_true, not stretch.is_named


@dataclass(frozen=True)
class Sizes:
    """Those that the user gave for the specimen come first, then the file's own, and then the bar's."""

    given: Specimen
    own: Specimen
    of_bar: Specimen

    def of(self, kind: str, is_travel: bool, has_extensometer: bool) -> float | None:
        given, own = self.given, self.own
        if kind == "force":
            return given.area or own.area or self.of_bar.area
        if kind != "extension":
            return None
        if not is_travel:
            return given.gauge or own.gauge or self.of_bar.gauge
        return own.free_length if has_extensometer else given.gauge or own.free_length or own.gauge


def readings_of(export: Export, sizes: Sizes) -> list[Reading]:
    """The one load, with each measure of the stretch; the best first. If the file allows several, it is refused."""
    named = [each for each in export.channels if each.is_named and each.kinds]
    found = _all_readings(export, sizes, named)
    if not any(each.faults == 0 for each in found):
        found = _all_readings(export, sizes, [each for each in export.channels if each.kinds])
    if not found:
        raise RebarScanError(_why_none(export, sizes))
    wanted = "force" if sizes.given.area else "stress"
    best = min(found, key=lambda each: (*each.rank, each.load.kind != wanted))
    rivals = [each for each in found if each.rank == best.rank and _differ(each, best, export)]
    if rivals:
        raise RebarScanError(_candidates([best, *rivals], export))
    if best.faults > 1 and not best.stretch.lacks_size and (way_out := _other_unit(export, sizes)):
        figures = f"a strength of {best.strength:,.0f} MPa and a modulus of {best.modulus:,.0f} MPa"
        raise RebarScanError(f"in the units that it states, it gives {figures}, which is no steel. {way_out}")
    if best.strength > _STRONGEST:
        raise RebarScanError(
            f"{best.load.source} gives a stress of {best.strength:,.0f} MPa, which no steel bears. Check its unit and "
            "the specimen's area; --test-stress COLUMN:UNIT and --test-area MM2 give them"
        )
    _refuse_several(export.values(best.load.channel), export.block.starts)
    stretches = {best.stretch.channel: best}
    for each in sorted(found, key=lambda each: each.rank):
        if each.load == best.load and each.stretch.channel.is_named:
            stretches.setdefault(each.stretch.channel, each)
    return list(stretches.values())


def other_loads(export: Export, load: Channel) -> list[Channel]:
    """Columns that are headed like it, and hold other values. They may be other tests."""
    alike = (
        each for each in export.channels if each.is_named and (each.kinds, each.is_true) == (load.kinds, load.is_true)
    )
    return [each for each in alike if each != load and not _in_proportion(export.values(each), export.values(load))]


def _all_readings(export: Export, sizes: Sizes, channels: list[Channel]) -> list[Reading]:
    """Of each pair of channels, in each pair of units that gives a steel."""
    has_extensometer = any(each.is_stretch and each.is_named and not each.is_travel for each in channels)
    usable = (each for each in channels if _has_numbers(each, export))
    columns = [column for each in usable for column in _columns(each, sizes, has_extensometer)]
    loads = [each for each in columns if each.kind in LOADS and not each.lacks_size]
    stretches = [each for each in columns if each.kind not in LOADS]

    @cache
    def shape(load: Channel, stretch: Channel) -> tuple[float, float, float]:
        """The greatest load, the slope at the start and the stretch at the end, in the file's own numbers."""
        force, values = export.values(load), export.values(stretch)
        peak, both = float(np.nanquantile(force, 0.98, method="higher")), np.isfinite(force + values)
        if (elastic := Elastic.of(values[both], force[both])) is None:
            return peak, 0.0, 0.0
        return peak, elastic.stiffness, float(np.quantile(values[both], 0.9, method="higher")) - elastic.origin

    found = []
    for load, stretch in product(loads, stretches):
        if load.channel != stretch.channel:
            peak, slope, end = shape(load.channel, stretch.channel)
            strength, modulus = peak * load.factor, slope * load.factor / stretch.factor
            faults = _faults_of_strength(load, strength), _faults_of_stretch(stretch, modulus, end * stretch.factor)
            if faults[0] is not None and faults[1] is not None:
                found.append(Reading(load, stretch, strength, modulus, faults[0] + faults[1]))
    return found


def _has_numbers(channel: Channel, export: Export) -> bool:
    """Text in a column that is named is a fault of the file."""
    with suppress(*[RebarScanError] * (not channel.is_named)):
        return bool(np.isfinite(export.values(channel)).any())
    return False


def _columns(channel: Channel, sizes: Sizes, has_extensometer: bool) -> Iterator[Column]:
    for kind in channel.kinds:
        size = sizes.of(kind, channel.is_travel, has_extensometer)
        own = {"stress": 1, "force": 1000, "strain": 0.01, "extension": 1}[kind] / (size or 1)
        for unit in [""] if channel.unit else _UNITS[kind]:
            yield Column(channel, kind, unit, own * FACTORS[KINDS[kind]][channel.unit or words_of(unit)], size)


def _faults_of_strength(load: Column, strength: float) -> int | None:
    """None for no steel at all. What the file states in full is never that, so that its own fault gets named."""
    ranges = [low < strength < high for low, high in _STRENGTHS]
    return ranges.index(True) if any(ranges) else 2 if load.is_stated else None


def _faults_of_stretch(stretch: Column, modulus: float, reach: float) -> int | None:
    """Without steel's own modulus, only what the heading or the unit suggests is believed."""
    channel = stretch.channel
    is_suggested = (channel.is_named or bool(channel.unit)) and stretch.kind == channel.kinds[0]
    if stretch.lacks_size:
        return 2 if is_suggested and stretch.assumed in ("", "mm") else None
    is_whole = stretch.is_stated or _REACH[0] < reach < _REACH[1]
    if is_whole and USUAL_MODULUS[0] <= modulus <= USUAL_MODULUS[1] and not channel.is_travel:
        # A usual machine's travel, read in per mille, has steel's modulus by chance.
        return 0 if stretch.assumed != "permille" else 1 if is_suggested and channel.is_named else None
    is_suggested &= stretch.assumed in ("", *_FAR_APART)
    if is_whole and is_suggested and _SOFT_MODULUS[0] < modulus < _SOFT_MODULUS[1]:
        return 1
    return 2 if stretch.is_stated else None


def _differ(one: Reading, other: Reading, export: Export) -> bool:
    """In a way that no heading decides."""
    for own, theirs in ((one.load, other.load), (one.stretch, other.stretch)):
        if own.channel == theirs.channel:
            if abs(own.factor / theirs.factor - 1) > 1e-6:
                return True
        elif not own.channel.is_named:
            return not _in_proportion(export.values(own.channel), export.values(theirs.channel))
        elif own is one.load:  # one heading twice is two tests
            return (own.channel.heading, own.channel.unit) == (theirs.channel.heading, theirs.channel.unit)
        else:
            return False
    return False


def _in_proportion(one: Array, other: Array) -> bool:
    with np.errstate(all="ignore"):
        return not (np.abs(one / np.nanmax(one) - other / np.nanmax(other)) > _SAME).any()


def _options(reading: Reading, export: Export) -> str:
    load, stretch = (export.option(each.channel, each.assumed) for each in (reading.load, reading.stretch))
    return f"--test-stress {load} --test-strain {stretch}"


def _candidates(readings: list[Reading], export: Export) -> str:
    loads = {each.load.channel for each in readings}
    is_repeated = len(loads) > 1 and len({each.heading for each in loads if each.is_named}) == 1
    if is_repeated:  # each test's stretch stands nearest to its load

        def apart(each: Reading) -> int:
            return abs(each.load.channel.index - each.stretch.channel.index)

        readings = [min((each for each in readings if each.load.channel == load), key=apart) for load in loads]
    ways = dict.fromkeys(
        f"{_options(each, export)} for a strength of about {each.strength:,.0f} MPa and a modulus of "
        f"{each.modulus / 1000:,.0f} GPa"
        for each in sorted(readings, key=lambda each: each.load.channel.index)
    )
    start = f"holds {len(loads)} tests side by side" if is_repeated else "can be read as a steel in several ways"
    return f"{start}. Give {'; or '.join(list(ways)[:6])}"


def _why_none(export: Export, sizes: Sizes) -> str:
    loads, stretches = ([each for each in export.channels if getattr(each, role)] for role in ("is_load", "is_stretch"))
    if empty := [each for each in loads if each.is_named and not _has_numbers(each, export)]:
        return f"column {empty[0].heading}: holds no numbers"
    if not (loads and stretches):
        return (
            "no headings over its numbers name a stress or a force, and a strain or an extension. Give --test-stress "
            f"COLUMN:UNIT and --test-strain COLUMN:UNIT; its columns are {export.columns}"
        )
    load = min(loads, key=lambda each: (not each.is_named, not each.unit))
    if load.kinds[0] == "force" and not sizes.of("force", False, False):
        return "gives a force, but not the specimen's area; give --test-area MM2"
    if way_out := _other_unit(export, sizes):
        return f"in the units that it states, it gives no steel. {way_out}"
    lacking = ", --test-area MM2 for a force" * (not sizes.of("force", False, False))
    lacking += ", --test-gauge MM for an extension" * (not sizes.of("extension", False, False))
    named = export.option(load, "UNIT") if load.is_named else "COLUMN:UNIT"
    return (
        "no reading of its columns gives a steel, with a strength of 180 to 2,300 MPa and a modulus near 200 GPa. "
        f"Check the specimen's sizes, and give --test-stress {named} --test-strain COLUMN:UNIT{lacking}. Its columns "
        f"are {export.columns}"
    )


def _other_unit(export: Export, sizes: Sizes) -> str:
    """The options with which it would give a steel, if one column's stated unit were wrong; empty if there are none."""
    for doubted in (each for each in export.channels if each.is_named and each.unit and not each.is_travel):
        channels = [replace(each, unit="") if each is doubted else each for each in export.channels if each.kinds]
        if steels := [each for each in _all_readings(export, sizes, channels) if each.faults == 0]:
            return f"If the unit of {doubted.name} is wrong, give {_options(steels[0], export)}"
    return ""


def _refuse_several(load: Array, starts: list[int]) -> None:
    """Under a repeated heading, a test of its own starts near no load and rises to about the greatest."""
    parts, peak = [np.nan_to_num(load[a:b]) for a, b in pairwise([*starts, len(load)])], np.nanmax(load)
    if (count := sum(part[0] < 0.3 * peak and part.max() > 0.6 * peak for part in parts)) > 1:
        raise RebarScanError(f"holds {count} tests, one after another; keep one")
