"""A fleet's limits, its lessons, and an analyst's search."""

from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select

from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.detectors.events import preview as previews
from flightsift.server.reporting.search import service as search
from harness.samples import START, circuits, garmin_log, garmin_text
from harness.support import work
from tests.server.steps import cases, limit_speed

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_limits_are_previewed_then_applied_to_past_flights_and_verdicts_stay(flown):
    assert not flown.call("GET", "/fleets/1/profile")["own"]
    preview = limit_speed(flown, [80, 110, None], preview=True)
    effects = {effect["key"]: effect for effect in preview["effects"]}
    assert (effects["speed"]["after"], effects["n1"]["measured"]) == ([2, 4, 0], 0)
    assert flown.items("/events", key="speed") == []

    assert limit_speed(flown, [80, 110, None])["not_monitored"] == ["n1"]
    assert sorted(e["severity"] for e in flown.items("/events")) == [1, 1, 2, 2, 2, 2]
    flown.call("POST", "/cases", json={"flight_ids": [1], "verdict": "confirmed"})
    limit_speed(flown, [80, 100, 110])
    assert cases(flown) == [2, 3, 4]
    [entry] = flown.items("/cases", verdict="confirmed")
    assert (entry["flight"]["id"], entry["level"]) == (1, "probable")
    assert flown.call("GET", "/flights/1/measurements")["not_monitored"] == ["Fan"]


@pytest.mark.parametrize("common_from", [0, 1000])
def test_a_common_event_is_searched_as_a_rare_one_is(flown, monkeypatch, common_from):
    monkeypatch.setattr(search, "_COMMON_FROM", common_from)
    limit_speed(flown, [110, None, None])
    for narrowed in {}, {"aircraft_id": 1}, {"airport": "KGFK"}:
        found = flown.items("/flights", event="speed", **narrowed)
        assert [flight["id"] for flight in found] == [4, 3, 2, 1]


@pytest.mark.parametrize("first_s", [0, 150], ids=["from the ground", "from the air"])
def test_a_measurement_is_stored_with_its_place(office, first_s):
    columns, _ = circuits(["landing"])
    office.upload({"a.csv": garmin_text({n: v[first_s:] for n, v in columns.items()}).encode()})
    with office.store.session() as db:
        places = {(row.of, row.airport, row.runway) for row in db.scalars(select(Measurement))}
    assert places >= {("approach", "KGFK", "35L"), ("flight", "KGFK", None)}


def lesson(seed, stalls, aircraft_type="Trainer"):
    """A circuit that is flown at 3,000 ft, with so many stalls."""
    columns, _ = circuits(["landing"], seed)
    columns = {name: np.insert(v, 200, np.full(200, v[200])) for name, v in columns.items()}
    t = np.arange(len(columns["IAS"]))
    columns["AltMSL"] = columns["AltMSL"] + np.interp(t, [140, 200, 400, 480], [0, 2100, 2100, 0])
    columns["AltMSL"] += np.sin(t / 9)  # or the receiver would seem to have lost its fix
    stalled = (t >= 240) & (t < 240 + 40 * stalls) & (t % 40 < 6)
    columns |= {"IAS": np.where(stalled, 35, columns["IAS"]), "Pitch": 2 + 16 * stalled}
    return garmin_text(columns, aircraft_type=aircraft_type, start=START + timedelta(seed)).encode()


def test_a_fleet_trains_once_its_lessons_are_common_unless_it_says_otherwise(office):
    def lanes():
        return [event["lane"] for event in office.items("/events", key="stall", flight_id=1)]

    office.upload({"one.csv": lesson(0, 1), "lesson.csv": lesson(1, 3)})
    assert lanes() == ["safety"]
    assert office.call("GET", "/fleets/1/profile")["profile"]["trains"] is None

    office.upload({"another.csv": lesson(2, 4)})
    profile = office.call("GET", "/fleets/1/profile")["profile"]
    assert (lanes(), profile["trains"]) == (["record"], True)
    assert not [e for e in office.items("/queue") if e["finding"]["event"] == "stall"]
    assert "stall (4)" in office.page("/flights/3?tab=events")

    office.call("PUT", "/fleets/1/profile", json=profile | {"trains": False})
    work(office.store)
    stalls = [e["finding"] for e in office.items("/queue") if e["finding"]["event"] == "stall"]
    assert len(stalls) == 8
    for scope in ({}, {"month": "2024-06"}):  # each flight counts once in a rate
        [rate] = office.call("GET", "/trends", params={"event": "stall"} | scope)["rates"]
        assert (rate["count"], rate["monitored"]) == (3, 3)


