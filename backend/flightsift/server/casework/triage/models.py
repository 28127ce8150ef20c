"""The tables of episodes, of the kinds that a fleet calls normal, and of spot checks."""

from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Base, Row, now, owned_by


class StoredEpisode(Base):
    """An episode, keyed by its leading finding. `casework.upkeep` writes these rows.

    The priority is not stored, since it depends on the fleet's settings: see `rating`. `item` names
    a fault on one aircraft between two repairs, and `repair_id` is the work entry that ended the
    fault. `verdict` is the verdict on the leading finding. An episode that an officer `marked` is
    always queued.
    """

    __tablename__ = "episodes"
    __table_args__ = (
        Index(None, "fleet_id", "kind", "month", "flight_id", "lane"),
        Index(None, "item", "day"),
        Index(None, "awaiting", "weight"),
    )

    finding_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    flight_id: Mapped[int] = mapped_column(index=True)
    fleet_id: Mapped[int] = owned_by("fleets")
    finding_ids: Mapped[list[int]] = mapped_column(JSON)
    size: Mapped[int]
    place: Mapped[int] = mapped_column(server_default="0")  # among its flight's, the worst first
    lane: Mapped[str]
    kind: Mapped[str]
    headline: Mapped[str]
    rarity: Mapped[str]
    item: Mapped[str | None]
    repair_id: Mapped[int | None]
    pattern: Mapped[str | None]
    verdict: Mapped[str | None]
    weight: Mapped[float]
    other_weight: Mapped[float]
    day: Mapped[float]
    month: Mapped[str | None]
    urgent: Mapped[bool]
    marked: Mapped[bool]
    awaiting: Mapped[bool]
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]

    @property
    def fault(self) -> str:
        """The parameter at fault, or "" for an episode that is no fault."""
        return (self.item or "").partition(":")[2]


class NormalKind(Row):
    """An officer's ruling that a kind of episode is normal for a fleet."""

    __tablename__ = "normal_kinds"
    __table_args__ = (UniqueConstraint("fleet_id", "kind"), Row.__table_args__)

    fleet_id: Mapped[int] = owned_by("fleets")
    kind: Mapped[str]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    user: Mapped[User] = relationship(lazy="joined")


class SpotCheck(Row):
    """A routine flight that was drawn at random, and whether it should have been queued."""

    __tablename__ = "spot_checks"

    flight_id: Mapped[int] = owned_by("flights", unique=True)
    missed: Mapped[bool]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
