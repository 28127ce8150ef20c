"""The table of recent requests that had an Idempotency-Key."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, now


class RecentRequest(Base):
    """One request, with its encrypted `answer` once it has succeeded."""

    __tablename__ = "recent_requests"

    digest: Mapped[str] = mapped_column(primary_key=True)
    answer: Mapped[str | None]
    received_at: Mapped[datetime] = mapped_column(default=now, index=True)
