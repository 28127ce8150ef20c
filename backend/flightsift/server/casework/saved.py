"""List, save and delete what a user keeps under a name, such as a filter or a set of traces.

Each of these tables has the columns `user_id` and `name`, which are unique together.
"""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage.database import insert, remove


def list_own(db: Session, table: Any, user_id: int) -> list[Any]:
    """List a user's rows of a table, by name."""
    return list(db.scalars(select(table).filter_by(user_id=user_id).order_by(table.name)))


def save(db: Session, user_id: int, name: str, column: Any, value: Any, noun: str) -> Any:
    """Store a value in a column of the user's row of this name, commit, and return the row.

    A page asks before another value is replaced. `noun` is what that question calls the row.
    """
    key, table, content = {"user_id": user_id, "name": name}, column.class_, {column.key: value}
    if db.scalar(select(column).filter_by(**key)) not in (None, value):
        ask_on_pages(db, f"This replaces your {noun} called {name}.")
    statement = insert(db, table).values(key | content)
    statement = statement.on_conflict_do_update(index_elements=list(key), set_=content)
    row = db.scalars(statement.returning(table)).one()
    db.commit()
    return row


def delete_own(db: Session, table: Any, user_id: int, row_id: int, noun: str) -> None:
    """Delete one of a user's rows, and commit. `noun` is what an error calls the row."""
    row = db.get(table, row_id)
    if row is None or row.user_id != user_id:
        raise NotFoundError(f"You have no such {noun}.")
    remove(db, row)
