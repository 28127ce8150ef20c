"""The counters that give tables their ids: sequences on PostgreSQL, AUTOINCREMENT on SQLite."""

from collections.abc import Iterable

from sqlalchemy import Connection, Table, func, select, text


def last_ids(connection: Connection) -> dict[str, int]:
    """Return, by table name, the highest id that each table has ever given out."""
    if connection.dialect.name == "sqlite":
        query = "SELECT name, seq FROM sqlite_sequence"
    else:
        query = (
            "SELECT left(sequencename, -length('_id_seq')), last_value FROM pg_sequences "
            "WHERE schemaname = current_schema()"
        )
    return {name: last for name, last in connection.execute(text(query)) if last}


def set_last_id(connection: Connection, table: Table, last: int) -> None:
    """Set a table's id counter, so that the next row gets the id `last + 1`."""
    statements = ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"]
    if connection.dialect.name == "sqlite":
        statements = [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :last)",
        ]
    for statement in statements:
        connection.execute(text(statement), {"name": table.name, "last": last})


def catch_up(connection: Connection, tables: Iterable[Table]) -> list[str]:
    """Advance each id counter that is below its table's highest id, and name those tables."""
    numbered = [table for table in tables if "id" in table.c]
    # The rows are read first, since others may be adding some.
    highest = {table: connection.scalar(select(func.max(table.c.id))) or 0 for table in numbered}
    given = last_ids(connection)
    behind = [table for table in numbered if highest[table] > given.get(table.name, 0)]
    for table in behind:
        set_last_id(connection, table, highest[table])
    return [table.name for table in behind]


def reserve(connection: Connection, table: Table, count: int) -> int:
    """Reserve `count` consecutive ids of a table for the caller to assign, and return the first."""
    if connection.dialect.name == "sqlite":
        statements = [
            "INSERT INTO sqlite_sequence SELECT :name, 0 "
            "WHERE :name NOT IN (SELECT name FROM sqlite_sequence)",
            "UPDATE sqlite_sequence SET seq = seq + :count WHERE name = :name RETURNING seq",
        ]
    else:
        sequence = "pg_get_serial_sequence(:name, 'id')"
        statements = [f"SELECT setval({sequence}, nextval({sequence}) + :count)"]
    for statement in statements:
        moved = connection.execute(text(statement), {"name": table.name, "count": count})
    return moved.scalar_one() - count + 1
