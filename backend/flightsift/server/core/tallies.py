"""The tallies: counts per fleet, stored for pages to read.

`reporting.tallies` keeps them current.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import JSON, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from flightsift.server.core.storage.database import Base, owned_by

WHOLE = "fleet"
UNKNOWN = "unknown"


class Tally(Base):
    """How many of `what` a fleet has in one `part` of the division `by`, such as one month."""

    __tablename__ = "tallies"

    fleet_id: Mapped[int] = owned_by("fleets", primary_key=True)
    what: Mapped[str] = mapped_column(primary_key=True)
    by: Mapped[str] = mapped_column(primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int]


def place(airport: str | None, runway: str | None = None) -> str:
    """Return the key under which an airport and runway are tallied, such as "KSFO|28L"."""
    return f"{airport or UNKNOWN}|{runway or UNKNOWN}"


def read(db: Session, what: Collection[str], by: str = WHOLE) -> dict[int, Counter[str]]:
    """Sum the stored counts named in `what`, by fleet id and by part of the division `by`.

    For example, the parts of the division by month are the months.
    """
    query = select(Tally.fleet_id, Tally.part, Tally.number)
    query = query.where(Tally.what.in_(what), Tally.by == by, Tally.number != 0)
    found: dict[int, Counter[str]] = defaultdict(Counter)
    for fleet_id, part, number in db.execute(query):
        found[fleet_id][part] += number
    return found


class Share(Base):
    """What one flight has added to the tallies.

    The row outlives its flight, so that the counts can be subtracted again.
    """

    __tablename__ = "tally_shares"

    flight_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    fleet_id: Mapped[int | None] = owned_by("fleets", index=True)
    counts: Mapped[dict[str, Any]] = mapped_column(JSON)
