"""Keep rosters and requests to crews"""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"

_SEQUENCE = "sqlite_sequence WHERE name = 'case_notes'"


def upgrade() -> None:
    op.create_table(
        "duties",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("aircraft_id", sa.Integer(), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("departure", sa.Text(), nullable=True),
        sa.Column("arrival", sa.Text(), nullable=True),
        sa.Column("source", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["aircraft_id"], ["aircraft.id"], name=op.f("fk_duties_aircraft_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_duties")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("duties", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_duties_aircraft_id_starts_at"),
            ["aircraft_id", "starts_at"],
            unique=False,
        )

    op.create_table(
        "duty_members",
        sa.Column("duty_id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["duty_id"], ["duties.id"], name=op.f("fk_duty_members_duty_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("duty_id", "code", name=op.f("pk_duty_members")),
    )
    with op.batch_alter_table("duty_members", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_duty_members_code"), ["code"], unique=False)

    op.create_table(
        "crew_decisions",
        sa.Column("flight_id", sa.Integer(), nullable=False),
        sa.Column("duty_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["duty_id"], ["duties.id"], name=op.f("fk_crew_decisions_duty_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["flight_id"],
            ["flights.id"],
            name=op.f("fk_crew_decisions_flight_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("flight_id", name=op.f("pk_crew_decisions")),
    )
    with op.batch_alter_table("crew_decisions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_crew_decisions_duty_id"), ["duty_id"], unique=False)

    op.create_table(
        "crew_requests",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("flight_id", sa.Integer(), nullable=False),
        sa.Column("question", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["flight_id"],
            ["flights.id"],
            name=op.f("fk_crew_requests_flight_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_crew_requests_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_crew_requests")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("crew_requests", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_crew_requests_flight_id"), ["flight_id"], unique=False)

    op.create_table(
        "crew_links",
        sa.Column("token_digest", sa.Text(), nullable=False),
        sa.Column("request_id", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["request_id"],
            ["crew_requests.id"],
            name=op.f("fk_crew_links_request_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("token_digest", name=op.f("pk_crew_links")),
    )
    with op.batch_alter_table("crew_links", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_crew_links_request_id"), ["request_id"], unique=False)

    # SQLite copies the table, and would count on from the highest id that is left in it.
    bind = op.get_bind()
    last_id = bind.dialect.name == "sqlite" and bind.scalar(sa.text(f"SELECT seq FROM {_SEQUENCE}"))
    with op.batch_alter_table("case_notes", table_kwargs={"sqlite_autoincrement": True}) as notes:
        notes.alter_column("user_id", existing_type=sa.INTEGER(), nullable=True)
    if last_id:
        op.execute(f"DELETE FROM {_SEQUENCE}")
        op.execute(f"INSERT INTO sqlite_sequence VALUES ('case_notes', {int(last_id)})")

    with op.batch_alter_table("users", schema=None) as batch_op:
        batch_op.add_column(sa.Column("crew_code", sa.Text(), nullable=True))
