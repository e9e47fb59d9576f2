import pytest

from rebarscan.causes import by_cause
from rebarscan.notices import notice
from rebarscan.quantities import rounded
from rebarscan.templates.wording import plain
from tests.commands import call


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Give --reference, --nominal-area or --diameter.", "Give a reference scan, the nominal area or the diameter."),
        ("Whether it was loaded (--loaded), or not.", "Whether it was loaded, or not."),
        ("With no unyielded_length_mm, it is unknown.", "With no unyielded length, it is unknown."),
        ("The file <b>--new load_kN.asc", "The file &lt;b&gt;--new load_kN.asc"),
    ],
)
def test_a_report_has_words_for_options_and_columns(sentence, expected):
    assert plain(sentence) == expected


@pytest.mark.parametrize(
    ("value", "interval", "expected"),
    [(0.827, 0.119, ("0.83", "0.12")), (0.827, 0.367, ("0.8", "0.4")), (131.4, 12.2, ("131", "12"))],
)
def test_a_figure_is_rounded_to_its_interval(value, interval, expected):
    """The first two are the Particle Data Group's own examples."""
    assert rounded(value, interval) == expected


def test_a_caution_that_all_bars_share_stands_once():
    bars = [(f"B{n}", [notice("noisy_scan", f"The points scatter by 0.{n} mm.")]) for n in (1, 2, 3)]
    bars[1][1].append(notice("sparse_scan", "Sparse."))
    noisy, sparse = by_cause(bars, "caution")
    assert (noisy.bars, noisy.text, sparse.bars) == ("All bars", "The scan is noisy", "B2")
    assert noisy.messages == [(f"B{n}", f"The points scatter by 0.{n} mm.") for n in (1, 2, 3)]


def test_an_index_says_which_bar_had_which_material_and_keeps_its_titles(scan_file, tmp_path):
    (other := tmp_path / "other.asc").write_bytes(scan_file.read_bytes() + b"\n")
    call("analyze", scan_file, "--out", tmp_path / "out", "--fy", 500, "--project", 'Bridge "12"')
    call("analyze", other, "--out", tmp_path / "out")
    index = (tmp_path / "out/index.html").read_text("utf-8")
    assert '500 MPa<span class="quiet">: bar</span>' in index
    assert 'not given</span><span class="quiet">: other</span>' in index
    assert "Bridge &#34;12&#34;" in (tmp_path / "out/other/report.html").read_text("utf-8")
    call("analyze", other, "--out", tmp_path / "out", "--project", "")
    assert "Bridge" not in (tmp_path / "out/other/report.html").read_text("utf-8")
