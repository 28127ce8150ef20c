"""Each flight's latest watch for turbulence, and the encounters in it."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import Row


class Encounter(Row):
    """`lead_s` is how long before it a warning came, if one came in time."""

    __tablename__ = "encounters"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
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
