"""The table of saved sets of traces."""

from sqlalchemy import JSON, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Row, owned_by


class TraceSet(Row):
    """A set of parameters that a user has saved under a name.

    Each parameter has its name in the catalogue or, failing that, its name in the recorded file.
    """

    __tablename__ = "trace_sets"
    __table_args__ = (UniqueConstraint("user_id", "name"), Row.__table_args__)

    user_id: Mapped[int] = owned_by("users")
    name: Mapped[str]
    parameters: Mapped[list[str]] = mapped_column(JSON)
