"""An upload is a file as received. Its bytes are kept whatever its status."""

from datetime import datetime
from pathlib import PurePosixPath

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.storage.database import Row, now
from flightsift.uploads.status import UploadStatus


class Upload(Row):
    """`aircraft_type` and `tail` are the officer's word, used where the file states none.

    `blob_key` is None only for an archive's member that could not be unpacked; its bytes are in
    the archive. `duplicate_of_id` is the upload that first brought the same recording.
    """

    __tablename__ = "uploads"

    batch: Mapped[str] = mapped_column(index=True)
    path: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    sha256: Mapped[str | None] = mapped_column(index=True)
    blob_key: Mapped[str | None]
    status: Mapped[str] = mapped_column(default=UploadStatus.WAITING, index=True)
    message: Mapped[str] = mapped_column(default="")
    aircraft_type: Mapped[str | None]
    tail: Mapped[str | None]
    simulated: Mapped[bool]
    archive_id: Mapped[int | None] = mapped_column(
        ForeignKey("uploads.id", ondelete="CASCADE"), index=True
    )
    duplicate_of_id: Mapped[int | None] = mapped_column(
        ForeignKey("uploads.id", ondelete="SET NULL"), index=True
    )
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name or self.path
