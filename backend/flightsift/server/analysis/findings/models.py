"""The findings table, and the reviews that give officers' verdicts on them."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, ForeignKey, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.detectors import Lane, Nature
from flightsift.pipeline.registry import titles
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Row, now, owned_by


class Finding(Row):
    """A stored finding.

    It keeps its id through re-analysis, and if unflagged stops being `active`.
    """

    __tablename__ = "findings"
    __table_args__ = (UniqueConstraint("flight_id", "detector", "key"), Row.__table_args__)

    flight_id: Mapped[int] = owned_by("flights")
    approach_id: Mapped[int | None] = owned_by("approaches", index=True)
    detector: Mapped[str] = mapped_column(index=True)
    key: Mapped[str]
    active: Mapped[bool] = mapped_column(index=True)
    level: Mapped[str]
    score: Mapped[float]
    start_s: Mapped[float]
    end_s: Mapped[float]
    parameters: Mapped[list[str]] = mapped_column(JSON)
    summary: Mapped[str]
    # What findings that are alike have in common: the detector, and the event or main parameter.
    pattern: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    lane: Mapped[str] = mapped_column(default=Lane.SAFETY, server_default=Lane.SAFETY)
    weight: Mapped[float | None]
    quantities: Mapped[list[str]] = mapped_column(JSON, default=list, server_default="[]")
    kind: Mapped[str] = mapped_column(default="", server_default="")
    rarity: Mapped[str] = mapped_column(default="", server_default="")
    sequel: Mapped[str] = mapped_column(default="", server_default="")
    event: Mapped[str | None]
    nature: Mapped[str] = mapped_column(default=Nature.EVENT, server_default=Nature.EVENT)
    urgent: Mapped[bool] = mapped_column(default=False, server_default=false())

    flight: Mapped[Flight] = relationship()
    approach: Mapped[Approach | None] = relationship()

    @property
    def subject(self) -> str:
        """The sensor or event that the finding is about, from its key, or ""."""
        return self.key.partition("/")[2]

    @property
    def title(self) -> str:
        return titles().get(self.detector, self.detector)


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    NORMAL = "normal"
    BAD_DATA = "bad_data"
    UNSURE = "unsure"


DISMISSED = (Verdict.NORMAL, Verdict.BAD_DATA)


class Review(Row):
    """A verdict on a finding, an approach or the flight. Reviews are only added; the latest stands.

    One on an approach also answers that approach's unusual-approach finding, whether the flag
    comes before or after it.
    """

    __tablename__ = "reviews"

    flight_id: Mapped[int] = owned_by("flights", index=True)
    approach_id: Mapped[int | None] = owned_by("approaches", index=True)
    finding_id: Mapped[int | None] = owned_by("findings", index=True)
    verdict: Mapped[str]
    note: Mapped[str]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    user: Mapped[User] = relationship(lazy="joined")

    @property
    def author(self) -> str:
        return self.user.username
