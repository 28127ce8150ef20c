"""The table of each flight's share in the tallies. `upkeep.rebuild` makes it again."""

from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base


class Share(Base):
    """What one flight has added to the tallies. It outlives the flight, to be taken off again."""

    __tablename__ = "tally_shares"

    flight_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    fleet_id: Mapped[int | None] = mapped_column(
        ForeignKey("fleets.id", ondelete="CASCADE"), index=True
    )
    counts: Mapped[dict[str, Any]] = mapped_column(JSON)
