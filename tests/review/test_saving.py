"""The review shows what Save will store, and Save loses nothing."""

import pytest

import rebarscan
from rebarscan import RebarScanError
from rebarscan.batch.scans import analyze_scans
from rebarscan.batch.workers import Workers
from rebarscan.campaign.files import write_campaign
from rebarscan.reading.trim_file import saved_in, trim_path
from rebarscan.report.outputs import Outputs
from rebarscan.review import CampaignTable, ScanFolder, Session
from rebarscan.review.session import Outdated, Sent, fingerprint
from rebarscan.settings import Settings
from rebarscan.simulate import Bar, Leg, Scanner, Zone
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, contents, rows_of

LEFT_OUT = {"exclude_mm": [[80, 100]]}


def of_folder(*scans, report=False, **settings):
    given = scans[0].parent / "out", Settings(**settings), Outputs(report=report)
    return Session(ScanFolder(list(analyze_scans(list(scans), *given, Workers(1))), *given, print))


def of_table(path, text):
    path.write_text(text)
    given = path, path.parent / "out", Settings(), Outputs(report=False)
    return Session(CampaignTable(write_campaign(*given, Workers(1), print), *given, print))


def opened(session, name, corrections, comment=""):
    """What a page would send."""
    return Sent(corrections, comment, session.saved(name).version, fingerprint(session.preview(name, corrections)))


def test_a_replaced_scan_is_in_doubt_on_its_own_page(scan_file):
    session = of_folder(scan_file)
    session.save("bar", opened(session, "bar", LEFT_OUT))
    scan_file.write_bytes(scan_file.read_bytes() + b"\n")
    assert "trim_file_outdated" in [each.code for each in of_folder(scan_file).preview("bar").result.notices]


def test_segments_of_one_name_are_told_apart_and_show_the_whole_bar(tmp_path):
    for number, length in ((1, 110), (2, 70)):
        (tmp_path / f"p{number}").mkdir()
        cloud = Scanner((0.4, 0.4), posed=False).cloud(Bar(legs=(Leg(length),), zones=(Zone(-30, 30, crack=0),)))
        (tmp_path / f"p{number}/scan.asc").write_bytes(cloud_bytes(cloud))
    session = of_table(tmp_path / "bars.csv", "bar,scans\nA,p1/scan.asc|p2/scan.asc\n")
    previews = {name: session.preview(name) for name in session.subject.entries}
    assert [each.result.length_mm for each in previews.values()] == pytest.approx([110, 70], abs=0.5)
    assert [each.bar["length_mm"] for each in previews.values()] == pytest.approx([180, 180], abs=1)
    session.save(second := list(previews)[1], opened(session, second, {"exclude_mm": [[50, 60]]}))
    assert [trim_path(tmp_path / f"p{number}/scan.asc").exists() for number in (1, 2)] == [False, True]


def test_a_second_tab_cannot_erase_what_the_first_saved(scan_file):
    session = of_folder(scan_file)
    first, second = opened(session, "bar", LEFT_OUT, "Hammer mark"), opened(session, "bar", {})
    session.save("bar", first)
    with pytest.raises(RebarScanError, match="another tab"):
        session.save("bar", second)
    assert saved_in(trim_path(scan_file))["comment"] == "Hammer mark"


def test_corrections_that_were_switched_off_stay_in_the_file_as_comments(scan_file):
    trim_path(scan_file).write_text('exclude_mm = [[81, 99]]\ncomment = "Hammer mark"\n')
    session = of_folder(scan_file, use_trim_file=False)
    assert session.saved("bar").is_ignored
    session.save("bar", opened(session, "bar", {}))
    assert all(each in trim_path(scan_file).read_text("utf-8") for each in ("[[81, 99]]", "Hammer mark"))


