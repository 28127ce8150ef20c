"""What hangs on an aircraft follows it through merges and moves. The flights are simulated."""

import pytest

from harness.samples import garmin_log
from harness.support import analysed, work
from tests.follow_up import follow_up, roster_of

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def tails_of_flights(office):
    flights = sorted(office.items("/flights"), key=lambda each: each["id"])
    return [each["aircraft"]["name"] for each in flights]


def undo(office, deletion):
    office.call("POST", f"/deletions/{deletion['id']}/undo")
    work(office.store)


def fly(office, *tails):
    for tail in tails:
        office.upload({"log.csv": garmin_log(seed=len(office.items("/uploads")), tail=tail)})


def test_a_merged_registration_finds_its_aircraft_until_they_are_separated(office):
    fly(office, "AAA", "BBB")
    for number in (1, 2):
        office.call("PATCH", f"/aircraft/{number}", json={"registration": f"N{number}"})
    merge = office.call("POST", "/aircraft/1/merge", json={"into_id": 2})
    fly(office, "N1", "aaa", "N2")
    assert tails_of_flights(office) == ["N2"] * 5
    roster = roster_of(office.items("/flights")[:2], "XY").replace("N2", "N-1", 1)
    imported = office.member("keeper", "gatekeeper").post(
        "/api/v1/roster", content=roster.replace("N2", "AAA")
    )
    assert imported.json()["kept"] == 2

    undo(office, merge)
    fly(office, "N1")

    assert tails_of_flights(office) == ["N1", "N2", "N1", "N1", "N2", "N1"]
    assert office.call("GET", "/flights/1")["corrected"] == []


def test_a_tail_is_one_aircraft_however_it_is_written(office):
    fly(office, "N7RV", "N-7RV", "n7 rv", "OTHER")
    office.call("PATCH", "/flights/4", json={"tail": "N-7-RV"})
    assert tails_of_flights(office) == ["N7RV"] * 4
    refusal = office.call("PATCH", "/aircraft/2", 400, json={"registration": "N-7RV"})
    assert "merge them" in refusal["detail"]
    logs = {tail: garmin_log(seed=n, tail=tail) for n, tail in enumerate(("N7RV", "N-7RV"))}
    assert len({each.read.aircraft_key for each in analysed(logs, "lof")}) == 1


@pytest.mark.parametrize("order", ["DMUS", "DMSU", "MDUS", "MDSU"])
def test_separating_again_takes_back_what_was_in_recently_deleted(office, order):
    """The letters are: delete, merge, undo the deletions, separate."""
    fly(office, "AAA", "AAA", "BBB")
    office.call("POST", "/aircraft/1/work-log", json={"day": "2024-06-01", "text": "New tyre"})
    for step in order:
        if step == "D":
            office.call("DELETE", "/flights/1")
            office.call("DELETE", "/work-log/1")
        elif step == "M":
            office.call("POST", "/aircraft/1/merge", json={"into_id": 2})
        for deletion in office.items("/deletions") if step in "US" else ():
            if (deletion["kind"] == "merge") == (step == "S"):
                undo(office, deletion)
    assert tails_of_flights(office) == ["AAA", "AAA", "BBB"]
    assert len(office.call("GET", "/aircraft/1/maintenance")["log"]) == 1


@pytest.mark.parametrize("merging", [False, True])
def test_a_tails_indicators_and_actions_go_to_its_new_fleet(office, merging):
    fly(office, "AAA")
    office.upload({"b.csv": garmin_log(seed=5, tail="BBB", aircraft_type="Other")})
    own = {"key": "own", "name": "Own", "measurement": "most_speed", "limits": [1, 2, 3]}
    office.call("PUT", "/fleets/1/profile", json={"events": [own]})
    rate = {"aircraft_id": 1, "event": "own"}
    office.call("POST", "/fleets/1/indicators", json=rate)
    office.call("POST", "/fleets/1/indicators", json={"name": "The fleet's"})
    action = {"title": "Brief", "owner": "officer", "due_on": "2025-01-01"}
    office.call("POST", "/fleets/1/actions", json=action | rate)

    if merging:
        office.call("POST", "/aircraft/1/merge", json={"into_id": 2})
    else:
        office.call("PATCH", "/aircraft/1", json={"aircraft_type": "Other"})

    rows = [*office.call("GET", "/indicators"), *office.items("/actions")]
    assert [each["fleet"]["name"] for each in rows] == ["Trainer", "Other", "Other"]
    assert (
        f'<option value="{1 + merging}" selected>'
        in office.page("/actions/1").split("aircraft_id")[-1]
    )


@pytest.mark.parametrize(
    ("path", "table"),
    [
        ("/work-log/1", "/aircraft/1/maintenance"),
        ("/indicators/1", "/indicators"),
        ("/actions/1", "/actions"),
        ("/fleets/1/weather/KGFK", "/weather"),
        ("/roster?source=the file", "/flights/1/crew"),
    ],
)
def test_a_record_that_is_removed_can_be_brought_back(office, path, table):
    fly(office, "AAA")
    follow_up(keeper := office.member("keeper", "gatekeeper"), 1)
    work(office.store)
    before = keeper.get(f"/api/v1{table}").json()
    keeper.delete(f"/api/v1{path}").raise_for_status()
    assert keeper.get(f"/api/v1{table}").json() != before
    assert "Bring back" in keeper.get("/deleted").text
    assert len(office.items("/deletions")) == ("roster" not in path)
    keeper.post("/api/v1/deletions/1/undo").raise_for_status()
    assert keeper.get(f"/api/v1{table}").json() == before


def test_a_link_between_two_deleted_things_comes_back_with_the_second(office):
    fly(office, "AAA", "AAA")
    follow_up(office.member("keeper", "gatekeeper"), 1)
    office.call("DELETE", "/flights/1")
    office.call("DELETE", "/actions/1")
    for deletion in office.items("/deletions")[::-1]:
        undo(office, deletion)
    assert office.call("GET", "/actions/1")["flight_ids"] == [1]
