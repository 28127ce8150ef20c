"""Workers, the depth of the queue, and failed jobs."""

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.pipeline.files import UploadStatus
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind, JobState, Worker
from flightsift.server.core.storage.database import get, now
from flightsift.server.operations.health.schemas import DepthOut

_MOST_LISTED = 100


def live_workers(db: Session) -> list[Worker]:
    """Return the workers that have reported within the length of a job's lease."""
    query = select(Worker).where(Worker.seen_at > now() - jobs.lease(db))
    return list(db.scalars(query.order_by(Worker.queue, Worker.name)))


def depths(db: Session) -> list[DepthOut]:
    """Return the number of jobs of each kind and state, and when the oldest was created."""
    group, oldest = (Job.kind, Job.state), func.min(Job.created_at).label("oldest")
    query = select(*group, func.count().label("jobs"), oldest).group_by(*group).order_by(*group)
    return [DepthOut.model_validate(row) for row in db.execute(query)]


def troubled(db: Session) -> list[Job]:
    """Return the latest jobs that have had an error, the failed jobs first."""
    query = select(Job).where(Job.error.is_not(None))
    query = query.order_by(Job.state != JobState.FAILED, Job.id.desc())
    return list(db.scalars(query.limit(_MOST_LISTED)))


def retry(db: Session, job_id: int) -> None:
    """Queue a failed job again, and commit."""
    job = get(db, Job, job_id)
    if job.state != JobState.FAILED:
        raise FlightsiftError(f"Job {job_id} has not failed: it is tried again by itself.")
    if job.kind == JobKind.IMPORT and (upload := db.get(Upload, job.subject_id)):
        upload.status, upload.message = UploadStatus.WAITING, ""
    jobs.enqueue(db, JobKind(job.kind), job.subject_id, part=job.part)
    db.execute(delete(Job).where(Job.id == job_id))
    db.commit()
