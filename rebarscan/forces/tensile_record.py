"""The stress of a tensile test and each measure of its stretch, with all that was assumed to get them."""

from dataclasses import dataclass

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError
from rebarscan.forces.tensile_readings import Column, Reading, Sizes, other_loads, readings_of
from rebarscan.notices import Notice, notice
from rebarscan.reading.tensile import Export, Specimen


@dataclass(frozen=True)
class Stretch:
    column: Column
    values: Array  # an engineering strain as a fraction; or mm, if the column lacks its length


@dataclass(frozen=True)
class Record:
    stress: Array  # engineering, MPa
    source: str  # of the stress, in words
    stretches: list[Stretch]
    notices: list[Notice]
    is_on_the_bars_area: bool


def record_of(export: Export, given: Specimen, of_bar: Specimen) -> Record:
    """The sizes that are `given` come before the file's own, and those come before the bar's."""
    readings = readings_of(export, sizes := Sizes(given, export.specimen, of_bar))
    load = readings[0].load
    stress = export.values(load.channel) * load.factor
    kept = np.isfinite(stress)
    plain = [each for each in readings if not each.stretch.channel.is_true or each is readings[0]]
    stretches = [_stretch(each.stretch, export.values(each.stretch.channel)[kept]) for each in plain]
    stress, source = stress[kept], load.source
    if load.channel.is_true:
        if stretches[0].column.lacks_size:
            raise RebarScanError("gives true stress and no strain; give --test-gauge MM, or export the force")
        strain = stretches[0].values
        farthest = np.maximum.accumulate(np.nan_to_num(strain))  # where an extensometer has come off
        stress = stress / np.maximum(1 + np.where(np.isfinite(strain), strain, farthest), 0.5)
        source += ", turned from true into engineering stress"
    passed_over = [f"{(~kept).sum()} row(s) with no {load.kind} were passed over."] * (not kept.all())
    on_sizes = _on_sizes(readings[0], sizes)
    notices = [notice("table_remark", text) for text in (*passed_over, *export.notes)]
    notices += _on_words(readings[0], export, stress, stretches[0].values) + on_sizes
    return Record(stress, source, stretches, notices, load.kind == "force" and not (given.area or export.specimen.area))


def _stretch(column: Column, values: Array) -> Stretch:
    strain = values * column.factor
    is_true = column.channel.is_true and column.kind == "strain"
    return Stretch(column, np.expm1(np.minimum(strain, 2)) if is_true else strain)


def _on_words(reading: Reading, export: Export, stress: Array, strain: Array) -> list[Notice]:
    """The numbers cannot tell a true stress from an engineering one, so a word that we do not know may hide that."""
    load, stretch, said, notices = reading.load.channel, reading.stretch.channel, export.said, []
    may_be_true = reading.load.kind == "stress" and not (load.is_true or said.values)
    if may_be_true and load.has_a_word_more:
        as_true = np.nanmax(stress / (1 + np.maximum(strain, 0))) if not reading.stretch.lacks_size else np.nan
        other = f", with an f_u of about {as_true:.0f} MPa" if as_true > 0 else ""
        text = (
            f"The heading {load.heading!r} holds a word that is not known. It was read as an engineering stress. If "
            f"it is a true stress, the steel is weaker{other}. Say which with --test-values true or "
            "--test-values engineering."
        )
        notices.append(notice("stress_may_be_true", text))
    unsure = [
        f"{column.channel.name} as the {column.kind}"
        for column, typed in ((reading.load, said.stress), (reading.stretch, said.strain))
        if not typed
        and (not column.channel.is_named or column.channel.unknown)
        and not (notices and column.channel is load)
    ]
    options = f"--test-stress {export.option(load)} --test-strain {export.option(stretch)}"
    if unsure:
        text = (
            f"Not every heading of the tensile test is known. Its numbers give a steel with {' and '.join(unsure)}, "
            f"taken as {'true' if load.is_true else 'engineering'} values. To confirm that, give {options}."
        )
        notices.append(notice("test_columns_assumed", text))
    if others := other_loads(export, load):
        text = (
            f"The tensile test has other loads, such as {others[0].name}, which were not used. If those are other "
            f"specimens, name the pair that you want, as in {options}."
        )
        notices.append(notice("test_columns_assumed", text))
    return notices


def _on_sizes(reading: Reading, sizes: Sizes) -> list[Notice]:
    given, own, notices = sizes.given, sizes.own, []
    if reading.load.kind == "force" and not (given.area or own.area):
        text = (
            f"The tensile test does not state its specimen's size, so its force was divided by the bar's "
            f"{reading.load.size:.5g} mm². If the specimen was machined or of another bar, give --test-area."
        )
        notices.append(notice("specimen_assumed", text))
    stretch = reading.stretch
    if stretch.size and not (given.gauge or own.gauge or stretch.channel.is_travel):
        text = (
            f"The tensile test does not state its gauge length, so its extension was divided by the bar's gauge of "
            f"{stretch.size:g} mm. If it had another, give --test-gauge."
        )
        notices.append(notice("specimen_assumed", text))
    return notices
