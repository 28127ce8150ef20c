"""Import a newer runway list."""

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from flightsift.accounts.guards import REQUIRE_ADMINISTRATOR
from flightsift.airports import service
from flightsift.web import BlobStore, Db, Name

router = APIRouter(tags=["airports"])
_CSV_BODY = {"content": {"text/csv": {"schema": {"type": "string", "format": "binary"}}}}


class RunwaysOut(BaseModel):
    directions: int


@router.put(
    "/runways", dependencies=[REQUIRE_ADMINISTRATOR], openapi_extra={"requestBody": _CSV_BODY}
)
async def import_runways(
    request: Request, db: Db, blobs: BlobStore, name: Name = "runways.csv"
) -> RunwaysOut:
    """Replace the runway list with a runways.csv from OurAirports. Stored flights keep theirs."""
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > service.MAX_BYTES:
            break
    count = await run_in_threadpool(service.import_runways, db, blobs, name, bytes(data))
    return RunwaysOut(directions=count)
