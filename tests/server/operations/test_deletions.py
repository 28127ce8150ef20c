"""Deleting, merging and undoing."""

import os
from datetime import timedelta

import pytest
from sqlalchemy import select, update

from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import read_again
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.database import now
from flightsift.server.operations import backups
from flightsift.server.operations.deletions import jobs
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.verification import verify
from flightsift.server.tables import metadata
from harness.samples import garmin_log
from harness.support import Office, a_month_on, train, work, zipped
from tests.writing import write_to_every_table

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
# These record what happened, or are made again with new ids.
MOVING = {"audit_entries", "flags", "jobs", "tallies", "results", "measurements", "events"}


def rows(store):
    with store.engine.connect() as connection:
        found = {t.name: connection.execute(select(t)).all() for t in metadata.sorted_tables}
    kept = {name: sorted(map(repr, some)) for name, some in found.items() if name not in MOVING}
    return kept | {name: len(found[name]) for name in ("results", "measurements", "events")}


def is_sound(office):
    work(office.store)
    assert office.call("GET", "/system")["troubled"] == []
    with office.store.session() as db:
        return verify(db, office.store.blobs).problems == []


def undo(office, deletion, expect=None):
    return office.call("POST", f"/deletions/{deletion['id']}/undo", expect)


def flight_ids(office, **query):
    return sorted(each["id"] for each in office.items("/flights", **query))


def fill(office):
    """Flights 1 and 2 are in one file, and 3 has a copy. These came in an archive, and 4 alone."""
    two, three = garmin_log(["park", "landing"], fast_kt=95), garmin_log(seed=1)
    office.upload({"card.zip": zipped({"two.csv": two, "three.csv": three})})
    office.upload({"copy.csv": three, "other.csv": garmin_log(seed=2, tail="OTHER")})
    action = {"flight_ids": [1, 3], "verdict": "confirmed", "comment": "Kept", "tags": "a"}
    office.call("POST", "/cases", json=action | {"status": "investigating"})


def test_each_deletion_takes_what_it_showed_and_its_undoing_brings_every_row_back(office):
    fill(office)
    office.member("member", "viewer", [1])
    before = rows(office.store)
    for path, left, files in [
        ("/flights/1", [2, 3, 4], []),
        ("/flights/3", [1, 2, 4], ["card.zip/three.csv", "copy.csv"]),
        ("/uploads/1", [4], ["card.zip", "card.zip/two.csv", "card.zip/three.csv", "copy.csv"]),
        ("/aircraft/2", [1, 2, 3], ["other.csv"]),
        ("/fleets/1", [], [each["path"] for each in office.items("/uploads")[::-1]]),
    ]:
        shown = office.call("GET", f"{path}/deletion")
        assert (shown["files"], shown["counts"]["flights"]) == (files, 4 - len(left))
        deletion = office.call("DELETE", path)
        assert deletion["counts"] == shown["counts"] and office.items("/deletions") == [deletion]
        assert (flight_ids(office), len(office.items("/uploads"))) == (left, 5 - len(files))
        assert sum(each["flights"] for each in office.call("GET", "/overview")) == len(left)
        assert is_sound(office)
        undo(office, deletion)
        assert is_sound(office) and rows(office.store) == before, path
        undo(office, deletion, 404)
    assert '"verdicts"' in office.items("/audit", action="deletion")[0]["detail"]
    assert len(office.items("/audit", action="undo")) == 5


def test_a_deleted_flight_stays_deleted_when_its_file_is_read_again(embedded):
    fill(embedded)
    deletion = embedded.call("DELETE", "/flights/1")
    with embedded.store.session.begin() as db:
        read_again(db, db.scalars(select(Upload)).all())
    work(embedded.store)
    assert flight_ids(embedded) == [2, 3, 4]
    assert "1 flight, 1 approach; deleted" in embedded.call("GET", "/uploads/2")["message"]
    rest = embedded.call("DELETE", "/flights/2")
    assert "file has been deleted since" in undo(embedded, deletion, 400)["detail"]
    undo(embedded, rest)
    undo(embedded, deletion)
    assert flight_ids(embedded) == [1, 2, 3, 4] and is_sound(embedded)


