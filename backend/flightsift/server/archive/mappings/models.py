"""The mappings table: one row for each fleet and set of columns, or size of frame."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, UniqueConstraint, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.storage.database import Row, now, owned_by


class StoredMapping(Row):
    """A mapping for the uploads with this `signature`. `layout` is the table as it was given.

    With a layout and no `content`, names are guessed from the layout's names and units. It `routes`
    files that do not name its fleet only if whoever saved it answers for every fleet.
    """

    __tablename__ = "mappings"
    __table_args__ = (UniqueConstraint("fleet_id", "signature"), Row.__table_args__)

    fleet_id: Mapped[int] = owned_by("fleets")
    signature: Mapped[str] = mapped_column(index=True)
    content: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    layout: Mapped[str | None]
    routes: Mapped[bool] = mapped_column(default=True, server_default=true())
    changed_at: Mapped[datetime] = mapped_column(default=now, onupdate=now)

    fleet: Mapped[Fleet] = relationship(lazy="joined", innerjoin=True)
