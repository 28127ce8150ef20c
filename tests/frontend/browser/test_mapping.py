import pytest
from playwright.sync_api import expect

from tests.frontend.browser.steps import drawn, go, open_tab, wait_until_done

pytestmark = pytest.mark.slow


def test_the_ntsb_table_is_mapped_and_plotted_and_frames_get_their_layout(page, site, worker, data):
    go(page, "Upload")
    files = [data / "ntsb" / "486142.csv", data / "arinc717" / "climb.dat"]
    page.get_by_label("Choose files").set_input_files(files)
    wait_until_done(page)
    page.get_by_role("link", name="Map its columns").click()
    expect(page.get_by_label("Fleet")).to_have_value("Gulfstream G650")
    expect(page.get_by_label("Time column", exact=False).first).to_have_value("Time")
    assert drawn(page, "mapped") > 20

    meaning = page.get_by_label("Meaning of Altitude DPGS")
    meaning.focus()
    meaning.select_option("altitude_msl")
    expect(page.locator("#mapped")).to_contain_text("Altitude (GPS, above sea level)")
    page.get_by_label("Unit of Ground Spd-IRS1").select_option("km/h")
    expect(page.locator("#result")).to_contain_text("Check the unit of Ground Spd-IRS1")
    page.get_by_label("Unit of Ground Spd-IRS1").select_option("kt")
    expect(page.locator("#result")).not_to_contain_text("Check the unit")
    page.get_by_role("button", name="Save and import").click()
    wait_until_done(page)

    page.get_by_role("link", name="Give its layout").click()
    page.get_by_label("Aircraft type").fill("Airliner")
    page.get_by_label("Layout table").set_input_files(data / "arinc717" / "layout.csv")
    page.get_by_role("button", name="Save the layout").click()
    assert drawn(page, "mapped") == 7
    page.get_by_role("link", name="See their outcome").click()
    expect(page.locator("#uploads .imported")).to_have_count(2, timeout=60_000)

    go(page, "Flights")
    expect(page.locator("tr", has_text="N652GD")).to_have_count(2)
    page.locator("tr", has_text="N652GD").first.get_by_role("link").first.click()
    open_tab(page, "Traces")
    page.get_by_label("Another parameter").select_option("Brake Press-LIB")
    page.get_by_role("button", name="Plot").click()
    expect(page.locator("#whole-flight")).to_contain_text("Brake Press-LIB")
    assert drawn(page, "whole-flight") >= 2
    expect(page.locator("h1")).to_contain_text("Stall")
    page.get_by_role("link", name="Approach 1").click()
    expect(page.locator("main")).to_contain_text("Landing at KROW")
