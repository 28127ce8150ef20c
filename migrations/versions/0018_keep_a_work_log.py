"""Keep a work log"""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.create_table(
        "work_entries",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("aircraft_id", sa.Integer(), nullable=False),
        sa.Column("done_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("system", sa.Text(), nullable=True),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["aircraft_id"],
            ["aircraft.id"],
            name=op.f("fk_work_entries_aircraft_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_work_entries_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_work_entries")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("work_entries", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_work_entries_aircraft_id"), ["aircraft_id"], unique=False
        )

    with op.batch_alter_table("episodes", schema=None) as batch_op:
        batch_op.add_column(sa.Column("repair_id", sa.Integer(), nullable=True))
