"""A page that is used before its scripts have arrived, or without them."""

import contextlib

import pytest
from playwright.sync_api import expect

from tests.samples import garmin_log
from tests.support import PASSWORD

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]


@contextlib.contextmanager
def before_the_scripts(page, url):
    """Open a page, and keep its modules from running until the block ends."""
    held = []
    page.route("**/static/dialog.js", lambda route: held.append(route), times=1)
    with page.expect_request("**/static/dialog.js"):
        page.goto(url, wait_until="commit")
    page.wait_for_function("() => document.readyState === 'interactive'")
    yield
    held[0].continue_()


def requests_of(page):
    requests = []
    page.on("request", lambda request: requests.append(f"{request.method} {request.url}"))
    return requests


def test_a_password_entered_early_is_sent_once_and_never_in_a_url(page, site):
    requests = requests_of(page)
    with before_the_scripts(page, f"{site}/account"):
        page.get_by_label("Your password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
    expect(page.get_by_label("The code that it shows")).to_be_visible()
    assert requests.count(f"POST {site}/api/v1/account/one-time-codes") == 1
    assert not any("current=" in request for request in requests)


def test_a_fleet_ticked_early_takes_every_fleet_away(page, site, embedded):
    embedded.upload({"a.csv": garmin_log()})
    embedded.member("colleague", "viewer")
    form = page.locator("form[data-api='PUT /users/2']")
    with before_the_scripts(page, f"{site}/users"):
        form.get_by_label("Trainer").check()
        form.get_by_role("button", name="Save").click()
    expect(form).to_contain_text("Saved")
    assert embedded.call("GET", "/users")[0]["fleet_ids"] == [1]


def test_the_end_of_a_double_click_does_nothing_on_the_next_page(page, site):
    requests = requests_of(page)
    with before_the_scripts(page, f"{site}/account"):
        page.get_by_role("button", name="Sign out").hover()
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
    page.wait_for_load_state()
    assert page.locator("[aria-busy]").count() == 0 and not any("/api/" in r for r in requests)


def test_a_password_stays_out_of_the_url_if_a_script_never_arrives(page, site):
    page.route("**/static/forms.js", lambda route: route.abort())
    page.goto(f"{site}/account")
    requests = requests_of(page)
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_timeout(300)
    assert page.url == f"{site}/account" and not any("current=" in each for each in requests)


def test_with_scripts_turned_off_a_page_says_so_and_offers_no_form(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site}/sign-in")
        page.get_by_label("User name").fill("officer")
        page.get_by_label("Password").fill(PASSWORD)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        page.goto(f"{site}/account")
        expect(page.get_by_role("heading", level=1)).to_contain_text("officer")
        expect(page.locator("noscript p")).to_be_visible()
        expect(page.get_by_label("Your password")).to_be_hidden()
