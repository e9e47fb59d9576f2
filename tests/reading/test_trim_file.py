import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.reading.trim_file import parse_trim, trim_path


def test_a_typed_file_is_applied_and_said_to_be(scan_file):
    trim_path(scan_file).write_text("station_max_mm = 80\r\nyield_zones_mm = [[18, 62.5]]\r\n", encoding="utf-16")
    result = rebarscan.analyze(scan_file)
    assert (result.pits, result.yield_zones[0].end_mm, result.provenance.trim_file) == ([], 62.5, "bar.asc.trim.toml")
    assert "bar.asc.trim.toml was applied" in result.warnings[0]
    assert len(rebarscan.analyze(scan_file, station_max_mm=110).pits) == 1  # an option comes first
    assert rebarscan.analyze(scan_file, use_trim_file=False).provenance.trim_file is None


def test_a_file_for_an_earlier_export_warns(scan_file):
    trim_path(scan_file).write_text('scan_sha256 = "00"\nstation_min_mm = 5\n')
    assert "scan has changed" in rebarscan.analyze(scan_file).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("station_min = 5", "did you mean station_min_mm"),
        ("station_min_mm = 5,5", "line 1"),
        ("radius_max_mm = 1" + "0" * 400, "must lie between"),
        ("exclude_mm = [3, 4]", "pairs of stations"),
        ("schema = 7", "upgrade rebarscan"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(RebarScanError, match=cause):
        parse_trim(text.encode())
