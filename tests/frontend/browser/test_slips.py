"""Double clicks, pages that are out of date, and words that were typed but not yet sent."""

import pyotp
import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from harness.support import PASSWORD
from tests.follow_up import roster_of
from tests.frontend.browser.steps import enter, open_tab, serious_faults

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]


@pytest.fixture(autouse=True)
def flown(embedded):
    embedded.upload({"fast.csv": garmin_log(fast_kt=95)})


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def click_twice(page, name):
    """As a hand does: the second click comes after the server has answered the first."""
    button(page, name).scroll_into_view_if_needed()
    box = button(page, name).bounding_box()
    page.mouse.move(box["x"] + 9, box["y"] + 9)
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        page.wait_for_timeout(250)


def shown_once(page):
    return page.locator("#shown-once code, [data-answer] code")


def test_a_double_click_keeps_the_recovery_codes_and_the_page_says_they_are_on(page, site):
    page.goto(f"{site}/account")
    page.get_by_label("Your password").fill(PASSWORD)
    button(page, "Set them up").click()
    key = page.inner_text("#codes code")
    page.get_by_label("The code that it shows").fill(pyotp.TOTP(key).now())
    click_twice(page, "Turn them on")
    expect(page.get_by_role("heading", name="One-time codes: on")).to_be_visible()
    assert len(shown_once(page).inner_text().split()) == 10 and serious_faults(page) == []
    assert page.evaluate("sessionStorage.length") == 0


def test_a_double_click_keeps_an_invitations_link_and_no_fleet_asks_first(page, site, embedded):
    page.goto(f"{site}/users")
    page.get_by_label("User name").fill("new")
    click_twice(page, "Make an invitation")
    expect(page.get_by_role("dialog")).to_contain_text("No fleet is ticked")
    assert len(embedded.call("GET", "/users")) == 1 and serious_faults(page) == []
    click_twice(page, "Yes, go on")
    expect(page.get_by_role("heading", name="new Invited")).to_be_visible()
    assert page.request.get(shown_once(page).inner_text()).ok


def test_a_link_whose_answer_was_lost_is_not_made_twice(page, site, embedded):
    def lose_the_answer(route):
        lost.append(route.fetch().json()["link"])
        route.abort()

    lost = []
    page.goto(f"{site}/users")
    page.route("**/reset", lose_the_answer, times=1)
    button(page, "Make a link to set a new password").click()
    expect(page.get_by_role("alert")).to_contain_text("did not answer")
    button(page, "Make a link to set a new password").click()
    expect(shown_once(page)).to_have_text(lost[0])


def test_ticking_one_fleet_takes_every_fleet_away(page, site, embedded):
    embedded.member("colleague", "viewer")
    page.goto(f"{site}/users")
    form = page.locator("form[data-api='PUT /users/2']")
    form.get_by_label("Trainer").check()
    form.get_by_role("button", name="Save").click()
    expect(form).to_contain_text("Saved")
    assert embedded.call("GET", "/users")[0]["fleet_ids"] == [1]


def test_a_crew_link_outlasts_the_import_of_a_roster(page, site, embedded):
    embedded.member("keeper", "gatekeeper")
    embedded.call("POST", "/flights/1/crew-requests", json={"question": "Why so fast?"})
    enter(page, f"{site}/sign-in?next=/crew", "keeper")
    click_twice(page, "Make a link for one crew member")
    link = shown_once(page).inner_text()
    roster = roster_of(embedded.items("/flights"), ["A1"]).encode()
    page.get_by_label("Roster", exact=True).set_input_files(
        {"name": "r.csv", "mimeType": "text/csv", "buffer": roster}
    )
    button(page, "Import").click()
    button(page, "Yes, go on").click()
    expect(page.locator("#roster")).to_contain_text("1 duty kept")
    expect(page.locator("#requests")).to_contain_text("1 link is out")
    expect(shown_once(page)).to_have_text(link)


def test_the_first_webhook_shows_and_an_unsaved_period_is_neither_lost_nor_saved(
    page, site, embedded
):
    page.goto(f"{site}/fleets/1/settings")
    page.get_by_label("Keep raw data").fill("9000")
    page.get_by_label("An email address").fill("http://127.0.0.1:9/")
    click_twice(page, "Add")
    expect(page.locator("main")).not_to_contain_text("leaves this server")
    expect(shown_once(page)).to_have_count(1)
    expect(page.get_by_role("status")).to_have_text("Not saved yet")

    embedded.protect(1, deidentified=True)
    button(page, "Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved")
    expect(page.get_by_label("De-identify this fleet")).to_be_checked()
    assert embedded.items("/fleets")[0]["retention_days"] == 9000


def test_a_note_outlasts_a_change_of_tab_and_goes_with_a_shift_verdict(page, site, embedded):
    page.goto(f"{site}/flights/1")
    page.get_by_label("Note, if you wish").fill("A demonstration")
    open_tab(page, "Traces")
    expect(page.get_by_label("Note, if you wish")).to_have_value("A demonstration")
    page.wait_for_selector("body[data-keys]")
    page.keyboard.press("Shift+N")
    expect(page.locator("#review .note").first).to_have_text("A demonstration")
    expect(page.get_by_label("Note, if you wish")).to_have_value("")
    assert {each["note"] for each in embedded.items("/reviews")} == {"A demonstration"}


