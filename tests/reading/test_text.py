import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rebarscan
from rebarscan import RebarScanError
from rebarscan.reading.scans import parse

POINTS = [[1.5, -2.25, 3.0], [4.125, 5.5, -6.75], [-7.0, 8.5, 9.25], [10.5, 11.75, 12.5]]
ROWS = "1.5 -2.25 3.0\n4.125 5.5 -6.75\n-7.0 8.5 9.25\n10.5 11.75 12.5\n"


def read(text):
    return parse(text.encode() if isinstance(text, str) else text, ".asc")


@st.composite
def exports(draw):
    """A file in a random dialect, and the points that Python's own float() reads from its numbers."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    separator = draw(st.sampled_from([" ", "   ", "\t", ",", ", ", ";", " ; "]))
    decimal = "." if "," in separator else draw(st.sampled_from(".,"))
    form = draw(st.sampled_from(["{:.3f}", "{:.6f}", "{:+.4f}", "{:14.5f}", "{:.8e}", "{:.11E}"]))
    points = random.normal(draw(st.sampled_from([0, 4e6])), 50, (draw(st.integers(6, 60)), 3))
    cells = [[form.format(value) for value in point] for point in points]
    order = draw(st.permutations(range(3))) if (header := draw(st.booleans())) else range(3)
    index, extra = draw(st.booleans()), draw(st.sampled_from([[], ["nx", "ny", "nz"], ["intensity"], list("RGB")]))
    ragged, ending = draw(st.booleans()) and not header, separator.strip() * draw(st.booleans())
    lines = []
    for number, row in enumerate(cells, 1):
        others = [f"{random.random():.3f}" if name.islower() else str(random.integers(256)) for name in extra]
        fields = [str(number)] * index + [row[axis] for axis in order] + others * (not (ragged and number % 3 == 0))
        lines.append(separator.join(fields).replace(".", decimal) + ending)
    if draw(st.booleans()):
        lines.insert(draw(st.integers(1, len(lines))), draw(st.sampled_from(["", "  ", "# next block", "// Größe 2"])))
    if header:
        quote, unit = draw(st.sampled_from(["", '"'])), draw(st.sampled_from(["", " [mm]", "_mm", "(mm)"]))
        names = ["id"] * index + ["XYZ"[axis] + unit for axis in order] + extra
        lines.insert(0, separator.join(quote + name + quote for name in names))
    banner = draw(st.sampled_from([[], ["Scanner 5 – export"], ["# 2021-03-04 12:30", ""], [str(len(cells))]]))
    newline = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = newline.join(banner + lines) + newline * draw(st.integers(0, 2))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"]))
    return text.encode(encoding), np.array([[float(cell) for cell in row] for row in cells])


@settings(max_examples=400)
@given(exports())
def test_any_dialect_reads_back_exactly(export):
    data, points = export
    assert np.array_equal(read(data).points, points)


@settings(max_examples=150)
@given(st.lists(st.floats(-1e9, 1e9), min_size=9, max_size=9))
def test_seventeen_digits_read_back_to_the_last_place(values):
    text = ("{!r} {!r} {!r}\n" * 3).format(*values)
    assert read(text).points.ravel() == pytest.approx(values, rel=2e-15, abs=1e-300)


def test_a_large_file_is_read_whole_across_its_chunks(scan_file):
    expected = np.loadtxt(scan_file)
    assert np.array_equal(rebarscan.read_scan(scan_file).points, expected)
    assert np.array_equal(read(scan_file.read_bytes().replace(b"\n", b"\r\n")).points, expected)


@pytest.mark.parametrize(
    "text",
    [
        "2\n1.5 -2.25 3.0 7\n4.125 5.5 -6.75 7\n2\n-7.0 8.5 9.25 7\n10.5 11.75 12.5 7\n",
        "//X,Y,Z\n" + ROWS.replace(" ", ","),
        "sep=;\n" + ROWS.replace(" ", ";").replace(".", ","),
        "".join('"' + row.replace(".", ",").replace(" ", '","') + '"\n' for row in ROWS.splitlines()),
        "".join(f"P{number} {row}\n" for number, row in enumerate(ROWS.splitlines())),
        ROWS.replace("-", "\N{MINUS SIGN}") + "\x1a",
        ROWS.replace("3.0", "0.3D+01") + "END\n",
    ],
)
def test_traits_of_real_exports(text):
    assert read(text).points.tolist() == POINTS


@pytest.mark.parametrize(
    ("top", "unit"), [("x[m] y[m] z[m]", "m"), ("# Units: inches", "in"), ("X Y Z\ncm cm cm", "cm"), ("x y z", None)]
)
def test_a_stated_unit_is_noted_but_not_applied(top, unit):
    scan = read(f"{top}\n{ROWS}")
    assert (scan.units, scan.points.tolist()) == (unit, POINTS)


def test_a_total_or_a_damaged_first_row_is_skipped_with_a_warning():
    numbered = "".join(f"{number} {row}\n" for number, row in enumerate(ROWS.splitlines()))
    for text, line in ((f"id x y z\n{numbered}Total 9.1 23.5 18.0\n", 6), (f"about 1.5 2.5 3.5\n{ROWS}", 1)):
        scan = read(text)
        assert scan.points.tolist() == POINTS
        assert f"first line {line}" in scan.warnings[0]


def test_rows_of_nan_are_dropped_and_counted():
    scan = read(ROWS + "nan NaN nan\n1.0 -1.#IND 2.0\n" + ROWS)
    assert scan.points.tolist() == POINTS * 2
    assert "Dropped 2 of 10" in scan.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        (" \r\n\r\n", "is empty"),
        ("only words\nhere\n", "holds no points"),
        ("1.0 2.0\n3.0 4.0\n", "line 1: too few columns"),
        (ROWS + "1.0 2.0\n" + ROWS, "line 5: too few columns"),
        (ROWS + "1.0 2.x0 3.0\n" + ROWS, "line 5: a damaged row"),
        (ROWS + "1.0 2.0.5 3.0\n" + ROWS, "line 5: a damaged row"),
        (ROWS + "1,5 2,5 3,5\n" + ROWS, "line 5: a damaged row"),
        (ROWS + "\0\0\0\0\n" + ROWS, "line 5: the file is damaged"),
        (ROWS + "13.5 14.", "line 5: the file is truncated"),
        ("1.500 2.500 3.500\n" * 5 + "1.500 2.500 3.5", "line 6: the file is truncated"),
        ("9\n" + ROWS, "line 1: .* claims 9 points, and 4 follow"),
        ("1,5,2,25,3,05\n" * 4, "both columns and decimals"),
        ("x y z\n" + ROWS + "z y x\n" + ROWS, "line 6: this block orders its columns differently"),
        ("x[m] y[mm] z[mm]\n" + ROWS, "different units"),
        ("ncols 3\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 1\n" + ROWS, "raster"),
        ("ply\nformat ascii 1.0\n" + ROWS, "is a PLY file"),
        (b"PK\x03\x04" + bytes(200), "ZIP"),
        (bytes(range(256)) * 4, "binary"),
        (ROWS.encode("utf-16")[:-1], "truncated"),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, cause):
    with pytest.raises(RebarScanError, match=cause):
        read(text)


def test_too_many_lines_are_refused():
    with pytest.raises(RebarScanError, match="limit of 50,000,000"):
        read(ROWS.encode() + b"\n" * 50_000_000)


def test_refusals_name_the_file(tmp_path):
    (tmp_path / "bar.step").write_bytes(b"x")
    for path, cause in (
        (tmp_path / "lost.asc", "no such file"),
        (tmp_path, "is a folder"),
        (tmp_path / "bar.step", "not read"),
    ):
        with pytest.raises(RebarScanError, match=cause) as refusal:
            rebarscan.read_scan(path)
        assert str(refusal.value).startswith(str(path))


@pytest.mark.parametrize("name", ["a.ASC", "b.Txt", "10D TO CR 2of2.v2.xyz", "钢筋.PTS", "e.csv"])
def test_any_letter_case_and_name(tmp_path, name):
    (tmp_path / name).write_text(ROWS)
    scan = rebarscan.read_scan(tmp_path / name)
    assert (scan.name, scan.points.tolist(), scan.faces) == (name.rpartition(".")[0], POINTS, None)
