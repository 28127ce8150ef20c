"""The latest check of each landing's position sensors. Its traces are in a blob."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.core.storage.database import Row, now


class SensorCheck(Row):
    """With no baseline, the kinematic predictor stood in. With no blob, `error` says why."""

    __tablename__ = "sensor_checks"

    approach_id: Mapped[int] = mapped_column(
        ForeignKey("approaches.id", ondelete="CASCADE"), unique=True
    )
    baseline_id: Mapped[int | None] = mapped_column(
        ForeignKey("baselines.id", ondelete="SET NULL"), index=True
    )
    version: Mapped[str]
    blob_key: Mapped[str | None]
    error: Mapped[str | None]
    checked_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)

    baseline: Mapped[Baseline | None] = relationship()
