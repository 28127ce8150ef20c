"""A new mapping leaves one file one flight, with its verdicts. The flights are simulated."""

import copy
import io

import pandas as pd
import pytest
from sqlalchemy import text

from flightsift.server.core.jobs.runner import Runner
from flightsift_workers.handlers import HANDLERS, schedule_chores
from harness.samples import VENDOR_MAPPING, garmin_log, vendor_table
from harness.support import AGREED, work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
TABLE = vendor_table()


def work_in_order(office):
    """Run first what is due, in the order in which a worker would take it."""
    while Runner(office.store, HANDLERS).run_next():
        pass
    work(office.store)


def save(office, upload_id, fleet="Vendor", **units):
    mapping = copy.deepcopy(VENDOR_MAPPING)
    for column, unit in units.items():
        mapping["columns"].setdefault(column, {"name": "airspeed"})["unit"] = unit
    body = {"aircraft_type": fleet, "mapping": mapping}
    office.call("PUT", f"/uploads/{upload_id}/mapping", json=body, headers=AGREED)
    work_in_order(office)


def statuses(office):
    return [each["status"] for each in office.items("/uploads")[::-1]]


def fleets(office):
    return [each["name"] for each in office.items("/fleets")]


def fastest(office, flight_id):
    samples = office.call("GET", f"/flights/{flight_id}/samples?parameter=airspeed")
    return round(max(filter(None, samples["values"])), -1)


@pytest.mark.parametrize("changed_on", [1, 2])
@pytest.mark.parametrize("resaved", [False, True])
def test_a_copy_stays_a_copy_and_the_false_findings_go(office, resaved, changed_on):
    table = pd.read_csv(io.BytesIO(TABLE))
    in_km_h = table.assign(v=5 * table["gs"]).to_csv(index=False).encode()
    office.upload({"table.csv": in_km_h})
    save(office, 1, v="kt")
    office.upload({"again.csv": in_km_h.replace(b"\n", b"\r\n") if resaved else in_km_h})
    assert office.items("/cases", priority="queued") and fastest(office, 1) == 240
    office.call("POST", "/flights/1/reviews", json={"verdict": "bad_data", "note": "Units"})

    save(office, changed_on, v="km/h")

    assert statuses(office) == ["imported", "duplicate"]
    assert [each["id"] for each in office.items("/flights")] == [1] and fastest(office, 1) == 130
    assert office.items("/cases", priority="queued") == []
    assert [each["note"] for each in office.items("/reviews", flight_id=1)] == ["Units"]


def test_the_same_bytes_are_one_flight_under_another_fleets_mapping_too(office):
    office.upload({"a.csv": TABLE}, aircraft_type="Vendor")
    office.upload({"b.csv": vendor_table(1)}, aircraft_type="Other")
    save(office, 1)
    save(office, 2, "Other", gs="kt")
    office.upload({"a again.csv": TABLE}, aircraft_type="Other")
    assert statuses(office) == ["imported", "imported", "duplicate"]


def test_a_file_that_turns_out_to_repeat_another_hands_its_work_over(office):
    office.upload({"log.csv": garmin_log(aircraft_type="Vendor")})
    office.upload({"table.csv": TABLE})
    save(office, 2, gs="kt")
    said = {"flight_ids": [2], "verdict": "unsure", "note": "Odd", "comment": "Slow", "tags": "a"}
    office.call("POST", "/cases", json=said | {"status": "investigating", "assignee": "officer"})
    office.call("POST", "/cases", json={"flight_ids": [1], "status": "closed"})
    office.call("POST", "/flights/2/marks", json={"start_s": 100, "end_s": 120, "note": "Here"})
    office.call("POST", "/flights/2/reviews", json={"verdict": "bad_data", "approach_id": 2})
    verdicts = len(office.items("/reviews"))

    save(office, 2)

    assert statuses(office) == ["imported", "duplicate"]
    assert [each["id"] for each in office.items("/flights")] == [1]
    assert len(office.items("/reviews", flight_id=1)) == verdicts
    assert all(words in office.page("/flights/1") for words in ("Slow", "Here"))
    case = office.call("GET", "/flights/1/case")
    assert (case["tags"], case["status"], case["assignee"]) == (["a"], "investigating", "officer")


