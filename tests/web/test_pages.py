import subprocess
import sys

import numpy as np

from flightsift_frontend.figures.timeline import thin
from tests.samples import circuits, garmin_log, garmin_text, jet


def test_empty_pages_say_what_to_do_next(office):
    for page in ("/", "/queue", "/flights", "/cohorts", "/fleets", "/baselines"):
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


def test_flights_of_every_shape_have_a_page(office):
    columns, _ = circuits(["landing"], seed=5)
    no_position = {n: v for n, v in columns.items() if n not in ("Latitude", "Longitude")}
    office.upload(
        {
            "circuits.csv": garmin_log(["go_around", "landing"]),
            "in the air.csv": garmin_text({n: v[:250] for n, v in columns.items()}).encode(),
            "no position.csv": garmin_text(no_position).encode(),
            "jet.mat": jet().data,
        }
    )
    flights = office.items("/flights")
    assert len(flights) == 4
    for flight in flights:
        for query in ["", *(f"approach={a['id']}" for a in flight["approaches"])]:
            page = office.page(f"/flights/{flight['id']}?{query}&show=heading&show=ACID&show=no")
            assert 'id="whole-flight"' in page


def test_thinning_keeps_the_peaks():
    values = np.zeros(100_001)
    values[[17, 60_003]], values[500:900] = [5, -7], np.nan
    times, thinned = thin(np.arange(len(values), dtype=float), values)
    assert len(thinned) <= 2000
    assert (times[np.nanargmax(thinned)], times[np.nanargmin(thinned)]) == (17, 60_003)


def test_the_web_process_loads_neither_numba_nor_torch():
    code = "import sys, flightsift.cli.serving; print({'numba', 'torch'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
