import subprocess
import sys

import numpy as np
from sqlalchemy import event

from flightsift_frontend.figures.timeline import thin
from tests.samples import circuits, garmin_log, garmin_text, jet
from tests.support import work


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


def test_a_zoomed_stretch_has_every_sample(embedded):
    embedded.upload({"a.mat": jet().data})

    def samples(**zoom):
        query = {"show": "normal_acceleration"} | zoom
        minutes = np.array(embedded.client.get("/flights/1/chart", params=query).json()[1]["x"])
        return ((minutes >= 5) & (minutes < 6)).sum()

    assert samples() < 200 < samples(start_s=300, end_s=360) == 8 * 60


def test_a_flight_with_no_altitude_is_drawn_by_its_speed_and_its_gap_is_told(office):
    columns, _ = circuits(["landing"])
    kept = np.r_[0:150, 190 : len(columns["IAS"])]
    speeds = {name: columns[name][kept] for name in ("IAS", "GndSpd")}
    office.upload({"speeds.csv": garmin_text(speeds, seconds=kept).encode()})
    [flight] = office.items("/flights")
    page = office.page(f"/flights/{flight['id']}")
    assert "Airspeed" in page.partition('id="whole-flight"')[2].partition("</section>")[0]
    assert "41 s from 0:02:29" in page
