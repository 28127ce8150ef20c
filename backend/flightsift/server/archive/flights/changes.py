"""Note which flights a transaction changes. Code that bypasses the ORM must call `touch`."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import event
from sqlalchemy.orm import Session

_KEY = "touched flights"
_COUNTED = {"approaches", "findings", "reviews", "cases"}


def touch(db: Session, flight_ids: Iterable[int]) -> None:
    db.info.setdefault(_KEY, set()).update(flight_ids)


def take(db: Session) -> list[int]:
    db.flush()
    return sorted(db.info.pop(_KEY, ()))


@event.listens_for(Session, "after_flush")
def _note(db: Session, _context: Any) -> None:
    for row in (*db.new, *db.dirty, *db.deleted):
        if row.__tablename__ == "flights":
            touch(db, [row.id])
        elif row.__tablename__ in _COUNTED:
            touch(db, [row.flight_id])
