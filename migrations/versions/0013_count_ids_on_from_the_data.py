"""Give fleets and flights back their id counters, and set every counter from the data

Revision 0006 lost these two on SQLite. A restore into PostgreSQL then left them at 1.
"""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    bind = op.get_bind()
    if bind.dialect.name == "sqlite":
        for name in ("fleets", "flights"):
            counting = {"sqlite_autoincrement": True}
            with op.batch_alter_table(name, recreate="always", table_kwargs=counting):
                pass
        return
    query = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()"
    tables = set(sa.inspect(bind).get_table_names())
    for sequence, last in bind.execute(sa.text(query)).all():
        if (name := sequence.removesuffix("_id_seq")) in tables:
            highest = bind.scalar(sa.select(sa.func.max(sa.table(name, sa.column("id")).c.id)))
            if (highest or 0) > (last or 0):
                bind.execute(sa.select(sa.func.setval(sequence, highest)))
