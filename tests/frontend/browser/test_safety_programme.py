import re

import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from harness.support import work
from tests.frontend.browser.steps import click_on, drawn, go

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_a_limit_is_edited_the_queue_cleared_by_keyboard_and_the_report_printed(
    page, embedded, site
):
    embedded.upload({f"{s}.csv": garmin_log(seed=s, fast_kt=s) for s in range(4)})
    go(page, "Settings")
    page.get_by_role("link", name="Limits").click()
    expect(page.locator(".notice")).to_contain_text("starting limits")
    page.get_by_label("High airspeed, low").fill("220")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#answer")).to_contain_text("High airspeed: the limits must rise")
    page.get_by_label("High airspeed, low").fill("")
    page.get_by_label("High airspeed, medium").fill("75")
    page.get_by_label("High airspeed, high").fill("80")
    page.get_by_label("Its name").fill("<b>Fast engine")
    page.locator("[name=what]").select_option("rpm_1")
    page.locator("#new [name=low]").fill("2000")
    expect(page.get_by_role("button", name="Save these")).to_be_disabled()
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#effects")).to_contain_text(
        re.compile("High airspeed: from 0 low, 0 medium.* to 0 low.*4 high.*<b>Fast engine.*4 low")
    )
    page.get_by_role("button", name="Save these").click()
    expect(page.locator(".notice")).to_have_count(0)
    work(embedded.store)

    go(page, "Review queue")
    rows = page.locator("#cases tbody tr")
    for keys, left in (("jc", 3), ("xjxn", 1), ("u", 0)):
        page.keyboard.type(keys)
        expect(rows).to_have_count(left)
    expect(page.get_by_text("Nothing awaits review")).to_be_visible()
    verdicts = {review["flight_id"]: review["verdict"] for review in embedded.items("/reviews")}
    assert sorted(verdicts.values()) == ["confirmed", "normal", "normal", "unsure"]

    page.goto(f"{site}/trends?event=overspeed")
    drawn(page, "rates")
    click_on(page, page.locator("#rates .scatterlayer .point").first)
    expect(page.locator("main tbody tr")).to_have_count(4)

    page.goto(f"{site}/report")
    page.evaluate("() => { print = () => (document.body.dataset.printed = '') }")
    page.get_by_role("button", name="Print").click()
    page.wait_for_selector("[data-printed]")
    page.emulate_media(media="print")
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
    expect(page.locator("#event-rates")).to_contain_text("High airspeed")
    expect(page.locator(".paper")).to_contain_text("1 flight has a confirmed finding")
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 2


@pytest.mark.slow
def test_a_type_is_chosen_a_proposal_accepted_and_a_pattern_searched_for(page, embedded, site):
    embedded.upload({f"{s}.csv": garmin_log(["touch_and_go"] * 17, seed=s) for s in range(3)})
    page.goto(f"{site}/fleets/1/limits")
    page.get_by_label("Aircraft type").select_option("c172")
    page.get_by_role("button", name="Start again").click()
    expect(page.get_by_label("Stall speed")).to_have_value("48")
    page.get_by_role("button", name="Propose limits").click()
    page.get_by_label("Accept the limits for High sink rate below 500 ft").click()
    proposed = page.get_by_label("High sink rate below 500 ft, low").input_value()

    page.get_by_label("Its name").fill("<i>Low and fast")
    page.locator("[name=what]").select_option(label="Several conditions together (s)")
    for row, (name, bound, value) in enumerate(
        [("airspeed", "least", 80), ("height", "most", 700)]
    ):
        condition = page.locator("#first [data-condition]").nth(row)
        condition.get_by_label("Parameter").select_option(name)
        condition.get_by_label(f"At {bound}").fill(str(value))
    page.locator("#new [name=low]").fill("2")
    page.get_by_role("button", name="Search past flights").click()
    expect(page.locator("#hits")).to_contain_text("<i>Low and fast: airspeed was at least 80 kt")
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Save these").click()
    expect(page.locator(".notice")).to_have_count(0)

    saved = embedded.call("GET", "/fleets/1/profile")["profile"]
    events = {event["name"]: event for event in saved["events"]}
    assert events["High sink rate below 500 ft"]["limits"][0] == float(proposed) != 1000
    assert saved["trains"] and len(events["<i>Low and fast"]["pattern"]["conditions"]) == 2
