"""The tables of cases, tags, notes, saved filters, and the findings that await review."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Base, Row, now, owned_by


class Status(StrEnum):
    OPEN = "open"
    INVESTIGATING = "investigating"
    CLOSED = "closed"


class Case(Row):
    """A flight's status and owner. The row is made when someone first acts on the flight.

    A case under investigation stays in the queue. A closed case returns only with a new finding.
    """

    __tablename__ = "cases"

    flight_id: Mapped[int] = owned_by("flights", unique=True)
    status: Mapped[str] = mapped_column(default=Status.OPEN, index=True)
    assignee_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    closed_at: Mapped[datetime | None]

    assignee: Mapped[User | None] = relationship(lazy="joined")

    def owner_in(self, fleet_id: int) -> str | None:
        """Return the assignee's user name, or None unless the assignee may review the given fleet.

        This is checked on each call, so that no change to a user or a fleet can leave it stale.
        """
        user = self.assignee
        return user.username if user and user.reviews_in({fleet_id}) else None


class Tag(Row):
    __tablename__ = "tags"
    __table_args__ = (UniqueConstraint("flight_id", "name"), Row.__table_args__)

    flight_id: Mapped[int] = owned_by("flights")
    name: Mapped[str] = mapped_column(index=True)


class CaseNote(Row):
    """A comment on a case or, with `is_change`, a line of the case's history.

    Notes are only ever added. A note with no user is a reply from the crew.
    """

    __tablename__ = "case_notes"

    flight_id: Mapped[int] = owned_by("flights", index=True)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    text: Mapped[str]
    is_change: Mapped[bool]
    created_at: Mapped[datetime] = mapped_column(default=now)

    user: Mapped[User | None] = relationship(lazy="joined")

    @property
    def from_crew(self) -> bool:
        return self.user is None

    @property
    def author(self) -> str:
        return self.user.username if self.user else "The crew"


class SavedFilter(Row):
    """A query string of the queue that a user has saved under a name."""

    __tablename__ = "saved_filters"
    __table_args__ = (UniqueConstraint("user_id", "name"), Row.__table_args__)

    user_id: Mapped[int] = owned_by("users")
    name: Mapped[str]
    query: Mapped[str]


class Awaiting(Base):
    """A finding that awaits review, with the columns that lists filter by.

    `casework.upkeep` writes these rows.
    """

    __tablename__ = "awaiting"

    finding_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    flight_id: Mapped[int] = mapped_column(index=True)
    fleet_id: Mapped[int] = owned_by("fleets")
    detector: Mapped[str]
    pattern: Mapped[str | None]
    level: Mapped[str]
    score: Mapped[float]
