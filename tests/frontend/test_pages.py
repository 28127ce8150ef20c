import subprocess
import sys

import numpy as np
import pytest
from sqlalchemy import event

from flightsift_frontend.figures.timeline import thin
from harness.samples import garmin_log
from harness.support import work


def test_empty_pages_say_what_to_do_next(office):
    for page in ("/", "/queue", "/flights", "/map", "/cohorts", "/fleets", "/baselines"):
        assert 'href="/upload"' in office.page(page).partition("<main")[2]


def test_a_wrong_address_gets_a_page_not_a_traceback(office):
    for url, status in {
        "/flights/7": 404,
        "/nowhere": 404,
        "/queue?level=x": 422,
        f"/flights/{2**70}": 422,
    }.items():
        answer = office.client.get(url)
        assert (answer.status_code, "That did not work" in answer.text) == (status, True)


def test_thinning_keeps_the_peaks():
    values = np.zeros(100_001)
    values[[17, 60_003]], values[500:900] = [5, -7], np.nan
    times, thinned = thin(np.arange(len(values), dtype=float), values)
    assert len(thinned) <= 2000
    assert (times[np.nanargmax(thinned)], times[np.nanargmin(thinned)]) == (17, 60_003)


@pytest.mark.slow
def test_the_web_process_loads_neither_numba_nor_torch():
    code = "import sys, flightsift.cli.serving; print({'numba', 'torch'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_no_list_makes_a_query_per_row(no_sensor_checks, embedded):
    def queries():
        made = []

        def note(*_):
            made[-1] += 1

        event.listen(embedded.store.engine, "before_cursor_execute", note)
        for url in (
            "/",
            "/queue",
            "/flights",
            "/upload",
            "/map",
            "/trends",
            "/api/v1/cases",
            "/api/v1/events",
        ):
            made.append(0)
            embedded.page(url)
        event.remove(embedded.store.engine, "before_cursor_execute", note)
        return made

    embedded.upload({"0.csv": garmin_log(fast_kt=90)})
    few = queries()
    embedded.upload({f"{s}.csv": garmin_log(seed=s, fast_kt=90, tail=f"T{s}") for s in range(1, 7)})
    work(embedded.store)

    assert queries() == few
