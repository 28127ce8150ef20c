"""List, save and delete a user's sets of traces. Changes commit."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.casework.trace_sets.models import TraceSet
from flightsift.server.casework.trace_sets.schemas import TraceSetIn
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage.database import insert


def list_sets(db: Session, user_id: int) -> list[TraceSet]:
    query = select(TraceSet).where(TraceSet.user_id == user_id)
    return list(db.scalars(query.order_by(TraceSet.name)))


def save_set(db: Session, user_id: int, wanted: TraceSetIn) -> TraceSet:
    """Save a set, replacing the user's own of the same name."""
    own = select(TraceSet.parameters).filter_by(user_id=user_id, name=wanted.name)
    if db.scalar(own) not in (None, wanted.parameters):
        ask_on_pages(db, f"This replaces your set called {wanted.name}.")
    statement = insert(db, TraceSet).values(user_id=user_id, **wanted.model_dump())
    statement = statement.on_conflict_do_update(
        index_elements=["user_id", "name"], set_={"parameters": wanted.parameters}
    )
    row = db.scalars(statement.returning(TraceSet)).one()
    db.commit()
    return row


def delete_set(db: Session, user_id: int, set_id: int) -> None:
    row = db.get(TraceSet, set_id)
    if row is None or row.user_id != user_id:
        raise NotFoundError("You have no such set of traces.")
    db.delete(row)
    db.commit()
