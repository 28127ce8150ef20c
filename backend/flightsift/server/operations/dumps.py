"""Tables as lines of JSON, the same from either database and for any revision of the schema."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from sqlalchemy import JSON, Connection, DateTime, MetaData, Table, event, select, text

from flightsift.server.core.storage.database import UtcDateTime

_AT_ONCE = 1000


def tables_of(connection: Connection) -> list[Table]:
    """Return the tables as the database has them, each after those that it refers to."""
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


def last_ids(connection: Connection) -> dict[str, int]:
    """The highest id that each table ever gave out, which none may give again."""
    if connection.dialect.name == "sqlite":
        query = "SELECT name, seq FROM sqlite_sequence"
    else:
        query = (
            "SELECT left(sequencename, -length('_id_seq')), last_value FROM pg_sequences "
            "WHERE schemaname = current_schema()"
        )
    return {name: last for name, last in connection.execute(text(query)) if last}


def set_last_id(connection: Connection, table: Table, last: int) -> None:
    statements = ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"]
    if connection.dialect.name == "sqlite":
        statements = [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :last)",
        ]
    for statement in statements:
        connection.execute(text(statement), {"name": table.name, "last": last})
