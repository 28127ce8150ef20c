import re

import pytest
from playwright.sync_api import expect

from flightsift.server.reporting.maps import tiles
from harness.samples import jet, school
from tests.frontend.browser.steps import click_on, drawn, go, open_tab

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]

REAL = """data/c172-g1000/*/*.csv data/ntsb/*.csv data/garmin-other/pa28_nxi*.csv
data/pa28-ngafid/*16692.csv data/pa28-ngafid/*16714.csv field/incidents/*.csv
field/ordinary/*19360*.csv field/ordinary/*19363*.csv field/hdf5/rejected*"""
BYTES_BESIDES_SCRIPTS = """() => performance.getEntries()
    .filter(({ name, decodedBodySize }) => decodedBodySize && !name.endsWith(".js"))
    .reduce((sum, { decodedBodySize }) => sum + decodedBodySize, 0)"""


def press_and_wait(page, key):
    with page.expect_navigation():
        page.keyboard.press(key)
    page.wait_for_selector("body[data-keys]")


def test_ten_real_flights_are_cleared_by_keyboard_without_scrolling(page, embedded, site, field):
    files = [file for pattern in REAL.split() for file in sorted(field.parent.glob(pattern))]
    embedded.upload({file.name: file.read_bytes() for file in files})
    queued = [each["flight"]["id"] for each in embedded.items("/cases", priority="queued")]
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(site)
    while page.evaluate("document.activeElement.textContent") != "Start reviewing":
        page.keyboard.press("Tab")
    press_and_wait(page, "Enter")

    assert len(queued) >= 10
    for flight_id, verdict in zip(queued[:10], "ccnbunnnnn", strict=True):
        expect(page).to_have_url(re.compile(rf"/flights/{flight_id}\b"))
        while True:
            assert drawn(page, "exhibit") >= 3
            assert page.locator("#exhibit").bounding_box()["height"] > 330
            for part in page.locator("h1, #strip, #exhibit, #verdict button").all():
                expect(part).to_be_in_viewport(ratio=1)
            assert page.evaluate("document.documentElement.scrollHeight") <= 768
            assert page.evaluate(BYTES_BESIDES_SCRIPTS) < 150_000
            if flight_id == queued[0]:
                page.keyboard.type("tcall the crew")
                page.keyboard.press("Escape")
            press_and_wait(page, verdict)
            if not page.locator("[data-key=e]").count():
                break
            press_and_wait(page, "e")
        press_and_wait(page, "j")

    left = [each["flight"]["id"] for each in embedded.items("/cases", priority="queued")]
    assert left == queued[10:]
    reviews = embedded.items("/reviews")
    assert {each["verdict"] for each in reviews} == {"confirmed", "normal", "bad_data", "unsure"}
    assert {each["flight_id"] for each in reviews if each["note"] == "call the crew"} == {queued[0]}


def test_the_replay_the_map_and_the_traces_follow_one_clock(page, embedded, site, monkeypatch):
    def picture():
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        canvases = page.evaluate("['world', 'display'].map((id) => window[id].toDataURL())")
        return [*canvases, page.locator("#gauges").inner_text()]

    embedded.upload({"a.mat": jet(30).data})
    at_s = round(embedded.call("GET", "/flights/1")["approaches"][1]["touchdown_s"]) - 40
    page.goto(f"{site}/flights/1/replay?approach=2&t={at_s}")
    page.wait_for_selector("#replay[data-ready]")
    views = [picture()]
    for key in "23":
        page.keyboard.press(key)
        views.append(picture())
    assert len({world for world, *_ in views}) == 3 and views[0][1:] == views[2][1:]
    page.keyboard.press("Shift+ArrowRight")
    assert all(old != new for old, new in zip(views[2], picture(), strict=True))
    speeds = embedded.call("GET", "/flights/1/samples?parameter=airspeed")
    knots = speeds["values"][speeds["times"].index(at_s + 10)]
    assert abs(int(page.locator("#readout").inner_text().split()[0]) - knots) <= 1

    page.get_by_role("link", name="Link to this moment").click()
    assert page.url.endswith(f"t={at_s + 10}.0&view=side")
    page.get_by_label("Speed").fill("500")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => Math.abs(time.value - time.max) < 1")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.get_by_label("Another approach").select_option("1")
    page.get_by_role("button", name="Overlay").click()
    page.wait_for_url("**overlay=1")

    open_tab(page, "Map")
    expect(page.locator("#flight-map")).to_contain_text("KONA")
    assert drawn(page, "flight-map", ".js-fill") >= 2

    tile = page.screenshot(clip={"x": 0, "y": 0, "width": 8, "height": 8})
    monkeypatch.setattr(tiles, "fetch", lambda *_: (tile, "image/png"))
    monkeypatch.setattr(embedded.store.settings, "tile_url", "named")
    page.reload()
    assert drawn(page, "flight-map", "image") >= 4

    page.goto(f"{site}/flights/1?tab=traces")
    drawn(page, "whole-flight")
    page.get_by_role("link", name="Loads").click()
    page.get_by_label("Name of this set").fill("Bumps")
    page.get_by_role("button", name="Save this set").click()
    expect(page.get_by_role("link", name="Bumps")).to_have_attribute("aria-current", "true")
    drawn(page, "whole-flight")
    page.get_by_text("Mark a stretch").click()
    box = page.locator("#whole-flight .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 20)
    expect(page.locator("#strip .cursor, #whole-flight .cursor")).to_have_count(2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.35 * box["width"], box["y"] + 20, steps=5)
    with page.expect_response(re.compile("/chart.*start_s")):
        page.mouse.up()
    expect(page.locator("#strip .window")).to_be_visible()
    assert "start_s=" in page.url
    page.get_by_label("What happened").fill("Birds")
    page.get_by_role("button", name="Mark it").click()
    expect(page.locator("h1")).to_contain_text("Birds")

    page.goto(site)
    drawn(page, "places")
    click_on(page, page.locator("#waits .bars .point").nth(5))
    expect(page.locator("#cases tbody tr")).to_have_count(1)


def test_a_cohorts_points_lead_to_their_flights(page, embedded, site):
    embedded.upload(school())
    go(page, "Trends", "Cohorts")
    page.get_by_role("link", name="1A2B3C at KGFK", exact=True).click()
    assert drawn(page, "scores", ".point") == drawn(page, "profiles") == 24
    assert (drawn(page, "scores"), drawn(page, "boxes", ".box")) == (3, 1)
    click_on(page, page.locator("#scores .scatterlayer .point").last)
    expect(page.locator("h1")).to_contain_text("faster than peers")