def test_a_comment_from_an_old_page_keeps_the_case_and_a_conflict_shows_both(page, site, embedded):
    def case():
        found = embedded.call("GET", "/flights/1/case")
        return found["status"], found["assignee"], found["tags"], found["notes"][0]["text"]

    def open_case_and_let_a_colleague(**change):
        page.wait_for_load_state()
        page.goto(f"{site}/flights/1")
        embedded.call("POST", "/cases", json={"flight_ids": [1], **change})
        page.get_by_text("Comment, assign or tag").click()

    open_case_and_let_a_colleague(status="investigating", assignee="officer", tags="a, b")
    page.get_by_label("Comment").fill("First")
    button(page, "Update the case").click()
    expect(page.locator("#case .note").first).to_have_text("First")
    assert case() == ("investigating", "officer", ["a", "b"], "First")

    open_case_and_let_a_colleague(status="open")
    page.get_by_label("Status").select_option("closed")
    page.get_by_label("Comment").fill("Second")
    button(page, "Update the case").click()
    expect(page.get_by_role("dialog").get_by_role("cell")).to_have_text(
        ["Status", "open", "closed"]
    )
    button(page, "Cancel").click()
    expect(page.get_by_label("Comment")).to_have_value("Second")
    button(page, "Update the case").click()
    button(page, "Save mine instead").click()
    expect(page.locator("#case .note").first).to_have_text("Second")
    assert case() == ("closed", "officer", ["a", "b"], "Second")


def test_limits_from_an_old_page_keep_a_colleagues_event(page, site, embedded):
    page.goto(f"{site}/fleets/1/limits")
    profile = embedded.call("GET", "/fleets/1/profile")["profile"]
    theirs = {"key": "theirs", "name": "Theirs", "measurement": "most_speed", "limits": [1, 2, 3]}
    embedded.call(
        "PUT", "/fleets/1/profile", json=profile | {"events": [*profile["events"], theirs]}
    )
    page.get_by_label("Safe height, ft").fill("1234")
    button(page, "Preview on past flights").click()
    button(page, "Save these limits").click()
    expect(page.get_by_label("Monitor Theirs")).to_be_checked()
    expect(page.get_by_label("Safe height, ft")).to_have_value("1234")


def test_a_key_on_an_old_queue_shows_the_colleagues_verdict(page, site, embedded):
    page.goto(f"{site}/queue")
    embedded.call("POST", "/cases", json={"flight_ids": [1], "verdict": "confirmed"})
    page.keyboard.press("j")
    page.keyboard.press("n")
    expect(page.get_by_role("dialog")).to_contain_text("confirmed")
    button(page, "Keep theirs").click()
    expect(page.locator("#said")).to_contain_text("Your colleague's verdict stays")
    assert {each["verdict"] for each in embedded.items("/reviews")} == {"confirmed"}


def test_an_old_line_asks_even_if_a_colleague_answered_only_part_of_it(page, site, embedded):
    page.goto(f"{site}/queue")
    lead = embedded.call("GET", "/flights/1/episodes")[0]["finding_ids"][0]
    embedded.call("POST", "/flights/1/reviews", json={"verdict": "normal", "finding_id": lead})
    page.keyboard.press("j")
    page.keyboard.press("b")
    expect(page.get_by_role("dialog")).to_contain_text("normal, by officer")
    button(page, "Save mine instead").click()
    expect(page.locator("#said")).to_have_text("One flight marked bad data.")
    assert embedded.items("/queue", verdict="normal") == []


def test_a_double_key_press_in_the_queue_judges_one_flight(page, site, embedded):
    embedded.upload({"second.csv": garmin_log(seed=1, fast_kt=95)})
    page.goto(f"{site}/queue")
    page.evaluate("addEventListener('keydown', (event) => (window.firstPress = event.timeStamp))")
    page.keyboard.press("j")
    page.keyboard.press("n")
    expect(page.locator("#said")).to_have_text("One flight marked normal.")
    page.evaluate("""() => {
        const again = new KeyboardEvent("keydown", { key: "n", bubbles: true });
        Object.defineProperty(again, "timeStamp", { value: window.firstPress + 300 });
        document.activeElement.dispatchEvent(again);
    }""")
    page.wait_for_timeout(700)
    assert len({each["flight_id"] for each in embedded.items("/reviews")}) == 1


def test_what_was_typed_outlasts_a_tab_and_a_verdict_but_not_ones_own_reload(page, site):
    page.goto(f"{site}/flights/1")
    page.get_by_text("Comment, assign or tag").click()
    page.get_by_label("Tags, with").fill("fuel")
    open_tab(page, "Traces")
    page.locator("#verdict button[value=confirmed]").click()
    expect(page.locator("#review h2")).to_contain_text("Confirmed")
    expect(page.get_by_label("Tags, with")).to_have_value("fuel")
    page.reload()
    expect(page.get_by_label("Tags, with")).to_have_value("")


def test_saving_one_form_waits_for_anothers_secret(page, site):
    held = []
    page.goto(f"{site}/fleets/1/settings")
    page.route("**/targets", lambda route: held.append(route))
    page.get_by_label("An email address").fill("http://127.0.0.1:9/")
    button(page, "Add").click()
    with page.expect_response("**/protection"):
        button(page, "Save").click()
    held[0].continue_()
    expect(shown_once(page)).to_have_count(1)
