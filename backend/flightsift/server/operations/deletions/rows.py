"""Move rows out of their tables into `deleted_rows`, with all that belong to them, and back.

It follows the foreign keys, so a new table is covered with no change here, and no other query
has to know of deletions.
"""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Table, select
from sqlalchemy.orm import Session

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import UtcDateTime, in_batches, insert
from flightsift.server.operations.deletions.models import DeletedRows
from flightsift.server.tables import metadata

Values = dict[str, Any]

_AT_ONCE = 1000
# Before a table's name in `deleted_rows`: not its rows, but the links that they lost.
_LINKS_OF = "links of "
# These tables are rebuilt from the flights, so their rows are not kept.
_DERIVED = {"tallies", "tally_shares", "awaiting", "episodes"}
# A row of these tables is not restored if a newer row has taken its place.
_REPLACEABLE = {"baselines", "cohorts", "fleet_keys", "aircraft_keys", "weather_reports"}
_REPLACEABLE |= {"crew_decisions"}
# What officers record about an aircraft, apart from its flights.
RECORD_TABLES = ("work_entries", "duties", "indicators", "actions")
# Undoing fails if a row of these tables has lost its parent. Other rows wait for their parents.
_NEEDED = {"aircraft", "recordings", "flights", "weather_reports", "areas", *RECORD_TABLES}


def take_out(db: Session, deletion_id: int, table: Table, ids: Collection[int]) -> None:
    """Move rows, and all rows that belong to them, from their tables into `deleted_rows`.

    The rows are locked first, so that no verdict can slip in between copying and deleting.
    """
    connection, batches = db.connection(), list(in_batches(sorted(ids)))
    for some in batches:
        _copy(db, deletion_id, table, table.c.id.in_(some))
    for some in batches:
        for child, column in _children(table):
            if any(keys_to(child)):
                own = connection.scalars(select(child.c.id).where(column.in_(some))).all()
                take_out(db, deletion_id, child, own)
            else:
                take_out_where(db, deletion_id, child, column.in_(some))
    for some in batches:
        _note_links_to(db, deletion_id, table, some)
        connection.execute(table.delete().where(table.c.id.in_(some)))


def take_out_where(db: Session, deletion_id: int, table: Table, chosen: Any) -> None:
    """Move the rows that meet a condition into `deleted_rows`. No other table may refer to them."""
    _copy(db, deletion_id, table, chosen)
    db.connection().execute(table.delete().where(chosen))


def keys_to(table: Table) -> Iterator[ForeignKey]:
    """Yield the foreign keys that refer to a table, except from itself and from derived tables."""
    others = (t for t in metadata.sorted_tables if t is not table and t.name not in _DERIVED)
    return (key for other in others for key in other.foreign_keys if key.column.table is table)


def _note_links_to(db: Session, deletion_id: int, table: Table, ids: list[int]) -> None:
    """Note the links from other tables that deleting these rows will clear, such as a mapping's."""
    for key in (each for each in keys_to(table) if each.ondelete == "SET NULL"):
        links = select(key.parent.table.c.id, key.parent).where(key.parent.in_(ids))
        found = db.connection().execute(links).mappings().all()
        _keep(db, deletion_id, _LINKS_OF + key.parent.table.name, found)


def _restore_links(db: Session, deletion_id: int, table: Table) -> None:
    """Restore the links that a deletion cleared, in the rows that have no new link since."""
    for link in taken(db, deletion_id, _LINKS_OF + table.name):
        [name] = link.keys() - {"id"}
        [key] = table.c[name].foreign_keys
        back = select(key.column).where(key.column == link[name]).scalar_subquery()
        unset = table.update().where(table.c.id == link["id"], table.c[name].is_(None))
        db.connection().execute(unset.values({name: back}))


def _children(table: Table) -> Iterator[tuple[Table, Any]]:
    """Yield each table whose rows are deleted with this table's, and its referring column."""
    return ((key.parent.table, key.parent) for key in keys_to(table) if key.ondelete == "CASCADE")


def _copy(db: Session, deletion_id: int, table: Table, chosen: Any) -> None:
    found = db.connection().execute(select(table).where(chosen).with_for_update()).mappings().all()
    _keep(db, deletion_id, table.name, found)


def _keep(db: Session, deletion_id: int, name: str, found: Sequence[Mapping[Any, Any]]) -> None:
    for start in range(0, len(found), _AT_ONCE):
        some = list(map(dict, found[start : start + _AT_ONCE]))
        values = {"table_name": name, "rows": json.dumps(some, default=datetime.isoformat)}
        db.execute(insert(db, DeletedRows).values(deletion_id=deletion_id, **values))


