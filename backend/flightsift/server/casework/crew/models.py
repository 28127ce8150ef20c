"""The tables of the roster, and of questions to crews."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, Index, false, select
from sqlalchemy.orm import Mapped, aliased, mapped_column, relationship

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Base, Row, now, owned_by


class DutyMember(Base):
    __tablename__ = "duty_members"

    duty_id: Mapped[int] = owned_by("duties", primary_key=True)
    code: Mapped[str] = mapped_column(primary_key=True, index=True)


class Duty(Row):
    """One row of an imported roster: a leg, a booking or, with `cancelled`, a cancellation.

    `source` is the file's name, and `roster` is a number that the rows of one import share. No
    import changes the rows of an earlier import: see `stands`. Flights are matched to duties on
    demand, so no match can outlive a correction.
    """

    __tablename__ = "duties"
    __table_args__ = (Index(None, "aircraft_id", "starts_at"), Row.__table_args__)

    aircraft_id: Mapped[int] = owned_by("aircraft")
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime | None]
    departure: Mapped[str | None]
    arrival: Mapped[str | None]
    source: Mapped[str]
    roster: Mapped[int] = mapped_column(default=0, server_default="0")
    cancelled: Mapped[bool] = mapped_column(default=False, server_default=false())

    members: Mapped[list[DutyMember]] = relationship(
        cascade="all, delete-orphan", lazy="selectin", passive_deletes=True
    )

    @property
    def crew(self) -> list[str]:
        return sorted(member.code for member in self.members)


def stands() -> ColumnElement[bool]:
    """Return the SQL condition that a duty is in force: neither cancelled nor replaced.

    A later row with the same aircraft and start replaces a duty. A cancellation does so only if it
    names nobody, or a member of the duty's crew, because the slot may since have gone to someone
    else.
    """
    later, theirs, own = aliased(Duty), aliased(DutyMember), aliased(DutyMember)
    named = select(theirs.code).where(theirs.duty_id == later.id).correlate(later)
    crew = select(own.code).where(own.duty_id == Duty.id).correlate(Duty)
    replacing = select(later.id).where(
        *(later.aircraft_id == Duty.aircraft_id, later.starts_at == Duty.starts_at),
        later.id > Duty.id,
        ~later.cancelled | ~named.exists() | named.where(theirs.code.in_(crew)).exists(),
    )
    return ~Duty.cancelled & ~replacing.correlate(Duty).exists()


class CrewDecision(Base):
    """A gatekeeper's decision on which duty a flight belongs to. A null `duty_id` means no duty."""

    __tablename__ = "crew_decisions"

    flight_id: Mapped[int] = owned_by("flights", primary_key=True)
    duty_id: Mapped[int | None] = owned_by("duties", index=True)

    duty: Mapped[Duty | None] = relationship()


class RequestState(StrEnum):
    ASKED = "asked"
    SENT = "sent"
    ANSWERED = "answered"
    CLOSED = "closed"


class CrewRequest(Row):
    """An officer's question to a flight's crew. A reply becomes a note of the case."""

    __tablename__ = "crew_requests"

    flight_id: Mapped[int] = owned_by("flights", index=True)
    question: Mapped[str]
    state: Mapped[str] = mapped_column(default=RequestState.ASKED)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    flight: Mapped[Flight] = relationship()
    user: Mapped[User | None] = relationship(lazy="joined")

    @property
    def author(self) -> str | None:
        return self.user.username if self.user else None


class CrewLink(Base):
    """A link through which a crew member can reply once. The recipient is not stored."""

    __tablename__ = "crew_links"

    token_digest: Mapped[str] = mapped_column(primary_key=True)
    request_id: Mapped[int] = owned_by("crew_requests", index=True)
    expires_at: Mapped[datetime]

    request: Mapped[CrewRequest] = relationship()
