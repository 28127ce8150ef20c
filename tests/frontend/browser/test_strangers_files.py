import pytest
from playwright.sync_api import expect

from tests.frontend.browser.steps import drawn, go, open_tab, wait_until_done

pytestmark = pytest.mark.slow


def test_adsb_arrivals_and_a_g5_log_go_from_the_upload_page_to_their_flights(
    page, site, worker, field
):
    go(page, "Upload")
    files = [*sorted(field.glob("adsb/*/*.csv")), field / "small" / "g5-three-days.csv"]
    page.get_by_label("Choose files").set_input_files(files)
    wait_until_done(page)
    expect(page.get_by_role("link", name="36 imported")).to_be_visible()
    uploads = page.url

    page.get_by_role("link", name="3 flights, 3 approaches, in 3 power cycles").click()
    expect(page.locator("tbody tr", has_text="KAUW")).to_have_count(3)
    page.locator("tbody tr").first.get_by_role("link").first.click()
    assert drawn(page, "exhibit") >= 3
    open_tab(page, "Data")
    expect(page.locator("#quality")).to_contain_text("power cycle 3 of the file's 3")

    page.goto(uploads)
    page.locator("tr", has_text="arrival_27.csv").get_by_role("link", name="1 flight").click()
    page.locator("tbody tr").first.get_by_role("link").first.click()
    expect(page.locator("main")).to_contain_text("fleet at LFPO")
    assert drawn(page, "exhibit") >= 3