def test_the_tables_answer_is_no_correction_and_erases_none(scan_file, tmp_path):
    trim_path(scan_file).write_text("yield_zones_mm = [[21, 59]]\n")
    session = of_table(tmp_path / "bars.csv", "bar,scans,loaded\nA,bar.asc,no\n")
    session.save("A", opened(session, "A", session.saved("A").corrections))
    assert "loaded" not in saved_in(trim_path(scan_file))
    assert "21" in trim_path(scan_file).read_text("utf-8")


def test_a_station_off_the_bar_is_refused(scan_file):
    with pytest.raises(RebarScanError, match="1690 mm is not on the bar, which runs from 0 to 120 mm"):
        of_folder(scan_file).preview("bar", {"yield_zones_mm": [[20, 1690]]})


def test_figures_that_changed_under_the_page_are_not_stored_as_checked(scan_file, tmp_path):
    session = of_table(table := tmp_path / "bars.csv", "bar,scans,fy_MPa\nA,bar.asc,250\n")
    sent = opened(session, "A", {})
    table.write_text("bar,scans,fy_MPa\nA,bar.asc,450\n")
    with pytest.raises(Outdated):
        session.save("A", sent)
    assert not trim_path(scan_file).exists()
    shown = session.preview("A", {}).bar["yield_force_kN"]
    session.save("A", opened(session, "A", {}))
    assert float(rows_of(tmp_path / "out/campaign.csv")[0]["yield_force_kN"]) == pytest.approx(shown, rel=1e-4)
    assert shown == pytest.approx(0.45 * 201.06, rel=0.002)


def test_a_refused_scan_stays_on_the_index(scan_file, tmp_path):
    (bad := tmp_path / "bad.asc").write_text("1 2\n")
    session = of_folder(scan_file, bad, report=True)
    session.save("bar", opened(session, "bar", {}))
    assert "bad.asc" in (tmp_path / "out/index.html").read_text("utf-8").partition("Not analysed")[2]


def test_a_result_that_cannot_be_written_does_not_hide_that_the_correction_is_saved(scan_file, tmp_path):
    session = of_folder(scan_file)
    (blocked := tmp_path / "out/bar/profile.csv").unlink()
    (blocked / "in the way").mkdir(parents=True)
    _, warning = session.save("bar", opened(session, "bar", LEFT_OUT))
    assert warning.startswith("Your corrections are saved, but")
    assert rebarscan.analyze(scan_file).provenance.settings["exclude_mm"] == [[80, 100]]


def test_the_offered_yield_gives_the_loss_that_was_announced(tmp_path):
    options = "--corrosion even --hook 180 --overload 1.2 --pits 0 --spacing 0.4 --seed 2 --loss 3 --cover 20"
    call("simulate", scan := tmp_path / "even.asc", *options.split())
    found = rebarscan.analyze(scan)
    (offered,) = found.other_readings
    zones = [(zone.start_mm, zone.end_mm) for zone in found.yield_zones] + offered.stretches_mm
    chosen = rebarscan.analyze(scan, yield_zones_mm=zones)
    assert chosen.corrosion.mean_percent == pytest.approx(offered.mean_percent, abs=0.2)
    assert chosen.mass.lost_percent == pytest.approx(offered.lost_percent, abs=0.3)


def test_a_run_whose_scans_are_out_of_reach_leaves_the_campaign_and_its_questions(scan_file, tmp_path):
    (table := tmp_path / "bars.csv").write_text("bar,scans,mean_corrosion_percent,site\nA,bar.asc,,wet\nB,,3,dry\n")
    command = ("campaign", table, "--out", tmp_path / "out", "--diameter", 16)
    assert call(*command, "--group-by", "site", "--table", "tex") == 0
    before = contents(tmp_path / "out")
    scan_file.rename(away := tmp_path / "away")
    with pytest.raises(RebarScanError, match="left as"):
        call(*command)
    assert contents(tmp_path / "out") == before
    away.rename(scan_file)
    assert call(*command) == 0
    assert {"groups.csv", "table.tex"} <= {path.name for path in (tmp_path / "out").iterdir()}
