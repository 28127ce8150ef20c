"""The upload page: the drop zone, and each file's outcome."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.pipeline.files import UploadStatus
from flightsift.server.analysis.results.service import status
from flightsift.server.archive.uploads import service
from flightsift.server.archive.uploads.schemas import UploadFilter
from flightsift.server.core.web import Db
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/upload")
def upload(request: Request, wanted: Annotated[UploadFilter, Query()], db: Db) -> Response:
    """Show the drop zone for files, and the outcome of each upload."""
    work = status(db)  # first, so that a page that says "done" lists no waiting file
    counts = service.count_by_status(db, wanted.batch)
    return render(
        request,
        "archive/upload.html",
        status=work,
        wanted=wanted,
        uploads=service.list_uploads(db, wanted),
        counts={outcome.value: counts[outcome] for outcome in UploadStatus if outcome in counts},
        fleets=[f for f in all_fleets(db) if not f.simulated],
    )
