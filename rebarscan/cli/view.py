from pathlib import Path
from typing import Annotated

import typer

from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.terminal import tell
from rebarscan.settings import Settings


def view(
    scan: options.ScanPath,
    units: options.Units = None,
    diameter: options.Diameter = None,
    nominal_area: options.NominalArea = None,
    reference: options.Reference = None,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Save a picture of the window, and close it.")
    ] = None,
) -> None:
    """Show the bar in 3D, coloured by depth lost. Needs Open3D."""
    with options.wrong_usage():
        settings = Settings(units=units, diameter_mm=diameter, nominal_area_mm2=nominal_area, reference=reference)

    from rebarscan._numerics.compiling import on_each_compile
    from rebarscan.analysis import measure
    from rebarscan.saving import save_files
    from rebarscan.windows import viewer
    from rebarscan.windows.display import check_display
    from rebarscan.windows.open3d_import import import_open3d

    import_open3d("the 3D view")
    check_display()
    with compile_notice() as notify, on_each_compile(notify):
        result = measure(scan, settings).result()
    tell(result.name, result.notices)
    print(viewer.legend(result), flush=True)
    if screenshot:
        save_files(screenshot.parent, {screenshot.name: viewer.picture(result)}, [scan])
    else:
        viewer.show(result)
