"""Give a de-identified fleet's flights, and what is found in them, ids that tell nothing.

Counted ids would give away the order of flights and, set between those of dated flights, their day.
So a block of ids is taken from the counter once, and a row's place in it is a hash of facts that
are not withheld.
"""

import hashlib
from collections import defaultdict
from typing import Any

from sqlalchemy import Table, event, select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage import counters
from flightsift.server.core.storage.database import Base
from flightsift.server.core.storage.flags import get_flag, set_flag

_BLOCK = 1_000_000
# A block is full enough once a row finds this many places taken.
_TRIES = 10
# The tables whose ids are shown, flights first, and what tells a row from the others of its flight.
_HASHED = {
    "flights": ("start_s", "end_s", "phases"),
    "approaches": ("touchdown_s",),
    "takeoffs": ("lift_off_s",),
    "findings": ("detector", "key"),
    "events": ("key", "episode_s"),
}


@event.listens_for(Session, "before_flush")
def _number_new_rows(db: Session, *_: Any) -> None:
    new = defaultdict(list)
    for row in db.new:
        new[row.__tablename__].append(row)
    for name, facts in _HASHED.items():
        drawn: set[int] = set()
        for row in new[name]:
            flight = row if name == "flights" else row.flight or db.get(Flight, row.flight_id)
            aircraft = db.get(Aircraft, flight.aircraft_id) if flight else None
            if row.id is None and flight and aircraft and aircraft.fleet.deidentified:
                seed = flight.id or aircraft.key, *(str(getattr(row, fact)) for fact in facts)
                row.id = _draw(db, Base.metadata.tables[name], repr(seed), drawn)


def _draw(db: Session, table: Table, seed: str, drawn: set[int]) -> int:
    flag = f"block of ids/{table.name}"
    if first := int(get_flag(db, flag) or 0):
        digests = (hashlib.sha256(f"{seed} {n}".encode()).digest() for n in range(_TRIES))
        places = [first + int.from_bytes(digest) % _BLOCK for digest in digests]
        taken = drawn.union(
            db.connection().scalars(select(table.c.id).where(table.c.id.in_(places)))
        )
        if free := next((place for place in places if place not in taken), None):
            drawn.add(free)
            return free
    set_flag(db, flag, str(counters.reserve(db.connection(), table, _BLOCK)))
    return _draw(db, table, seed, drawn)
