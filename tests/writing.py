"""Show that a store still takes new rows, as it must after a restore."""

from sqlalchemy import JSON, Boolean, DateTime, String, func, select

from flightsift.server.core.storage.database import now
from flightsift.server.operations.dumps import tables_of
from flightsift.server.operations.verification import verify
from harness.samples import garmin_log
from harness.support import Office


def any_value(column):
    kind = getattr(column.type, "impl", column.type)
    if isinstance(kind, DateTime):
        return now()
    if isinstance(kind, JSON):
        return {}
    return True if isinstance(kind, Boolean) else "1" if isinstance(kind, String) else 1


def write_to_every_table(store):
    """Each new row must get an id past those that are there. None is kept."""
    with store.engine.connect() as connection:
        made = {}
        for table in tables_of(connection):
            row = {c.name: any_value(c) for c in table.c if not c.nullable and c.name != "id"}
            row |= {c.name: 2**30 for c in table.primary_key if row.get(c.name) == 1}
            row |= {
                key.parent.name: made[key.column.table]
                for key in table.foreign_keys
                if not key.parent.nullable
            }
            numbered = "id" in table.c
            highest = numbered and connection.scalar(select(func.max(table.c.id)))
            made[table] = connection.execute(table.insert().values(row)).inserted_primary_key[0]
            assert not numbered or made[table] > (highest or 0), table.name
        connection.rollback()


def go_on_working(store, seed):
    """A new fleet, aircraft, flight, user and review, and then a row in every table."""
    office = Office(store)
    log = garmin_log(seed=seed, tail=f"T{seed}", aircraft_type=f"Type {seed}", fast_kt=95)
    upload = office.upload({f"{seed}.csv": log})[f"{seed}.csv"]
    [flight] = office.items("/flights", upload_id=upload["id"])
    assert flight["aircraft"]["fleet"]["name"] == f"Type {seed}"
    colleague = office.member(f"user {seed}", "analyst", [flight["aircraft"]["fleet"]["id"]])
    review = colleague.post(f"/api/v1/flights/{flight['id']}/reviews", json={"verdict": "unsure"})
    assert review.status_code == 201
    write_to_every_table(store)
    with store.session() as db:
        assert verify(db, store.blobs).problems == []
    return upload
