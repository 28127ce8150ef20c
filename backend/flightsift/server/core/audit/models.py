"""The audit table. Triggers in the database refuse to change or delete an entry."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column, object_session

from flightsift.server.core.audit.sentences import of_old_entry
from flightsift.server.core.storage.database import Row, now


class AuditEntry(Row):
    """One audited action, with a `sentence` for people and the request's `detail` for programs.

    Neither text holds a flight's day or a file's name.
    """

    __tablename__ = "audit_entries"

    at: Mapped[datetime] = mapped_column(default=now, index=True)
    username: Mapped[str]
    action: Mapped[str] = mapped_column(index=True)
    detail: Mapped[str]
    _sentence: Mapped[str | None] = mapped_column("sentence")
    address: Mapped[str]

    @property
    def sentence(self) -> str:
        """The action in words.

        An entry that was stored with no sentence cannot be changed, so its sentence is made on each
        reading.
        """
        db = object_session(self)
        assert db
        return self._sentence or of_old_entry(db, self.action, self.detail)
