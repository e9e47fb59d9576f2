import http.client
import json
import signal
import threading
from contextlib import contextmanager
from urllib.parse import urlparse

import pytest

import rebarscan
from rebarscan.batch.scans import analyze_scans
from rebarscan.batch.workers import Workers
from rebarscan.report.outputs import Outputs
from rebarscan.review import ScanFolder, Session, serve
from rebarscan.settings import Settings
from rebarscan.simulate import Bar, Covering, Hole, Leg, Scanner, Zone
from rebarscan.simulate.specimens import as_rolled
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, contents, posix_only, result_of, rows_of, start

LENGTH = 120


@contextmanager
def served(scans, out, **settings):
    """The address of their review."""
    given = out, Settings(**settings), Outputs()
    server, address = serve(Session(ScanFolder(list(analyze_scans(scans, *given, Workers(1))), *given, print)))
    threading.Thread(target=server.serve_forever, args=(0.02,)).start()
    try:
        yield address
    finally:
        server.shutdown()


@pytest.fixture
def address(scan_file, tmp_path):
    """Of a review of `bar`, which yielded from 20 to 60 mm, and of `gap`, which is in doubt."""
    cloud = Scanner((0.5, 0.5), holes=(Hole(40, 60, 0, 150),)).cloud(Bar(legs=(Leg(100),)))
    (gap := tmp_path / "gap.asc").write_bytes(cloud_bytes(cloud))
    with served([scan_file, gap], tmp_path / "out", fy_MPa=500) as address:
        yield address


@pytest.fixture
def page(browser, address):
    context, faults = browser.new_context(viewport={"width": 1400, "height": 950}), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda sent: sent.url.startswith((address.rpartition("/")[0], "data:")) or faults.append(sent.url)
    )
    page.goto(address)
    yield page
    context.close()
    assert faults == []


def now(page, figure):
    page.wait_for_function("() => document.getElementById('progress').textContent.startsWith('Analysed')")
    return float(page.inner_text(f"#now-{figure}").split()[0])


def drag(page, start, end, heights=(0.3, 0.3)):
    page.locator("#track").evaluate("(track) => track.scrollIntoView({ block: 'center' })")
    box = page.locator("#track").bounding_box()
    (x0, x1), (y0, y1) = (
        (box["x"] + box["width"] * at / LENGTH for at in (start, end)),
        (box["y"] + box["height"] * h for h in heights),
    )
    page.mouse.move(x0, y0)
    page.mouse.down()
    page.mouse.move(x1, y1, steps=3)
    page.mouse.up()


def test_a_bar_is_corrected_with_the_mouse_and_a_later_run_agrees(page, scan_file, tmp_path):
    assert page.locator("tbody th a").all_inner_texts() == ["gap", "bar"]
    page.click("tbody th a:text-is('bar')")
    drag(page, 60, 70)
    assert now(page, "yield_zones_length_mm") == pytest.approx(50, abs=1)
    assert float(page.inner_text("#change tr:has(#now-yield_zones_length_mm) td")) == pytest.approx(40, abs=1)
    drag(page, 100, 110)
    assert now(page, "yield_zones_length_mm") == pytest.approx(60, abs=1.5)
    page.get_by_label("Remove Yield zone 2").click()
    assert now(page, "yield_zones_length_mm") == pytest.approx(50, abs=1)
    page.check("[value=exclude_mm]")
    drag(page, 79, 101)
    assert now(page, "peak_corrosion_percent") < 0.5
    page.click("#undo")
    assert now(page, "peak_corrosion_percent") > 3
    page.check("[value=corroded_patches]")
    drag(page, 80, 100, (0.99, 0.92))
    shown = now(page, "mean_corrosion_percent")
    page.fill("#comment", '=Hammer mark <b>"here"</b>')
    page.click("#save")
    page.wait_for_url("**/gap/report.html")

    saved, (row, other) = result_of(tmp_path / "out/bar"), rows_of(tmp_path / "out/summary.csv")
    assert saved["corrosion"]["mean_percent"] == pytest.approx(shown, abs=0.005)
    assert saved["provenance"]["settings"]["corroded_patches"] == [pytest.approx([80, 100, 14, 105], abs=8)]
    assert (bool(row["checked"]), row["corrected"], row["comment"]) == (True, "True", """'=Hammer mark <b>"here"</b>""")
    assert (other["checked"], other["corrected"]) == ("", "False")
    assert call("analyze", scan_file, "--fy", 500, "--out", tmp_path / "later") == 0
    assert result_of(tmp_path / "later/bar") == saved
    page.click("#save")
    page.wait_for_url("**/index.html")
    assert "2 of 2 are checked" in page.inner_text(".lead")
    assert '<b>"here"</b>' in page.inner_text("#bars")


def tab_to(page, selector):
    for _ in range(60):
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {selector}")


