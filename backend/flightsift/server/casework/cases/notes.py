"""Add to a case's history. The caller commits."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.casework.cases.models import CaseNote
from flightsift.server.core.changes.merging import is_just_now
from flightsift.server.core.storage.privacy import access_of


def add_comment(db: Session, user_id: int, flight_id: int, text: str) -> None:
    """Add a user's comment to a flight's case, unless it is blank or the user just posted it."""
    if not text:
        return
    comment = {"flight_id": flight_id, "user_id": user_id, "text": text, "is_change": False}
    earlier = db.scalars(select(CaseNote.created_at).filter_by(**comment))
    if not any(map(is_just_now, earlier)):
        db.add(CaseNote(**comment))


def add_change(db: Session, user_id: int, flight_id: int, text: str) -> CaseNote:
    """Add a line to the history of a flight's case, in the given user's name, and return it."""
    db.add(note := CaseNote(flight_id=flight_id, user_id=user_id, text=text, is_change=True))
    return note


def note_change(db: Session, flight_id: int, text: str) -> None:
    """Add a line to a case's history in the signed-in user's name. With no user, do nothing."""
    if user_id := access_of(db).user_id:
        add_change(db, user_id, flight_id, text)