def test_a_flight_that_a_mapping_no_longer_finds_raises_nothing_and_keeps_its_verdict(office):
    office.upload({"a.csv": TABLE, "b.csv": vendor_table(1)})
    save(office, 1)
    office.call("POST", "/flights/1/reviews", json={"verdict": "confirmed"})
    slow = {"bank": {"name": "ground_speed", "unit": "kt"}, "alt": VENDOR_MAPPING["columns"]["alt"]}
    body = {"aircraft_type": "Vendor", "mapping": VENDOR_MAPPING | {"columns": slow}}
    asked = office.call("PUT", "/uploads/1/mapping", 409, json=body, headers={"X-Confirm": "ask"})
    assert "holds no flight" in asked["detail"]
    office.call("PUT", "/uploads/1/mapping", json=body)
    work(office.store)
    assert statuses(office) == ["no_flight"] * 2
    assert "no longer gives this flight" in office.page("/flights/1")
    assert office.call("GET", "/flights/1/episodes") == []
    assert [each["flights"] for each in office.call("GET", "/overview")] == [0]

    save(office, 1)

    assert [each["no_longer_found"] for each in office.items("/flights")] == [False] * 2
    assert len(office.items("/reviews", flight_id=1)) == 1


def test_a_file_that_an_earlier_release_stored_twice_becomes_one_flight(office):
    office.upload({"a.csv": TABLE})
    save(office, 1, gs="kt")
    office.call("POST", "/flights/1/reviews", json={"verdict": "unsure"})
    with office.store.session.begin() as db:
        db.execute(text("UPDATE uploads SET sha256 = 'other', mapping_id = NULL, signature = NULL"))
    office.upload({"b.csv": vendor_table(1)})
    save(office, 2)
    office.upload({"a again.csv": TABLE})
    assert statuses(office) == ["imported"] * 3
    with office.store.session.begin() as db:
        same = "(SELECT sha256 FROM uploads WHERE id = 3)"
        db.execute(text(f"UPDATE uploads SET sha256 = {same}, reader = NULL WHERE id != 2"))
        schedule_chores(db)
    work_in_order(office)
    assert len(office.items("/flights")) == 2 and len(office.items("/reviews")) == 1


@pytest.mark.parametrize("tail", ["", "N1"])
def test_a_mapping_leaves_no_empty_fleet_behind(office, tail):
    readable = TABLE.replace(b",gs,", b",ground speed (m/s),")
    office.upload({"a.csv": readable}, tail=tail)
    assert fleets(office)[0].startswith("Unknown type")
    mapping = office.call("GET", "/uploads/1/preview")["mapping"]
    for name in ("Vendr", "Vendor"):
        body = {"aircraft_type": name, "mapping": mapping}
        office.call("PUT", "/uploads/1/mapping", json=body, headers=AGREED)
        work(office.store)
        assert fleets(office) == [name] and len(office.items("/aircraft")) == 1


def test_an_emptied_fleet_stays_if_someone_has_put_work_into_it(office):
    office.upload({"a.csv": TABLE})
    save(office, 1, "First")
    office.call("POST", "/fleets/1/indicators", json={})
    save(office, 1, "Second")
    assert fleets(office) == ["First", "Second"]


def test_a_file_that_was_sent_again_and_mapped_otherwise_is_not_brought_back_too(office):
    office.upload({"a.csv": TABLE})
    save(office, 1, gs="kt")
    deletion = office.call("DELETE", "/uploads/1")
    office.upload({"a.csv": TABLE})
    save(office, 2)
    refusal = office.call("POST", f"/deletions/{deletion['id']}/undo", 400)
    assert "uploaded again" in refusal["detail"] and len(office.items("/flights")) == 1


def test_a_file_that_is_brought_back_is_read_with_the_mapping_as_it_is_now(office):
    def speed(flight_id):
        samples = office.call("GET", f"/flights/{flight_id}/samples?parameter=ground_speed")
        return round(max(filter(None, samples["values"])), -1)

    office.upload({"a.csv": TABLE, "b.csv": vendor_table(1)})
    save(office, 1, gs="kt")
    deletion = office.call("DELETE", "/uploads/1")
    save(office, 2)
    office.call("POST", f"/deletions/{deletion['id']}/undo")
    work(office.store)
    assert speed(1) == speed(2)
