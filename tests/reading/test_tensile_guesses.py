"""The numbers of a tensile test check its words, and nothing is guessed in silence. The tests are simulated."""

import re
import shlex

import numpy as np
import pytest

from rebarscan import RebarScanError
from tests.commands import call, result_of, rows_of
from tests.reading.tensile_tests import AREA, FREE_LENGTH, GAUGE, Pull, read
from tests.reading.test_tensile_tests import assert_is_its_steel

PULL = Pull(rows=600)
STRESS, STRAIN, TRAVEL = PULL.readings()
FORCE, TIME = STRESS * AREA, np.arange(len(STRESS)) / 2
TRUE = np.log1p(STRAIN) * 100, STRESS * (1 + STRAIN)
BAR = 64 * np.pi  # which the specimen of 12 mm is not


def export(headings, *columns, above="", beside=(), below=""):
    rows = [";".join(f"{value:.7g}" for value in row) for row in zip(*columns, strict=True)]
    rows[: len(beside)] = [f"{row};{cells}" for row, cells in zip(rows, beside, strict=False)]
    return "\n".join(filter(None, (above, headings, *rows, below))).encode()


def with_its_options(refusal):
    """The first way out that a refusal prints."""
    words = shlex.split(re.search(r"--test-stress \S+ --test-strain [^\s;]+", str(refusal.value))[0])
    return {"stress": words[1], "strain": words[3]}


@pytest.mark.parametrize(("unit", "newtons"), [("N", 1), ("kN", 1000), ("lbf", 4.448222), ("kip", 4448.222)])
@pytest.mark.parametrize(("stretch", "times"), [("per cent", 100), ("mm/mm", 1), ("microstrain", 1e6), ("mm", 50)])
def test_missing_units_are_those_that_give_a_steel(unit, newtons, stretch, times):
    test, codes = read(export("t;LOAD;EXT", TIME, FORCE / newtons, STRAIN * times, above="d0;12\nL0;50"))
    assert_is_its_steel(test, PULL)
    assert (f"read in {unit}," in test.stress_from, f"read in {stretch}" in test.strain_from, codes) == (
        True,
        True,
        set(),
    )


@pytest.mark.parametrize("megapascals", [1, 6.894757, 0.006894757, 1e-6, 9.80665])
def test_a_stress_with_no_unit(megapascals):
    assert_is_its_steel(read(export("strain;stress", STRAIN, STRESS / megapascals))[0], PULL)


def test_two_units_that_both_give_a_steel_are_refused_with_options_that_read_the_file():
    data = export("Load;Strain (%)", FORCE / 9.80665, 100 * STRAIN)
    with pytest.raises(RebarScanError, match=r"several ways.*Load:kgf.*Load:daN") as refusal:
        read(data, AREA)
    test, codes = read(data, AREA, **with_its_options(refusal))
    assert_is_its_steel(test, PULL)
    assert codes == set()


@pytest.mark.parametrize(
    ("headings", "load", "stretch"),
    [
        ("Stress (MPa);Strain (%)", STRESS / 6.894757, 100 * STRAIN),
        ("Stress (MPa);Strain (%)", STRESS, STRAIN),
        ("Stress (MPa);Strain (mm/mm)", STRESS, 100 * STRAIN),
        ("Load (kN);Strain (%)", FORCE, 100 * STRAIN),
        ("Load (N);Strain (%)", FORCE / 4.448222, 100 * STRAIN),
    ],
)
def test_a_stated_unit_that_gives_no_steel_is_refused_with_the_one_that_does(headings, load, stretch):
    with pytest.raises(RebarScanError, match="no steel") as refusal:
        read(data := export(headings, load, stretch), AREA)
    assert_is_its_steel(read(data, AREA, **with_its_options(refusal))[0], PULL)


def test_travel_with_no_unit_is_not_taken_for_strain_in_per_mille():
    test, codes = read(export("Load;Extension", FORCE, TRAVEL), AREA, FREE_LENGTH)
    assert_is_its_steel(test, PULL)
    assert codes == {"strain_from_travel"}


def test_tests_side_by_side_are_refused_with_options_that_pick_one():
    other = PULL.but(fy=300, fu=420).readings()
    data = export("Strain;Stress;Strain;Stress", STRAIN, STRESS, other[1], other[0])
    with pytest.raises(RebarScanError, match="2 tests side by side") as refusal:
        read(data)
    assert_is_its_steel(read(data, **with_its_options(refusal))[0], PULL)
    assert read(data, stress=str(4), strain="3")[0].fy_MPa == pytest.approx(300, abs=2)
    assert read(data.replace(b"Stress;Strain;Stress", b"Stress 1;Strain 2;Stress 2"))[1] == {"test_columns_assumed"}


@pytest.mark.parametrize("headings", ["Aika;Kuorma;Venymä", "Aika (s);Kuorma (N);Venymä (%)", "Time;Force;Kanal 3", ""])
def test_columns_that_no_word_names_are_known_by_their_numbers_and_said_aloud(headings):
    data = export(headings, TIME**1.5, FORCE, 100 * STRAIN)
    test, codes = read(data, AREA)
    assert_is_its_steel(test, PULL)
    assert codes == {"test_columns_assumed"}
    assert read(data, AREA, stress="2:N", strain="3:%")[1] == set()


@pytest.mark.parametrize(
    "headings",
    [
        "Sann töjning [%];Sann spänning [MPa]",
        "Verklig töjning (%);Verklig spänning (N/mm²)",
        "Déformation vraie (%);Contrainte vraie (MPa)",
        "Déformation rationnelle;Contrainte rationnelle",
        "Wahrdehnung in %;Wahrspannung in MPa",
        "HenckyStrain;CauchyStress",
    ],
)
def test_true_values_in_any_of_the_languages(headings):
    test, codes = read(export(headings, *TRUE))
    assert_is_its_steel(test, PULL)
    assert codes == set()


