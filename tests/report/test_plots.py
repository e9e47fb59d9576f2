import io

import numpy as np
import pytest
import trimesh
from matplotlib.figure import Figure

import rebarscan
from rebarscan import plots
from rebarscan.report.bar_page import drawn_page
from rebarscan.report.cloud import cleaned_cloud
from rebarscan.simulate import Scanner
from rebarscan.simulate.specimens import sample_bar
from tests.commands import ROOT


def axes(**options):
    return Figure().add_subplot(**options)


@pytest.mark.parametrize(
    "plot",
    [
        plots.area,
        plots.perimeter,
        plots.plastic_strain,
        plots.depth_map,
        plots.section,
        plots.hook_force,
        plots.removed_points,
    ],
)
def test_a_plot_draws_on_the_given_axes_with_units(plot, hooked_result):
    ax = axes()
    assert plot(hooked_result, ax) is ax
    assert ax.has_data()
    assert ax.get_xlabel().endswith(")")
    assert ax.get_ylabel().endswith(")")


def test_plots_show_the_results_own_numbers(hooked_result):
    stations, areas = plots.area(hooked_result, axes()).lines[0].get_data()
    assert areas[750] == hooked_result.profile["area_mm2"][750]
    assert stations[750] == pytest.approx(150)
    own, thesis = plots.hook_force(hooked_result, axes()).lines[:2]
    assert own.get_label().startswith("This bar")
    assert np.interp(2, *own.get_data()) == pytest.approx(hooked_result.anchorage.corroded_hook_force_kN)
    assert np.interp(2, *thesis.get_data()) == pytest.approx(hooked_result.anchorage.hook_force_kN)
    x, y = plots.section(hooked_result, axes()).patches[1].get_xy().T
    assert (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(hooked_result.weakest.area_mm2, rel=3e-4)


def test_plots_refuse_what_they_cannot_show(hooked_result):
    with pytest.raises(rebarscan.RebarScanError, match="no section"):
        plots.section(hooked_result, axes(), station_mm=9999)
    with pytest.raises(rebarscan.RebarScanError, match="3d"):
        plots.bar_3d(hooked_result, axes())


def test_campaign_plots_part_the_casting_positions():
    bars = rebarscan.analyze_campaign(ROOT / "examples/gullspang.csv").bars
    lines = plots.hook_force_against_corrosion(bars, axes()).lines
    assert [(line.get_label(), len(line.get_xdata())) for line in lines] == [("Top-cast", 16), ("Bottom-cast", 6)]
    assert len(plots.hook_force_against_bond(bars, axes()).lines) == 22 + 3
    assert "No bar has" in plots.yielded_bond_against_length(bars, axes()).texts[0].get_text()


def test_the_cleaned_cloud_has_each_points_depth_in_the_scans_unit(short_bar, short_cloud):
    result = rebarscan.analyze(short_cloud / 1000, units="m")
    cloud = trimesh.load(io.BytesIO(cleaned_cloud(result)), "ply")
    x, y, z = 1000 * cloud.vertices.T
    assert len(x) == result.cleaning.kept
    depth = cloud.metadata["_ply_raw"]["vertex"]["data"]["scalar_depth_lost_mm"]
    assert np.nanmax(np.abs(depth - short_bar.depth_lost(z, np.arctan2(y, x)))) < 0.1
    assert np.isnan(depth).mean() < 0.01


def test_the_page_of_a_long_thick_bar_stays_under_3_mb():
    bar = sample_bar(32, 1400, 180, True, 300, ((100, 600),), True)
    assert (
        len(drawn_page(rebarscan.analyze(Scanner(spacing=(0.5, 0.5)).cluttered(bar).cloud(bar), fy_MPa=500))())
        < 3_000_000
    )


def test_a_result_shows_as_a_table_that_says_what_to_give(short_cloud):
    html = rebarscan.analyze(rebarscan.Scan(short_cloud, name="<b>&"))._repr_html_()
    assert "<caption>&lt;b&gt;&amp;</caption>" in html
    assert "unknown without the yield strength" in html
