"""Slow down the guessing of passwords, without letting one stranger lock a user out."""

from datetime import timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.server.core.accounts.models import Attempt
from flightsift.server.core.errors import TooManyError
from flightsift.server.core.storage.database import now

WINDOW = timedelta(minutes=15)
MOST_FOR_PAIR = 5
_MOST_FOR_EITHER = 50


def begin(db: Session, name_digest: str, address: str) -> None:
    """Record a sign-in attempt and commit, or refuse the attempt after too many recent failures.

    An attempt is counted before its password is checked, so that simultaneous attempts count too.
    """
    db.execute(delete(Attempt).where(Attempt.at < now() - WINDOW))
    db.add(attempt := Attempt(name_digest=name_digest, address=address))
    db.commit()
    same = Attempt.name_digest == name_digest, Attempt.address == address
    by_name, by_address, by_both = (
        db.scalar(select(func.count()).select_from(Attempt).where(*conditions)) or 0
        for conditions in (same[:1], same[1:], same)
    )
    if by_both > MOST_FOR_PAIR or max(by_name, by_address) > _MOST_FOR_EITHER:
        db.execute(delete(Attempt).where(Attempt.id == attempt.id))
        db.commit()
        minutes = WINDOW.seconds // 60
        raise TooManyError(f"Too many wrong passwords. Try again in {minutes} minutes.")


def succeed(db: Session, name_digest: str, address: str | None = None) -> None:
    """Forget a user name's failed sign-in attempts from one address, or from all addresses."""
    forgotten = delete(Attempt).where(Attempt.name_digest == name_digest)
    db.execute(forgotten if address is None else forgotten.where(Attempt.address == address))
