"""Keep each file's questions and answers, each flight's files, and what a flight lacks"""

import sqlalchemy as sa
from alembic import op

revision = "0030"
down_revision = "0029"


def upgrade() -> None:
    for name in ("questions", "answers", "left_out"):
        op.add_column("uploads", sa.Column(name, sa.JSON()))
    op.add_column("recordings", sa.Column("aircraft_type", sa.Text()))
    op.add_column("flights", sa.Column("unchecked", sa.Text()))
    for table, name in (
        ("recordings", "joined"),
        ("flights", "zone_in_doubt"),
        ("uploads", "unanswered"),
    ):
        op.add_column(
            table, sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.create_index("ix_recordings_started_at", "recordings", ["started_at"])
    op.create_index("ix_flights_unchecked", "flights", ["unchecked"])
    op.create_table(
        "copies",
        sa.Column("flight_id", sa.Integer(), nullable=False),
        sa.Column("upload_id", sa.Integer(), nullable=False),
        sa.Column("stretches", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["flight_id"], ["flights.id"], name="fk_copies_flight_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["upload_id"], ["uploads.id"], name="fk_copies_upload_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("flight_id", "upload_id", name="pk_copies"),
    )
    op.create_index("ix_copies_upload_id", "copies", ["upload_id"])
    # The files are read again, but one that is past retention cannot be.
    op.execute(
        "UPDATE flights SET unchecked = 'no take-off or landing could be found' "
        "WHERE CAST(phases AS TEXT) LIKE '%\"unknown\"%'"
    )
