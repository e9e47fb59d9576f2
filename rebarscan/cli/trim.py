from rebarscan.cli import options
from rebarscan.cli.first_run import compile_notice
from rebarscan.cli.terminal import printable, say
from rebarscan.settings import Settings


def trim(
    scan: options.ScanPath,
    units: options.Units = None,
    diameter: options.Diameter = None,
    nominal_area: options.NominalArea = None,
    reference: options.Reference = None,
    axis: options.Axis = Settings.axis,
) -> None:
    """Correct limits and yield zones in a window.

    They are saved in a small file beside the scan, which analyze and campaign apply.
    """
    with options.wrong_usage():
        settings = Settings(
            units=units, diameter_mm=diameter, nominal_area_mm2=nominal_area, reference=reference, axis=axis
        )

    from rebarscan._numerics.compiling import on_each_compile
    from rebarscan.windows.display import window_figure
    from rebarscan.windows.trim_window import TrimWindow
    from rebarscan.windows.trimming import Trimming

    with window_figure(f"rebarscan trim: {scan.name}") as figure:
        with compile_notice() as notify, on_each_compile(notify):
            trimming = Trimming(scan, settings)
        window = TrimWindow(trimming, figure)
    if window.trimming.unsaved:
        say(f"Closed without saving: {trimming.described()}")
    elif trimming.path.exists():
        print(printable(f"Saved in {trimming.path}"))
