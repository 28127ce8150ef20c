"""Have the baselines of the papers' forms trained again, since their networks have changed"""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0032"
down_revision = "0031"

# A fleet may also hold an older baseline of a default form, and then nothing else would plan it.
_PLAN = """
INSERT INTO jobs (kind, subject_id, priority, state, waiting_key, attempts, created_at, due_at)
VALUES ('plan', :fleet, 6, 'queued', :key, 0, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP)
ON CONFLICT (waiting_key) DO NOTHING
"""


def _change(row: Any) -> dict[str, str]:
    """Return a version that no detector has, for a trained baseline of a paper's form."""
    paper = row["settings"].get("form") == "published" or row["settings"].get("size") == "paper"
    version = {"detector_version": f"{row['detector_version']} (earlier form)"}
    return version if paper and row["state"] == "ready" else {}


def upgrade() -> None:
    """Mark those baselines as outdated, in Recently deleted too, and have their fleets planned."""
    bind, names = op.get_bind(), ("id", "fleet_id", "detector_version", "state")
    table = sa.table("baselines", *map(sa.column, names), sa.column("settings", sa.JSON))
    for row in filter(_change, bind.execute(sa.select(table)).mappings().all()):
        bind.execute(table.update().where(table.c.id == row["id"]).values(_change(row)))
        bind.execute(sa.text(_PLAN), {"fleet": row["fleet_id"], "key": f"plan:{row['fleet_id']}"})
    deleted = sa.table("deleted_rows", *map(sa.column, ("id", "table_name", "rows")))
    for chunk in bind.execute(sa.select(deleted).filter_by(table_name="baselines")).all():
        changed = json.dumps([row | _change(row) for row in json.loads(chunk.rows)])
        bind.execute(deleted.update().where(deleted.c.id == chunk.id).values(rows=changed))
