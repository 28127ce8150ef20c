"""After an upgrade, have the files read again that the present readers may read better."""

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from flightsift.pipeline.files import UploadStatus, current_readers
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind, JobState
from flightsift.server.core.storage import Blobs

_AT_ONCE = 100


def outdated() -> Select[int]:
    """Select the ids of the kept files that were read, or refused, by an older reader."""
    older = or_(Upload.reader.is_(None), Upload.reader.not_in(current_readers()))
    kept = Upload.blob_key.is_not(None), Upload.status != UploadStatus.WAITING
    return select(Upload.id).where(older, *kept).order_by(Upload.id)


def schedule(db: Session) -> None:
    """Ask for the files that an older reader read to be read again, unless that is under way. The
    caller commits.
    """
    under_way = select(Job.id).where(Job.kind == JobKind.REREAD, Job.state != JobState.FAILED)
    if not db.scalar(under_way.limit(1)) and db.scalar(outdated().limit(1)):
        jobs.enqueue(db, JobKind.REREAD, 0)


def reread_some(db: Session, _blobs: Blobs, after_id: int) -> None:
    """Queue the next hundred files that an older reader read, behind the work on new uploads."""
    ids = db.scalars(outdated().where(Upload.id > after_id).limit(_AT_ONCE)).all()
    jobs.enqueue_backlog(db, JobKind.IMPORT, ids)
    if len(ids) == _AT_ONCE:
        jobs.enqueue(db, JobKind.REREAD, ids[-1], behind=JobKind.FOLLOW)
