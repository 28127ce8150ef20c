"""An upload is a file as received. Its bytes are kept even if it cannot be read."""

from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from sqlalchemy import JSON, BigInteger, ForeignKey, false, select
from sqlalchemy.orm import Mapped, Session, mapped_column, object_session, relationship

from flightsift.pipeline.files import UploadStatus
from flightsift.recording.questions import Topic
from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Row, linked_to, now, owned_by
from flightsift.server.core.storage.privacy import WITHHELD, access_of, guarded, is_withheld

# Raw frames have this signature, followed by their words a second.
FRAMES = "arinc717:"


def key_of(topic: str, column: str | None) -> str:
    """Return the key of a file's question: its topic and, for a unit, its column."""
    return f"{topic}:{column}" if topic == Topic.UNIT else topic


class Upload(Row):
    """One file. `aircraft_type` and `tail` are the officer's word, used where it states none.

    `blob_key` is None past its fleet's retention period, for an archive's member that could not be
    unpacked, and for what holds a database. `duplicate_of_id` is the upload that first brought the
    same recording. A file of unknown names has a `signature`, which it shares with the files that
    one mapping fits. `reader` names the format and the versions that last read it.

    `questions` are all that it has left open, and `answers` what was said to them, by `key_of`.
    `left_out` holds the stretches, as a `Copy` has them, of its copies of deleted flights.
    """

    __tablename__ = "uploads"

    batch: Mapped[str] = mapped_column(index=True)
    _path: Mapped[str] = mapped_column("path")
    _size: Mapped[int] = mapped_column("size", BigInteger)
    _sha256: Mapped[str | None] = mapped_column("sha256", index=True)
    blob_key: Mapped[str | None]
    status: Mapped[str] = mapped_column(default=UploadStatus.WAITING, index=True)
    _message: Mapped[str] = mapped_column("message", default="")
    aircraft_type: Mapped[str | None]
    tail: Mapped[str | None]
    simulated: Mapped[bool]
    archive_id: Mapped[int | None] = owned_by("uploads", index=True)
    _duplicate_of_id: Mapped[int | None] = linked_to("uploads", "duplicate_of_id")
    signature: Mapped[str | None] = mapped_column(index=True)
    mapping_id: Mapped[int | None] = linked_to("mappings")
    reader: Mapped[str | None]
    _questions: Mapped[list[dict[str, Any]] | None] = mapped_column(
        "questions", JSON(none_as_null=True)
    )
    unanswered: Mapped[bool] = mapped_column(default=False, server_default=false())
    answers: Mapped[dict[str, str] | None] = mapped_column(JSON(none_as_null=True))
    left_out: Mapped[list[list[float]] | None] = mapped_column(JSON(none_as_null=True))
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    fleet_id: Mapped[int | None] = linked_to("fleets")
    _created_at: Mapped[datetime] = mapped_column("created_at", default=now)

    sender: Mapped[User | None] = relationship()

    path = guarded("path", lambda _: WITHHELD)
    size = guarded("size", lambda _: 0)
    duplicate_of_id = guarded("duplicate_of_id")
    sha256 = guarded("sha256")
    message = guarded("message", lambda _: "")
    created_at = guarded("created_at")
    questions = guarded("questions")

    @property
    def said(self) -> dict[str, str]:
        """The answers that have been given to its questions, by their keys."""
        return self.answers or {}

    @property
    def asked(self) -> list[dict[str, Any]]:
        """Its questions, each with its `key` and any `answer`."""
        keyed = ((key_of(each["topic"], each["column"]), each) for each in self.questions or ())
        return [each | {"key": key, "answer": self.said.get(key)} for key, each in keyed]

    @property
    def withheld(self) -> bool:
        """A file of no fleet, such as an archive, is withheld if any that came with it is."""
        db = object_session(self)
        access = access_of(db)
        if self.fleet_id or db is None or not (access.guarded or not access.unlimited):
            return is_withheld(self, self.fleet_id)
        return any(is_withheld(self, fleet_id) for fleet_id in self._fleets_of_batch(db))

    def _fleets_of_batch(self, db: Session) -> list[int | None]:
        known, key = db.info.setdefault("fleets of batches", {}), (self.batch, self.user_id)
        if key not in known:
            same = Upload.batch == self.batch, Upload.user_id.is_not_distinct_from(self.user_id)
            known[key] = db.scalars(select(Upload.fleet_id).where(*same).distinct()).all()
        return known[key]

    @property
    def sender_fleet_ids(self) -> list[int] | None:
        """The fleets that whoever sent it may import into, or None for every fleet."""
        return self.sender.fleet_ids if self.sender else None

    @property
    def is_frames(self) -> bool:
        return (self.signature or "").startswith(FRAMES)

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name or self.path
