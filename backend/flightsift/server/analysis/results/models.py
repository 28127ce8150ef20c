"""The results table: one row for each flight and flight detector."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.core.storage.database import Row, linked_to, now, owned_by


class StoredResult(Row):
    """A pipeline Result without its findings, which have a table of their own.

    `evidence` holds blob keys. `details` is the result's report, with each list but its offsets
    and corrections replaced by its length. With an `error`, the detector failed, and findings of
    an earlier run still stand.
    """

    __tablename__ = "results"
    __table_args__ = (UniqueConstraint("flight_id", "detector"), Row.__table_args__)

    flight_id: Mapped[int] = owned_by("flights")
    detector: Mapped[str]
    version: Mapped[str]
    baseline_id: Mapped[int | None] = linked_to("baselines")
    message: Mapped[str]
    error: Mapped[str | None]
    details: Mapped[dict[str, Any]] = mapped_column(JSON)
    evidence: Mapped[dict[str, str]] = mapped_column(JSON)
    examined_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)

    baseline: Mapped[Baseline | None] = relationship()
