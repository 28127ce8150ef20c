import pytest

from harness.samples import garmin_log, school
from tests.crawling import TABS
from tests.frontend.browser.steps import serious_faults

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]

PAGES = """/ /queue /flights/24 /flights/25/replay /flights /map /flights/24/debrief /trends
/compare /measurements /report /turbulence /cohorts /cohorts/1 /fleets /fleets/1/limits
/fleets/1/settings /aircraft/1 /baselines /upload /account /users /audit /system /sign-in
/programme /weather /search /terrain /airspace /airspace/areas"""
ALSO_IN_THE_DARK = 4


def test_pages_have_no_serious_fault_of_accessibility_and_fit_a_phone(page, embedded, site):
    embedded.upload(school() | {"lesson.csv": garmin_log(["touch_and_go", "landing"], seed=30)})
    faults = []
    for place, url in enumerate([*PAGES.split(), *(f"/flights/25?tab={tab}" for tab in TABS[1:])]):
        page.goto(site + url)
        for scheme in ("dark", "light") if place < ALSO_IN_THE_DARK else ("light",):
            page.emulate_media(color_scheme=scheme)
            faults += serious_faults(page)
    assert faults == []

    page.set_viewport_size({"width": 375, "height": 800})
    for url in PAGES.split():
        page.goto(site + url)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, url
