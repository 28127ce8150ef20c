import re

import pytest
from playwright.sync_api import expect

from flightsift.simulation.sensor_faults import FaultKind, SensorFault
from harness.samples import jet
from tests.frontend.browser.steps import drawn, go, open_tab, wait_until_done

pytestmark = pytest.mark.slow


def test_a_planted_fault_shows_its_recorded_and_corrected_traces(page, site, worker, tmp_path):
    planted = SensorFault("radio_height", "height", FaultKind.BIAS, 80, 20, 400)
    (tmp_path / "jet.mat").write_bytes(jet(sensor_fault=planted).data)
    go(page, "Upload")
    page.get_by_label("Choose files").set_input_files(tmp_path / "jet.mat")
    wait_until_done(page)
    go(page, "Review queue")
    page.get_by_role("link", name=re.compile("Radio height read .* ft high for 20 s")).click()

    assert drawn(page, "exhibit", ".scatterlayer .js-fill") == 1
    expect(page.locator("#exhibit .legend")).to_contain_text(re.compile("Corrected.*Recorded"))
    open_tab(page, "Sensors")
    assert drawn(page, "sensors-height", ".scatterlayer .js-fill") == 7
    assert drawn(page, "sensors-height", ".shapelayer path") == 2
    traces = page.evaluate(
        """() => Object.fromEntries(document.getElementById("sensors-height").calcdata
            .filter(([{ trace }]) => trace.yaxis === "y" && trace.visible === true)
            .map((points) => [points[0].trace.name, points.find(({ x }) => x > -70)?.y]))"""
    )
    assert 300 < traces["Recorded"] - traces["Corrected"] < 500
    expect(page.locator("#sensors-height .legend")).to_contain_text(
        re.compile("Corrected.*Recorded")
    )
    expect(page.locator("#sensors")).to_contain_text("A kinematic predictor stood in")

    page.locator("summary", has_text="Along the runway").click()
    assert drawn(page, "sensors-along", ".scatterlayer .js-fill") == 3
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the corrected traces").click()
    assert "height_radio_height_corrected_ft" in download.value.path().read_text()
    page.get_by_role("button", name="Confirmed").click()
    expect(page.locator("#review h2")).to_contain_text(re.compile(r"on the episode\s+Confirmed"))
