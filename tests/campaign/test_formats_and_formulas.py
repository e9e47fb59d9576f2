"""A workbook's number formats and formulas."""

import io
import re
import zipfile

import openpyxl
import pytest

import rebarscan
from rebarscan.reading.tables.cell_marks import shows_per_cent

LOSSES = [0.5, 0.8, 0.2]


def evaluated(path, formulas=None, number_format="General", last=("Z", 200)):
    """Three bars in rows 4 to 6, under a table of constants. Each formula has the saved value 0.5."""
    book = openpyxl.Workbook()
    for row in (["k", 1, 2], ["m", 3, 4], ["bar", "nominal_area_mm2", "mean_corrosion_percent", "own"]):
        book.active.append(row)
    for row, (name, loss) in enumerate(zip("ABC", LOSSES, strict=True), 4):
        book.active.append([name, 200, loss])
        book.active.cell(row, 3).number_format = number_format
    if any(cell.endswith("7") for cell in formulas or ()):
        book.active.append(last)
    for cell, formula in (formulas or {}).items():
        book.active[cell] = formula
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as made, zipfile.ZipFile(path, "w") as calculated:
        for name in made.namelist():
            calculated.writestr(name, re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>0.5</v>", made.read(name)))
    return rebarscan.analyze_campaign(path).bars


@pytest.mark.parametrize(
    ("code", "value", "is_per_cent"),
    [
        ("0.0%", 0.5, True),
        ("0.0_%", 0.5, False),
        ("0.0*%", 0.5, False),
        (r"0.0\%", 0.5, False),
        ('0.0" %;"', 0.5, False),
        ("[$%-409]0.0", 0.5, False),
        ("0.0__%", 0.5, True),
        ("0.0%_);(0.0%)", -0.5, True),
        ("0.0;-0.0%", 0.5, False),
        ("0.0;-0.0%", -0.5, True),
        ("0.0;0.0;0%", 0.5, False),
        ("0.0;0.0;0.0;@%", 0.5, False),
        ("[<1]0.0%;0.0", 0.5, True),
        ("[Red][<1]0.0%;0.0", 5, False),
    ],
)
def test_a_per_cent_sign_multiplies_only_where_it_acts(code, value, is_per_cent):
    """By the grammar of ECMA-376, part 1, section 18.8.31."""
    assert shows_per_cent(code, value) == is_per_cent


@pytest.mark.parametrize(("code", "times"), [("0.0_%", 1), ("0.0 %", 100)])
def test_a_format_that_only_pads_changes_no_figure(code, times, tmp_path):
    bars = evaluated(tmp_path / "bars.xlsx", number_format=code)
    assert [bar["mean_corrosion_percent"] for bar in bars] == pytest.approx([times * loss for loss in LOSSES])


@pytest.mark.parametrize(
    "formula",
    [
        "=ROUND(AVERAGE(C4:C6),1)",
        '=IFERROR(_xlfn.STDEV.S($C$4:$C$6),"")',
        "=(C4+C5+C6)/3",
        "=SUMPRODUCT(B4:B6,C4:C6)/SUM(B4:B6)",
        "=AVERAGEIF(A4:A6,A7,C4:C6)",
        "=AGGREGATE(1,6,B4:C6)",
    ],
)
def test_a_row_that_gathers_those_above_is_no_bar(formula, tmp_path):
    assert [bar["bar"] for bar in evaluated(tmp_path / "bars.xlsx", {"C7": formula})] == list("ABC")


@pytest.mark.parametrize("formulas", [{"D7": "=COUNT(C4:C6)"}, {"C7": "=SUBTOTAL(101,Bars[loss])"}])
def test_so_is_one_with_no_figures_of_its_own_that_gathers_another_column(formulas, tmp_path):
    assert len(evaluated(tmp_path / "bars.xlsx", formulas, last=("Z",))) == 3


@pytest.mark.parametrize(
    "formulas",
    [
        {"C7": "=C6"},
        {"C7": "=VLOOKUP(A7,$A$1:$C$2,3)"},
        {"C7": "=AVERAGE(Other!C4:C6)"},
        {"D7": "=B7/AVERAGE(B4:B6)"},
        {"D6": "=MAX(D$4:D5)+1", "D7": "=MAX(D$4:D6)+1"},
        {"D7": "=SUM(B$4:B7)"},
    ],
)
def test_a_bar_may_copy_look_up_count_on_or_compare(formulas, tmp_path):
    assert [bar["bar"] for bar in evaluated(tmp_path / "bars.xlsx", formulas)] == list("ABCZ")
