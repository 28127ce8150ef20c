"""From the queue to the crew, an action and the report, with simulated flights."""

import json

import pyotp
import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from harness.support import PASSWORD, served
from tests.frontend.browser.steps import drawn, enter, go, serious_faults
from tests.server.steps import limit_speed

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]
ROSTER = b"""Tail,Date,Start,End,Captain,First officer
1A2B3C,21/06/2024,09:00,10:00,CP71,FO72
1A2B3C,22/06/2024,soon,10:00,CP71,FO72
"""


def change_to(page, site, username):
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("**/sign-in")
    if username:
        enter(page, f"{site}/sign-in", username)


def test_one_flight_goes_from_the_queue_to_the_crew_an_action_and_the_report(page, embedded):
    embedded.upload(
        {f"{day}.csv": garmin_log(seed=day, fast_kt=30 * (day == 0)) for day in (0, 1, 45)}
    )
    limit_speed(embedded, [100, 105, 110])
    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    for name in "analyst", "gatekeeper", "pilot":
        embedded.member(name, name)
    with served(embedded.app) as site:
        enter(page, f"{site}/sign-in", "analyst")
        go(page, "Review queue")
        page.locator("a.summary").click()
        page.get_by_role("button", name="Confirmed").first.click()
        expect(page.locator("#review h2")).to_contain_text("Confirmed")
        page.get_by_text("Ask the crew").click()
        page.get_by_label("Your question").fill("Why so fast?")
        page.get_by_role("button", name="Ask for their account").click()
        expect(page.locator("#asked")).to_contain_text("waits for a gatekeeper")

        change_to(page, site, "gatekeeper")
        page.get_by_role("link", name="1 question waits").click()
        file = {"name": "june.csv", "mimeType": "text/csv", "buffer": ROSTER}
        page.get_by_label("Roster", exact=True).set_input_files(file)
        page.get_by_label("Time zone").fill("America/Chicago")
        page.get_by_role("button", name="Import").click()
        expect(page.get_by_role("dialog")).to_contain_text("It makes crew: CP71 of 1 flight")
        page.get_by_role("button", name="Yes, go on").click()
        expect(page.locator("#roster")).to_contain_text("june.csv: 1 duty kept. 1 bad row left out")
        expect(page.locator("#roster li").first).to_contain_text("Line 3: “soon”")
        expect(page.locator("#requests")).to_contain_text("Crew: CP71, FO72")
        page.get_by_label("Crew code of pilot").fill("fo72")
        page.keyboard.press("Enter")
        expect(page.locator("#pilots")).to_contain_text("Saved")
        page.get_by_role("button", name="Make a link").click()
        link = page.locator(".secret code").inner_text()
        faults = serious_faults(page)

        change_to(page, site, None)
        page.goto(link)
        expect(page.locator("main")).to_contain_text("Why so fast?")
        assert drawn(page, "whole-flight") == 2
        faults += serious_faults(page)
        page.get_by_label("Your account of it").fill("We were asked to keep our speed up.")
        page.get_by_role("button", name="Send the reply").click()
        expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
        assert page.goto(link).status == 403

        enter(page, f"{site}/sign-in", "pilot")
        faults += serious_faults(page)
        page.locator("#own-flights a").click()
        expect(page.locator("h1")).to_contain_text("21 Jun 2024")

        change_to(page, site, "analyst")
        go(page, "Review queue")
        page.locator("a.summary").click()
        expect(page.locator("#case .history li").first).to_contain_text("The crew")
        expect(page.locator(".from-crew")).to_have_text("We were asked to keep our speed up.")
        assert not any(word in page.content() for word in ("CP71", "FO72", "21 Jun"))
        page.get_by_text("Link to an action").click()
        page.get_by_role("link", name="Start a new action").click()
        page.get_by_label("What is to be done").fill("Brief on speed requests")
        page.get_by_label("Due").fill("2024-07-31")
        page.get_by_label("Took effect").fill("2024-07-10")
        page.get_by_role("button", name="Add the action").click()
        expect(page.locator("#change")).to_contain_text("Too early to tell: 1 of 2 flights before")
        expect(page.locator("#cases")).to_contain_text("Flight 1 of 2024-06")
        assert drawn(page, "change-chart", ".shapelayer path") == 3
        faults += serious_faults(page)

        go(page, "Trends")
        page.locator("[name=event]").select_option("speed")
        page.get_by_role("button", name="Show").click()
        page.wait_for_url("**event=speed**")
        page.get_by_role("link", name="Make it an indicator").click()
        page.get_by_label("Target, per 1,000").fill("20")
        page.get_by_role("button", name="Add it").click()
        expect(page.locator(".indicator")).to_contain_text("Target met")
        faults += serious_faults(page)
        go(page, "Monthly report")
        expect(page.locator("#indicators")).to_contain_text("Speed: 0 of 1 flights")
        row = page.locator("#actions tbody tr")
        for words in "Brief on speed requests", "analyst", "31 Jul 2024", "Too early to tell":
            expect(row).to_contain_text(words)
    assert faults == []


def test_a_search_becomes_an_event_and_codes_guard_the_account(page, embedded, site):
    embedded.upload({f"{day}.csv": garmin_log(seed=day, fast_kt=30 * day) for day in (0, 1)})
    go(page, "Flights", "Search")
    page.get_by_text("Conditions on the parameters").click()
    first = page.locator("[data-condition]").first
    first.get_by_label("Parameter").select_option("airspeed")
    first.get_by_label("At least").fill("110")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("#found")).to_contain_text("1 found in 2 flights")
    assert serious_faults(page) == []
    page.get_by_role("link", name="Make it an event").click()
    page.get_by_label("Its name").fill("Fast circuit")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#effects")).to_contain_text("to 1 low")
    page.get_by_role("button", name="Save").click()
    page.wait_for_url("**/limits")
    saved = embedded.call("GET", "/fleets/1/profile")["profile"]["events"][-1]
    assert saved["name"] == "Fast circuit" and "110" in json.dumps(saved["pattern"])

    page.goto(f"{site}/account")
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_label("The code that it shows").fill(
        pyotp.TOTP(page.inner_text("#codes code")).now()
    )
    page.keyboard.press("Enter")
    recovery = page.inner_text(".secret code").split()
    change_to(page, site, None)
    page.get_by_label("One-time code").fill(recovery[9])
    page.get_by_label("User name").fill("officer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
