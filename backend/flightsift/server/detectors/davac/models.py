"""The table of diagnoses that officers asked for."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import Row, now


class Diagnosis(Row):
    """The diagnosis of a stretch. It waits until it has a `result` (an Alarm) or an `error`."""

    __tablename__ = "diagnoses"

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"), index=True)
    baseline_id: Mapped[int] = mapped_column(
        ForeignKey("baselines.id", ondelete="CASCADE"), index=True
    )
    start_s: Mapped[float]
    end_s: Mapped[float]
    result: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    error: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)

    flight: Mapped[Flight] = relationship()
    baseline: Mapped[Baseline] = relationship()

    @property
    def waiting(self) -> bool:
        return self.result is None and self.error is None
