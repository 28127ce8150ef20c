"""The administrator's page, and what monitoring systems ask for."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST
from sqlalchemy import select

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications.service import fleets_told_to_nobody, list_targets
from flightsift.server.core.web import BlobStore, Db
from flightsift.server.operations.health import readiness, routes
from flightsift_frontend.rendering import render

router, open_router = APIRouter(), APIRouter()


def _verdict(checks: dict[str, str]) -> Response:
    wrong = "; ".join(state for state in checks.values() if state != readiness.OK)
    return JSONResponse({"status": wrong or readiness.OK}, 503 if wrong else 200)


@open_router.get("/healthz")
def health(request: Request) -> Response:
    """Report whether the web process can reach the database and the file store."""
    return _verdict(readiness.serving(request.app.state.store))


@open_router.get("/readyz")
def ready(request: Request) -> Response:
    """Report whether the database, the file store, the queue and the workers are all working."""
    return _verdict(readiness.working(request.app.state.store, request.app.state.celery))


@router.get("/metrics")
def metrics(request: Request, db: Db, blobs: BlobStore) -> Response:
    """Return the metrics in Prometheus's text format."""
    return Response(request.app.state.metrics.render(db, blobs), media_type=CONTENT_TYPE_LATEST)


@router.get("/system")
def system(request: Request, db: Db, blobs: BlobStore) -> Response:
    """Show the administrator the state of the workers, jobs, storage and notifications."""
    return render(
        request,
        "operations/system.html",
        system=routes.system(request, db, blobs),
        defaults=list_targets(db, None),
        untold=fleets_told_to_nobody(db),
        fleets={fleet.id: fleet.name for fleet in db.scalars(select(Fleet))},
    )
