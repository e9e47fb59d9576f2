"""Tables as laboratories keep them. By hand, F_h = 300 · 200 − 2 · 50 · L_uy."""

import io
import re
import zipfile

import openpyxl
import pytest
from structuralcodes.codes import ec2_2004

import rebarscan
from rebarscan import RebarScanError, mechanics
from tests.commands import call, rows_of

GIVEN = {"fy_MPa": 300, "bond_stress_MPa": 2}
HEADER = ["bar", "nominal_area_mm2", "nominal_perimeter_mm", "unyielded_length_mm"]
ROWS = [HEADER, ["A", 200, 50, 100], ["B", 200, 50, 200]]


@pytest.fixture
def campaign(tmp_path):
    def run(headings, values, units=None, **options):
        lines = [f"bar;nominal_area_mm2;nominal_perimeter_mm;{headings}", units, f"A;200;50;{values}"]
        (table := tmp_path / "bars.csv").write_text("\n".join(filter(None, lines)), "utf-8")
        return rebarscan.analyze_campaign(table, **GIVEN | options)

    return run


def from_book(tmp_path, rows, edit=lambda sheet: None, rewrite=lambda name, content: content):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(tmp_path / "bars.xlsx", "w") as archive:
        for name in source.namelist():
            archive.writestr(name, rewrite(name, source.read(name)))
    return rebarscan.analyze_campaign(tmp_path / "bars.xlsx", **GIVEN)


def forces(found):
    assert found.refusals == []
    return [round(bar["hook_force_kN"], 3) for bar in found.bars]


@pytest.mark.parametrize("unit", ["[″]", '(")', "['']", "[inches]", "in inch", "(in.)"])
def test_inches_in_any_spelling(campaign, unit):
    assert forces(campaign(f"Unyielded length {unit}", "10")) == [34.6]


@pytest.mark.parametrize("units", ["name;;;cm;text", "-;mm²;mm;[cm];-", "(id);measured;;in cm;", ";;;cm (by ruler);"])
def test_a_row_of_units_may_hold_other_words(campaign, units):
    assert forces(campaign("L_uy;Remark", "10;bent", units)) == [50]


@pytest.mark.parametrize(
    ("heading", "units", "cause"),
    [("L_uy (mm)", ";;;cm", "row of units says 'cm'"), ("unyielded_length [°]", None, "no unit")],
)
def test_a_unit_in_doubt_is_refused(campaign, heading, units, cause):
    with pytest.raises(RebarScanError, match=cause):
        campaign(heading, "10", units)


@pytest.mark.parametrize(
    ("heading", "units", "value"),
    [
        ("C_mean [-]", None, "0,025"),
        ("C_mean (‰)", None, "25"),
        ("C_mean", ";mm2;mm;-", "0,025"),
        ("C_mean", ";;;‰", "25"),
    ],
)
def test_fractions_and_per_mille(campaign, heading, units, value):
    assert campaign(heading, value, units).bars[0]["mean_corrosion_percent"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("headings", "values"), [("Fy [kN];fy [MPa]", "80;400"), ("fy;Fy", "400;80"), ("Fy [MPa];fy [kN]", "400;80")]
)
def test_the_unit_tells_a_force_from_a_stress(campaign, headings, values):
    assert forces(campaign(f"L_uy;{headings}", f"100;{values}")) == [70]


@pytest.mark.parametrize(
    "heading", ["crack width (mm)", "Weighed loss [g]", "weighed_mass_loss_g", "max_area_mm2", "fcu", "Span ratio"]
)
def test_another_quantity_gets_no_hint(campaign, heading):
    found = campaign(heading, "3")
    assert not any("did you mean" in note for note in found.notes)
    assert found.bars[0][heading] == "3"


@pytest.mark.parametrize("label", ["Avg.", "Max", "Std. dev.", "Mittelwert", "Mean of beam 2", "CoV (%)"])
def test_a_row_of_statistics_is_no_bar(tmp_path, label):
    found = from_book(tmp_path, [*ROWS, [], [label, 200, 50, 150], ["Max 2", 200, 50, 300]])
    assert forces(found) == [50, 40, 30]
    assert any(label in note for note in found.notes)


def test_a_formula_over_its_own_column_marks_such_a_row_in_any_language(tmp_path):
    assert forces(from_book(tmp_path, [*ROWS, ["Keskiarvo", 200, 50, "=AVERAGE(D2:D3)"]])) == [50, 40]


