"""Tables as lines of JSON, the same from either database and for any revision of the schema."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from sqlalchemy import JSON, Connection, DateTime, MetaData, Table, event, select

from flightsift.server.core.storage.database import UtcDateTime

_AT_ONCE = 1000


def tables_of(connection: Connection) -> list[Table]:
    """Return the tables as the database has them, each after the tables that it refers to."""
    metadata = MetaData()

    @event.listens_for(metadata, "column_reflect")
    def as_the_models_do(_inspector: Any, _table: Table, column: dict[str, Any]) -> None:
        if isinstance(column["type"], DateTime):
            column["type"] = UtcDateTime()
        elif isinstance(column["type"], JSON):
            column["type"] = JSON(none_as_null=column["nullable"])

    metadata.reflect(connection)
    return [table for table in metadata.sorted_tables if table.name != "alembic_version"]


def dump(connection: Connection, table: Table) -> Iterator[bytes]:
    """Yield a table's rows as lines of JSON, in order of primary key."""
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=_AT_ONCE)
    for row in connection.execute(query).mappings():
        yield json.dumps(dict(row), default=datetime.isoformat).encode() + b"\n"


def load(connection: Connection, table: Table, lines: Iterable[bytes]) -> None:
    """Insert dumped rows. A link to a later row of the same table is set last."""
    times = [column.name for column in table.c if isinstance(column.type, UtcDateTime)]
    links = [key.parent.name for key in table.foreign_keys if key.column.table is table]
    rows, later = map(json.loads, lines), []
    while some := list(islice(rows, _AT_ONCE)):
        for row in some:
            row.update({name: datetime.fromisoformat(row[name]) for name in times if row[name]})
            if forward := {name: row[name] for name in links if (row[name] or 0) > row["id"]}:
                later.append(table.update().where(table.c.id == row["id"]).values(forward))
                row.update(dict.fromkeys(forward))
        connection.execute(table.insert(), some)
    for statement in later:
        connection.execute(statement)
