"""All of this is derived, and `keeping.rebuild` makes it again."""

from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base


def _fleet(**more: Any) -> Any:
    return mapped_column(ForeignKey("fleets.id", ondelete="CASCADE"), **more)


class Tally(Base):
    """How many of `what` a fleet has in one `part` of a division `by`: see `counting`."""

    __tablename__ = "tallies"

    fleet_id: Mapped[int] = _fleet(primary_key=True)
    what: Mapped[str] = mapped_column(primary_key=True)
    by: Mapped[str] = mapped_column(primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int]


class Share(Base):
    """What one flight has added to the tallies. It outlives the flight, to be taken off again."""

    __tablename__ = "tally_shares"

    flight_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    fleet_id: Mapped[int | None] = _fleet(index=True)
    counts: Mapped[dict[str, Any]] = mapped_column(JSON)


class Awaiting(Base):
    """What the queue is ranked by, of each finding that awaits review in an open case."""

    __tablename__ = "awaiting"

    finding_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    flight_id: Mapped[int] = mapped_column(index=True)
    fleet_id: Mapped[int] = _fleet()
    detector: Mapped[str]
    pattern: Mapped[str | None]
    level: Mapped[str]
    score: Mapped[float]
