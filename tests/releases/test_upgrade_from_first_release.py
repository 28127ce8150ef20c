"""What migration 0009 must carry over from 0.1.0."""

from pathlib import Path

import pytest
from sqlalchemy import select, text

from flightsift.server.analysis.baselines.service import schedule_upgrades
from flightsift.server.archive.fleets.service import find_fleet
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.storage import Store, schema
from flightsift.server.core.storage.database import now
from flightsift.server.operations import backups
from harness.support import Office, train
from tests.releases.unpacking import unpacked
from tests.writing import write_to_every_table

BACKUP = Path(__file__).parent / "0.1.0" / "simulated-backup.zip"
GIVEN_UP = "failed 3 times: MemoryError"


@pytest.fixture
def old_store(settings):
    """The released store on either database, still at its own schema, and with unfinished work."""
    store = Store(settings)
    with unpacked(BACKUP, "0008", store) as (connection, tables):
        for statement in (
            "DELETE FROM measured_flights WHERE flight_id = 1",
            "DELETE FROM sensor_checks WHERE approach_id = 1",
            "DELETE FROM watches WHERE flight_id = 1",
            "DELETE FROM flight_scans WHERE flight_id = 5",
            f"UPDATE flight_scans SET blob_key = NULL, message = 'scanning it {GIVEN_UP}' "
            "WHERE flight_id = 6",
        ):
            connection.execute(text(statement))
        for kind, flight in {"measure": 1, "check": 1, "watch": 1, "scan": 5, "survey": 0}.items():
            job = {"kind": kind, "subject_id": flight, "waiting_key": f"{kind}:{flight}"}
            state = {"priority": 11, "state": "queued", "attempts": 0, "due_at": now()}
            connection.execute(tables["jobs"].insert(), job | state | {"created_at": now()})
    yield store
    store.close()


def stored(store, query):
    with store.engine.connect() as connection:
        return connection.execute(text(query)).all()


@pytest.mark.slow
def test_its_results_are_kept_its_waiting_jobs_run_and_only_outdated_baselines_are_trained_again(
    old_store, brief_training
):
    [(trained,)] = stored(old_store, "SELECT max(id) FROM baselines")
    lasting = [
        f"SELECT id, state, blob_key FROM baselines WHERE id <= {trained}",
        "SELECT id, flight_id, key, active FROM findings WHERE detector != 'events'",
        "SELECT id, summary FROM findings WHERE detector NOT IN ('events', 'lof', 'stc', 'davac')",
        "SELECT id, finding_id, verdict FROM reviews ORDER BY id",
    ]
    before = [sorted(stored(old_store, query)) for query in lasting]
    events = "SELECT id, flight_id, key, active FROM findings WHERE detector = 'events'"
    raised = set(stored(old_store, events))
    scans = "SELECT flight_id, score FROM flight_scans WHERE detector = 'davac' AND flight_id > 6"
    scores = dict(stored(old_store, scans))
    [(watched_s,)] = stored(old_store, "SELECT sum(watched_s) FROM watches")

    schema.migrate(old_store.engine)

    office = Office(old_store)
    assert office.call("GET", "/fleets/1/turbulence")["watched_hours"] == watched_s / 3600 > 0
    trend = office.call("GET", "/aircraft/2/trend")["flights"]
    assert {each["flight_id"]: each["score"] for each in trend}.items() >= scores.items() != set()
    assert office.call("GET", "/approaches/11/sensors")["axes"]
    assert GIVEN_UP in office.call("GET", "/flights/6/scans/stc")["message"]
    assert office.call("GET", "/flights/5/scans/stc")["score"] is None

    with old_store.session.begin() as db:
        schedule_upgrades(db)
    train(old_store)

    again = stored(old_store, f"SELECT detector, state FROM baselines WHERE id > {trained}")
    assert set(again) == {("stc", "ready"), ("davac", "ready")}
    assert office.call("GET", "/flights/5/scans/stc")["score"] is not None
    assert office.call("GET", "/approaches/1/sensors")["axes"]
    done = [e["detector"] for e in office.call("GET", "/flights/1/results") if e["state"] == "done"]
    assert done == ["events", "nadca", "futura"]
    for fleet in office.items("/fleets"):
        office.call("POST", f"/fleets/{fleet['id']}/analysis")
    train(old_store)
    assert [sorted(stored(old_store, query)) for query in lasting] == before
    # Each is told in today's words, and new events have joined them.
    assert set(stored(old_store, events)) >= raised != set()
    # Findings from before triage have been weighed.
    unweighed = "SELECT DISTINCT detector FROM findings WHERE active AND weight IS NULL"
    assert stored(old_store, unweighed) == [("marked",)]
    with old_store.session() as db:
        assert db.scalars(select(Job)).all() == []


def test_a_store_that_it_restored_without_two_counters_is_mended_by_the_upgrade(old_store):
    schema.migrate(old_store.engine)
    write_to_every_table(old_store)


def test_a_renamed_fleet_goes_on_taking_the_files_of_that_name(old_store):
    with old_store.engine.begin() as connection:
        connection.execute(
            text("UPDATE fleets SET name = 'Line', deidentified = true WHERE id = 2")
        )
        connection.execute(text("UPDATE fleets SET name = 'LINE' WHERE id = 1"))
    schema.migrate(old_store.engine)
    with old_store.session() as db:
        assert find_fleet(db, "line", simulated=False).id == 2


def test_a_store_that_it_only_started_takes_a_backup(settings):
    store = Store(settings)
    with schema.changing_schema(store.engine) as connection:
        schema.upgrade(connection, "0008")

    backups.restore(store, BACKUP)

    assert stored(store, "SELECT count(*) FROM flights") == [(10,)]
    store.close()
