"""A campaign's folder of results."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from rebarscan.batch.keeping import KeptFiles, locked
from rebarscan.batch.workers import Workers
from rebarscan.campaign.questions import Bars, Questions, UnknownColumn, grouped
from rebarscan.campaign.running import Campaign, run_campaign
from rebarscan.campaign.short_table import as_csv, as_tex, groups_as_tex, short_columns
from rebarscan.damage.variability import Variability
from rebarscan.quantities import quantity_of
from rebarscan.report.outputs import Outputs
from rebarscan.report.tables import csv_bytes, json_bytes, workbook_bytes
from rebarscan.settings import Settings
from rebarscan.summary import variability_columns
from rebarscan.titles import keep_titles

_QUESTIONS = ".rebarscan-questions.json"


def write_campaign(
    table: Path,
    out: Path,
    defaults: Settings,
    outputs: Outputs,
    workers: Workers,
    say: Callable[[str], None],
    progress: Callable[[int, int], None] = lambda done, total: None,
    questions: Questions | None = None,
    titles: dict[str, str | None] | None = None,
) -> Campaign:
    """With no `questions`, those of the last run in that folder are asked again."""
    with locked(out, say):
        kept = KeptFiles(out, "campaign", ("campaign.csv", "report.html", "bars/*/report.html"))
        outputs = replace(outputs | kept.outputs(), titles=keep_titles(out, titles or {}))
        run = partial(run_campaign, table, defaults, workers, (kept, outputs), progress)
        is_asked = questions not in (None, Questions())
        try:
            found = run(questions if is_asked else _asked_before(out))
        except UnknownColumn:
            if is_asked:
                raise
            say("warning: a column that the last run compared by is gone, so its comparisons are left out")
            found = run(None)
        if found.bars:
            kept.save(campaign_files(found, outputs) | {_QUESTIONS: json_bytes(asdict(found._questions))}, [table])
        for outdated in kept.clear_outdated(is_whole=bool(found.bars)):
            say(f"warning: {outdated}")
    return found


def _asked_before(out: Path) -> Questions | None:
    with suppress(OSError, ValueError, TypeError):
        return Questions(**json.loads((out / _QUESTIONS).read_bytes()))
    return None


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
    files = {"campaign.csv": csv_bytes(campaign.bars)}
    if column := campaign._questions.group_by:
        sheets["Groups"] = campaign.groups(column)
        files["groups.csv"] = csv_bytes(sheets["Groups"])
    if pooled := campaign.variability(column):
        sheets["Variability"] = _pooled_rows(pooled, campaign._scanned_by(column))
        files["variability.csv"] = csv_bytes(sheets["Variability"])
    files["campaign.xlsx"] = workbook_bytes(sheets)
    questions, bars = campaign._questions, campaign.bars
    groups = grouped(bars, questions.group_by, campaign._table.separator) if questions.group_by else {}
    columns = short_columns(bars, questions)
    if "csv" in questions.formats:
        files["table.csv"] = as_csv(bars, columns)
    if "tex" in questions.formats:
        name = outputs.titles.title or campaign.name
        files["table.tex"] = as_tex(name, list(groups.values()) or [bars], columns)
        if questions.group_by:
            figures = [each for each in columns if each.decimals is not None and each.key != questions.group_by]
            files["groups.tex"] = groups_as_tex(name, quantity_of(questions.group_by), groups, figures)
    if outputs.report or outputs.figures:
        from rebarscan.campaign.page import pictured

        files |= pictured(campaign, groups, pooled, outputs, list(files))
    return files


def _pooled_rows(pooled: dict[str, Variability], groups: dict[str, Bars]) -> Bars:
    rows = []
    for name, found in pooled.items():
        bars, own = groups[name], asdict(found)
        row = {"group": name, "bars": found.bars, "bars_in_doubt": sum(bool(bar["doubted_figures"]) for bar in bars)}
        row["bars_with_a_lower_bound"] = sum(bool(bar["corrosion_is_lower_bound"]) for bar in bars)
        row |= {key: own[key] for key in ("length_mm", "mean_area_mm2")} | variability_columns({"variability": own})
        rows.append(row | {"no_scale_because": found.no_scale_because})
    return rows
