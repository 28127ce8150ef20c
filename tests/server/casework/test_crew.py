"""The roster, requests to crews, and pilots' accounts. The flights are simulated."""

from datetime import timedelta

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import update

from flightsift.server.casework.crew.matching import Flown, match
from flightsift.server.casework.crew.models import CrewLink, Duty, DutyMember
from flightsift.server.core.storage.database import now
from harness.samples import START, garmin_log
from harness.support import submit

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
# Flight N leaves at 14:30 UTC on the Nth day from 21 June, and takes seven minutes.
ROSTER = b"""Aircraft,Date,Start,End,Instructor,Student,From,To
1A2B3C,6/21/2024,9:00 AM,10:30 AM,I01,S01,GFK,GFK
1A2B3C,6/22/2024,9:00 AM,10:30 AM,I01,S02,,
1A2B3C,6/23/2024,8:00 AM,9:33 AM,I02,S01,,
1A2B3C,6/23/2024,9:33 AM,11:00 AM,I02,S02,,
SIM-1,6/23/2024,9:00 AM,10:00 AM,I02,S03,,
"""
CHICAGO = "/api/v1/roster?name=june.csv&zone=America/Chicago"


def duty(code, start_min, end_min, departure=None, arrival=None):
    start, end = (
        START + timedelta(minutes=m) if m is not None else m for m in (start_min, end_min)
    )
    members = [DutyMember(code=code)]
    return Duty(starts_at=start, ends_at=end, departure=departure, arrival=arrival, members=members)


@pytest.mark.parametrize(
    ("duties", "crew", "doubt"),
    [
        ([duty("A", -10, 55), duty("B", 55, 120)], ["A"], ""),
        ([duty("A", 5, None)], ["A"], ""),
        ([duty("A", -90, 20)], ["A"], ""),
        ([duty("A", -100, -40, "KGFK", "KFAR"), duty("B", 0, 60, "KFAR", "KGFK")], ["A"], ""),
        ([duty("A", 0, 60, "KGFK", "KMSP")], ["A"], ""),
        ([duty("A", -60, 35), duty("B", 35, 120)], [], "two crews"),
        ([duty("A", -90, 10), duty("B", 70, 120)], [], "outside the rostered"),
        ([duty("A", -120, -30)], [], "outside the rostered"),
        ([duty("A", 0, 60, "KMSP", "KRST")], [], "other airports"),
        ([duty("A", 300, 400)], [], ""),
    ],
)
def test_an_hours_flight_is_matched_only_where_the_roster_leaves_no_doubt(duties, crew, doubt):
    found = match(Flown(1, 1, START, START + timedelta(hours=1), "KGFK", "KFAR"), duties)
    assert (found.crew, bool(found.doubt)) == (crew, bool(doubt))
    assert doubt in found.doubt


def keeper_of(office):
    office.upload({f"{n}.csv": garmin_log(seed=n, fast_kt=95 * (n == 0)) for n in range(3)})
    return office.member("keeper", "gatekeeper")


def crews(keeper):
    return [keeper.get(f"/api/v1/flights/{n}/crew").json()["crew"] for n in (1, 2, 3)]


def test_a_roster_is_matched_settled_and_replaced_and_a_pilot_sees_only_their_own(office):
    keeper, pilot = keeper_of(office), office.member("pilot", "pilot")
    assert (
        "june.csv: the times under Start state no time zone"
        in keeper.post("/api/v1/roster?name=june.csv", content=ROSTER).json()["detail"]
    )
    wrong = keeper.post("/api/v1/roster?name=a&zone=UTC", content=ROSTER).json()
    assert "much better 5 h later" in wrong["notes"][-1]
    keeper.delete("/api/v1/roster?source=a").raise_for_status()

    shown = keeper.post(f"{CHICAGO}&preview=true", content=ROSTER).json()
    assert shown["notes"][0].startswith("It makes crew: I01 of 2 flights, S01 of 1 flight")
    assert crews(keeper) == [[], [], []]
    answer = keeper.post(CHICAGO, content=ROSTER).json()

    assert (answer["kept"], answer["left_out"], len(answer["notes"])) == (4, 1, 3)
    assert answer["problems"][0].startswith("Line 6: none of your aircraft is called “SIM-1”")
    assert crews(keeper) == [["I01", "S01"], ["I01", "S02"], []]
    assert "Ask a gatekeeper" in pilot.get("/").text
    keeper.put("/api/v1/pilots/3", json={"crew_code": "s01"}).raise_for_status()

    def own():
        opened = [n for n in (3, 2, 1) if pilot.get(f"/my-flights/{n}").status_code == 200]
        assert [f["id"] for f in pilot.get("/api/v1/my-flights").json()["flights"]] == opened
        return opened

    assert own() == [1]
    [doubt] = keeper.get("/api/v1/roster/doubts?month=2024-06").json()["items"]
    [chosen] = [each["id"] for each in doubt["candidates"] if "S01" in each["crew"]]
    assert "two crews" in keeper.get("/crew").text
    assert keeper.put("/api/v1/flights/3/crew", json={"duty_id": chosen}).json()["decided"]
    assert own() == [3, 1]
    keeper.post(CHICAGO, content=ROSTER.replace(b"I01,S01", b"I01,S09")).raise_for_status()
    assert (own(), keeper.get("/api/v1/roster").json()[0]["duties"]) == ([3], 4)
    assert "S0" not in str(office.items("/audit")) + office.page("/users")
    assert [e["action"] for e in office.items("/audit", username="pilot")] == ["sign_in"]