def test_a_bar_is_corrected_with_the_keyboard_alone(page, scan_file):
    tab_to(page, "a[href*='bar/']")
    page.keyboard.press("Enter")
    page.wait_for_selector("#corrections input")
    tab_to(page, "[aria-label='Yield zone 1, end in mm']")
    page.keyboard.type("5\n")
    page.wait_for_selector("#progress.failed")
    assert "must start before it ends" in page.inner_text("#progress")
    page.keyboard.press("Control+z")
    assert now(page, "yield_zones_length_mm") == pytest.approx(40, abs=1)
    tab_to(page, "[name=tool]")
    page.keyboard.press("ArrowDown")
    tab_to(page, "#add")
    page.keyboard.press("Enter")
    page.keyboard.press("Control+a")
    for station in ("78", "102"):
        page.keyboard.type(station)
        page.keyboard.press("Tab")
    assert now(page, "peak_corrosion_percent") < 0.5
    tab_to(page, "#save")
    page.keyboard.press("Enter")
    page.wait_for_url("**/gap/report.html")
    assert rebarscan.analyze(scan_file).provenance.settings["exclude_mm"] == [[78, 102]]
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_typing_and_dragging_change_only_what_is_meant_and_save_stays_in_view(page):
    page.set_viewport_size({"width": 1366, "height": 650})
    page.click("tbody th a:text-is('bar')")
    page.get_by_label("Yield zone 1, end in mm").fill("70,5")
    page.keyboard.press("Enter")
    assert now(page, "yield_zones_length_mm") == pytest.approx(50.5, abs=1)
    assert "Left as found, with any doubt: 20 mm" in page.inner_text("#unsettled")
    page.check("[value=exclude_mm]")
    drag(page, 20, 35)
    assert float(page.input_value("[aria-label='Yield zone 1, start in mm']")) == pytest.approx(20, abs=1)
    assert float(page.input_value("[aria-label='Left out 1, end in mm']")) == pytest.approx(35, abs=1)
    box = page.locator("#save").bounding_box()
    assert 0 < box["y"] < 650 - box["height"]


def test_a_front_that_was_not_touched_keeps_its_doubt(tmp_path):
    options = "--loss 6 --seed 12 --hook 180 --overload 1.2 --corrosion spreading --pits 0 --spacing 0.4"
    call("simulate", scan := tmp_path / "C4.asc", *options.split())
    found = rebarscan.analyze(scan, fy_MPa=252, bond_stress_MPa=2)
    end = found.yield_zones[0].end_mm
    moved = {"yield_zones_mm": [(5, end)], "unsettled_mm": [(end - 0.1, end + 0.1)]}
    corrected = rebarscan.analyze(scan, fy_MPa=252, bond_stress_MPa=2, **moved)
    for result in (found, corrected):
        assert "front_hidden" in [each.code for each in result.notices]
    before, after = (each.anchorage.hook_force_uncertainty_kN for each in (found, corrected))
    assert after > 0.8 * before


def ask(address, path, body=None, **headers):
    own = urlparse(address)
    connection = http.client.HTTPConnection(own.hostname, own.port, timeout=60)
    headers = {"Content-Type": "application/json"} | headers
    connection.request("POST" if body else "GET", path.replace("TOKEN", own.path.split("/")[1]), body, headers)
    return connection.getresponse().status


def test_only_its_own_page_reaches_only_its_own_scans(address, tmp_path):
    before, save = contents(tmp_path), json.dumps({"corrections": {}})
    assert urlparse(address).hostname == "127.0.0.1"
    assert ask(address, "/TOKEN/bar/result.json") == 200
    assert [ask(address, path) for path in ("/", "/index.html", "/wrong/index.html", "/%C3%A4/")] == [403] * 4
    assert ask(address, "/TOKEN/index.html", Host="elsewhere.invalid") == 403
    assert ask(address, "/TOKEN/bar/save", save, Origin="http://elsewhere.invalid") == 403
    assert ask(address, "/TOKEN/bar/save", save, **{"Content-Type": "text/plain"}) == 415
    assert [ask(address, f"/TOKEN/{path}") for path in ("../bar.asc", "bar/.rebarscan.json", "x/report.html")] == [
        404
    ] * 3
    assert ask(address, "/TOKEN/bar/analyse", json.dumps({"reference": str(tmp_path / "gap.asc")})) == 422
    assert ask(address, "/TOKEN/bar/save", json.dumps({"corrections": {"exclude_mm": [[0, 500]]}})) == 422
    assert contents(tmp_path) == before


@posix_only
def test_the_command_prints_its_address_and_stops_on_ctrl_c(scan_file, tmp_path):
    with start("review", scan_file, "--out", tmp_path / "out", "--exclude", "5:9", "--no-browser") as process:
        assert ask(process.stdout.readline().strip(), "/TOKEN/bar/report.html") == 200
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 0


