import re

import pytest
from playwright.sync_api import expect

from flightsift.simulation.signal_faults import SignalFault
from harness.samples import rig_table
from harness.support import train, working
from tests.frontend.browser.steps import drawn, go, open_tab

pytestmark = pytest.mark.slow


def test_both_panels_explain_a_fault_and_a_chosen_stretch(page, embedded, site, brief_training):
    office = embedded
    office.upload({f"{seed}.csv": rig_table(seed) for seed in range(8)})
    train(office.store)
    office.upload({"bad.csv": rig_table(20, SignalFault("flow", "bias", 300, 419, 25))})

    go(page, "Review queue")
    page.get_by_role("link", name=re.compile(r"flow read 2\d high for 2 min")).click()
    assert drawn(page, "exhibit", ".shapelayer path") == 2
    open_tab(page, "Sensors")
    assert drawn(page, "recovery", ".shapelayer path") == 2
    at_six = page.evaluate(
        """() => Object.fromEntries(document.getElementById("recovery").data
            .map(({ name, x, y }) => [name, y[x.findIndex((minute) => minute >= 6)]]))"""
    )
    assert 23 < at_six["Recorded"] - at_six["Recovered"] < 27
    assert at_six[""] > at_six["Threshold"] == 1
    expect(page.locator("#stc tr", has_text="demand")).to_contain_text(re.compile(r"0\.9|1\.0"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the recovered traces").click()
    assert "recovered flow" in download.value.path().read_text()
    page.get_by_role("button", name="Bad data").click()
    expect(page.locator("#review h2")).to_contain_text(re.compile(r"on the episode\s+Bad data"))

    page.locator("#episodes").get_by_role("link", name="Changed relationship").first.click()
    expect(page.locator("h1")).to_contain_text("than usual for")
    assert drawn(page, "exhibit", ".scatterlayer .trace") == 3
    open_tab(page, "Sensors")
    assert drawn(page, "graph", ".annotation-arrow-g") >= 1
    assert drawn(page, "pair-1", ".scatterlayer .trace") == 3
    chart = page.locator("#residuals .nsewdrag")
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 40, steps=5)
    page.mouse.up()
    expect(page.get_by_label("From minute")).to_have_value(re.compile(r"^10\."))
    page.get_by_role("button", name="Diagnose this stretch").click()
    with working(office.store):
        expect(page.locator("#davac")).to_contain_text("stays under its threshold", timeout=90_000)

    page.get_by_role("link", name="This aircraft's trend").click()
    assert drawn(page, "trend-chart", ".scatterlayer .point") == 9
    go(page, "Settings", "Baselines")
    page.get_by_role("link", name="Choose the monitored parameters").click()
    page.get_by_label("heat").uncheck()
    page.get_by_role("button", name="Save and train again").click()
    page.get_by_role("link", name="Choose the monitored parameters").click()
    expect(page.get_by_role("checkbox", checked=True)).to_have_count(5)