def link_to_crew(keeper):
    return keeper.post("/api/v1/crew-requests/1/links", json={}).json()["link"]


def test_a_link_opens_one_debrief_takes_one_nameless_reply_and_expires(office):
    keeper, crew = keeper_of(office), TestClient(office.app)
    office.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    office.call("POST", "/cases", json={"flight_ids": [1], "verdict": "unsure", "comment": "Ours"})
    office.call("POST", "/flights/1/crew-requests", json={"question": "Why <so> fast?"})
    office.call("POST", "/flights/1/crew-requests", 400, json={"question": "Again?"})
    assert "1 question waits" in keeper.get("/").text
    used, late = link_to_crew(keeper), link_to_crew(keeper)

    page = crew.get(used).text
    assert "Why &lt;so&gt; fast?" in page and "21 Jun 2024" in page
    assert "Ours" not in page and "officer" not in page and "/flights/" not in page
    assert crew.get("/api/v1/flights/1").status_code == 401
    office.call("POST", "/cases", json={"flight_ids": [1], "status": "closed"})
    assert submit(crew, used, text=" ").status_code == 400
    thanks = submit(crew, used, text="Asked to keep our speed up.").headers["location"]
    assert all("Thank you" in crew.get(thanks).text for _ in range(2))

    case = office.call("GET", "/flights/1/case")
    assert (case["status"], case["notes"][0]["author"]) == ("investigating", "The crew")
    assert office.call("GET", "/flights/1/crew-requests")[0]["state"] == "answered"
    logged = office.items("/audit", action="crew")[0]
    assert (logged["username"], logged["address"]) == ("", "")
    assert (crew.get(used).status_code, crew.get(late).status_code) == (403, 200)
    with office.store.session.begin() as db:
        db.execute(update(CrewLink).values(expires_at=now()))
    withdrawn = link_to_crew(keeper)
    assert crew.get(late).status_code == 403
    office.call("DELETE", "/crew-requests/1")
    for link in (used, late, withdrawn):
        refusal = crew.post("/reply", data={"token": link.partition("=")[2], "text": "My words"})
        assert (refusal.status_code, "My words" in refusal.text) == (403, True)
    assert sum(note["from_crew"] for note in office.call("GET", "/flights/1/case")["notes"]) == 1


@pytest.mark.slow
def test_a_pilot_sees_the_fleets_spread_only_where_it_is_no_one_colleagues(embedded):
    keeper, pilot = keeper_of(embedded), embedded.member("pilot", "pilot")
    keeper.post(CHICAGO, content=ROSTER)
    keeper.put("/api/v1/pilots/3", json={"crew_code": "I01"})
    assert pilot.get("/api/v1/my-flights").json()["spreads"] == []

    embedded.upload({"lesson.csv": garmin_log(["touch_and_go"] * 19 + ["landing"], seed=9)})

    spreads = {each["key"]: each for each in pilot.get("/api/v1/my-flights").json()["spreads"]}
    speed = spreads["speed_threshold"]
    assert [(each["place"], each["flight_id"]) for each in speed["own"]] == [(1, 1), (2, 2)]
    assert speed["low"] < speed["median"] < speed["high"] < speed["own"][0]["value"]
    assert "Against the fleet" in pilot.get("/my-flights").text
