import pytest

from harness.samples import school
from tests.server.steps import cases, limit_speed

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.mark.slow
def test_a_flight_is_queued_once_and_agreement_ranks_it_first(office):
    office.upload(school())
    limit_speed(office, [None, None, 80])
    first, *others = office.items("/cases")
    assert (first["flight"]["file"], first["agreement"], len(others)) == ("fast.csv", 2, 23)
    assert {each["finding"]["detector"] for each in first["findings"]} == {"events", "lof"}

    approach_id = first["flight"]["approaches"][0]["id"]
    nearest = office.call("GET", f"/approaches/{approach_id}/similar")[0]["approach"]
    verdict = {"verdict": "normal", "approach_id": nearest["id"]}
    office.call("POST", f"/flights/{nearest['flight_id']}/reviews", json=verdict)
    similar = office.call("GET", f"/approaches/{approach_id}/similar")
    assert [each["verdict"] for each in similar] == ["normal", None, None, None, None]


def test_a_pattern_judged_normal_again_and_again_sinks_but_stays(flown):
    limit_speed(flown, [None, None, 110])
    flown.call("POST", "/flights/6/marks", json={"start_s": 100, "end_s": 120, "note": "Birds"})
    assert cases(flown) == [1, 2, 3, 4, 6]
    flown.call("POST", "/cases", json={"flight_ids": [1, 2, 3], "verdict": "normal"})
    assert [(e["flight"]["id"], e["sunk"]) for e in flown.items("/cases")] == [
        (6, False),
        (4, True),
    ]
    assert "judged normal 3 times" in flown.page("/queue")
    flown.call("POST", "/cases", json={"flight_ids": [4], "verdict": "confirmed"})
    events = flown.call("GET", "/detectors")[0]
    assert (events["detector"], events["judged"], events["confirmed"]) == ("events", 4, 1)


def test_a_case_is_assigned_tagged_and_closed_with_its_history(flown):
    limit_speed(flown, [None, 110, None])
    flown.member("viewer", "viewer")
    flown.call("POST", "/cases", 400, json={"flight_ids": [1], "assignee": "viewer"})
    flown.call("POST", "/cases", 404, json={"flight_ids": [1, 99], "verdict": "normal"})
    change = {"assignee": "officer", "add_tag": "Wind", "status": "investigating", "comment": "Ask"}
    flown.call("POST", "/cases", json={"flight_ids": [1, 5], "verdict": "unsure"} | change)
    assert cases(flown, tag="wind") == cases(flown, assignee="officer") == [1, 5]
    assert "No finding." in flown.page("/queue")
    flown.call("POST", "/cases", json={"flight_ids": [1, 2, 5], "status": "closed"})
    assert cases(flown) == [3, 4]
    assert [note["text"] for note in flown.call("GET", "/flights/1/case")["notes"]] == [
        *("Status set to closed.", "Ask", "Tags set to wind.", "Assigned to officer."),
        "Status set to investigating.",
    ]
    flown.call("POST", "/filters", json={"name": "Windy", "query": "tag=wind"})
    assert 'href="/queue?tag=wind"' in flown.page("/queue")
    assert flown.sign_in("viewer").get("/api/v1/filters").json() == []
