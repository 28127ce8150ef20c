"""A flight that several uploads hold: every file is kept, and so is every verdict."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import update

from flightsift.segmentation import likeness
from flightsift.server.archive.imports import rereading
from flightsift.server.archive.uploads.models import Upload
from tests.copies import rows_of, scattered, seeded
from tests.samples import garmin_log
from tests.support import AGREED, work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
LOG = garmin_log(["touch_and_go", "landing"], fast_kt=30)
EARLY, LATE = rows_of(LOG, (0, 500)), rows_of(LOG, (500, None))


def judge(office, flight, note):
    given = {"verdict": "confirmed", "note": note, "approach_id": flight["approaches"][-1]["id"]}
    office.call("POST", f"/flights/{flight['id']}/reviews", json=given)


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
    with office.store.session.begin() as db:
        db.execute(update(Upload).values(reader="older"))
        rereading.schedule(db)
    work(office.store)
    kinds = {"early.csv": "touch_and_go", "late.csv": "landing", "whole.csv": "landing"}
    assert verdicts(office) == kinds


def test_a_deleted_flight_does_not_come_back_from_its_other_files(embedded):
    embedded.upload({"early.csv": EARLY, "late.csv": LATE})
    [flight] = embedded.items("/flights")
    embedded.call("DELETE", f"/flights/{flight['id']}", headers=AGREED)
    with embedded.store.session.begin() as db:
        db.execute(update(Upload).values(reader="older"))
        rereading.schedule(db)
    work(embedded.store)
    assert embedded.items("/flights") == []


@pytest.mark.slow
@given(st.data())
@seeded(8)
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
