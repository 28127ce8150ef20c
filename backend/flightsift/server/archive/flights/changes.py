"""Note which flights a transaction changes, and bring what is derived from them in line.

Code that changes flights without the ORM must call `touch`. The last step of each commit then
locks those flights' rows in `tally_shares`, in order, and calls the KEEPERS. So two commits take
turns on a flight, and never deadlock here.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sqlalchemy import event, select, text
from sqlalchemy.orm import Session

from flightsift.server.core.storage.database import in_batches
from flightsift.server.core.tallies import Share

# Each takes the sorted ids of the changed flights. It must work on the bare connection, which no
# user's fleets confine.
KEEPERS: list[Callable[[Session, Sequence[int]], None]] = []
_KEY = "touched flights"
_COUNTED = {"approaches", "findings", "reviews", "cases"}
# As text, since SQLAlchemy compiles an upsert anew for each use.
_CLAIM = text(
    "INSERT INTO tally_shares (flight_id, counts) VALUES (:i, '{}') ON CONFLICT DO NOTHING"
)


def touch(db: Session, flight_ids: Iterable[int]) -> None:
    """Note that these flights have changed."""
    db.info.setdefault(_KEY, set()).update(flight_ids)


@event.listens_for(Session, "before_commit")
def keep_up(db: Session) -> None:
    """Bring what is derived from the flights that have changed so far in line with them."""
    db.flush()
    flight_ids = sorted(db.info.pop(_KEY, ()))
    for ids in in_batches(flight_ids):
        db.connection().execute(_CLAIM, [{"i": i} for i in ids])
        locked = select(Share.flight_id).where(Share.flight_id.in_(ids)).order_by(Share.flight_id)
        db.connection().execute(locked.with_for_update()).all()
    for keeper in KEEPERS if flight_ids else ():
        keeper(db, flight_ids)


@event.listens_for(Session, "after_flush")
def _note(db: Session, _context: Any) -> None:
    for row in (*db.new, *db.dirty, *db.deleted):
        if row.__tablename__ == "flights":
            touch(db, [row.id])
        elif row.__tablename__ in _COUNTED:
            touch(db, [row.flight_id])
