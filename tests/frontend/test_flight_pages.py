"""A flight's first screen, its tabs, and the scene of its replay."""

import html
import re

import numpy as np
import pytest
from sqlalchemy import select, update

from flightsift.segmentation.runway_frame import Runway
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.analysis.findings.models import Finding
from flightsift_frontend.figures.fitting import fitted
from flightsift_frontend.figures.style import Stack, finish
from flightsift_frontend.figures.timeline import MINUTES
from harness.samples import circuits, garmin_log, garmin_text, jet, rig_table, school
from tests.crawling import TABS
from tests.frontend.charts import figure_in

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def link(page, key):
    return html.unescape(re.search(f'data-key="{key}" href="([^"]*)"', page)[1])


@pytest.mark.slow
def test_flights_of_every_shape_have_every_tab_and_a_replay(embedded):
    columns, _ = circuits(["landing"], seed=5)
    no_position = {n: v for n, v in columns.items() if n not in ("Latitude", "Longitude")}
    embedded.upload(
        {
            "circuits.csv": garmin_log(["go_around", "landing"]),
            "in the air.csv": garmin_text({n: v[:250] for n, v in columns.items()}, "B").encode(),
            "no position.csv": garmin_text(no_position, "C").encode(),
            "rig.csv": rig_table(seconds=200),
            "jet.mat": jet().data,
        }
    )
    flights = embedded.items("/flights")
    assert len(flights) == 5
    for flight in flights:
        url = f"/flights/{flight['id']}"
        assert len(first := embedded.page(url)) < 130_000 and figure_in(first, "exhibit")["data"]
        assert 'id="strip"' in embedded.page(f"{url}/replay")
        for approach in ["", *(f"approach={a['id']}" for a in flight["approaches"])]:
            assert embedded.client.get(f"{url}/scene?{approach}").json()["own"]["latitude"]
            for tab in TABS if approach or not flight["approaches"] else ():
                query = f"{approach}&tab={tab}&show=heading&show=ACID&show=no"
                assert 'id="verdict"' in embedded.page(f"{url}?{query}")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["views", "published"])
def test_an_unusual_approach_opens_on_its_score_both_fences_and_its_peers(embedded, method):
    embedded.upload(school())
    embedded.call("PUT", "/fleets/1/method", json={"lof_method": method})
    embedded.upload({"last.csv": garmin_log(seed=60)})
    [approach] = embedded.call("GET", "/flights/24")["approaches"]
    page = embedded.page(f"/flights/24?approach={approach['id']}")
    figure = figure_in(page, "exhibit")

    names = {trace.get("name") for trace in figure["data"]}
    assert {"LOF", "Inner fence", "Outer fence", "90% of normal peers"} <= names
    assert "speed" in figure["layout"]["annotations"][1]["text"] and page.count('"chart"') == 1
    [flown] = embedded.client.get("/flights/24/scene").json()["approaches"]
    assert 850 < flown["low"]["values"][-30] < flown["high"]["values"][-30] < 1200

    assert "inside the fences" not in page
    with embedded.store.session() as db:
        db.execute(update(Analysis).values(fences={"inner": 1000, "outer": 2000}))
        db.commit()
    assert "inside the fences" in embedded.page(f"/flights/24?approach={approach['id']}")


def test_a_verdict_answers_the_episode_and_the_next_flight_is_the_one_that_followed(office):
    office.upload({f"{n}.csv": garmin_log(seed=n, fast_kt=95) for n in range(3)})
    with office.store.session.begin() as db:
        for lead in db.scalars(select(Finding)).all():
            alike = ("flight_id", "key", "active", "level", "start_s", "end_s", "parameters")
            own = {"detector": "toy", "summary": "Also", "score": 0, "weight": 0.1}
            db.add(Finding(**{name: getattr(lead, name) for name in alike}, **own))
    first, second, third = (each["flight"]["id"] for each in office.items("/cases"))
    assert link(office.page(f"/flights/{first}"), "j") == f"/flights/{second}"

    page = office.page(f"/flights/{second}")
    then = html.unescape(re.search('id="verdict"[^>]*data-then="([^"]*)"', page)[1])
    episodes = office.call("GET", f"/flights/{second}/episodes")
    assert max(len(each["finding_ids"]) for each in episodes) > 1
    for episode in episodes:
        verdict = {"verdict": "normal", "finding_id": episode["finding_ids"][0], "episode": True}
        office.call("POST", f"/flights/{second}/reviews", json=verdict)

    assert office.items("/queue", flight_id=second) == []
    assert link(office.page(then), "j") == f"/flights/{third}"