def test_a_bar_whose_scan_has_changed_is_no_longer_checked(page, scan_file):
    page.click("tbody th a:text-is('bar')")
    page.fill("#comment", "Fine")
    page.click("#save")
    page.wait_for_url("**/gap/report.html")
    checked = rebarscan.analyze(scan_file)
    assert (bool(checked.provenance.checked), checked.provenance.comment, checked.warnings) == (True, "Fine", [])
    scan_file.write_bytes(scan_file.read_bytes() + b"\n")
    assert rebarscan.analyze(scan_file).provenance.checked is None


def test_a_bar_that_was_never_loaded_loses_its_zone_and_keeps_that_answer(page, scan_file):
    page.click("tbody th a:text-is('bar')")
    page.click("#loaded-no")
    assert now(page, "yield_zones_length_mm") == 0
    assert page.get_attribute("#loaded-no", "aria-pressed") == "true"
    page.click("#save")
    page.wait_for_url("**/gap/report.html")
    assert "schema = 3" in scan_file.with_name("bar.asc.trim.toml").read_text("utf-8")
    assert not rebarscan.analyze(scan_file).yield_zones


@posix_only
def test_a_tables_bars_are_reviewed_with_their_own_materials_and_a_reading_is_one_click(browser, tmp_path):
    band = as_rolled(Bar(legs=(Leg(240),), zones=(Zone(70, 170, 0.022, 0.022),)))
    (tmp_path / "band.asc").write_bytes(cloud_bytes(Scanner((0.35, 0.35), 0.012, posed=False).cloud(band)))
    (table := tmp_path / "bars.csv").write_text("bar,scans,fy_MPa,days\nA/1,band.asc,400,30\n")
    call("campaign", table, "--out", tmp_path / "out", "--group-by", "days")
    with start("review", table, "--out", tmp_path / "out", "--no-browser") as process, browser.new_context() as context:
        try:
            (page := context.new_page()).goto(process.stdout.readline().strip())
            page.click("tbody th a")
            assert "400 MPa" in page.inner_text("#inputs")
            assert page.locator("#track .undecided").count() == 1
            page.click("#as-yield-0")
            assert now(page, "yield_zones_length_mm") == pytest.approx(100, abs=12)
            assert (
                page.eval_on_selector_all(
                    "#corrections input", "(all) => all.map((box) => box.scrollWidth <= box.clientWidth)"
                )
                == [True] * 2
            )
            page.click("#as-corrosion-0")
            assert now(page, "yield_zones_length_mm") == 0
            assert page.get_attribute("#as-corrosion-0", "aria-pressed") == "true"
            page.click("#save")
            page.wait_for_url("**/index.html")
        finally:
            process.send_signal(signal.SIGINT)
    (row,) = rows_of(tmp_path / "out/campaign.csv")
    assert (bool(row["checked_on"]), row["doubted_figures"]) == (True, "")
    assert rows_of(tmp_path / "out/groups.csv")[0]["bars_in_doubt"] == "0"


def test_the_size_that_a_bar_was_rolled_to_is_one_click(browser, tmp_path):
    (scan := tmp_path / "thin.asc").write_bytes(
        cloud_bytes(Scanner((0.4, 0.4)).cloud(as_rolled(Bar(15.1, (Leg(160),)))))
    )
    with served([scan], tmp_path / "out") as address, browser.new_context() as context:
        (page := context.new_page()).goto(address)
        page.click("tbody th a")
        page.click("#size-1")
        assert now(page, "mean_corrosion_percent") < 0.2
        assert page.inner_text("#now-doubts") == "The bar may have been a larger one"
        page.click("#size-0")
        now(page, "mean_corrosion_percent")
        assert page.inner_text("#now-doubts") == "none"
        page.click("#save")
        page.wait_for_url("**/index.html")
    assert rebarscan.analyze(scan).corrosion.mean_percent == pytest.approx(100 * (1 - (15.1 / 16) ** 2), abs=0.4)


def test_a_cover_is_taken_back_and_put_on_again_with_one_click(browser, tmp_path):
    bar = as_rolled(Bar(legs=(Leg(140),), covers=(Covering("label", 50, 90, 0.15),)))
    (scan := tmp_path / "label.asc").write_bytes(cloud_bytes(Scanner((0.35, 0.35), 0.012).cloud(bar)))
    with served([scan], tmp_path / "out") as address, browser.new_context() as context:
        (page := context.new_page()).goto(address)
        page.click("tbody th a")
        page.click("#cover-0-steel_patches")
        assert now(page, "nominal_area_mm2") == pytest.approx(3.1416 * 8.15**2, rel=0.005)
        page.click("#cover-0-covered_patches")
        page.wait_for_selector("#cover-list")
        page.click("#save")
        page.wait_for_url("**/index.html")
    assert [cover.source for cover in rebarscan.analyze(scan).covers] == ["given"]
