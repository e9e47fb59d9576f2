import datetime
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
import shapely

import rebarscan
from rebarscan.notices import notice
from rebarscan.report.bar_page import drawn_page
from rebarscan.titles import Titles
from tests.commands import ROOT, call


@pytest.fixture
def visit(browser):
    """Opens a file offline. Any error, or any request for more than that file, fails the test."""
    context, faults = browser.new_context(offline=True, viewport={"width": 1200, "height": 2000}), []

    def open_page(path):
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("pageerror", faults.append)
        page.on(
            "request",
            lambda request: (
                None
                if request.is_navigation_request() or request.url.startswith("data:")
                else faults.append(request.url)
            ),
        )
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def report(hooked_result, tmp_path_factory):
    (path := tmp_path_factory.mktemp("page") / "report.html").write_bytes(drawn_page(hooked_result)())
    return path


def shown(page, name):
    return float(page.inner_text(f"#{name}"))


def outline_area(page, name):
    return shapely.Polygon(
        np.array(re.findall(r"([-\d.]+),([-\d.]+)", page.get_attribute(f"#{name}", "d")), float)
    ).area


def test_the_pointer_shows_the_slice_under_it(visit, report, hooked_bar, hooked_result):
    page = visit(report)
    assert shown(page, "station_mm") == pytest.approx(hooked_result.weakest.station_mm, abs=0.01)
    box = page.locator("#track").bounding_box()
    for station in (75, 150, 260):
        page.mouse.move(box["x"] + box["width"] * station / hooked_bar.length, box["y"] + 50)
        at = shown(page, "station_mm")
        assert at == pytest.approx(station, abs=0.8)  # a pixel
        assert shown(page, "area_mm2") == pytest.approx(hooked_result.profile["area_mm2"][round(at / 0.2)], abs=0.006)
        assert outline_area(page, "outline") == pytest.approx(hooked_bar.areas(np.array([at]))[0], rel=0.003)
        assert outline_area(page, "original") == pytest.approx(
            64 * np.pi / (1 + hooked_bar.strain(np.array(at))), rel=0.003
        )
        assert page.locator("#cursor").bounding_box()["x"] == pytest.approx(
            box["x"] + box["width"] * at / hooked_bar.length, abs=1
        )


def test_the_keyboard_steps_through_the_slices(visit, report, hooked_result):
    page = visit(report)
    page.focus("#track")
    page.keyboard.press("Home")
    assert (page.inner_text("#status"), page.inner_text("#area_mm2"), page.get_attribute("#outline", "d")) == (
        "end",
        "–",
        "",
    )
    for key, station in (
        ("ArrowLeft", 0),
        ("PageUp", 10),
        ("ArrowRight", 10.2),
        ("End", hooked_result.profile["station_mm"][-1]),
    ):
        page.keyboard.press(key)
        assert shown(page, "station_mm") == pytest.approx(station, abs=0.01)


def test_the_bar_is_drawn_turns_and_prints(visit, report):
    page = visit(report)
    painted = (
        "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter((v, i) => i % 4 == 3 && v).length"
    )
    before, box = page.eval_on_selector("#bar", painted), page.locator("#bar").bounding_box()
    assert before > 100_000
    page.mouse.move(box["x"] + 300, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 135, steps=4)  # now edge on
    page.wait_for_function(f"({painted})(document.getElementById('bar')) < {0.8 * before}")
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 5


def test_the_index_leads_to_each_report(visit, scan_file, tmp_path):
    scan = scan_file.rename(tmp_path / "bar #1 & 钢.asc")
    call("analyze", scan, tmp_path / "lost.asc", "--out", tmp_path / "out", "--jobs", 1)
    page = visit(tmp_path / "out/index.html")
    assert "lost.asc: no such file" in page.inner_text(".warnings")
    page.click("tbody th a")
    assert page.inner_text("h1") == scan.stem


