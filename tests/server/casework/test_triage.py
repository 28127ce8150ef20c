import pytest

from flightsift.detectors import Finding, Lane, Level
from flightsift.detectors.contract import Result
from flightsift.pipeline import registry
from harness.samples import circuits, garmin_log, garmin_text, rejected_run
from tests.pipeline.toy import TopSpeed
from tests.server.steps import cases, limit_speed

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def queue(office, **query):
    return cases(office, priority="queued", **query)


@pytest.fixture
def worn():
    """A detector that finds a small fault on every flight."""

    def examine(*_):
        about = "worn", Level.POSSIBLE, 0, 400, ["E1 OilT"], "Oil ran warm.", 1
        return Result([Finding(*about, lane=Lane.MAINTENANCE, weight=0.6)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TopSpeed, "examine", examine)
        registry.register("worn", "Wear", "tests.pipeline.toy:TopSpeed")
        yield
    del registry.DETECTORS["worn"]


def test_a_medium_event_is_routine_until_the_fleet_asks_for_more(flown):
    limit_speed(flown, [None, 110, None])
    assert (queue(flown), cases(flown, priority="routine")) == ([], [1, 2, 3, 4])
    assert "Nothing awaits review" in flown.page("/queue")
    flown.call("POST", "/cases", json={"flight_ids": [4], "verdict": "confirmed"})

    preview = flown.call("GET", "/fleets/1/triage")["choices"]
    flown.call("PUT", "/fleets/1/sensitivity", json={"sensitivity": "more"})

    assert [(each["queued"], each["confirmed"]) for each in preview] == [(0, 0), (0, 0), (4, 1)]
    assert queue(flown) == [1, 2, 3]
    assert "<td>More</td>" in flown.page("/fleets/1/triage")


def test_what_is_normal_for_us_is_previewed_hidden_and_taken_back(flown):
    limit_speed(flown, [None, None, 110])
    flown.call("POST", "/cases", json={"flight_ids": [4], "verdict": "confirmed"})
    kind = {"kind": "Speed"}
    preview = flown.call("GET", "/fleets/1/normal-kinds/preview", params=kind)
    assert (preview["flights"], preview["confirmed"], queue(flown)) == (4, 1, [1, 2, 3])
    assert "1 of them had been confirmed" in flown.page("/fleets/1/triage?kind=Speed")

    flown.call("POST", "/fleets/1/normal-kinds", json=kind)
    flown.upload({"later.csv": garmin_log(seed=30, fast_kt=30)})

    [rule] = flown.call("GET", "/fleets/1/triage")["normal"]
    assert (rule["author"], rule["hidden"], queue(flown)) == ("officer", 5, [])
    flown.call("DELETE", f"/normal-kinds/{rule['id']}")
    assert queue(flown) == [1, 2, 3, 7]


def test_an_urgent_flight_goes_first_and_nothing_hides_it(office):
    runs = {f"{kt}.csv": garmin_text(rejected_run(kt), tail=str(kt)).encode() for kt in (46, 58)}
    office.upload({"fast.csv": garmin_text(circuits(["landing"], fast_kt=95)[0]).encode()} | runs)
    profile = office.call("GET", "/fleets/1/profile")["profile"]
    [event] = [each for each in profile["events"] if each["key"] == "rejected_takeoff"]
    event["limits"] = [None, 40, 52]
    office.call("PUT", "/fleets/1/profile", json=profile)
    office.upload({"calm.csv": garmin_log(seed=5)})
    first, *others = office.items("/cases", priority="queued")
    assert (first["flight"]["file"], first["priority"]) == ("58.csv", "urgent")
    assert [each["priority"] for each in others] == ["review", "review"]

    office.call("POST", "/fleets/1/normal-kinds", json={"kind": first["episodes"][0]["kind"]})
    office.call("PUT", "/fleets/1/sensitivity", json={"sensitivity": "fewer"})

    assert queue(office) == [first["flight"]["id"], 1]
    assert "2 flights await review, 1 urgently" in office.page("/")
    office.call("POST", "/fleets/1/normal-kinds", 400, json={"kind": "No such kind"})


def test_a_line_counts_its_other_episodes_and_says_how_rare_once_there_are_other_flights(office):
    twice = circuits(["touch_and_go", "landing"], fast_kt=95)[0]
    office.upload({"twice.csv": garmin_text(twice).encode()})
    [line] = office.items("/cases", priority="queued")
    first, second = (each for each in line["episodes"] if each["priority"] == "review")
    assert f"1 more for review: {second['kind']}." in office.page("/queue")
    assert first["rarity"] == ""

    office.upload({"calm.csv": garmin_log(seed=5)})

    assert "On 1 of this fleet&#39;s 2 flights." in office.page("/queue")


def test_a_fault_that_recurs_on_one_aircraft_is_one_line_that_grows(worn, office):
    office.upload({f"{n}.csv": garmin_log(seed=n) for n in range(2)})
    office.upload({"other.csv": garmin_log(seed=9, tail="OTHER")})
    assert queue(office) == []

    for flown in (3, 4):
        office.upload({"next.csv": garmin_log(seed=flown)})
        [line] = office.items("/cases", priority="queued", lane="maintenance")
        assert len(line["episodes"][0]["recurs"]) == flown - 1

    assert queue(office, lane="safety") == []
    assert "The same fault on 3 more flights" in office.page("/queue?lane=maintenance")


def test_spot_checks_draw_routine_flights_and_estimate_what_is_missed(flown):
    limit_speed(flown, [None, None, 110])
    offered = [each["id"] for each in flown.call("GET", "/fleets/1/spot-checks")["offered"]]
    assert sorted(offered) == [5, 6]
    flown.call("POST", "/flights/1/spot-check", 400, json={"missed": True})

    for flight_id in offered:
        flown.call("POST", f"/flights/{flight_id}/spot-check", json={"missed": flight_id == 5})

    checks = flown.call("GET", "/fleets/1/spot-checks")
    assert (checks["offered"], checks["checked"], checks["missed"]) == ([], 2, 1)
    assert checks["missed_share"] == pytest.approx([0.0945, 0.9055], abs=1e-3)
    assert "9% to 91%" in flown.page("/spot-check")


def test_in_the_first_week_events_sift_and_the_page_says_what_starts_when(embedded):
    embedded.upload({"fast.csv": garmin_log(fast_kt=95), "calm.csv": garmin_log(seed=1)})

    assert queue(embedded) == [1]
    assert "Unusual approach: after 18 more landings" in embedded.page("/queue")
