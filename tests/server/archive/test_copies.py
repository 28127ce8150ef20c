"""A flight that several uploads hold: every file is kept, and so is every verdict."""

from datetime import timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import update

from flightsift.segmentation import likeness
from flightsift.server.archive.imports import rereading
from flightsift.server.archive.uploads.models import Upload
from harness.samples import circuits, garmin_log, garmin_text
from harness.support import AGREED, a_month_on, work
from tests.copies import as_table, engine, rows_of, scattered, seeded
from tests.tables import as_csv

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
LOG = garmin_log(["touch_and_go", "landing"], fast_kt=30)
EARLY, LATE = rows_of(LOG, (0, 500)), rows_of(LOG, (500, None))


def judge(office, flight, note):
    given = {"verdict": "confirmed", "note": note, "approach_id": flight["approaches"][-1]["id"]}
    office.call("POST", f"/flights/{flight['id']}/reviews", json=given)


def read_again(office):
    with office.store.session.begin() as db:
        db.execute(update(Upload).values(reader="older"))
        rereading.schedule(db)
    work(office.store)


def delete(office, path):
    office.call("DELETE", path, headers=AGREED)
    work(office.store)


def day_of(*flights):
    """One table of several flights. Each is given as its seed, its hour, and its tail."""
    tables = [as_table(circuits(["landing"], n)[0], hours, Tail=tail) for n, hours, tail in flights]
    return pd.concat(tables)


def on_a_local_clock(rows):
    return rows.assign(time=rows.time.dt.tz_localize(None) - timedelta(hours=5))


def verdicts(office):
    """Each note, with the kind of the approach that it is on."""
    [flight] = office.items("/flights")
    kinds = {each["id"]: each["kind"] for each in flight["approaches"]}
    assert list(kinds.values()) == ["touch_and_go", "landing"]
    return {each["note"]: kinds.get(each["approach_id"]) for each in office.items("/reviews")}


def test_a_better_copy_takes_the_flight_and_its_verdict(office):
    office.upload({"late.csv": LATE})
    judge(office, before := office.items("/flights")[0], "fast")
    sent = office.upload({"whole.csv": LOG})
    [flight] = office.items("/flights")
    assert (flight["id"], flight["file"]) == (before["id"], "whole.csv")
    assert verdicts(office) == {"fast": "landing"}
    assert [sent[name]["status"] for name in ("late.csv", "whole.csv")] == ["duplicate", "imported"]
    assert "late.csv" in office.page(f"/flights/{flight['id']}?tab=data")
    assert office.client.get(f"/api/v1/uploads/{sent['late.csv']['id']}/original").content == LATE


def test_the_part_between_two_flights_makes_them_one_with_both_verdicts(embedded):
    embedded.upload(
        {
            "a.csv": rows_of(LOG, (0, 410)),
            "c.csv": rows_of(LOG, (560, None)).replace(b'"1A2B3C"', b'""'),
        }
    )
    for flight in embedded.items("/flights"):
        judge(embedded, flight, flight["file"])
    embedded.upload({"b.csv": rows_of(LOG, (400, 570))})
    assert verdicts(embedded) == {"a.csv": "touch_and_go", "c.csv": "landing"}


