"""Keep an aircraft's former registrations and its hold on retention, and each file's tail"""

import sqlalchemy as sa
from alembic import op

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("aircraft", sa.Column("former_registrations", sa.JSON(none_as_null=True)))
    op.add_column("aircraft", sa.Column("kept_until", sa.DateTime(timezone=True)))
    op.add_column("recordings", sa.Column("tail", sa.Text()))
    # These were left behind when their aircraft changed fleet.
    for table in ("indicators", "actions"):
        home = f"(SELECT fleet_id FROM aircraft WHERE aircraft.id = {table}.aircraft_id)"
        op.execute(f"UPDATE {table} SET fleet_id = {home} WHERE aircraft_id IS NOT NULL")
