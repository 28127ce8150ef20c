"""Keep flights' outlines and episodes' places for the map, and users' sets of traces"""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.add_column("flights", sa.Column("outline", sa.JSON(), nullable=True))
    op.create_index(
        op.f("ix_flights_aircraft_id_started_at"), "flights", ["aircraft_id", "started_at"]
    )
    for column in "latitude", "longitude":
        op.add_column("episodes", sa.Column(column, sa.Double(), nullable=True))
    op.create_table(
        "trace_sets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("parameters", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"], ["users.id"], name=op.f("fk_trace_sets_user_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_trace_sets")),
        sa.UniqueConstraint("user_id", "name", name=op.f("uq_trace_sets_user_id_name")),
        sqlite_autoincrement=True,
    )
