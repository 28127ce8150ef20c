"""Give episodes their month, and index what the pages of a large archive look up"""

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"


def upgrade() -> None:
    op.add_column("episodes", sa.Column("month", sa.Text(), nullable=True))
    op.execute("UPDATE episodes SET month = (SELECT month FROM flights WHERE id = flight_id)")
    for table, *columns in (
        ("episodes", "awaiting", "weight"),
        ("episodes", "fleet_id", "kind", "month", "flight_id", "lane"),
        ("flights", "departure"),
        ("findings", "detector"),
    ):
        op.create_index(f"ix_{table}_{'_'.join(columns)}", table, columns)
    op.drop_index("ix_episodes_fleet_id_kind", "episodes")
    for column in ("started_at", "month"):
        op.drop_index(f"ix_flights_{column}", "flights")
        op.create_index(
            f"ix_flights_{column}", "flights", [column], postgresql_ops={column: "NULLS FIRST"}
        )
