"""The tables of measurements and events. Their rows outlive a flight's samples."""

from sqlalchemy import JSON, Index, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.detectors import Lane
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import LongId, Row, owned_by


class Measurement(Row):
    """One measured value. `of` and `number` say of which take-off or approach.

    `doubt` is its uncertainty, if that is large enough to matter against a limit.
    """

    __tablename__ = "measurements"
    __table_args__ = (Index(None, "key", "flight_id"), Row.__table_args__)

    id: Mapped[int] = mapped_column(LongId, primary_key=True, sort_order=-1)
    flight_id: Mapped[int] = owned_by("flights", index=True)
    of: Mapped[str]
    number: Mapped[int]
    airport: Mapped[str | None]
    runway: Mapped[str | None]
    key: Mapped[str]
    value: Mapped[float]
    doubt: Mapped[float | None]
    at_s: Mapped[float]


class RaisedEvent(Row):
    """One occurrence of an event. Of several from one measurement, the `worst` counts in a rate.

    The times and `parameters` are null for a flight that was purged before they were kept.
    """

    __tablename__ = "events"

    flight_id: Mapped[int] = owned_by("flights", index=True)
    measurement_id: Mapped[int] = owned_by("measurements", LongId, index=True)
    key: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    severity: Mapped[int]
    summary: Mapped[str]
    lane: Mapped[str] = mapped_column(default=Lane.SAFETY, server_default=Lane.SAFETY)
    worst: Mapped[bool] = mapped_column(default=True, server_default=true())
    episode_s: Mapped[float | None]
    start_s: Mapped[float | None]
    end_s: Mapped[float | None]
    parameters: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))

    flight: Mapped[Flight] = relationship()
    measurement: Mapped[Measurement] = relationship(lazy="joined", innerjoin=True)

    @property
    def at_s(self) -> float:
        return self.measurement.at_s if self.episode_s is None else self.episode_s
