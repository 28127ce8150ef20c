"""Reviews are only ever added. The latest on a subject is its verdict."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Row, now


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    NORMAL = "normal"
    BAD_DATA = "bad_data"
    UNSURE = "unsure"


class Review(Row):
    """A verdict on a finding, on an approach, or, with neither, on the flight.

    One on an approach also answers that approach's unusual-approach finding, whether the flag
    comes before or after it.
    """

    __tablename__ = "reviews"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
    approach_id: Mapped[int | None] = mapped_column(
        ForeignKey("approaches.id", ondelete="CASCADE"), index=True
    )
    finding_id: Mapped[int | None] = mapped_column(
        ForeignKey("findings.id", ondelete="CASCADE"), index=True
    )
    verdict: Mapped[str]
    note: Mapped[str]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    user: Mapped[User] = relationship(lazy="joined")

    @property
    def author(self) -> str:
        return self.user.username
