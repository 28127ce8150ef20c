"""The work log's table."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.pipeline.systems import title_of
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Row, owned_by
from flightsift.server.core.storage.privacy import guarded, is_withheld, month_of


class WorkEntry(Row):
    """Work on an aircraft. One that names a `system` is the repair of that.

    Its day is withheld as a flight's is, since it would place the flights around it.
    """

    __tablename__ = "work_entries"

    aircraft_id: Mapped[int] = owned_by("aircraft", index=True)
    _done_at: Mapped[datetime] = mapped_column("done_at")
    text: Mapped[str]
    system: Mapped[str | None]
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))

    aircraft: Mapped[Aircraft] = relationship()
    user: Mapped[User | None] = relationship(lazy="joined")

    done_at = guarded("done_at", month_of)

    @property
    def withheld(self) -> bool:
        return self.aircraft is not None and is_withheld(self, self.aircraft.fleet_id)

    @property
    def author(self) -> str | None:
        return self.user.username if self.user else None

    @property
    def repaired(self) -> str | None:
        return self.system and title_of(self.system)