def test_a_trainer_type_starts_with_its_own_limits_and_each_event_opens_on_its_traces(office):
    office.upload({"one.csv": lesson(0, 2, "Cessna 172S")})
    described = office.call("GET", "/fleets/1/profile")
    assert (described["type"], described["profile"]["trains"]) == ("c172", True)
    assert "163 kt" in described["sources"]["overspeed"]
    assert described["sources"]["hard_landing"] == "generic"
    second, first = office.items("/events", key="stall")
    assert second["at_s"] - first["at_s"] == pytest.approx(40, abs=1)
    assert "event-chart" in office.page(f"/flights/1?event={second['id']}")
    assert office.call("GET", "/fleets/1/profile?start_from=sr22")["type"] == "sr22"
    assert "sr22" in office.call("GET", "/fleets/1/profile?start_from=x", expect=404)["detail"]


def test_a_profile_saved_before_the_new_events_gains_them(flown):
    event = {"key": "speed", "name": "Speed", "measurement": "most_speed", "limits": [1, 2, 3]}
    saved = flown.call("PUT", "/fleets/1/profile", json={"events": [event]})["profile"]["events"]
    assert saved[0]["key"] == "speed" and "power_loss" in [each["key"] for each in saved]


def test_the_search_the_preview_and_the_saved_event_agree(flown, monkeypatch):
    conditions = [
        {"parameter": "airspeed", "at_least": 105},
        {"parameter": "height", "at_most": 700},
    ]
    event = {
        "key": "own",
        "name": "Own",
        "pattern": {"conditions": conditions},
        "limits": [1, 5, 900],
    }
    profile = flown.call("GET", "/fleets/1/profile")["profile"]
    profile["events"].append(event)
    [effect] = flown.call("POST", "/fleets/1/profile/preview", json=profile)["effects"]

    monkeypatch.setattr(previews, "REMEASURED_FLIGHTS", 4)
    first = flown.call("POST", "/fleets/1/search", json={"event": event})
    rest = flown.call("POST", "/fleets/1/search", json={"event": event, "before": first["before"]})
    flown.call("PUT", "/fleets/1/profile", json=profile)
    work(flown.store)

    assert (first["flights"], rest["flights"], rest["before"]) == (4, 2, None)
    found = {(hit["flight_id"], hit["summary"]) for hit in first["hits"] + rest["hits"]}
    assert found == {(e["flight_id"], e["summary"]) for e in flown.items("/events", key="own")}
    assert 0 < sum(effect["after"]) == len({flight_id for flight_id, _ in found}) < 6

    flown.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    conditions[0]["parameter"] = "Lcl Date"
    refused = flown.call("POST", "/fleets/1/search", json={"event": event}, expect=400)
    assert "mapped parameter" in refused["detail"]


@pytest.mark.slow
def test_limits_are_proposed_from_fifty_approaches_on(office):
    endings = ["touch_and_go"] * 16 + ["landing"]
    office.upload({f"{seed}.csv": garmin_log(endings, seed=seed) for seed in range(2)})
    assert office.call("GET", "/fleets/1/profile/proposals") == []
    office.upload({"2.csv": garmin_log(endings, seed=2)})
    proposed = {each["key"]: each for each in office.call("GET", "/fleets/1/profile/proposals")}
    assert proposed["sink_low"]["measured"] == 51
    assert proposed["sink_low"]["usual"][1] < proposed["sink_low"]["limits"][0] < 1000
