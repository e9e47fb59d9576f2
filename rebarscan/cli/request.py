"""The options that `analyze` and `review` share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rebarscan.cli import options
from rebarscan.cli.options import Number, number
from rebarscan.settings import Settings, yes_or_no

if TYPE_CHECKING:
    from rebarscan.report.outputs import Outputs

Spans = list[str] | None


@dataclass(frozen=True)
class Request:
    paths: list[Path]
    out: Path
    settings: Settings
    report: bool
    figures: tuple[str, ...]
    ply: bool
    force: bool
    recursive: bool
    keep_corrections: bool
    jobs: int | None
    scheduler: str | None
    titles: dict[str, str | None]
    verbose: bool

    def outputs(self) -> "Outputs":
        from rebarscan.report.outputs import Outputs
        from rebarscan.titles import keep_titles

        return Outputs(self.report, self.figures, self.ply, keep_titles(self.out, self.titles))


def takes_request(command: Callable[..., None]) -> Callable[..., None]:
    """Turns a function of a `Request`, and of any options of its own, into a command with all those options."""
    shared, own = inspect.signature(_request).parameters, list(inspect.signature(command).parameters.values())[1:]

    def run(**given: Any) -> None:
        command(_request(**{name: given.pop(name) for name in shared}), **given)

    parameters = [*shared.values(), *own]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _request(
    paths: Annotated[list[Path], typer.Argument(metavar="SCAN_OR_FOLDER", readable=False, help="Scans, or folders.")],
    out: options.Out = options.RESULTS,
    no_report: options.NoReport = False,
    verbose: options.Verbose = False,
    figures: options.Figures = None,
    title: options.Title = None,
    project: options.Project = None,
    author: options.Author = None,
    checker: options.Checker = None,
    ply: Annotated[bool, typer.Option("--ply", help="Also save the cleaned cloud, with depth lost.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Analyse even the scans that are up to date.")] = False,
    recursive: options.Recursive = False,
    keep: Annotated[
        bool, typer.Option("--keep-corrections", help="Save the limits and zones given, now or earlier, as trim files.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    units: options.Units = None,
    diameter: options.Diameter = None,
    nominal_area: options.NominalArea = None,
    reference: options.Reference = None,
    before: options.Before = None,
    scanner: options.Scanner = None,
    original_mass: Annotated[
        Number, number("--original-mass", "GRAMS", "Of this piece, before it corroded.", "original_mass_g")
    ] = None,
    mass_per_length: options.MassPerLength = None,
    weighed_mass: Annotated[
        Number, number("--weighed-mass", "GRAMS", "Of the piece, to check the scan by.", "weighed_mass_g")
    ] = None,
    nominal_rule: Annotated[
        str, typer.Option(metavar="intact|chalmers", help="Intact surface, or the thesis's circularity rule.")
    ] = Settings.nominal_rule,
    fy: options.Fy = None,
    fy_std: options.FyStd = None,
    fu: options.Fu = None,
    agt: options.Agt = None,
    modulus: options.Modulus = Settings.modulus_MPa,
    steel_curve: options.SteelCurve = None,
    test_area: options.TestArea = None,
    test_gauge: options.TestGauge = None,
    test_stress: options.TestStress = None,
    test_strain: options.TestStrain = None,
    test_values: options.TestValues = None,
    gauge: options.Gauge = None,
    member_length: options.MemberLength = None,
    block_length: options.BlockLength = Settings.block_length_mm,
    fc: options.Fc = None,
    fcm: options.Fcm = None,
    fck: options.Fck = None,
    bond_stress: options.BondStress = None,
    unyielded_length: Annotated[
        Number, number("--unyielded-length", "MM", "In place of the one measured to the hook.", "unyielded_length_mm")
    ] = None,
    loaded: options.Loaded = None,
    bar_surface: options.BarSurface = None,
    yield_zone: Annotated[
        Spans, typer.Option(metavar="START:END", help="In place of those found; 'none' for none. May be repeated.")
    ] = None,
    exclude: Annotated[
        Spans, typer.Option(metavar="START:END", help="A stretch to leave out. May be repeated.")
    ] = None,
    station_min: Annotated[
        Number, number("--station-min", "MM", "Leave out what lies before.", "station_min_mm")
    ] = None,
    station_max: Annotated[
        Number, number("--station-max", "MM", "Leave out what lies after.", "station_max_mm")
    ] = None,
    radius_min: Annotated[Number, number("--radius-min", "MM", "Drop points nearer the axis.", "radius_min_mm")] = None,
    radius_max: Annotated[Number, number("--radius-max", "MM", "Drop points farther out.", "radius_max_mm")] = None,
    no_trim_file: options.NoTrimFile = False,
    axis: options.Axis = Settings.axis,
    slice_step: Annotated[
        float, number("--slice-step", "MM", "Between slices.", "slice_step_mm")
    ] = Settings.slice_step_mm,
    angles: Annotated[int, number("--angles", "N", "Corners of each slice.", "angles")] = Settings.angles,
    min_circularity: Annotated[
        float, number("--min-circularity", "RATIO", "Slices at or below it are left out.", "min_circularity")
    ] = Settings.min_circularity,
) -> Request:
    zones = () if yield_zone == ["none"] else options.spans("--yield-zone", yield_zone) or None
    with options.wrong_usage():
        settings = Settings(
            units=units, diameter_mm=diameter, nominal_area_mm2=nominal_area, reference=reference,
            nominal_rule=nominal_rule, fy_MPa=fy, fy_std_MPa=fy_std, fc_MPa=fc, bond_stress_MPa=bond_stress,
            unyielded_length_mm=unyielded_length, yield_zones_mm=zones, exclude_mm=options.spans("--exclude", exclude),
            station_min_mm=station_min, station_max_mm=station_max, radius_min_mm=radius_min, radius_max_mm=radius_max,
            use_trim_file=not no_trim_file, axis=axis, slice_step_mm=slice_step, angles=angles,
            min_circularity=min_circularity, before=before, weighed_mass_g=weighed_mass,
            fu_MPa=fu, agt_percent=agt, modulus_MPa=modulus, steel_curve=steel_curve, gauge_mm=gauge,
            member_length_mm=member_length, block_length_mm=block_length, bar_surface=bar_surface,
            loaded=yes_or_no("loaded", loaded), original_mass_g=original_mass, mass_per_length_kg_m=mass_per_length,
            test_stress=test_stress, test_strain=test_strain, test_values=test_values,
            test_area_mm2=test_area, test_gauge_mm=test_gauge, fcm_MPa=fcm, fck_MPa=fck, scanner=scanner,
        )  # fmt: skip
    return Request(
        paths, out, settings, not no_report, options.formats(figures), ply, force, recursive, keep, jobs, scheduler,
        {"title": title, "project": project, "author": author, "checker": checker}, verbose,
    )  # fmt: skip
