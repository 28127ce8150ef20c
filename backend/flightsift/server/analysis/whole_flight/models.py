"""Each flight's latest scan by each whole-flight detector, and diagnoses that were asked for."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.detectors import Level
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import Row, now


class FlightScan(Row):
    """With no blob there is no score, and `message` says why.

    `parameter` is the plain name of the one that adds most to the score.
    """

    __tablename__ = "flight_scans"
    __table_args__ = (UniqueConstraint("flight_id", "detector"), Row.__table_args__)

    flight_id: Mapped[int] = mapped_column(ForeignKey("flights.id", ondelete="CASCADE"))
    detector: Mapped[str]
    baseline_id: Mapped[int] = mapped_column(
        ForeignKey("baselines.id", ondelete="CASCADE"), index=True
    )
    level: Mapped[str] = mapped_column(default=Level.UNSCORED)
    score: Mapped[float | None]
    parameter: Mapped[str | None]
    message: Mapped[str] = mapped_column(default="")
    blob_key: Mapped[str | None]
    scanned_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)

    flight: Mapped[Flight] = relationship()
    baseline: Mapped[Baseline] = relationship()


class Diagnosis(Row):
    """It waits until it has a `result`, which is an Alarm, or an `error`."""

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
