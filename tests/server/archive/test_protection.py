"""Protection travels with a flight, and nothing is destroyed or exposed unasked.

The flights are simulated.
"""

from datetime import timedelta

import pytest
from sqlalchemy import select

from flightsift.server.archive.imports.rows import write_blobs
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage.database import now
from flightsift.server.operations import retention
from harness.samples import VENDOR_MAPPING, garmin_log, vendor_table
from harness.support import AGREED, a_month_on, work
from tests.follow_up import follow_up

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def keeper(office):
    """Flight, aircraft and fleet 1 are of the type Line, and 2 of the type Open."""
    for seed, kind in enumerate(("Line", "Open")):
        office.upload({f"{kind}.csv": garmin_log(seed=seed, tail=kind[0], aircraft_type=kind)})
    with office.store.session.begin() as db:
        for upload in db.scalars(select(Upload)):
            upload.created_at -= timedelta(days=400)
    return office.member("keeper", "gatekeeper")


def dated(office):
    return sorted(each["id"] for each in office.items("/flights") if each["started_at"])


def purged_within_the_hour(office):
    with office.store.session.begin() as db:
        retention.schedule(db)
    work(office.store)
    return sorted(each["id"] for each in office.items("/flights") if each["purged"])


def agreed(client, method, path, body, asks):
    """Send a change, see that it is held back with this question, and agree to just that."""
    held = client.request(method, f"/api/v1{path}", json=body)
    assert held.status_code == 409 and asks in held.json()["detail"], held.text
    wrong = client.request(method, f"/api/v1{path}", json=body, headers={"X-Confirm": "other"})
    assert wrong.status_code == 409
    token = {"X-Confirm": held.json()["confirm"]}
    return client.request(method, f"/api/v1{path}", json=body, headers=token).raise_for_status()


MOVES = {
    "aircraft": ("PATCH", "/aircraft/1", {"fleet_id": 2}),
    "type": ("PATCH", "/flights/1", {"aircraft_type": "Open"}),
    "flight": ("PATCH", "/flights/1", {"tail": "O"}),
    "merge": ("POST", "/aircraft/1/merge", {"into_id": 2}),
}
each_move = pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)


@each_move
def test_a_move_into_retention_asks_and_removes_nothing_for_30_days(office, keeper, move):
    office.protect(2, retention_days=90)
    a_month_on(office.store)
    agreed(keeper, *move, asks="samples of 1 flight, and the roster of that time, will be removed")
    assert purged_within_the_hour(office) == [2]
    assert "1 recording will be removed for good on" in office.page("/fleets/2/settings")
    a_month_on(office.store)
    assert purged_within_the_hour(office) == [1, 2]


def test_a_period_that_is_taken_back_in_time_removes_nothing(office, keeper):
    follow_up(keeper, 1)
    period = {"deidentified": False, "retention_days": 9}
    agreed(office.client, "PUT", "/fleets/1/protection", period, asks="for 9 days")
    office.call("PATCH", "/flights/1", json={"tail": "ANOTHER"})
    assert purged_within_the_hour(office) == []
    assert len(keeper.get("/api/v1/roster").json()) == len(office.call("GET", "/weather")) == 1
    office.protect(1)
    a_month_on(office.store)
    assert purged_within_the_hour(office) == []


def test_an_old_file_that_is_sent_to_the_wrong_fleet_can_still_be_moved(office, keeper):
    office.protect(2, retention_days=90)
    a_month_on(office.store)
    office.upload({"old.csv": garmin_log(seed=5, tail="X", aircraft_type="Open")})
    assert purged_within_the_hour(office) == [2]


@pytest.mark.parametrize("path", ["/aircraft/1", "/flights/1"])
def test_a_new_type_starts_de_identified_until_a_gatekeeper_lifts_that(office, keeper, path):
    office.protect(1, deidentified=True)
    keeper.patch(f"/api/v1{path}", json={"aircraft_type": "New"}).raise_for_status()
    office.upload({"next.csv": garmin_log(seed=3, tail="L", aircraft_type="Line")})
    assert dated(office) == [2]
    office.call("GET", "/uploads/1/original", 403)
    office.call("DELETE", "/fleets/3/protection", 403)
    agreed(keeper, "DELETE", "/fleets/3/protection", None, asks="of 2 de-identified flights")
    assert len(dated(office)) == 3


@each_move
def test_a_move_into_an_open_fleet_keeps_the_flight_withheld(office, keeper, move):
    office.protect(1, deidentified=True)
    agreed(keeper, *move, asks="Open becomes de-identified too, with its own 1 flight")
    assert dated(office) == []