@pytest.mark.parametrize(
    "heading", ["Todellinen stress", "Stress, corrected (MPa)", "Istspannung", "σ_w", "TStress", "Gerçek gerilme [MPa]"]
)
def test_a_stress_with_a_word_that_we_do_not_know_is_in_doubt_until_the_user_says(heading):
    data = export(f"True strain;{heading}", *TRUE)
    assert "stress_may_be_true" in read(data)[1]
    test, codes = read(data, values="true", stress="2")
    assert_is_its_steel(test, PULL)
    assert codes == set()


@pytest.mark.parametrize(
    "headings",
    [
        "Tid (s);Kraft (N);Förlängning (mm);Tvärbalksläge (mm)",
        "Provtid [s];Last [N];Töjningsgivare [mm];Slag [mm]",
        "Temps (s);Effort (N);Allongement (mm);Déplacement traverse (mm)",
        "Durée (s);Charge (N);Extensomètre (mm);Course (mm)",
        "Time (s);Axial force (N);Extensometer displacement (mm);Ram position (mm)",
    ],
)
def test_the_extensometer_is_told_from_the_crosshead(headings):
    test, codes = read(export(headings, TIME, FORCE, STRAIN * GAUGE, TRAVEL), AREA, GAUGE)
    assert_is_its_steel(test, PULL)
    assert codes == set()


def test_the_travel_of_a_stiff_machine_is_doubted_too():
    data = export("Crosshead (mm);Stress (MPa)", STRAIN * FREE_LENGTH + FORCE / 1e7, STRESS)
    test, codes = read(data, gauge=FREE_LENGTH)
    assert_is_its_steel(test, PULL)
    assert codes == {"strain_from_travel"}


@pytest.mark.parametrize(
    "size",
    [
        {"above": "Provstavens diameter;12;mm\nDiameter efter brott;8;mm\nMätlängd;100"},
        {"above": "Diamètre nominal;16\nDiamètre de l'éprouvette;12\nLongueur entre repères;100"},
        {"above": f"a₀;b₀;L₀;Le;Lu\nmm;mm;mm;mm;mm\n{AREA / 20};20;60;100;73"},
        {"above": "Specimen A, dia. = 12 mm, L0 = 100 mm"},
        {"above": f"A0 (mm²);{AREA}\nLo;100"},
        {"beside": [";d0;12;mm", ";du;8;mm", ";L0;100;mm"]},
        {"beside": ["Specimen diameter (mm);Gauge length (mm)", "12;100"]},
        {"below": f"So = {AREA:.2f} mm²\nL0 = 100 mm"},
        {"below": "d0;L0;Rm\n12;100;650"},
    ],
    ids=lambda size: next(iter(size)),
)
def test_the_specimens_own_size_comes_before_the_bars_wherever_it_stands(size):
    test, codes = read(export("Time;Force (N);Extension (mm)", TIME, FORCE, STRAIN * GAUGE, **size), bar=BAR)
    assert_is_its_steel(test, PULL)
    assert codes == set()


def test_a_size_in_a_column_of_its_own_and_the_bars_size_said_aloud():
    data = export("Force (N);Strain (mm/mm);Diameter (mm)", FORCE, STRAIN, np.full(len(FORCE), 12))
    assert_is_its_steel(read(data, bar=BAR)[0], PULL)
    data = export("Force (N);Strain (mm/mm)", FORCE, STRAIN)
    assert read(data, bar=AREA)[1] == {"specimen_assumed"}
    assert read(data, bar=BAR)[1] == {"specimen_assumed", "specimen_may_be_smaller"}


@pytest.mark.parametrize("fy", [180, 220, 250, 270])
@pytest.mark.parametrize("slack", [0, 5e-4])
def test_a_yield_strength_may_be_far_under_half_of_the_tensile_strength(fy, slack):
    pull = Pull(fy, 520, agt=0.25, slack=slack)
    test, codes = read(export("Stress (MPa);Strain (mm/mm)", *pull.readings()[:2]))
    assert_is_its_steel(test, pull)
    assert (test.modulus_MPa, codes) == (pytest.approx(200_000, rel=0.08), set())


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ({"stress": "Kraft"}, "no columns are named 'Kraft'.*1 'Force .N.', 2 'Strain'"),
        ({"stress": "1:mm"}, "'mm' is not a unit of stress or force"),
        ({"strain": "Force"}, "no unit of strain or extension"),
    ],
)
def test_a_wrong_option_names_its_cause(said, cause):
    with pytest.raises(RebarScanError, match=cause):
        read(export("Force (N);Strain", FORCE, STRAIN), AREA, **said)


def test_the_options_serve_the_command_and_a_campaigns_rows(scan_file, tmp_path, capsys):
    (curve := tmp_path / "test.csv").write_bytes(export("A;B", TRUE[0], TRUE[1] / 6.894757))
    said = ("--test-stress", "B:ksi", "--test-strain", "1:%", "--test-values", "true")
    assert call("analyze", scan_file, "--steel-curve", curve, *said, "--out", tmp_path / "out") == 0
    assert "turned from true into engineering" in capsys.readouterr().err
    assert result_of(tmp_path / "out/bar")["capacity"]["fu_MPa"] == pytest.approx(650, abs=3)
    (table := tmp_path / "bars.csv").write_text(
        "bar,diameter,steel_curve,test_stress,test_values\nA,16,test.csv,2,true\n"
    )
    assert call("campaign", table, "--out", tmp_path / "campaign", "--no-report") == 0
    assert float(rows_of(tmp_path / "campaign/campaign.csv")[0]["fu_MPa"]) == pytest.approx(650, abs=3)
