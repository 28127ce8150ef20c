"""A fleet's limits."""

import pytest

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