def test_an_overlaid_approach_is_carried_to_this_runway_and_this_touchdown(embedded):
    far = garmin_log(["touch_and_go", "landing"], seed=1, airport="KFAR", runway="36")
    embedded.upload({"a.csv": garmin_log(), "far.csv": far})
    scene = embedded.client.get("/flights/1/scene?approach=1&overlay=3").json()
    [approach], [other] = scene["approaches"], scene["others"]

    def at_touchdown(aircraft):
        channels = (aircraft[name] for name in ("latitude", "longitude", "altitude"))
        *place, feet = (
            c["values"][round((approach["at"] - c["start"]) / c["step"])] for c in channels
        )
        return np.array([*Runway(**approach["runway"]).frame(*place), feet])

    assert (np.abs(at_touchdown(other) - at_touchdown(scene["own"])) < [60, 10, 10]).all()
    assert [note[:11] for note in scene["notes"]] == ["No attitude"]
    assert scene["instruments"]["pitch"] is None
    assert [row["label"] for row in scene["gauges"]] == ["Speed", "Oil temperature"]
    lines = figure_in(embedded.page("/flights/2?tab=circuits"), "circuits")["data"]
    assert {line["meta"] for line in lines} == {
        f"/flights/2?approach={n}&tab=circuits" for n in (2, 3)
    }


def test_a_set_of_traces_is_kept_for_its_user_alone(office):
    office.upload({"a.csv": garmin_log()})
    viewer = office.member("viewer", "viewer")
    for names in (["airspeed"], ["rpm_1", "absent"]):
        saved = viewer.post(
            "/api/v1/trace-sets", json={"name": "<i>Mine", "parameters": names}
        ).json()

    assert viewer.get("/api/v1/trace-sets").json() == [saved]
    assert "&lt;i&gt;Mine" in viewer.get("/flights/1?tab=traces").text
    assert "Mine" not in office.page("/flights/1?tab=traces")
    office.call("DELETE", f"/trace-sets/{saved['id']}", expect=404)
    assert viewer.delete(f"/api/v1/trace-sets/{saved['id']}").status_code == 204


def test_a_zoomed_stretch_has_every_sample(embedded):
    embedded.upload({"a.mat": jet().data})

    def samples(**zoom):
        query = {"show": "normal_acceleration"} | zoom
        minutes = np.array(embedded.client.get("/flights/1/chart", params=query).json()[1]["x"])
        return ((minutes >= 5) & (minutes < 6)).sum()

    assert samples() < 200 < samples(start_s=300, end_s=360) == 8 * 60


def test_a_first_screen_is_thinned_without_losing_a_peak_or_a_gap():
    values = np.zeros(50_000).tolist()
    values[17], values[30_003], values[40_000] = 5, -7, None
    stack = Stack(4, 100, MINUTES)
    traces = [{"x": list(range(50_000)), "y": values, "yaxis": stack.panel("")} for _ in range(4)]
    thinned = fitted(finish(stack.figure) | {"data": traces})["data"]

    assert [trace["xaxis"] for trace in thinned] == ["x", "x2", "x", "x2"]
    assert all(len(t["y"]) <= 900 and set(t["y"]) == {0, 5, -7, None} for t in thinned)


def test_a_flight_with_no_altitude_is_drawn_by_its_speed_and_its_gap_is_told(office):
    columns, _ = circuits(["landing"])
    kept = np.r_[0:150, 190 : len(columns["IAS"])]
    speeds = {name: columns[name][kept] for name in ("IAS", "GndSpd")}
    office.upload({"speeds.csv": garmin_text(speeds, seconds=kept).encode()})

    page = office.page("/flights/1?tab=data")

    assert "Speed 0 to" in page and "41 s from 0:02:29" in page
