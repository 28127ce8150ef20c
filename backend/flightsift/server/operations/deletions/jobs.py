"""The job that removes a deletion for good, once its time for undoing is over."""

from datetime import timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes import UNDO_WITHIN
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import now
from flightsift.server.operations.deletions import rows
from flightsift.server.operations.deletions.extent import among
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.deletions.service import held_for_undoing
from flightsift.server.operations.references import references

# A blob is written before the row that refers to it, so a fresh one may be a new upload's.
_FRESH = timedelta(hours=1)


def schedule(db: Session) -> None:
    """Queue the expiry job if any deletion is too old to undo. The caller commits."""
    if db.scalar(select(Deletion.id).where(Deletion.deleted_at < now() - UNDO_WITHIN).limit(1)):
        jobs.enqueue(db, JobKind.EXPIRE, 0)


def expire(db: Session, blobs: Blobs, _subject: int) -> None:
    """Remove for good the deletions that are too old to undo, with their blobs.

    Blobs go first: if the rows fail to commit, a rerun finishes. An archive that a deleted file
    came in loses its bytes too, since its other files have their own.
    """
    due = db.scalars(select(Deletion).where(Deletion.deleted_at < now() - UNDO_WITHIN)).all()
    ids = [deletion.id for deletion in due]
    archive_ids = {row["archive_id"] for i in ids for row in rows.taken(db, i, "uploads")} - {None}
    archives = {row[0] for row in among(db, select(Upload.blob_key), Upload.id, archive_ids)}
    archives.discard(None)
    needed = {key for each in references(db.connection()) for key in each.blobs}
    needed |= held_for_undoing(db.connection(), but=ids)
    unneeded = {key for deletion in due for key in deletion.blobs} - needed
    unneeded = {key for key in unneeded if blobs.exists(key)}
    if any(blobs.written_at(key) > now() - _FRESH for key in unneeded):
        return
    for key in unneeded | archives:
        blobs.delete(key)
    for key in archives:
        db.execute(update(Upload).where(Upload.blob_key == key).values(blob_key=None))
    for deletion_id in ids:
        db.execute(delete(Deletion).where(Deletion.id == deletion_id))
        audit.expect(db, "", "deletion", f"Removed deletion {deletion_id} for good")