def test_a_deleted_file_can_be_sent_again_and_a_fleet_comes_back_beside_its_successor(embedded):
    embedded.upload({"a.csv": garmin_log()})
    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    embedded.call("DELETE", "/fleets/1", 403)
    keeper = embedded.member("keeper", "gatekeeper")
    deletion = keeper.delete("/api/v1/fleets/1").json()
    assert embedded.items("/deletions") == []
    embedded.upload({"a.csv": garmin_log(), "b.csv": garmin_log(seed=1)})
    assert [each["started_at"] for each in embedded.items("/flights")] == [None, None]
    undoing = f"/api/v1/deletions/{deletion['id']}/undo"
    assert "uploaded again" in keeper.post(undoing).json()["detail"]
    assert keeper.delete("/api/v1/uploads/2").is_success and keeper.post(undoing).is_success
    assert [each["name"] for each in embedded.items("/fleets")] == ["Trainer", "Trainer (2)"]
    assert len(flight_ids(embedded)) == 2 and is_sound(embedded)


def test_a_member_of_one_fleet_can_undo_its_deletion_and_sees_no_others(embedded):
    embedded.upload(
        {"a.csv": garmin_log(), "b.csv": garmin_log(seed=1, tail="B", aircraft_type="B")}
    )
    member = embedded.member("member", "analyst", [1])
    other = embedded.call("DELETE", "/flights/2")
    own = member.delete("/api/v1/fleets/1").json()
    assert member.get("/api/v1/deletions").json()["items"] == [own]
    answers = [member.post(f"/api/v1/deletions/{each['id']}/undo") for each in (other, own)]
    assert [answer.status_code for answer in answers] == [404, 204]
    assert member.get("/api/v1/flights").json()["total"] == 1


def test_a_merge_moves_flights_and_future_files_and_can_be_undone(office):
    fill(office)
    office.call("PATCH", "/aircraft/1", json={"registration": "N1"})
    deletion = office.call("DELETE", "/flights/3")
    merge = office.call("POST", "/aircraft/1/merge", json={"into_id": 2})
    undo(office, deletion)
    office.upload({"next.csv": garmin_log(seed=3)})
    assert [(each["id"], each["name"]) for each in office.items("/aircraft")] == [(2, "N1")]
    assert len(flight_ids(office, aircraft_id=2)) == 5 and is_sound(office)
    undo(office, merge)
    office.upload({"last.csv": garmin_log(seed=4)})
    assert [each["name"] for each in office.items("/aircraft")] == ["N1", "OTHER"]
    assert flight_ids(office, aircraft_id=2) == [4] and is_sound(office)
    assert office.items("/reviews", flight_id=1)


@pytest.mark.slow
def test_a_backup_holds_what_can_be_undone(embedded, tmp_path):
    fill(embedded)
    embedded.call("POST", "/fleets/1/baselines", json={"detector": "futura"})
    train(embedded.store)
    deletion = embedded.call("DELETE", "/fleets/1")
    for file in embedded.store.blobs.folder.rglob("*"):
        os.utime(file, (0, 0))
    embedded.call("POST", "/system/survey")
    work(embedded.store)
    assert backups.back_up(embedded.store, tmp_path / "backup.zip") == []
    backups.restore(store := Store(Settings(data_dir=tmp_path / "new")), tmp_path / "backup.zip")
    undo(office := Office(store), deletion)
    assert flight_ids(office) == [1, 2, 3, 4] and is_sound(office)
    write_to_every_table(store)


def test_after_30_days_its_rows_and_files_are_gone_and_no_others(embedded):
    fill(embedded)
    deletion = embedded.call("DELETE", "/flights/3")
    embedded.upload({"again.csv": garmin_log(seed=1)})
    embedded.call("DELETE", "/uploads/2")
    originals = embedded.store.blobs.folder / "originals"
    for file in embedded.store.blobs.folder.rglob("*"):
        os.utime(file, (0, 0))
    for days, kept in ((29, 4), (31, 2)):
        with embedded.store.session.begin() as db:
            db.execute(update(Deletion).values(deleted_at=now() - timedelta(days=days)))
            jobs.schedule(db)
        assert is_sound(embedded) and len(list(originals.glob("*/*"))) == kept
    undo(embedded, deletion, 404)
    assert rows(embedded.store)["deleted_rows"] == []


def test_a_flight_whose_file_passed_retention_meanwhile_comes_back_without_samples(embedded):
    fill(embedded)
    deletion = embedded.call("DELETE", "/flights/1")
    embedded.protect(1, retention_days=9)
    a_month_on(embedded.store)
    undo(embedded, deletion)
    assert "retention period" in embedded.page("/flights/1") and is_sound(embedded)
