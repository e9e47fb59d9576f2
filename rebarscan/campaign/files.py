"""A campaign's table, workbook and page."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from rebarscan.report.outputs import Outputs
from rebarscan.report.tables import csv_bytes, workbook_bytes

if TYPE_CHECKING:
    from rebarscan.campaign.running import Campaign


def campaign_files(campaign: Campaign, outputs: Outputs) -> dict[str, bytes]:
    remarks = [{"kind": "refused", "text": text} for text in campaign.refusals]
    remarks += [{"kind": "note", "text": text} for text in campaign.notes]
    sheets = {"Bars": campaign.bars, "Means": campaign.means, "Correlations": campaign.correlations, "Notes": remarks}
    if extremes := campaign.extremes:
        whole = {name: value for name, value in asdict(extremes).items() if not isinstance(value, dict)}
        laws = {name: asdict(getattr(extremes, name)) for name in ("loss_percent", "depth_mm")}
        sheets["Extremes"] = [
            {"quantity": name} | law | {"maxima": len(law["maxima"])} | whole for name, law in laws.items()
        ]
    remarks += [{"kind": each.severity, "text": each.message} for each in campaign.extremes_notices]
    files = {"campaign.csv": csv_bytes(campaign.bars), "campaign.xlsx": workbook_bytes(sheets)}
    if outputs.report or outputs.figures:
        files |= _pictured(campaign, outputs)
    return files


def _pictured(campaign: Campaign, outputs: Outputs) -> dict[str, bytes]:
    from rebarscan import plots
    from rebarscan.report.chart import picture
    from rebarscan.report.drawings import of_extremes
    from rebarscan.templates import render

    of_bars = (
        plots.hook_force_against_bond,
        plots.hook_force_against_corrosion,
        plots.peak_against_mean_corrosion,
        plots.peak_against_bar_force,
        plots.yielded_bond_against_length,
        plots.yielded_bond_against_corrosion,
    )
    drawings = of_extremes(campaign) | {plot.__name__: partial(plot, campaign.bars) for plot in of_bars}
    drawings["steel_curve"] = partial(plots.steel_curve, campaign)
    pictures, files = {name: drawn for name, drawing in drawings.items() if (drawn := picture(drawing))}, {}
    if outputs.figures:
        from rebarscan.report.figures import figure_files

        files = figure_files({name: drawings[name] for name in pictures}, outputs.figures)
    if outputs.report:
        files["report.html"] = render("campaign.html", campaign=campaign, pictures=pictures)
    return files
