"""What the routes of every subject share: the database session, ids, bodies and downloads."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.orm import Session

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.record_imports import MAX_BYTES, FileIn, ImportOut
from flightsift.server.core.schemas import LARGEST_ID, Paging
from flightsift.server.core.storage import Blobs


def _session(request: Request) -> Iterator[Session]:
    with request.app.state.store.session() as db:
        yield db


def _blobs(request: Request) -> Blobs:
    return request.app.state.store.blobs


Db = Annotated[Session, Depends(_session, scope="function")]
BlobStore = Annotated[Blobs, Depends(_blobs)]
PathId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
PagingQuery = Annotated[Paging, Query()]


def file_body(media_type: str) -> dict[str, Any]:
    """Return the `openapi_extra` that documents a body which is one file."""
    schema = {"type": "string", "format": "binary"}
    return {"requestBody": {"content": {media_type: {"schema": schema}}}}


def csv_body() -> dict[str, Any]:
    """Return the `openapi_extra` that documents a CSV body, for a route that uses `read_body`."""
    return file_body("text/csv")


async def read_body(request: Request, limit: int) -> bytes:
    """Read a request's body, stopping once it exceeds `limit` bytes.

    The caller checks the length.
    """
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > limit:
            break
    return bytes(data)


async def import_body(
    request: Request, file: FileIn, store: Callable[[bytes], ImportOut]
) -> ImportOut:
    """Read a file of records from a request's body, and import it with `store` on a thread.

    A file over the size limit is refused.
    """
    if len(data := await read_body(request, MAX_BYTES)) > MAX_BYTES:
        raise FlightsiftError(f"{file.name}: larger than the limit of {MAX_BYTES // 1024**2} MB.")
    return await run_in_threadpool(store, data)


class CsvResponse(Response):
    media_type = "text/csv"


def download(content: str | bytes, name: str, media_type: str, simulated: bool) -> Response:
    """Return a response that the browser saves as a file. `name` must hold no user's text."""
    name = f"simulated-{name}" if simulated else name
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=disposition, media_type=media_type)


def csv_download(content: str, name: str, simulated: bool) -> Response:
    """Return a response that the browser saves as `<name>.csv`. `name` must hold no user's text."""
    return download(content, f"{name}.csv", CsvResponse.media_type, simulated)
