import csv
import io

import pytest

from flightsift.server.reporting.exports.csv_text import as_text
from flightsift.server.reporting.trends.service import wilson
from tests.samples import garmin_log, school
from tests.support import work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def limit_speed(office, limits, preview=False):
    """The fleet's only event: the highest airspeed."""
    event = {"key": "speed", "name": "Speed", "measurement": "most_speed", "limits": limits}
    rare = {"key": "n1", "name": "Fan", "measurement": "most_n1", "limits": [1, 2, 3]}
    method, path = (
        ("POST", "/fleets/1/profile/preview") if preview else ("PUT", "/fleets/1/profile")
    )
    answer = office.call(method, path, json={"events": [event, rare]})
    work(office.store)
    return answer


@pytest.fixture
def flown(office):
    """Six flights, of which the first four reached 120 kt."""
    office.upload({f"{s}.csv": garmin_log(seed=9 + s, fast_kt=30 * (s < 5)) for s in range(1, 7)})
    return office


def cases(office, **query):
    return [entry["flight"]["id"] for entry in office.items("/cases", **query)]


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
    flown.call("POST", "/cases", json={"flight_ids": [1, 2, 5], "status": "closed"})
    assert cases(flown) == [3, 4]
    assert [note["text"] for note in flown.call("GET", "/flights/1/case")["notes"]] == [
        *("Status set to closed.", "Ask", "Tags set to wind.", "Assigned to officer."),
        "Status set to investigating.",
    ]
    flown.call("POST", "/filters", json={"name": "Windy", "query": "tag=wind"})
    assert 'href="/queue?tag=wind"' in flown.page("/queue")
    assert flown.sign_in("viewer").get("/api/v1/filters").json() == []


def test_every_mark_of_a_trend_leads_to_the_flights_behind_it(flown):
    flown.upload({"far.csv": garmin_log(seed=1, tail="FFFF", airport="KFAR", runway="36")})
    limit_speed(flown, [110, None, None])
    expected = {
        "month": {"2024-06": (0, 1), "2024-07": (4, 6)},
        "fleet": {"Trainer": (4, 7)},
        "tail": {"1A2B3C": (4, 6), "FFFF": (0, 1)},
        "airport": {"KFAR": (0, 1), "KGFK": (4, 6)},
    }
    for by, groups in expected.items():
        rates = flown.call("GET", "/trends", params={"event": "speed", "by": by})["rates"]
        assert {rate["group"]: (rate["count"], rate["monitored"]) for rate in rates} == groups
        for rate in rates:
            assert len(flown.items("/flights", **rate["flights"])) == rate["count"]
    assert flown.call("GET", "/trends?event=n1")["rates"] == []
    assert "not a rate of zero" in flown.page("/trends?event=n1")
    bins = flown.call("GET", "/distribution?measurement=touchdown_speed")["bins"]
    assert sum(each["count"] for each in bins) == 7
    assert [len(flown.items("/flights", **b["flights"])) for b in bins] == [
        b["count"] for b in bins
    ]
    report = flown.page("/report?month=2024-07")
    assert "6 flights" in report and "667 (300 to 903)" in report


def test_the_interval_is_wilsons():
    assert wilson(1, 10) == pytest.approx((0.0179, 0.4042), abs=1e-4)
    assert wilson(0, 100) == pytest.approx((0, 0.0370), abs=1e-4)


def test_users_text_in_an_export_is_never_a_formula(office):
    office.upload({"=cmd().csv": garmin_log(tail="@tail", aircraft_type="+type")})
    for note in ("=1+1", " -2", 'a,"b"\n=c'):
        office.call("POST", "/flights/1/reviews", json={"verdict": "normal", "note": note})

    def rows(name):
        text = office.client.get(f"/api/v1/exports/{name}.csv").content.decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    [flight] = rows("flights")
    assert (flight["file"], flight["aircraft.name"]) == ("'=cmd().csv", "'@tail")
    assert [row["note"] for row in rows("reviews")] == ['a,"b"\n=c', "'-2", "'=1+1"]
    assert as_text(-2.5) == -2.5


def test_retention_removes_old_samples_and_keeps_the_statistics(office):
    office.upload(school())
    office.call("POST", "/cases", json={"flight_ids": [24], "verdict": "confirmed"})
    kept = [f"/{name}?limit=500" for name in ("measurements", "events", "reviews", "trends")]
    before = [office.call("GET", url) for url in kept]
    for days, purged in ((36_500, False), (30, True)):
        wanted = {"deidentified": False, "retention_days": days}
        office.call("PUT", "/fleets/1/protection", json=wanted)
        assert ("removed for good" in office.page("/fleets/1/settings")) == purged
        work(office.store)
        assert {flight["purged"] for flight in office.items("/flights")} == {purged}
    assert [office.call("GET", url) for url in kept] == before
    blobs = office.store.settings.data_dir / "blobs"
    assert [path for path in blobs.rglob("*") if path.is_file()] == []
    office.call("GET", "/uploads/1/original", 404)
    for url in ("/flights/24", "/flights/24/debrief", "/cohorts/1", "/aircraft/1", "/flights"):
        assert "1A2B3C" in office.page(url)
