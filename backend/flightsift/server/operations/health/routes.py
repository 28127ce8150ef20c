"""The administrator's view of the deployment."""

from fastapi import APIRouter, Request

from flightsift.server.casework.notifications.service import failing_targets
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.operations.health import readiness, service, survey
from flightsift.server.operations.health.schemas import SystemOut

router = APIRouter(tags=["operations"])


@router.get("/system")
def system(request: Request, db: Db, blobs: BlobStore) -> SystemOut:
    """Return the state of the deployment: its checks, workers, jobs and storage."""
    fields = {
        "checks": readiness.working(request.app.state.store, request.app.state.celery),
        "workers": service.live_workers(db),
        "queue": service.depths(db),
        "troubled": service.troubled(db),
        "failing_targets": failing_targets(db),
        "storage": survey.storage(db, blobs),
    }
    return SystemOut.model_validate(fields)


@router.post("/system/survey", status_code=204)
def survey_storage(db: Db) -> None:
    """Ask a worker to measure the stored files now."""
    jobs.enqueue(db, JobKind.SURVEY, 0)
    db.commit()


@router.post("/jobs/{job_id}/retry", status_code=204)
def retry_job(job_id: PathId, db: Db) -> None:
    """Retry a job that has failed."""
    service.retry(db, job_id)
