"""Deletions that can still be undone, and the rows that each took out of the other tables."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.accounts.models import User
from flightsift.server.core.changes import UNDO_WITHIN
from flightsift.server.core.storage.database import Row, now, owned_by


class Kind(StrEnum):
    FILE = "file"
    FLIGHT = "flight"
    AIRCRAFT = "aircraft"
    FLEET = "fleet"
    MERGE = "merge"
    ROSTER = "roster"
    WORK = "work_entry"
    WEATHER = "weather"
    INDICATOR = "indicator"
    ACTION = "action"
    AREA = "area"


class Deletion(Row):
    """A deletion that can be undone. A merge is stored as the deletion of the emptied aircraft.

    It is `protected` if it held de-identified flights. `blobs` are the keys that its rows refer to,
    and `undoing` what it changed in rows that stayed.
    """

    __tablename__ = "deletions"

    kind: Mapped[str]
    subject_id: Mapped[int]
    label: Mapped[str]
    counts: Mapped[dict[str, int]] = mapped_column(JSON)
    fleet_ids: Mapped[list[int]] = mapped_column(JSON)
    protected: Mapped[bool]
    simulated: Mapped[bool]
    blobs: Mapped[list[str]] = mapped_column(JSON, default=list, deferred=True)
    undoing: Mapped[dict[str, Any]] = mapped_column(JSON, default=dict, deferred=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    deleted_at: Mapped[datetime] = mapped_column(default=now)

    user: Mapped[User] = relationship(lazy="joined")

    @property
    def author(self) -> str:
        return self.user.username

    @property
    def undo_until(self) -> datetime:
        return self.deleted_at + UNDO_WITHIN


class DeletedRows(Row):
    """Some rows of one table, as a JSON list.

    A column that is dropped, or added with a default, needs no care. A migration that renames,
    reshapes or fills one must change these too.
    """

    __tablename__ = "deleted_rows"

    deletion_id: Mapped[int] = owned_by("deletions", index=True)
    table_name: Mapped[str]
    rows: Mapped[str]
