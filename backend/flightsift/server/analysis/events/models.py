"""The tables of measurements and events. Their rows outlive a flight's samples."""

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import LongId, Row


class Measurement(Row):
    """One measured value. `of` and `number` say of which take-off or approach."""

    __tablename__ = "measurements"
    __table_args__ = (Index(None, "key", "flight_id"), Row.__table_args__)

    id: Mapped[int] = mapped_column(LongId, primary_key=True, sort_order=-1)
    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
    of: Mapped[str]
    number: Mapped[int]
    airport: Mapped[str | None]
    runway: Mapped[str | None]
    key: Mapped[str]
    value: Mapped[float]
    at_s: Mapped[float]


class RaisedEvent(Row):
    __tablename__ = "events"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
    measurement_id: Mapped[int] = mapped_column(
        LongId, ForeignKey("measurements.id", ondelete="CASCADE"), index=True
    )
    key: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    severity: Mapped[int]
    summary: Mapped[str]

    flight: Mapped[Flight] = relationship()
    measurement: Mapped[Measurement] = relationship(lazy="joined", innerjoin=True)
