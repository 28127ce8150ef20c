"""The audit table. Triggers in the database refuse to change or delete an entry."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Row, now


class AuditEntry(Row):
    """One action. `detail` names things by their ids, never by a day or a file's name."""

    __tablename__ = "audit_entries"

    at: Mapped[datetime] = mapped_column(default=now, index=True)
    username: Mapped[str]
    action: Mapped[str] = mapped_column(index=True)
    detail: Mapped[str]
    address: Mapped[str]
