"""A page whose scripts come late, or never."""

import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from harness.support import PASSWORD

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]
PAGES = "/account /users /flights/1 /flights/1/replay /fleets/1/limits /search /upload"
# A form with a method needs no script.
CONTROLS = ":is(input, select, textarea, button):not(form[method] *):visible"


def open_without(page, url, script):
    """Open a page whose request for a script goes unanswered, and return that request's route."""
    held = []
    page.route(f"**/{script}", lambda route: held.append(route), times=1)
    with page.expect_request(f"**/{script}"):
        page.goto(url, wait_until="commit")
    page.wait_for_function("() => document.readyState === 'interactive' && document.styleSheets[0]")
    while not held:
        page.wait_for_timeout(20)
    return held[0]


def test_no_control_can_be_used_before_its_script_has_run(page, site, embedded):
    embedded.upload({"fast.csv": garmin_log(fast_kt=95)})
    for url in PAGES.split():
        script = open_without(page, site + url, "dialog.js")
        expect(page.locator("h1")).to_be_visible()
        expect(page.locator(CONTROLS)).to_have_count(0)
        script.continue_()
        expect(page.locator(f"main {CONTROLS}").first).to_be_visible()
        expect(page.locator(".scripted:not([data-ready])")).to_have_count(0)


def test_a_verdict_does_not_wait_for_the_charts(page, site, embedded):
    embedded.upload({"fast.csv": garmin_log(fast_kt=95)})
    open_without(page, f"{site}/flights/1", "plotly.min.js")
    page.get_by_role("button", name="Confirmed").first.click(no_wait_after=True)
    expect(page.locator("#review h2")).to_contain_text("Confirmed")


def test_a_password_cannot_be_typed_if_the_script_for_forms_never_arrives(page, site):
    page.route("**/static/forms.js", lambda route: route.abort())
    page.goto(f"{site}/account")
    expect(page.get_by_role("heading", name="Change your password")).to_be_visible()
    expect(page.locator(CONTROLS)).to_have_count(0)


def test_with_scripts_turned_off_a_page_says_so_and_offers_no_form(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site}/sign-in")
        page.get_by_label("User name").fill("officer")
        page.get_by_label("Password").fill(PASSWORD)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        page.goto(f"{site}/account")
        expect(page.locator("noscript p")).to_be_visible()
        expect(page.locator(CONTROLS)).to_have_count(0)
