import io
import zipfile

import openpyxl
import pytest

import rebarscan

HEADER = ["bar", "nominal_area_mm2", "nominal_perimeter_mm", "unyielded_length_mm"]
ROW = ["TI", 200, 50, 100]


def from_text(tmp_path, headings, values, **options):
    (table := tmp_path / "bars.csv").write_text(f"{';'.join(HEADER)};{headings}\nTI;200;50;100;{values}\n", "utf-8")
    return rebarscan.analyze_campaign(table, **options)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "old" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        *((name, "fy_MPa") for name in ("f_y (MPa)", "fyk", "Yield strength", "Yield strength f_y [N/mm²]", "ReH")),
        *((name, "fc_MPa") for name in ("f_c", "f'c", "concrete_strength_MPa")),
        *((name, "bond_stress_MPa") for name in ("τ", "tau (MPa)", "τ_b")),
    ],
)
def test_the_usual_symbols_and_words_come_before_the_options(tmp_path, heading, column):
    found = from_text(tmp_path, f"{heading};Remark", "55;bent", fy_MPa=252, fc_MPa=30, bond_stress_MPa=2)
    assert found.bars[0][column] == 55
    assert f"{heading!r} as {column}. Only carried along: 'Remark'" in found.notes[-1]


@pytest.mark.parametrize(
    ("headings", "values", "said"),
    [
        ("fc_MPa;Cylinder strength", "30;22", "'fc_MPa' gives fc_MPa, so 'Cylinder strength' is not used"),
        ("fcu", "37", "'fcu' is not used, as it is a cube strength"),
        ("F_y", "51", "may be a force"),
        ("F_y (kN)", "51", "kn is no unit of fy_MPa"),
    ],
)
def test_a_column_that_only_looks_like_one_is_named_and_not_used(tmp_path, headings, values, said):
    found = from_text(tmp_path, headings, values, fy_MPa=252, fc_MPa=30)
    assert (found.bars[0]["fy_MPa"], found.bars[0]["fc_MPa"]) == (252, 30)
    assert any(said in note for note in found.notes)


@pytest.mark.parametrize(("heading", "value"), [("f_y (MPa)", "5"), ("A_min [mm²]", "900")])
def test_a_refusal_spells_the_column_as_the_file_does(tmp_path, heading, value):
    (refusal,) = from_text(tmp_path, heading, value).refusals
    assert f"column {heading}:" in refusal
    assert "_MPa" not in refusal


def test_every_sheet_of_bars_is_read_and_the_others_are_named(tmp_path):
    sheets = {"B1": [HEADER, ROW], "Photos": [["see folder"]], "B2": [["Title"], HEADER, ROW, ["TO", "x"]]}
    found = rebarscan.analyze_campaign(workbook(tmp_path / "a.xlsx", **sheets, old=[HEADER, ROW]))
    assert [(bar["beam"], bar["bar"]) for bar in found.bars] == [("B1", "TI"), ("B2", "TI")]
    assert "sheet 'B2', row 4" in found.refusals[0]
    assert [note.split("'")[1] for note in found.notes if "passed over" in note] == ["Photos", "old"]


@pytest.mark.parametrize(("cell", "said"), [("=1+1", "never calculated"), ("#N/A", "#N/A"), ("#DIV/0!", "#DIV/0!")])
def test_a_cell_without_a_value_refuses_its_row_by_name(tmp_path, cell, said):
    path = workbook(tmp_path / "a.xlsx", Bars=[[*HEADER, "τ"], [*ROW, cell], ["TO", 200, 50, 100, 0]])
    source = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    with zipfile.ZipFile(path, "w") as archive:  # as other scripts save a formula
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b"<v></v>", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>"))
    found = rebarscan.analyze_campaign(path, fy_MPa=252, bond_stress_MPa=2)
    assert [bar["bond_stress_MPa"] for bar in found.bars] == [0]
    assert said in found.refusals[0]
    assert "cell E2" in found.refusals[0]
