import re

import pytest
from playwright.sync_api import expect

from flightsift.server.core.settings import Settings
from harness.samples import school
from harness.support import Server, zipped
from tests.frontend.browser.steps import (
    drawn,
    enter,
    go,
    open_tab,
    wait_until_done,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("settings", ["postgresql"], indirect=True)
def test_from_a_folder_of_real_logs_to_a_label_that_outlives_a_restart(
    page, settings, data, tmp_path
):
    server = Server(settings, tmp_path / "log")
    with server:
        enter(page, server.setup_link)
        page.get_by_role("button", name="Sign out").click()
        page.wait_for_url("**/sign-in")
        enter(page, server.url)
        go(page, "Upload")
        page.get_by_label("Choose a folder").set_input_files(data / "c172-g1000")
        wait_until_done(page)
        expect(page.locator("#uploads .imported")).to_have_count(19)
        expect(page.locator("#uploads .no_flight")).to_have_count(2)

        page.get_by_role("link", name="Open the review queue").click()
        page.locator("#cases a.summary", has_text=re.compile("peers.*touchdown")).first.click()
        expect(page.locator("h1")).to_contain_text(re.compile(r"Review.*than peers"))
        assert drawn(page, "exhibit", ".js-fill") >= 3
        open_tab(page, "Peers")
        assert drawn(page, "traces") >= 14
        assert drawn(page, "traces", ".js-fill") >= 4
        assert drawn(page, "track") == 2
        page.get_by_label("Another parameter").select_option("wind_speed")
        page.get_by_role("button", name="Plot").click()
        expect(page.locator("#traces")).to_contain_text("Wind speed")

        page.get_by_label("Note, if").fill("Power-off approach; ask the instructor.")
        page.get_by_role("button", name="Confirmed").click()
        expect(page.locator("#review .history")).to_contain_text("Confirmed")
        go(page, "Settings", "Baselines")
        sensors = page.locator(".middle tr", has_text="Landing sensor fault")
        expect(sensors).to_contain_text(re.compile("Baseline 1( is training|,)"), timeout=120_000)
        assert "Traceback" not in server.output()

    with server:
        assert "setup?token" not in server.output()
        page.goto(f"{server.url}/queue")
        page.get_by_label("Verdict").select_option("confirmed")
        page.get_by_role("button", name="Filter").click()
        expect(page.locator(".findings tbody tr")).to_have_count(1)
        page.locator("#cases tr", has_text="Confirmed").locator("a.summary").click()
        expect(page.locator("#review .history")).to_contain_text(
            re.compile(r"Confirmed\s+officer, \d+ \w+ \d{4}.*ask the instructor", re.DOTALL)
        )


def test_a_newcomer_explores_the_demo_and_removes_it(page, tmp_path):
    with Server(Settings(data_dir=tmp_path / "data"), tmp_path / "log", "--demo") as server:
        enter(page, server.setup_link)
        expect(page.locator("#first")).to_contain_text("Power loss", timeout=200_000)
        expect(page.get_by_role("status")).to_contain_text("simulated flights of the demo")
        expect(page.locator("#rate .point")).to_have_count(21)
        expect(page.locator("#fleets")).to_contain_text("Simulated")

        page.get_by_role("link", name="Start reviewing").click()
        expect(page.locator(".context")).to_contain_text(re.compile("901.*Simulated", re.DOTALL))
        open_tab(page, "Replay")
        expect(page.locator("#gauges")).to_contain_text("Fan speed")

        go(page, "Settings", "API")
        expect(page.locator("#swagger")).to_contain_text("/api/v1/flights")
        go(page, "Overview")
        page.get_by_role("button", name="Remove the demo").click()
        page.get_by_role("button", name="Yes, go on").click()
        expect(page.get_by_text("No flights yet")).to_be_visible()


def test_markup_from_files_and_officers_stays_text(page, no_sensor_checks, site, worker):
    markup = "<b>x</b><img src=x onerror=fail()>%{y}"
    files = {
        f"<i>{name}": content.replace(b"HDG", f"</script>{markup}".encode())
        for name, content in school(tail=markup, aircraft_type=f"{markup}'--").items()
    }
    go(page, "Upload")
    page.evaluate(
        """bytes => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], "card.zip"));
            document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        list(zipped(files)),
    )
    wait_until_done(page)
    expect(page.locator("#uploads")).to_contain_text("card.zip/<i>fast.csv")
    go(page, "Review queue")
    page.locator("#cases a.summary", has_text="than peers").first.click()
    open_tab(page, "Peers")
    page.get_by_label("Another parameter").select_option(f"</script>{markup}")
    page.get_by_role("button", name="Plot").click()
    expect(page.locator("#traces .annotation-text").nth(1)).to_contain_text(f"</script>{markup}")
    page.get_by_label("Note, if").fill(markup)
    page.get_by_role("button", name="Bad data").click()
    expect(page.locator("#review .history .note")).to_have_text(markup)

    page.get_by_role("link", name=f"{markup} at KGFK", exact=True).click()
    drawn(page, "scores")
    page.evaluate("Plotly.Fx.hover('scores', [{ curveNumber: 3, pointNumber: 0 }])")
    expect(page.locator("#scores .hoverlayer")).to_contain_text(markup)

    go(page, "Settings")
    page.get_by_label("Registration of").fill("<u>G-ABCD")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved")
    go(page, "Flights")
    expect(page.locator("tbody tr").first).to_contain_text("<u>G-ABCD")
