"""Searching simulated flights."""

import io
import json

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
FAST = {"conditions": [{"parameter": "airspeed", "at_least": 110}], "lasting_s": 5}


def found(office, **query):
    return [each["flight"]["id"] for each in office.items("/search", **query)]


def test_flights_are_found_by_words_tags_ranges_and_conditions_and_export(flown):
    office = flown
    office.call("POST", "/cases", json={"flight_ids": [1, 5], "comment": "Über 100% fast"})
    office.call("POST", "/cases", json={"flight_ids": [2, 5], "add_tag": "Birds"})
    office.call("POST", "/flights/1/reviews", json={"verdict": "normal", "note": "Tower asked"})

    assert found(office, words="über FAST") == [5, 1]
    assert (
        found(office, words="fast tower"),
        found(office, words="1_0"),
        found(office, words="tags"),
    ) == ([1], [], [])
    assert (found(office, tag="birds", airport="kgfk"), found(office, airport="KFAR")) == (
        [5, 2],
        [],
    )
    assert found(office, day="2024-07-02") == [2]
    assert found(office, measurement="most_speed", high=100) == [6, 5]
    conditions = {"pattern": json.dumps(FAST)}
    assert (found(office, **conditions), found(office, tag="birds", **conditions)) == (
        [4, 3, 2, 1],
        [2],
    )
    text = office.client.get("/api/v1/exports/search.csv", params=conditions | {"limit": 1}).text
    table = pd.read_csv(io.StringIO(text))
    assert list(table["flight.id"]) == [4, 3, 2, 1]
    assert table.summary[0].startswith("Airspeed was at least 110 kt for")
    lacking = json.dumps({"conditions": [{"parameter": "n1_1", "at_least": 1}]})
    assert office.call("GET", "/search", params={"pattern": lacking})["unsearchable"] == 6
    assert "cannot be used" in office.call("GET", "/search?pattern={", 400)["detail"]
    assert "Make it an event" in office.client.get("/search", params=conditions).text