def _batches(db: Session, deletion_id: int, table_name: str) -> Iterator[list[Values]]:
    """Yield the rows that a deletion took from one table, some at a time."""
    its = DeletedRows.deletion_id == deletion_id, DeletedRows.table_name == table_name
    for row_id in db.scalars(select(DeletedRows.id).where(*its).order_by(DeletedRows.id)).all():
        yield json.loads(db.scalars(select(DeletedRows.rows).where(DeletedRows.id == row_id)).one())


def taken(db: Session, deletion_id: int, table_name: str) -> Iterator[Values]:
    """Yield each row that a deletion took from one table."""
    return (row for batch in _batches(db, deletion_id, table_name) for row in batch)


def chunks_of(db: Session, table_name: str) -> Iterator[tuple[DeletedRows, list[Values]]]:
    """Yield each stored batch of a table's deleted rows, with the rows decoded."""
    for chunk_id in db.scalars(select(DeletedRows.id).filter_by(table_name=table_name)).all():
        chunk = db.get_one(DeletedRows, chunk_id)
        yield chunk, json.loads(chunk.rows)


def change_taken(
    db: Session, table_name: str, ids: Collection[int], column: str, old: Any, new: Any
) -> None:
    """Change a column from `old` to `new` in the deleted rows that have these ids."""
    wanted = set(ids)
    for chunk, rows in chunks_of(db, table_name) if wanted else ():
        for row in (each for each in rows if each["id"] in wanted and each[column] == old):
            row[column] = new
        chunk.rows = json.dumps(rows)


def put_back(db: Session, deletion_id: int, adapt: Callable[[str, Values], None]) -> None:
    """Insert a deletion's rows again, with their ids.

    `adapt` is first called with each row and its table's name, and may change the row.
    """
    for table in metadata.sorted_tables:
        links = []
        for rows in _batches(db, deletion_id, table.name):
            rows = [_as_stored(table, row) for row in rows]
            for row in rows:
                adapt(table.name, row)
                own = (key.parent.name for key in table.foreign_keys if key.column.table is table)
                links += [(row["id"], name, row[name]) for name in own if row[name]]
            statement = insert(db, table)
            if table.name in _REPLACEABLE:
                statement = statement.on_conflict_do_nothing()
            if rows := _with_parents(db, table, rows):
                db.connection().execute(statement, rows)
        _restore_links(db, deletion_id, table)
        # A link within the table can be to a row that came back later.
        for row_id, name, other in links:
            linked = select(table.c.id).where(table.c.id == other).correlate(None).scalar_subquery()
            relink = table.update().where(table.c.id == row_id).values({name: linked})
            db.connection().execute(relink)


def _as_stored(table: Table, row: Values) -> Values:
    times = {column.name for column in table.c if isinstance(column.type, UtcDateTime)}
    return {
        name: datetime.fromisoformat(value) if value and name in times else value
        for name, value in row.items()
        if name in table.c
    }


def _with_parents(db: Session, table: Table, rows: list[Values]) -> list[Values]:
    """Clear each link to a row that has gone meanwhile, or hold back the row that needs it."""
    for key in table.foreign_keys:
        name, parent = key.parent.name, key.column
        wanted = {row.get(name) for row in rows} - {None}
        gone = wanted - set(db.connection().scalars(select(parent).where(parent.in_(wanted))))
        if key.ondelete == "SET NULL" or parent.table is table:
            rows = [row | {name: None} if row.get(name) in gone else row for row in rows]
        elif gone and table.name in _NEEDED:
            owner = {"fleets": "fleet", "aircraft": "aircraft"}.get(parent.table.name, "file")
            raise FlightsiftError(f"Its {owner} has been deleted since. Bring that back first.")
        elif gone:
            _leave_with_parents(db, table, key, [row for row in rows if row.get(name) in gone])
            rows = [row for row in rows if row.get(name) not in gone]
    return rows


def _leave_with_parents(db: Session, table: Table, key: ForeignKey, rows: list[Values]) -> None:
    """Hand rows over to the deletions that hold their parent rows, to be restored with those."""
    for chunk, parents in chunks_of(db, key.column.table.name):
        ids = {parent["id"] for parent in parents}
        children = [row for row in rows if row[key.parent.name] in ids]
        _keep(db, chunk.deletion_id, table.name, children)
