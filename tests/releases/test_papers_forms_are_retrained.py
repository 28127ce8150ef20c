"""Migration 0032 outdates the baselines of the papers' earlier forms, and no others."""

import json
from datetime import datetime

import pytest
import sqlalchemy as sa

from flightsift.server.core.jobs.models import Job
from flightsift.server.core.storage import Store, schema
from flightsift.server.core.storage.database import now
from harness.support import work

# The detector, its settings, the state, and whether the baseline must be trained again.
BASELINES = [
    ("stc", {"form": "default"}, "ready", False),
    ("stc", {"form": "adapted"}, "ready", False),
    ("stc", {"form": "published"}, "ready", True),
    ("davac", {"form": "published"}, "ready", True),
    ("davac", {"form": "published"}, "failed", False),
    ("nadca", {"size": "default"}, "ready", False),
    ("nadca", {"size": "paper"}, "ready", True),
]
PRESENT = {"stc": "2", "davac": "2", "nadca": "1"}


def insert(connection, name, /, **given):
    """Add a row, with an empty value in each other column that needs one."""
    table = sa.Table(name, sa.MetaData(), autoload_with=connection)
    needed = [c for c in table.c if not (c.nullable or c.primary_key or c.server_default)]
    special = {datetime: now, object: list}
    empty = {c.name: special.get(c.type.python_type, c.type.python_type)() for c in needed}
    return connection.execute(table.insert(), empty | given).inserted_primary_key[0]


@pytest.mark.slow
def test_only_trained_baselines_of_a_papers_form_are_outdated_and_trained_again(settings):
    store = Store(settings)
    rows = [
        {"detector": name, "detector_version": PRESENT[name], "settings": chosen, "state": state}
        for name, chosen, state, _ in BASELINES
    ]
    with schema.changing_schema(store.engine) as connection:
        schema.upgrade(connection, "0031")
        fleet = insert(connection, "fleets", name="Rig")
        for version, row in enumerate(rows, start=1):
            insert(connection, "baselines", fleet_id=fleet, version=version, flights=[], **row)
        kept = {"table_name": "baselines", "rows": json.dumps(rows)}
        deletion = insert(connection, "deletions", user_id=insert(connection, "users"))
        insert(connection, "deleted_rows", deletion_id=deletion, **kept)

    schema.migrate(store.engine)

    with store.session() as db:
        live = db.execute(sa.text("SELECT * FROM baselines ORDER BY id")).mappings().all()
        deleted = json.loads(db.scalar(sa.text("SELECT rows FROM deleted_rows")))
        assert [job.key for job in db.scalars(sa.select(Job))] == [f"plan:{fleet}"]
    for found in (live, deleted):
        outdated = [row["detector_version"] != PRESENT[row["detector"]] for row in found]
        assert outdated == [again for *_, again in BASELINES]
    work(store)
    with store.session() as db:
        waiting = sa.text("SELECT detector, settings FROM baselines WHERE state = 'waiting'")
        queued = dict(db.execute(waiting.columns(settings=sa.JSON)).all())
    assert (queued["stc"]["form"], queued["nadca"]["size"]) == ("published", "paper")
    store.close()
