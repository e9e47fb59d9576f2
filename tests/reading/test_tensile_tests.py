import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rebarscan import RebarScanError
from tests.commands import call, result_of
from tests.reading import tensile_tests as machines
from tests.reading.tensile_tests import AREA, FREE_LENGTH, Pull, read

PULL = Pull()


def assert_is_its_steel(test, pull):
    """A testing machine of class 1 is good to 1 %, and the top of a curve is flat."""
    assert (test.fy_MPa, test.fu_MPa) == pytest.approx((pull.fy, pull.fu), rel=0.006)
    assert test.agt_percent == pytest.approx(100 * pull.agt, rel=0.09)
    assert np.all(np.diff(test.strain_percent) >= 0)
    assert np.all(np.diff(test.stress_MPa) >= 0)


@st.composite
def pulls(draw):
    fy, agt, has_plateau = draw(st.floats(230, 620)), draw(st.floats(0.06, 0.2)), draw(st.booleans())

    def at_times(low, high):
        return draw(st.just(0) | st.floats(low, high))

    return Pull(
        fy,
        fy * draw(st.floats(1.1, 1.55 if has_plateau else 1.25)),
        has_plateau * draw(st.floats(0.012, 0.025)),
        agt,
        draw(st.integers(400, 3000)),
        at_times(0.05, 1),
        at_times(1e-4, 2e-3),
        has_plateau * at_times(0.02, 0.08),
        at_times(0.005, 0.04),
        at_times(0.004, 0.04),
        seed=draw(st.integers(0, 99)),
    )


@settings(max_examples=60)
@given(pulls(), st.sampled_from(machines.STYLES))
def test_any_record_in_any_export_gives_its_steel(pull, style):
    test, codes = read(style(*pull.readings()))
    assert_is_its_steel(test, pull)
    assert test.modulus_MPa == pytest.approx(machines.MODULUS, rel=0.08)
    assert codes == set()


@settings(max_examples=30)
@given(pulls(), st.floats(0.3, 0.7), st.sampled_from([machines.plain, machines.german]))
def test_a_record_that_falls_short_never_gives_a_wrong_figure(pull, share, style):
    stopped, codes = read(style(*pull.but(stop_at=0.8 * share * pull.agt, loop_at=0, dip_at=0, noise=0.5).readings()))
    assert (stopped.fu_MPa, stopped.agt_percent, codes) == (None, None, {"steel_curve_short"})
    assert stopped.fy_MPa == pytest.approx(pull.fy, rel=0.006)
    frozen, codes = read(style(*pull.but(off_at=share * pull.agt).readings()))
    if style is machines.german:  # which also has the crosshead's travel
        assert_is_its_steel(frozen, pull)
        assert codes in ({"steel_curve_corrected"}, {"strain_from_travel"})
    else:
        assert (frozen.agt_percent, codes) == (None, {"steel_curve_short"})
        assert frozen.fu_MPa in (None, pytest.approx(pull.fu, rel=0.006))


def test_the_crossheads_travel_is_corrected_for_the_machine_and_doubted():
    data = machines.travel_only(*PULL.but(slack=1e-3).readings())
    with pytest.raises(RebarScanError, match="--test-area"):
        read(data)
    with pytest.raises(RebarScanError, match=r"crosshead's travel, which is not strain.*--test-gauge"):
        read(data, AREA)
    test, codes = read(data, AREA, FREE_LENGTH)
    assert_is_its_steel(test, PULL)
    assert codes == {"strain_from_travel"}


def test_travel_that_is_headed_as_strain_is_known_by_its_modulus():
    stress, _, travel = PULL.readings()
    test, codes = read(machines.plain(stress, travel / FREE_LENGTH, travel))
    assert_is_its_steel(test, PULL)
    assert codes == {"strain_from_travel"}


@pytest.mark.parametrize("after", [0.0, np.nan, 0.5], ids=["zero", "empty", "full scale"])
def test_an_extensometer_may_read_anything_once_it_is_off(after):
    stress, strain, travel = PULL.readings()
    test, codes = read(
        machines.with_results(stress, np.where(strain > 0.04, after, strain), travel).replace(b"nan", b"")
    )
    assert_is_its_steel(test, PULL)
    assert codes == {"steel_curve_corrected"}


