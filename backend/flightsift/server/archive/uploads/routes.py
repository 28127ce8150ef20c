"""Upload files, follow them, and download the originals."""

import uuid
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from flightsift.server.archive.uploads import questions, service, spooling
from flightsift.server.archive.uploads.schemas import AnswerIn, UploadFilter, UploadOut
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs.doorbell import ring
from flightsift.server.core.schemas import Name, Page
from flightsift.server.core.web import BlobStore, Db, PathId

router = APIRouter(prefix="/uploads", tags=["uploads"])

# Declared by hand: FastAPI would spool a declared body to disk before checking the sign-in.
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}
_FORM = {"schema": {"type": "object", "properties": {"files": _FILES}, "required": ["files"]}}
_BODY = {"requestBody": {"required": True, "content": {"multipart/form-data": _FORM}}}


@router.post("", status_code=202, response_model=list[UploadOut], openapi_extra=_BODY)
async def upload_files(
    request: Request,
    session: SignedIn,
    db: Db,
    blobs: BlobStore,
    batch: Name = "",
    aircraft_type: Name = "",
    tail: Name = "",
) -> Any:
    """Keep recorder files or archives, and queue them.

    `batch` groups several requests. `aircraft_type` and `tail` fill in for files that state none.
    """
    delivery = service.Delivery(
        batch or uuid.uuid4().hex, session.user_id, aircraft_type or None, tail or None
    )
    async with spooling.received(request, request.app.state.store.settings.data_dir) as files:
        if not files:
            raise FlightsiftError("Send one or more files in a multipart field named files.")
        uploads = await run_in_threadpool(service.receive, db, blobs, delivery, files)
    await run_in_threadpool(ring, request.app.state.celery)
    return uploads


@router.get("", response_model=Page[UploadOut])
def list_uploads(wanted: Annotated[UploadFilter, Query()], db: Db) -> Any:
    """List uploads, the newest first."""
    return service.list_uploads(db, wanted)


@router.get("/{upload_id}", response_model=UploadOut)
def get_upload(upload_id: PathId, db: Db) -> Any:
    """Return an upload with its status and questions."""
    return service.get_upload(db, upload_id)


@router.put("/{upload_id}/answers", response_model=UploadOut)
def answer_question(upload_id: PathId, wanted: AnswerIn, db: Db) -> Any:
    """Answer one of an upload's `questions`, for that file and those of its batch that ask the
    same.
    """
    return questions.answer(db, service.get_upload(db, upload_id, whole=True), wanted)


@router.get("/{upload_id}/original", response_class=StreamingResponse)
def download_original(upload_id: PathId, db: Db, blobs: BlobStore) -> StreamingResponse:
    """Download a file exactly as it was received."""
    upload = service.downloadable(db, upload_id)
    return StreamingResponse(
        service.original(blobs, upload),
        media_type="application/octet-stream",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(upload.name, '')}"},
    )
