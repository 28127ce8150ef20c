import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from harness.support import work
from tests.rasters import plateau

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]


def test_an_area_drawn_around_the_airport_on_a_map_with_relief_is_entered(page, site, embedded):
    embedded.upload({"a.csv": garmin_log()})
    embedded.call("POST", "/terrain", content=plateau(256, (-98, 47, -97, 49)))
    page.goto(f"{site}/airspace")
    page.wait_for_selector(".drawing[data-ready]")
    expect(page.locator(".legend")).to_contain_text("Ground 840 to 840 ft")

    box = page.locator("#airspace-map").bounding_box()
    for across, down in (0.3, 0.2), (0.7, 0.2), (0.5, 0.9):
        page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])
    page.get_by_label("Name").fill("Village")
    page.get_by_label("Ceiling").fill("FL95")
    page.get_by_role("button", name="Save").click()

    expect(page.locator(".legend")).to_contain_text("Own areas")
    work(embedded.store)
    [event] = embedded.items("/events", key="airspace")
    assert "flew into the area Village (GND to FL095)" in event["summary"]
    page.goto(f"{site}/flights/1")
    expect(page.locator("main")).to_contain_text("Estimated height above the ground")
    with page.expect_response("**/map/elevations?*") as patch:
        page.goto(f"{site}/flights/1/replay")
    assert patch.value.ok
    page.wait_for_selector("#replay[data-ready]")
