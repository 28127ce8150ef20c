"""The tables of the roster, and of requests for a crew's account."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Base, Row, now


class DutyMember(Base):
    __tablename__ = "duty_members"

    duty_id: Mapped[int] = mapped_column(
        ForeignKey("duties.id", ondelete="CASCADE"), primary_key=True
    )
    code: Mapped[str] = mapped_column(primary_key=True, index=True)


class Duty(Row):
    """A leg or a booking on the roster. `source` is the name of the file that it came in.

    Flights are matched to duties when asked, so no match can outlive a correction.
    """

    __tablename__ = "duties"
    __table_args__ = (Index(None, "aircraft_id", "starts_at"), Row.__table_args__)

    aircraft_id: Mapped[int] = mapped_column(ForeignKey("aircraft.id", ondelete="CASCADE"))
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime | None]
    departure: Mapped[str | None]
    arrival: Mapped[str | None]
    source: Mapped[str]

    members: Mapped[list[DutyMember]] = relationship(
        cascade="all, delete-orphan", lazy="selectin", passive_deletes=True
    )

    @property
    def crew(self) -> list[str]:
        return sorted(member.code for member in self.members)


class CrewDecision(Base):
    """A gatekeeper's word on which duty a flight was. With no `duty_id`, it was none of them."""

    __tablename__ = "crew_decisions"

    flight_id: Mapped[int] = mapped_column(
        ForeignKey("flights.id", ondelete="CASCADE"), primary_key=True
    )
    duty_id: Mapped[int | None] = mapped_column(
        ForeignKey("duties.id", ondelete="CASCADE"), index=True
    )

    duty: Mapped[Duty | None] = relationship()


class RequestState(StrEnum):
    ASKED = "asked"
    SENT = "sent"
    ANSWERED = "answered"
    CLOSED = "closed"


class CrewRequest(Row):
    """An officer's question to a flight's crew. A reply becomes a note of the case."""

    __tablename__ = "crew_requests"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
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
    """A link that takes one reply. Whom it was sent to is not kept."""

    __tablename__ = "crew_links"

    token_digest: Mapped[str] = mapped_column(primary_key=True)
    request_id: Mapped[int] = mapped_column(
        ForeignKey("crew_requests.id", ondelete="CASCADE"), index=True
    )
    expires_at: Mapped[datetime]

    request: Mapped[CrewRequest] = relationship()