def test_campaign_and_pullout_pages(visit, tmp_path):
    call("campaign", ROOT / "examples/gullspang.csv", "--out", tmp_path)
    call("pullout", ROOT / "examples/bazant_sener.csv", "--out", tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator("#bars tbody tr").count() == 22
    assert page.inner_text("section:has-text('Hooks against') tbody tr").split()[-4:] == [
        "39.1",
        "65.3",
        "51.7",
        "49.5",
    ]
    assert "1.422" in visit(tmp_path / "pullout.html").inner_text("body")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One page of each kind, with every section."""
    out = tmp_path_factory.mktemp("site")
    materials = ("--fy", 252, "--fu", 370, "--agt", 18, "--fc", 45.5, "--bond-stress", 2, "--member-length", 6000)
    (table := out / "bars.csv").write_text(f"bar,scans\n{'Long name ' * 8},{ROOT / 'scans/simulated-hooked.asc'}\n")
    call("analyze", ROOT / "scans", "--out", out, "--jobs", 1, *materials)
    call("campaign", table, "--out", out / "campaign", *materials)
    call("pullout", ROOT / "examples/bazant_sener.csv", "--out", out / "series")
    call("pullout", "--diameter", 16, "--length", 160, "--bond-stress", 2, "--fy", 252, "--out", out / "case")
    return out


def test_every_page_stands_alone_and_fits_a_phone_and_a_sheet_of_paper(visit, site):
    pages = sorted(site.rglob("*.html"))
    assert len(pages) == 9
    for path in pages:
        page = visit(path)
        assert f"{datetime.date.today()} by rebarscan {rebarscan.__version__}" in page.inner_text("main")
        stated = ["bazant_sener.csv", "Bažant"] if "series" in path.parts else ["252 MPa", "2 MPa"]
        stated += ["45.5 MPa", ".asc", "Zheng and Liu"] * (path.name != "pullout.html")
        assert [each for each in stated if each not in page.inner_text("#basis")] == [], path
        assert not re.findall(
            r"--[a-z]{2,}|\b[a-z]+_[a-z_]*(?:mm2?|MPa|kN|percent)\b|Not drawn", page.inner_text("main")
        ), path
        for term in page.eval_on_selector_all("a.term", "(links) => links.map((a) => a.hash)"):
            assert page.locator(f"#glossary {term}").count() == 1
        for link in page.eval_on_selector_all(
            "a[href]", "(links) => links.map((a) => new URL(a.getAttribute('href'), location).href.split('#')[0])"
        ):
            assert Path(url2pathname(urlparse(link).path)).exists(), link
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
        page.set_viewport_size({"width": 718, "height": 1000})  # A4, less its margins
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path


def test_a_bars_page_opens_in_plain_words_and_lists_the_deepest_pits(visit, site):
    page, result = visit(site / "simulated-straight/report.html"), rebarscan.load(site / "simulated-straight")
    lead = page.inner_text(".lead").replace("\N{NBSP}", " ")
    assert f"taken {result.corrosion.mean_percent:.1f} % of its section" in lead
    assert f"breaks at {result.capacity.ultimate_force_kN:.1f} kN" in lead
    assert page.locator("#pits tbody tr").count() == 8 < len(result.pits)
    assert f"deepest of {len(result.pits)}" in page.inner_text("main")


def test_the_index_sorts_filters_and_maps_each_bar(visit, site):
    page = visit(site / "index.html")

    def names():
        return [name.removeprefix("simulated-") for name in page.locator("tbody tr:visible th a").all_inner_texts()]

    assert page.locator(".map").count() == 3
    page.get_by_role("button", name="Length").click()
    assert names() == ["ribbed", "straight", "hooked"]
    page.keyboard.press("Enter")
    assert names() == ["hooked", "straight", "ribbed"]
    page.fill("#search", "RIB")
    assert names() == ["ribbed"]
    page.select_option("#state", "checked")
    assert names() == []


def test_a_straight_bars_report_has_no_talk_of_hooks(visit, site):
    assert "hook" not in visit(site / "simulated-ribbed/report.html").inner_text("main").lower()


def test_the_first_sheet_holds_the_picture_the_figures_the_doubts_and_the_signatures(visit, hooked_result, tmp_path):
    doubts = [notice("front_hidden", f"{number}: {'A long doubt. ' * 20}") for number in range(3)]
    titles = Titles("Edge beams <east>", "Bridge 12", "A. Author", "C. Checker")
    (path := tmp_path / "report.html").write_bytes(drawn_page(replace(hooked_result, notices=doubts))(titles=titles))
    page = visit(path)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1017})  # A4, less its margins
    for part in ("#bar", ".findings >> nth=0", ".doubts", ".signatures"):
        assert 0 < (box := page.locator(part).bounding_box())["y"] < 1017 - box["height"]
    assert all(each in page.inner_text("main") for each in vars(titles).values())


def test_a_phone_shows_the_corrosion_without_scrolling_sideways(visit, site):
    page = visit(site / "index.html")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.eval_on_selector(".scrolls", "(box) => box.scrollWidth <= box.clientWidth")
    assert page.locator("#bars tbody tr:first-child td:visible").count() == 3


def test_a_point_carries_its_bars_name_and_leads_to_its_page(visit, site):
    page = visit(site / "index.html")
    page.click("figure svg a:has(title:text('simulated-ribbed'))")
    assert page.inner_text("h1") == "simulated-ribbed"