def test_a_test_that_was_stopped_and_unloaded_has_no_peak():
    stress, strain, travel = PULL.but(stop_at=0.05).readings()
    down = np.linspace(stress[-1], 0, 200)
    unloaded = np.r_[stress, down], np.r_[strain, strain[-1] - (stress[-1] - down) / machines.MODULUS], travel
    assert read(machines.plain(*unloaded))[0].fu_MPa is None


def test_a_bilinear_curve_from_a_script_and_a_typed_one_with_a_dip_are_whole():
    strain = np.linspace(0, 0.08, 801)
    test, codes = read(machines.plain(np.interp(strain, [0, 0.0025, 0.08], [0, 500, 600]), strain, None))
    assert ((test.fu_MPa, test.agt_percent), codes) == (pytest.approx((600, 8), abs=0.1), set())
    test, codes = read(b"strain;stress\n0,25;500\n1;500\n1,2;450\n2;500\n8;600\n")
    assert (test.fy_MPa, codes) == (500, {"steel_curve_corrected"})


def test_a_formula_that_still_rises_at_its_end_is_used_with_a_caution():
    stress = np.linspace(0, 560, 200)
    strain = stress / machines.MODULUS + 0.002 * (stress / 500) ** 34
    test, codes = read(machines.plain(stress, strain, None))
    assert ((test.fy_MPa, test.fu_MPa), codes) == (pytest.approx((500, 560), abs=1), {"steel_curve_odd"})


def test_a_workbook_takes_the_area_from_its_sheet_of_results():
    book, (stress, strain, _) = openpyxl.Workbook(), PULL.but(rows=500).readings()
    for row in (["", "Rm", "S0"], ["", "MPa", "mm²"], ["Probe 1", 650, AREA]):
        book.active.append(row)
    sheet = book.create_sheet("Probe 1")
    for row in (["Dehnung", "Standardkraft"], ["%", "N"], *zip(100 * strain, stress * AREA, strict=True)):
        sheet.append(row)
    book.save(content := io.BytesIO())
    assert_is_its_steel(read(content.getvalue())[0], PULL)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (2 * machines.with_results(*PULL.but(rows=100).readings()), "2 tests, one after another"),
        (b"strain,stress,strain,stress\n0,0,0,0\n0.25,500,0.25,510\n8,600,7,610\n", "2 tests side by side"),
        (b"strain,stress\n0,0\n0,25,500\n8,0,600\n", "both columns and decimals"),
        (b"strain,stress\n0,0\n0.25,5OO\n8,600\n", "row 3: column stress: '5OO' is not a number"),
        (b"time,temperature\n0,20\n1,21\n", "no headings"),
        (b"strain,stress (MPa)\n0.25,72500\n8,87000\n", 'no steel.*--test-stress "2:psi"'),
    ],
)
def test_refusals_name_their_cause(data, cause):
    with pytest.raises(RebarScanError, match=cause):
        read(data)


def test_the_terminal_and_the_page_say_what_was_read(scan_file, tmp_path, capsys):
    (curve := tmp_path / "test.txt").write_bytes(machines.german(*PULL.but(rows=30_000).readings()))
    assert call("analyze", scan_file, "--steel-curve", curve, "--out", tmp_path) == 0
    said = capsys.readouterr().err
    assert "f_y 540 MPa, f_u 650 MPa and A_gt 11" in said
    assert "'Standardkraft' over 113.1 mm², and its strain the column 'Standardweg' over 100 mm" in said
    assert "The steel, from its tensile test" in (tmp_path / "bar/report.html").read_text("utf-8")

    curve.write_bytes(machines.german(*PULL.but(stop_at=0.05).readings()))
    assert call("analyze", scan_file, "--steel-curve", curve, "--out", tmp_path) == 0
    result = result_of(tmp_path / "bar")
    assert (result["capacity"], result["tensile_test"]["fu_MPa"]) == (None, None)
    assert result["anchorage"]["yield_force_kN"] == pytest.approx(0.54 * 64 * np.pi, rel=0.003)
