"""The table of turbulence encounters."""

from sqlalchemy.orm import Mapped, relationship

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import Row, owned_by


class Encounter(Row):
    """A stretch of turbulence. `lead_s` is the seconds of warning beforehand, if any."""

    __tablename__ = "encounters"

    flight_id: Mapped[int] = owned_by("flights", index=True)
    start_s: Mapped[float]
    end_s: Mapped[float]
    severity: Mapped[str]
    gust_g: Mapped[float]
    low_g: Mapped[float]
    high_g: Mapped[float]
    altitude_ft: Mapped[float | None]
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    lead_s: Mapped[float | None]

    flight: Mapped[Flight] = relationship(lazy="joined", innerjoin=True)
