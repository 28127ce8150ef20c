"""What migration 0031 reads from sentences and scores, in live, purged and deleted rows alike."""

import json
from pathlib import Path

import pytest
from sqlalchemy import select

from flightsift.server.core.storage import Store, counters, schema
from flightsift.server.core.storage.database import now
from harness.support import Office
from tests.releases.unpacking import unpacked

BACKUP = Path(__file__).parent / "0.2.0" / "simulated-backup.zip"
RETIRED = "The file was read again, and this approach is no longer found in it."
STALL = {"detector": "events", "key": "flight 1 minute 3/stall", "score": 15, "summary": "Stall."}
SINKING = {"detector": "takeoff", "key": "takeoff 1", "score": 9, "start_s": 900, "end_s": 910}
SINKING |= {"summary": "Slower than peers; meanwhile nose 4° higher."}
SINK_RATE = SINKING | {
    "detector": "events",
    "key": "takeoff 1/sink",
    "score": 3,
    "summary": "Sank.",
}


@pytest.fixture
def upgraded(settings):
    """The store of 0.2.0, with the same three findings on purged flight 1 and on a deleted one."""
    store = Store(settings)
    with unpacked(BACKUP, "0022", store) as (connection, tables):

        def change(name, row_id, **values):
            table = tables[name]
            connection.execute(table.update().where(table.c.id == row_id).values(values))

        chunks = {row.table_name: row for row in connection.execute(select(tables["deleted_rows"]))}
        [flight], [approach], [upload] = (
            json.loads(chunks[name].rows) for name in ("flights", "approaches", "uploads")
        )
        like = dict(connection.execute(select(tables["findings"])).mappings().first())
        like |= {"approach_id": None, "lane": "safety", "weight": 1.5, "active": True}
        like |= {"quantities": ["airspeed"], "start_s": 200, "end_s": 210, "kind": ""}
        found = [
            like | each | {"id": 100 + n} for n, each in enumerate([STALL, SINKING, SINK_RATE] * 2)
        ]
        connection.execute(
            tables["findings"].insert(), [each | {"flight_id": 1} for each in found[:3]]
        )
        taken = json.dumps([each | {"flight_id": flight["id"]} for each in found[3:]], default=str)
        chunk = {"id": 100, "deletion_id": 1, "table_name": "findings", "rows": taken}
        connection.execute(tables["deleted_rows"].insert(), chunk)
        retired = {"summary": RETIRED, "comparable": False}
        retired |= {"touchdown_method": "an estimate from the speed"}
        answered = {"ambiguous_date": True, "day_first": True}
        change("deleted_rows", chunks["approaches"].id, rows=json.dumps([approach | retired]))
        change("deleted_rows", chunks["uploads"].id, rows=json.dumps([upload | answered]))
        change("approaches", 1, **retired)
        change("uploads", 1, **answered)
        change("flights", 1, purged=True)
        change("deletions", 1, deleted_at=now())
        counters.catch_up(connection, list(tables.values()))
    schema.migrate(store.engine)
    yield Office(store), flight["id"], upload["id"]
    store.close()


def test_nothing_that_a_sentence_or_a_score_held_is_lost(upgraded):
    office, deleted_flight, deleted_upload = upgraded
    office.call("POST", "/deletions/1/undo")
    office.call("POST", "/cases", json={"flight_ids": [1], "status": "investigating"})

    for flight_id, upload_id in ((1, 1), (deleted_flight, deleted_upload)):
        stall, sank = office.call("GET", f"/flights/{flight_id}/episodes")[:2]
        assert (stall["priority"], stall["headline"]) == ("urgent", "Stall.")
        assert sank["headline"] == "Sank. Against its peers: nose 4° higher."
        listed = office.items("/queue", flight_id=flight_id, detector="events")
        assert {"stall", "sink"} <= {each["finding"]["event"] for each in listed}
        approach = office.call("GET", f"/flights/{flight_id}")["approaches"][0]
        office.call("GET", f"/approaches/{approach['id']}/sensors", 404)
        assert approach["touchdown_estimated"]
        [question] = office.call("GET", f"/uploads/{upload_id}")["questions"]
        assert (question["key"], question["answer"]) == ("date_order", "dmy")
