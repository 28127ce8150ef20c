"""The table of saved sets of traces."""

from sqlalchemy import JSON, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Row, owned_by


class TraceSet(Row):
    """A user's name for some parameters, each named as in the catalogue or else as in its file."""

    __tablename__ = "trace_sets"
    __table_args__ = (UniqueConstraint("user_id", "name"), Row.__table_args__)

    user_id: Mapped[int] = owned_by("users")
    name: Mapped[str]
    parameters: Mapped[list[str]] = mapped_column(JSON)
