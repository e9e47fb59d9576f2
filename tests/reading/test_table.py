import datetime
import io

import openpyxl
import pytest

from rebarscan import RebarScanError
from rebarscan.campaign.columns import INPUTS
from rebarscan.reading.tables.sheets import parse_sheets
from rebarscan.reading.tables.table import parse_table

EXPECTED = {"bar": "Bö 1", "nominal_area_mm2": 205.53, "span_mm": 1250, "load_kN": 300.817}


def table(data):
    return parse_table(parse_sheets(data.encode() if isinstance(data, str) else data), INPUTS, "bar")


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "bar,nominal_area_mm2,span_mm,load_kN\nBö 1,205.53,1250,300.817\n",
        "sep=;\r\nMy tests;;;\r\n\r\nBar;Nominal area [mm²];Span (mm);Load K N\r\nBö 1;205,53;1.250;300,817\r\n;;;\r\n",
        'bar,nominalAreaMm2,span,load\r"Bö 1", 205.53 ,"1,250",300.817 kN\rTotal,205.53,,\r',
        "bar\tnominal_area\tspan\tload\n\tcm2\tm\tN\nBö 1\t2.0553\t1.25\t300 817\n",
        "bar,nominal_area_mm2,span_mm,load_kN\n,-,-,-\nBö 1,2.0553E+02,1250,300.817\n",
    ],
)
def test_csv_as_spreadsheets_save_it(text, encoding):
    (row,) = table(text.encode(encoding)).rows
    assert (row.values, row.faults) == (pytest.approx(EXPECTED), [])


def test_a_workbook_with_a_cover_sheet_merged_cells_and_percentages():
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("Bars")
    for cells in (["beam", "bar", "mean_corrosion_percent"], [19, "TI", 0.0125], [None, "TO", 1.5]):
        sheet.append(cells)
    sheet.merge_cells("A2:A3")
    sheet["C2"].number_format = "0.00%"
    assert [tuple(row.values.values()) for row in table(saved(book)).rows] == [("19", "TI", 1.25), ("19", "TO", 1.5)]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=1+1", "no saved value"),
        (datetime.date(2021, 5, 2), "date"),
        ("#DIV/0!", "holds the error"),
        ("252 ksi", "not a number in mpa"),
        ("1,250", "decimal mark or a mark between thousands"),
        (True, "not a number"),
        (-252, "must lie between"),
    ],
)
def test_a_bad_cell_is_named_with_its_column(cell, cause):
    book = openpyxl.Workbook()
    book.active.append(["bar", "fy_MPa"])
    book.active.append(["A", cell])
    (fault,) = table(saved(book)).rows[0].faults
    assert fault.startswith("column fy_MPa")
    assert cause in fault


def test_an_unquoted_decimal_comma_is_caught():
    assert "more cells" in table("bar,fy,fc\nA,252,45,55\n").rows[0].faults[0]


def test_a_misspelt_column_is_noted_and_carried():
    found = table("bar,fy,unyeilded_length_mm,remark\nA,252,100,fine\n")
    assert "did you mean unyielded_length_mm" in found.notes[0]
    assert found.rows[0].others == {"unyeilded_length_mm": "100", "remark": "fine"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "is empty"),
        ("1,2,3\n4,5,6\n", "no row names the column 'bar'"),
        ("bar,fy\n", "no rows"),
        ("bar,fy,fy_MPa\nA,1,2\n", "both give fy_MPa"),
        ("bar,fy_kN\nA,1\n", "no unit of fy_MPa"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(RebarScanError, match=cause):
        table(data)
