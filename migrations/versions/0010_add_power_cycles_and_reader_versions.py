"""Let an upload hold several recordings, and note which reader read it"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_SEQUENCE = "sqlite_sequence WHERE name = 'recordings'"


def upgrade() -> None:
    op.add_column("uploads", sa.Column("reader", sa.Text(), nullable=True))
    # SQLite copies the table, and would count on from the highest id that is left in it.
    bind = op.get_bind()
    last_id = bind.dialect.name == "sqlite" and bind.scalar(sa.text(f"SELECT seq FROM {_SEQUENCE}"))
    with op.batch_alter_table("recordings", table_kwargs={"sqlite_autoincrement": True}) as table:
        table.drop_constraint("uq_recordings_upload_id", type_="unique")
        table.create_index(table.f("ix_recordings_upload_id"), ["upload_id"])
    if last_id:
        op.execute(f"DELETE FROM {_SEQUENCE}")
        op.execute(f"INSERT INTO sqlite_sequence VALUES ('recordings', {int(last_id)})")