def test_a_hidden_row_is_passed_over_and_named(tmp_path):
    found = from_book(tmp_path, ROWS, lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    assert forces(found) == [40]
    assert "hidden or filtered out, and were passed over: 2" in found.notes[0]


def strict(name, content):
    for old, new in (
        ("spreadsheetml/2006/main", "spreadsheetml/main"),
        ("officeDocument/2006/rel", "officeDocument/rel"),
    ):
        content = content.replace(f"schemas.openxmlformats.org/{old}".encode(), f"purl.oclc.org/ooxml/{new}".encode())
    return content


def as_instruments_write(name, content):
    """An empty fill, and rows and cells with no address."""
    return re.sub(rb' r="\w+"', b"", content).replace(b"</fills>", b"<fill/></fills>")


@pytest.mark.parametrize("rewrite", [strict, as_instruments_write])
def test_workbooks_of_other_makes(tmp_path, rewrite):
    assert forces(from_book(tmp_path, ROWS, rewrite=rewrite)) == [50, 40]


def test_a_cell_far_out_takes_no_memory(tmp_path):
    with pytest.raises(RebarScanError, match="pass the limit"):
        from_book(tmp_path, ROWS, lambda sheet: sheet.cell(1_000_000, 16_000, 1))


@pytest.mark.parametrize(
    ("heading", "value"),
    [("fcm", 38), ("f_cm", 38), ("f_ck (MPa)", 30), ("Concrete strength f_cm", 38), ("fcm;fck", "38;30")],
)
def test_mean_and_characteristic_strength_go_to_their_own_formulas(campaign, heading, value):
    found = campaign(f"casting;A_mean;{heading}", f"bottom;200;{value}", fc_MPa=60)
    assert found.bars[0]["bbk04_kN"] == pytest.approx(0.09 * 200 * ec2_2004.fctk_5(ec2_2004.fctm(30)))
    assert found.bars[0]["model_code_bond_MPa"] == pytest.approx(0.3 * 38**0.5)
    assert "concrete_converted" in found.bars[0]["notice_codes"]


def test_fc_serves_as_both(campaign):
    (bar,) = campaign("A_mean;fc_MPa", "200;38").bars
    assert (bar["fck_MPa"], bar["fcm_MPa"], bar["bbk04_kN"]) == pytest.approx(
        (38, 38, 0.09 * 200 * 0.21 * 38 ** (2 / 3))
    )


@pytest.mark.parametrize("fck", [20, 50, 55, 90])
def test_the_tensile_strength_is_en_1992s(fck):
    assert mechanics.lower_tensile_strength(fck) == pytest.approx(ec2_2004.fctk_5(ec2_2004.fctm(fck)))


@pytest.mark.parametrize(("diameter", "least"), [(25.4, 6), (28.65, 8), (35.81, 8), (43, 10)])
def test_acis_bend_grows_from_number_9_up(diameter, least):
    radii = [(least + 1) * diameter / 2, least * diameter / 2]
    assert mechanics.is_standard_hook(180, 200, diameter, "ACI 318", radii).tolist() == [True, False]


def test_an_option_may_carry_its_unit_and_a_bare_one_is_questioned(tmp_path, capsys):
    (table := tmp_path / "bars.csv").write_text("bar,diameter_mm\nA,16\n")
    assert call("campaign", table, "--fy", "60ksi", "--fc", "4000 psi", "--out", tmp_path, "--no-report") == 0
    (row,) = rows_of(tmp_path / "campaign.csv")
    assert (float(row["fy_MPa"]), float(row["fc_MPa"])) == pytest.approx((413.685, 27.579), abs=0.001)
    assert "really" not in capsys.readouterr().err
    assert call("campaign", table, "--fy", 60, "--out", tmp_path, "--no-report") == 0
    assert "Is fy really 60 MPa?" in (said := capsys.readouterr().err)
    assert "write 60ksi" in said
    for option, value, advice in (("--fc", 4000, "write 4000psi"), ("--fy", "60kN", "not a number in MPa")):
        assert call("campaign", table, option, value) == 2
        assert advice in " ".join(capsys.readouterr().err.split())
    assert rebarscan.analyze_campaign(table, fy_MPa="60ksi").bars[0]["fy_MPa"] == pytest.approx(413.685, abs=0.001)


def test_a_separator_at_the_end_of_each_line_adds_no_column(tmp_path):
    (table := tmp_path / "bars.csv").write_text("bar,nominal_area_mm2,fy_MPa,\nA,200,250,\n")
    assert rebarscan.analyze_campaign(table).bars[0]["yield_force_kN"] == pytest.approx(50)
