"""The streams table: what a page needs to follow a stream. Samples are not kept."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.storage.database import Row, now, owned_by

_SILENT_AFTER = timedelta(seconds=10)


class Stream(Row):
    """A live stream's latest `readings` and `warnings`.

    `warning` says whether the last warning still stands.
    """

    __tablename__ = "streams"
    # A stream is happening now, so it is hidden from those who may not know a flight's day.
    tells_the_day = True

    fleet_id: Mapped[int] = owned_by("fleets", index=True)
    name: Mapped[str]
    simulated: Mapped[bool]
    threshold: Mapped[float]
    accepted: Mapped[int] = mapped_column(default=0)
    refused: Mapped[int] = mapped_column(default=0)
    readings: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    warnings: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    warning: Mapped[bool] = mapped_column(default=False)
    started_at: Mapped[datetime] = mapped_column(default=now)
    heard_at: Mapped[datetime] = mapped_column(default=now)
    ended_at: Mapped[datetime | None]

    fleet: Mapped[Fleet] = relationship(lazy="joined", innerjoin=True)

    @property
    def state(self) -> str:
        if self.ended_at:
            return "ended"
        return "silent" if now() - self.heard_at > _SILENT_AFTER else "live"
