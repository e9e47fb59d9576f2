from pathlib import Path
from typing import Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.options import Number, number
from rebarscan.cli.terminal import printable, say, tell
from rebarscan.settings import Settings


def export(
    scan: options.ScanPath,
    out: Annotated[Path, typer.Argument(metavar="OUT", readable=False, help="Ends in .stl, .inp or .vtu.")],
    element_size: Annotated[
        Number, number("--element-size", "MM", "[default: a 16th of the diameter; a 50th in .stl]", (0.05, 100))
    ] = None,
    station_min: Annotated[Number, number("--station-min", "MM", "Start of the stretch.", "station_min_mm")] = None,
    station_max: Annotated[Number, number("--station-max", "MM", "Its end.", "station_max_mm")] = None,
    along_z: Annotated[bool, typer.Option("--along-z", help="Start at the origin, along z.")] = False,
    units: options.Units = None,
    no_trim_file: options.NoTrimFile = False,
) -> None:
    """Save the cleaned bar as a solid, for CAD or finite elements."""
    if out.suffix.lower() not in (".stl", ".inp", ".vtu"):
        raise typer.BadParameter("it must end in .stl, .inp or .vtu", param_hint="'OUT'")
    with options.wrong_usage():
        Settings(station_min_mm=station_min, station_max_mm=station_max)
        settings = Settings(units=units, use_trim_file=not no_trim_file)

    from rebarscan._numerics.compiling import on_each_compile
    from rebarscan.analysis import measure
    from rebarscan.export import export_solid

    with compile_notice() as notify, on_each_compile(notify):
        result = measure(scan, settings).geometry()
    tell(result.name, [each for each in result.notices if "area" in each.affects])
    solid = export_solid(
        result, out, element_size_mm=element_size, station_min_mm=station_min, station_max_mm=station_max,
        along_z=along_z, inputs=[scan],
    )  # fmt: skip
    if solid.bridged_mm:
        say(f"doubt: {result.name}: {solid.bridged_mm:.0f} mm bridge gaps in the scan, which may hide pits.")
    if solid.along_z and not along_z:
        say(f"warning: {result.name}: It lies too far out for an STL's precision, so it was moved to the origin.")
    difference = 100 * (solid.volume_mm3 / solid.scanned_volume_mm3 - 1)
    print(
        printable(
            f"{out}: {solid.elements:,} elements of {solid.element_size_mm:.2g} mm, from {solid.start_mm:.1f} to "
            f"{solid.end_mm:.1f} mm; {solid.volume_mm3:,.0f} mm3, {difference:+z.2f} % from the scan's"
        )
    )
