"""Import a newer runway list."""

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from flightsift.server.archive.airports import service
from flightsift.server.core.schemas import Name
from flightsift.server.core.web import BlobStore, Db, csv_body, read_body

router = APIRouter(tags=["airports"])


class RunwaysOut(BaseModel):
    directions: int


@router.put("/runways", openapi_extra=csv_body())
async def import_runways(
    request: Request, db: Db, blobs: BlobStore, name: Name = "runways.csv"
) -> RunwaysOut:
    """Replace the runway list with a runways.csv from OurAirports. Stored flights keep theirs."""
    data = await read_body(request, service.MAX_BYTES)
    count = await run_in_threadpool(service.import_runways, db, blobs, name, data)
    return RunwaysOut(directions=count)