@each_move
def test_a_gatekeeper_can_lift_it_with_the_move_and_is_told_who_will_see(office, keeper, move):
    office.protect(1, deidentified=True)
    method, path, body = move
    lifted = body | {"lift_protection": True}
    office.call(method, path, 403, json=lifted, headers=AGREED)
    agreed(keeper, method, path, lifted, asks="Everyone who can see Open will see the day")
    assert dated(office) == [1, 2]


def test_turning_it_off_separating_and_bringing_back_ask_before_they_expose(office, keeper):
    office.protect(1, deidentified=True)
    merge = keeper.post("/api/v1/aircraft/2/merge", json={"into_id": 1}).json()
    agreed(keeper, "POST", f"/deletions/{merge['id']}/undo", None, asks="who can see Open")
    office.upload({"second.csv": garmin_log(seed=3, tail="L", aircraft_type="Line")})
    deletion = keeper.delete("/api/v1/flights/1").json()
    lifted = {"fleet_id": 2, "lift_protection": True}
    keeper.patch("/api/v1/aircraft/1", json=lifted, headers=AGREED).raise_for_status()
    agreed(keeper, "POST", f"/deletions/{deletion['id']}/undo", None, asks="who can see Open")
    office.protect(2, deidentified=True)
    agreed(office.client, "PUT", "/fleets/2/protection", {"deidentified": False}, "3 de-identified")


def test_a_withheld_table_stays_withheld_whichever_fleet_its_mapping_names(office, keeper):
    office.protect(1, deidentified=True)
    office.upload({"table.csv": vendor_table(9)}, aircraft_type="Line")
    for name in ("New", "Newer"):
        mapped = {"aircraft_type": name, "mapping": VENDOR_MAPPING}
        keeper.put("/api/v1/uploads/3/mapping", json=mapped, headers=AGREED).raise_for_status()
        work(office.store)
        fleets = {each["aircraft"]["fleet"]["name"] for each in office.items("/flights")}
        assert fleets == {"Line", "Open", name}
        office.call("GET", "/uploads/3/original", 403)


@pytest.mark.parametrize("second", ["2016-01-01T10:00", None])
def test_a_second_correction_of_a_date_asks_and_removes_nothing_for_30_days(office, keeper, second):
    office.call("PATCH", "/flights/1", json={"started_at": f"{now() - timedelta(50):%FT%H:%M}"})
    office.protect(1, retention_days=200)
    a_month_on(office.store)
    agreed(keeper, "PATCH", "/flights/1", {"started_at": second}, "removed for good")
    assert purged_within_the_hour(office) == []


def test_a_file_that_waited_long_for_its_mapping_still_gets_its_30_days(office):
    office.upload({"a.csv": garmin_log(aircraft_type="Brief")})
    office.protect(1, retention_days=30)
    office.upload({"table.csv": vendor_table(5)})
    a_month_on(office.store)
    with office.store.session.begin() as db:
        db.get(Upload, 2).created_at = now() - timedelta(40)
    mapped = {"aircraft_type": "Brief", "mapping": VENDOR_MAPPING}
    office.call("PUT", "/uploads/2/mapping", json=mapped, headers=AGREED)
    work(office.store)
    assert 2 not in purged_within_the_hour(office) and len(office.items("/flights")) == 2


def test_bringing_a_flight_back_into_retention_asks(office, keeper):
    office.protect(2, retention_days=90)
    deletion = office.call("DELETE", "/flights/1")
    office.call("PATCH", "/aircraft/1", json={"fleet_id": 2}, headers=AGREED)
    agreed(keeper, "POST", f"/deletions/{deletion['id']}/undo", None, "removed for good")
    assert 1 not in purged_within_the_hour(office)


def test_a_file_follows_its_aircraft_if_that_moves_while_it_is_read(office, keeper, monkeypatch):
    def move_and_write(*arguments):
        keeper.patch("/api/v1/aircraft/2", json={"fleet_id": 1}, headers=AGREED).raise_for_status()
        return write_blobs(*arguments)

    office.protect(1, deidentified=True)
    work(office.store)
    monkeypatch.setattr("flightsift.server.archive.imports.rows.write_blobs", move_and_write)
    office.upload({"Smith.csv": garmin_log(seed=5, tail="O", aircraft_type="Open")})
    assert len(office.items("/flights")) == 3
    assert "Smith" not in office.member("analyst", "analyst").get("/api/v1/uploads").text
