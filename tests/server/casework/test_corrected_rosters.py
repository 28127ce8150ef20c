"""A corrected roster replaces and cancels duties, and removing it brings them back.

The flight is simulated, and the crews are codes.
"""

import pytest

from harness.samples import garmin_log

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def keeper(office):
    office.upload({"a.csv": garmin_log()})
    return office.member("keeper", "gatekeeper")


def send(keeper, name, *rows):
    """Each row is a crew and a status, for the slot of the flight."""
    lines = [f"1A2B3C,2024-06-21T14:00Z,2024-06-21T15:00Z,{row}" for row in rows]
    content = "\n".join(["Tail,Start,End,Crew,Status", *lines])
    return keeper.post(f"/api/v1/roster?name={name}", content=content).raise_for_status().json()


def crew(keeper):
    return keeper.get("/api/v1/flights/1/crew").json()["crew"]


def test_removing_a_corrected_roster_brings_back_the_duty_that_it_replaced(keeper):
    send(keeper, "june.csv", "A1,")
    send(keeper, "corrected.csv", "B2,")
    assert crew(keeper) == ["B2"]
    keeper.delete("/api/v1/roster?source=corrected.csv").raise_for_status()
    assert crew(keeper) == ["A1"]


def test_two_rosters_of_one_name_are_removed_one_at_a_time(keeper):
    for row in ("A1,", "B2,", "B2,"):
        answer = send(keeper, "export.csv", row)
    assert "imported before" in answer["notes"][-1]
    later, earlier = keeper.get("/api/v1/roster").json()
    assert (later["duties"], earlier["duties"], earlier["rows"]) == (1, 0, 1)
    assert keeper.delete("/api/v1/roster?source=export.csv").status_code == 400
    keeper.delete(f"/api/v1/roster?source=export.csv&number={later['number']}").raise_for_status()
    assert crew(keeper) == ["A1"]


@pytest.mark.parametrize("decided", [False, True])
def test_a_cancelled_row_takes_the_flight_from_its_pilot(office, keeper, decided):
    pilot = office.member("pilot", "pilot", [1])
    send(keeper, "june.csv", "A1,Booked")
    keeper.put("/api/v1/pilots/3", json={"crew_code": "A1"}).raise_for_status()
    if decided:
        keeper.put("/api/v1/flights/1/crew", json={"duty_id": 1}).raise_for_status()
    assert pilot.get("/my-flights/1").status_code == 200

    answer = send(keeper, "corrected.csv", "A1,Cancelled")

    assert pilot.get("/my-flights/1").status_code == 404
    assert pilot.get("/api/v1/my-flights").json()["flights"] == []
    assert "It cancelled 1 duty of earlier files." in answer["notes"]
    keeper.delete("/api/v1/roster?source=corrected.csv").raise_for_status()
    assert crew(keeper) == ["A1"]


def test_a_cancelled_booking_leaves_whoever_took_the_slot(keeper):
    send(keeper, "june.csv", "A1,Cancelled", "B2,Flown")
    send(keeper, "cancellations.csv", "A1,Cancelled")
    assert crew(keeper) == ["B2"]
    send(keeper, "nobody.csv", ",Cancelled")
    assert crew(keeper) == []


def test_only_a_gatekeeper_sees_on_the_flight_who_flew_and_that_is_audited(office, keeper):
    send(keeper, "june.csv", "PILOT77,")
    assert "PILOT77" in keeper.get("/flights/1").text
    assert "PILOT77" not in office.page("/flights/1") + keeper.get("/flights/1/debrief").text
    [entry] = office.items("/audit", action="reveal")
    assert (entry["username"], entry["sentence"]) == ("keeper", "Saw who flew flight 1.")


def test_a_decision_on_who_flew_outlasts_the_roster_that_was_replaced(keeper):
    send(keeper, "june.csv", "A1,")
    keeper.put("/api/v1/flights/1/crew", json={"duty_id": 1}).raise_for_status()
    send(keeper, "corrected.csv", "B2,")
    keeper.delete("/api/v1/roster?source=june.csv").raise_for_status()
    found = keeper.get("/api/v1/flights/1/crew").json()
    assert (found["crew"], found["decided"]) == (["B2"], True)


def test_a_roster_comes_back_and_a_newer_decision_stands(keeper):
    send(keeper, "june.csv", "A1,")
    keeper.put("/api/v1/flights/1/crew", json={"duty_id": 1}).raise_for_status()
    keeper.delete("/api/v1/roster?source=june.csv").raise_for_status()
    keeper.put("/api/v1/flights/1/crew", json={"duty_id": None}).raise_for_status()
    keeper.post("/api/v1/deletions/1/undo").raise_for_status()
    assert crew(keeper) == [] and len(keeper.get("/api/v1/roster").json()) == 1
