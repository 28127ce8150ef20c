"""The indicators table, and the columns that say which rate is meant."""

from sqlalchemy.orm import Mapped, declared_attr, relationship

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.storage.database import Row, owned_by


class WatchedRate(Row):
    """A rate of one fleet, chosen as for a trend."""

    __abstract__ = True

    fleet_id: Mapped[int] = owned_by("fleets", index=True)
    event: Mapped[str | None]
    severity: Mapped[int]
    detector: Mapped[str | None]
    aircraft_id: Mapped[int | None] = owned_by("aircraft")
    airport: Mapped[str | None]

    @declared_attr
    def fleet(cls) -> Mapped[Fleet]:
        return relationship(Fleet, lazy="joined", innerjoin=True)


class Indicator(WatchedRate):
    """A rate that a fleet watches. `target` is the highest rate that it aims for, per 1,000."""

    __tablename__ = "indicators"

    name: Mapped[str]
    target: Mapped[float | None]
