import pytest
from playwright.sync_api import expect

from harness.samples import garmin_log
from tests.frontend.browser.steps import go, serious_faults, wait_until_done

pytestmark = pytest.mark.slow


def test_an_officer_puts_a_wrong_tail_right_merges_aircraft_and_takes_back_a_deletion(
    page, site, worker, embedded, no_sensor_checks, tmp_path
):
    known = {
        f"{tail}.csv": garmin_log(seed=n, tail=tail) for n, tail in enumerate(("N1", "N2", "A7"), 1)
    }
    embedded.upload(known)
    (file := tmp_path / "fast.csv").write_bytes(garmin_log(tail="", fast_kt=95))
    go(page, "Upload")
    page.get_by_label("Registration").fill("N1")
    page.get_by_label("Choose files").set_input_files(file)
    wait_until_done(page)
    page.get_by_role("link", name="1 flight, 1 approach").click()
    page.get_by_role("link", name="21 Jun 2024").click()
    expect(page.locator(".context strong")).to_have_text("N1")
    page.get_by_label("Note, if you wish").fill("Far too fast")
    page.get_by_role("button", name="Confirmed").click()
    expect(page.locator("#review h2")).to_contain_text("Confirmed")

    page.get_by_role("link", name="Correct or delete").click()
    assert not serious_faults(page)
    page.get_by_label("The right registration").fill("N2")
    page.get_by_role("button", name="Move the flight").click()
    expect(page.locator(".context strong")).to_have_text("N2")
    expect(page.locator("#case")).to_contain_text("Moved from N1")

    go(page, "Settings")
    page.locator("tr", has=page.get_by_role("cell", name="A7", exact=True)).get_by_role(
        "link", name="Merge"
    ).click()
    page.get_by_label("It is the same aircraft as").select_option(label="N2 (Trainer)")
    page.get_by_role("button", name="Merge").click()
    expect(page.locator("tbody tr")).to_contain_text("A7 into N2")
    go(page, "Flights")
    expect(page.get_by_role("cell", name="N2", exact=True)).to_have_count(3)

    for label in ("From day", "To day"):
        page.get_by_label(label).fill("2024-06-21")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name="21 Jun 2024").click()
    address = page.url
    page.get_by_role("link", name="Correct or delete").click()
    page.get_by_role("link", name="delete this flight").click()
    for line in ("1 flight", "1 file", "1 verdict"):
        expect(page.locator("#extent")).to_contain_text(line)
    assert not serious_faults(page)
    page.get_by_role("button", name="Delete this flight").click()
    expect(page.locator("tbody tr")).to_have_count(2)
    assert page.request.get(address).status == 404 and not serious_faults(page)

    page.get_by_role("button", name="Bring back: N2, 21 Jun 2024").click()
    expect(page).to_have_url(address)
    expect(page.locator("#review h2")).to_contain_text("Confirmed")
    expect(page.locator("#review")).to_contain_text("Far too fast")
