"""The reference pages name everything that users can call or read."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import typer.main

import rebarscan
from rebarscan.campaign.columns import INPUTS, OUTPUTS
from rebarscan.cli import app
from rebarscan.notices import KINDS
from rebarscan.settings import Settings
from rebarscan.summary import summary_row
from tests import glossary
from tests.commands import ROOT, result_of, rows_of


def missing(page, names):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return sorted({name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text)})


def keys(content):
    if isinstance(content, dict):
        return [name for key, value in content.items() for name in (key, *(() if key == "settings" else keys(value)))]
    return [name for item in content for name in keys(item)] if isinstance(content, list) else []


def test_every_flag():
    commands = typer.main.get_command(app).commands.values()
    flags = [flag for command in commands for option in command.params for flag in option.opts if flag.startswith("--")]
    assert len(flags) > 70
    assert missing("commands.md", flags) == []


def test_every_python_name():
    names = [*rebarscan.__all__, *rebarscan.mechanics.__all__, *rebarscan.plots.__all__, *Settings().to_dict()]
    assert missing("python.md", names) == []


def test_every_output(hooked_result):
    content = hooked_result.to_dict()
    assert missing("variability.md", keys(content["variability"])) == []
    assert (
        missing(
            "outputs.md", [*keys(content | {"variability": None}), *hooked_result.profile, *summary_row(content, "")]
        )
        == []
    )
    assert missing("campaign.md", [*OUTPUTS, *(column.name for column in INPUTS)]) == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_notice_stands_under_its_severity():
    sections = (ROOT / "docs/notices.md").read_text("utf-8").split("\n## ")[1:]
    listed = {
        code: section.split()[0].lower().removesuffix("s")
        for section in sections
        for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
        for code in re.findall(r"`(\w+)`", cell)
    }
    assert listed == {code: severity for code, (severity, _) in KINDS.items()}


def test_every_code_in_the_source_is_in_the_catalogue():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("rebarscan/**/*.py") if path.name != "notices.py")
    assert set(re.findall(r'\bnotice\(\s*"(\w+)"', source)) <= KINDS.keys()
    assert [code for code in KINDS if f'"{code}"' not in source] == []


def test_the_glossary_is_that_of_the_reports():
    assert [path.name for path, text in glossary.files().items() if path.read_text("utf-8") != text] == []


def examples_of(pages, folder):
    for name in ("scans", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    command, env = [sys.executable, "-m", "tests.examples", *pages], os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-500:] + done.stderr[-2000:]
    return done.stdout


def test_the_tutorial_leads_to_groups_that_lost_what_it_says(tmp_path):
    examples_of(["docs/tutorial.md"], tmp_path)
    lost = {
        row["exposure"]: float(row["mass_lost_percent"]) for row in rows_of(tmp_path / "tutorial/campaign/groups.csv")
    }
    assert lost == pytest.approx({"sheltered": 1.5, "rain": 3.5, "splash": 6}, rel=0.1, abs=0.2)
    assert (tmp_path / "tutorial/campaign/table.tex").read_text("utf-8").count(r"\pm") > 12
    bars = rows_of(tmp_path / "tutorial/results/summary.csv")
    assert "C4" in [bar["name"] for bar in bars if "front_hidden" in bar["notice_codes"]]
    for bar in bars:
        anchorage = result_of(tmp_path / "tutorial/results" / bar["name"])["anchorage"]
        assert anchorage["corroded_hook_force_kN"] <= anchorage["hook_force_bound_kN"]


def test_every_other_example_runs_without_the_extras(tmp_path):
    pages = [f"docs/{page.name}" for page in sorted(ROOT.glob("docs/*.md")) if page.name != "tutorial.md"]
    printed = examples_of(["README.md", *pages], tmp_path)
    assert printed.count("$ rebarscan") > 15
    assert printed.count("$ python") == 4
