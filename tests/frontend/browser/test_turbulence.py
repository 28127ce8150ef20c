import json
import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from harness.samples import jets_in_calm_air, rough_jet
from harness.support import PASSWORD, train_turbulence
from tests.frontend.browser.steps import click_on, drawn, go

pytestmark = pytest.mark.slow


def test_a_replayed_flight_warns_live_as_it_did_when_stored(page, embedded, site, tmp_path):
    office = embedded
    office.upload(jets_in_calm_air() | {"rough.mat": rough_jet().data})
    train_turbulence(office)
    [warning] = office.call("GET", "/flights/5/turbulence")["warnings"]
    (tmp_path / "rough.mat").write_bytes(rough_jet().data)

    go(page, "Trends", "Turbulence")
    expect(page.locator("#record tr", has_text="Moderate")).to_contain_text("1 of 1")
    assert drawn(page, "heights", ".bars .point") == 1
    drawn(page, "places")
    click_on(page, page.locator("#places .scatterlayer .point").last)
    expect(page.locator("#futura")).to_contain_text(re.compile(r"turbulence \d+ s later"))
    assert drawn(page, "risk") >= 5

    options = ["--url", site, "--user", "officer", "--speed", "30", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "flightsift", "replay", tmp_path / "rough.mat", *options],
        env=os.environ | {"FLIGHTSIFT_PASSWORD": PASSWORD},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as replay:
        page.goto(replay.stderr.readline().removeprefix("Follow it at "))
        expect(page.locator("h1")).to_contain_text("Live")
        expect(page.locator(".context")).to_contain_text("Simulated")
        assert drawn(page, "live", ".point") == 0
        expect(page.get_by_role("alert")).to_have_text("Warning", timeout=60_000)
        expect(page.locator("#live .scatterlayer .point")).to_have_count(1)
        expect(page.locator("h1")).to_contain_text("ended, with 1 warning", timeout=90_000)
        output, errors = replay.communicate(timeout=60)
    assert [each["t"] for each in json.loads(output)["warnings"]] == [warning["start_s"]]
    assert "Refused" not in errors
