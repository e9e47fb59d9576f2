from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.options import Number, number
from rebarscan.cli.terminal import printable, say, tell
from rebarscan.settings import Settings

if TYPE_CHECKING:
    from rebarscan.analysis import Result
    from rebarscan.export import Exported

_SOLIDS, _GRIDS, _MATERIALS = (".stl", ".inp", ".vtu"), (".npz", ".mat"), (".tcl", ".py")
_OUT = "A solid (.stl, .inp, .vtu), the polar grid (.npz, .mat), or an OpenSees material (.tcl, .py)."
_SIZE = "[default: a 16th of the diameter; an 8th with --pull; a 50th in .stl]"


def export(
    scan: options.ScanPath,
    out: Annotated[Path, typer.Argument(metavar="OUT", readable=False, help=_OUT)],
    element_size: Annotated[Number, number("--element-size", "MM", _SIZE, (0.05, 100))] = None,
    station_min: Annotated[Number, number("--station-min", "MM", "Start of the stretch.", "station_min_mm")] = None,
    station_max: Annotated[Number, number("--station-max", "MM", "Its end.", "station_max_mm")] = None,
    along_z: Annotated[bool, typer.Option("--along-z", help="Start at the origin, along z.")] = False,
    pull: Annotated[bool, typer.Option("--pull", help="Write a whole tensile test as .inp.")] = False,
    fy: options.Fy = None,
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
    diameter: options.Diameter = None,
    nominal_area: options.NominalArea = None,
    reference: options.Reference = None,
    units: options.Units = None,
    no_trim_file: options.NoTrimFile = False,
) -> None:
    """Save the cleaned bar as a solid, a grid of radii, or a model that runs."""
    if (suffix := out.suffix.lower()) not in (allowed := (".inp",) if pull else _SOLIDS + _GRIDS + _MATERIALS):
        raise typer.BadParameter(f"{'with --pull, ' * pull}it must end in {', '.join(allowed)}", param_hint="'OUT'")
    if (pull or suffix in _MATERIALS) and not (steel_curve or (fy and fu and agt)):
        raise typer.BadParameter("a model needs its steel: give --fy, --fu and --agt, or --steel-curve")
    limits = {"station_min_mm": station_min, "station_max_mm": station_max}
    with options.wrong_usage():
        Settings(station_min_mm=station_min, station_max_mm=station_max)
        given = {
            "fy_MPa": fy, "fu_MPa": fu, "agt_percent": agt, "modulus_MPa": modulus, "steel_curve": steel_curve,
            "test_stress": test_stress, "test_strain": test_strain, "test_values": test_values,
            "test_area_mm2": test_area, "test_gauge_mm": test_gauge, "gauge_mm": gauge, "diameter_mm": diameter,
            "nominal_area_mm2": nominal_area, "reference": reference, "units": units, "use_trim_file": not no_trim_file,
        }  # fmt: skip
        settings = Settings.of(given | (limits if suffix in _MATERIALS else {}))

    from rebarscan._numerics.compiling import on_each_compile
    from rebarscan.analysis import measure
    from rebarscan.export import export_grid, export_material, export_solid

    with compile_notice() as notify, on_each_compile(notify):
        result = measure(scan, settings).result()
    affected = {"area", *["corrosion"] * (suffix in _GRIDS), *["capacity"] * (pull or suffix in _MATERIALS)}
    tell(result.name, [each for each in result.notices if affected.intersection(each.affects)])
    inputs = [scan, *settings.other_files.values()]
    if suffix in _GRIDS:
        print(printable(f"{out}: {export_grid(result, out, station_min, station_max, inputs)}"))
    elif suffix in _MATERIALS:
        print(printable(f"{out}: {export_material(result, out, inputs)}"))
    else:
        solid = export_solid(
            result, out, element_size_mm=element_size, station_min_mm=station_min, station_max_mm=station_max,
            along_z=along_z, pull=pull, inputs=inputs,
        )  # fmt: skip
        _tell_of(solid, result, out, was_moved=solid.along_z and not (along_z or pull), pull=pull)


def _tell_of(solid: "Exported", result: "Result", out: Path, was_moved: bool, pull: bool) -> None:
    if solid.bridged_mm:
        say(f"doubt: {result.name}: {solid.bridged_mm:.0f} mm bridge gaps in the scan or covers, which may hide pits.")
    if was_moved:
        say(f"warning: {result.name}: It lies too far out for an STL's precision, so it was moved to the origin.")
    if pull and result.bends:
        say(f"warning: {result.name}: The bar is bent, so only a straight stretch of it is pulled.")
    if pull and any(zone.start_mm < solid.end_mm and solid.start_mm < zone.end_mm for zone in result.yield_zones):
        say(f"warning: {result.name}: Its yield zones are thinner, but have not hardened in the model; that is safe.")
    difference = 100 * (solid.volume_mm3 / solid.scanned_volume_mm3 - 1)
    print(
        printable(
            f"{out}: {solid.elements:,} elements of {solid.element_size_mm:.2g} mm, from {solid.start_mm:.1f} to "
            f"{solid.end_mm:.1f} mm; {solid.volume_mm3:,.0f} mm3, {difference:+z.2f} % from the scan's"
        )
    )
