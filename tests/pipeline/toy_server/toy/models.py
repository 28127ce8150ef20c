from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Row


class TopSpeedRow(Row):
    __tablename__ = "top_speeds"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"))
    knots: Mapped[float]
    faster_flights: Mapped[int | None]