def test_a_store_that_holds_a_flight_twice_is_mended(office, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(likeness, "offset_s", lambda *_: None)
        office.upload({"early.csv": EARLY, "late.csv": LATE, "whole.csv": LOG})
    for flight in office.items("/flights"):
        judge(office, flight, flight["file"])
    read_again(office)
    kinds = {"early.csv": "touch_and_go", "late.csv": "landing", "whole.csv": "landing"}
    assert verdicts(office) == kinds


def test_a_deleted_flight_does_not_come_back_from_its_other_files(embedded):
    embedded.upload({"early.csv": EARLY, "late.csv": LATE})
    [flight] = embedded.items("/flights")
    embedded.call("DELETE", f"/flights/{flight['id']}", headers=AGREED)
    read_again(embedded)
    assert embedded.items("/flights") == []


def test_deleting_a_flight_spares_the_others_in_a_file_that_holds_a_copy_of_it(office):
    day = on_a_local_clock(day_of((0, 0, "1A2B3C"), (1, 0, "OTHER"), (2, 24 * 2, "1A2B3C")))
    office.upload({"day.csv": as_csv(day)}, aircraft_type="Trainer")
    office.upload({"first.csv": garmin_log(), "last.csv": garmin_log(seed=2)})
    [first] = (each for each in office.items("/flights") if each["file"] == "first.csv")
    assert office.call("GET", f"/flights/{first['id']}/deletion")["files"] == ["first.csv"]
    delete(office, f"/flights/{first['id']}")
    read_again(office)
    assert sorted(each["file"] for each in office.items("/flights")) == ["day.csv", "last.csv"]


def test_a_deleted_part_leaves_the_flight(embedded):
    late = embedded.upload({"early.csv": EARLY, "late.csv": LATE})["late.csv"]
    delete(embedded, f"/uploads/{late['id']}")
    assert [len(each["approaches"]) for each in embedded.items("/flights")] == [1]
    embedded.call("POST", "/deletions/1/undo")
    work(embedded.store)
    assert verdicts(embedded) == {}


def test_a_track_with_no_tail_does_not_make_one_flight_of_a_formation(embedded):
    columns = circuits(["landing"])[0]
    wingman = garmin_text(columns | {"Latitude": columns["Latitude"] + 2e-4}, tail="OTHER")
    embedded.upload({"a.csv": garmin_log(), "b.csv": wingman.encode()})
    for flight in embedded.items("/flights"):
        judge(embedded, flight, flight["file"])
    embedded.upload({"track.csv": as_csv(as_table(columns))})
    files = {each["id"]: each["file"] for each in embedded.items("/flights")}
    assert {each["flight_id"]: each["note"] for each in embedded.items("/reviews")} == files


def test_a_wrong_time_zone_gives_the_flight_back_to_its_copy_with_its_verdict(embedded):
    columns = circuits(["touch_and_go", "landing"], fast_kt=30)[0]
    wide = on_a_local_clock(as_table(columns, Tail="1A2B3C", **engine(columns)))
    embedded.upload({"log.csv": LOG})
    judge(embedded, embedded.items("/flights")[0], "fast")
    sent = embedded.upload({"wide.csv": as_csv(wide)})["wide.csv"]
    for zone, flights in ("UTC", 2), ("local", 1):
        embedded.call("PUT", f"/uploads/{sent['id']}/answers", json={"key": "zone", "answer": zone})
        work(embedded.store)
        assert len(embedded.items("/flights")) == flights
    assert verdicts(embedded) == {"fast": "landing"}


def test_a_file_that_holds_a_copy_of_a_protected_flight_is_protected_and_purged(embedded):
    embedded.upload({"log.csv": garmin_log()})
    embedded.protect(1, deidentified=True, retention_days=30)
    phone = as_csv(day_of((0, 0, ""), (7, 3, "")).drop(columns="Tail"))
    embedded.call("POST", "/uploads", files={"files": ("phone.csv", phone)})
    work(embedded.store)
    keeper = embedded.member("keeper", "gatekeeper")
    assert embedded.client.get("/api/v1/uploads/2/original").status_code == 403
    assert keeper.get("/api/v1/uploads/2/original").content == phone
    a_month_on(embedded.store)
    assert keeper.get("/api/v1/uploads/2/original").is_error


def test_a_copy_that_is_sent_again_after_retention_is_no_new_flight(embedded):
    embedded.upload({"whole.csv": LOG, "late.csv": LATE})
    embedded.protect(1, retention_days=30)
    a_month_on(embedded.store)
    embedded.upload({"again.csv": LATE})
    assert [each["purged"] for each in embedded.items("/flights")] == [True]


@pytest.mark.slow
@given(st.data())
@seeded(4)
def test_any_pieces_in_any_order_end_as_one_flight_with_the_same_findings(offices, drawn):
    def found(office):
        flights = office.items("/flights")
        sentences = sorted(each["finding"]["summary"] for each in office.items("/queue"))
        return [(each["started_at"], len(each["approaches"])) for each in flights], sentences

    with offices() as whole, offices() as office:
        whole.upload({"whole.csv": LOG})
        for name, content in drawn.draw(scattered(LOG, 70, 680)).items():
            office.upload({name: content})
        assert found(office) == found(whole) and found(whole)[1]
