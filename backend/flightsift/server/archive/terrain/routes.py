"""Import, list and remove terrain."""

from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from flightsift.server.archive.squares.service import check_may_change_for_all
from flightsift.server.archive.terrain import lookup, service
from flightsift.server.archive.terrain.schemas import TerrainOut, TileOut
from flightsift.server.core.web import BlobStore, Db, PathId, file_body

router = APIRouter(tags=["terrain"])
FileName = Annotated[
    str, Query(min_length=1, max_length=255, description="An SRTM tile's name gives its place.")
]


@router.post("/terrain", openapi_extra=file_body("application/octet-stream"))
async def import_terrain(
    request: Request, db: Db, blobs: BlobStore, name: FileName = "terrain.tif"
) -> TileOut:
    """Import an SRTM tile or a GeoTIFF. The flights over it are measured again."""
    check_may_change_for_all(db)
    with service.scratch_folder(db) as folder:
        with (file := Path(folder, "received")).open("wb") as sink:
            async for chunk in request.stream():
                sink.write(chunk)
        row = await run_in_threadpool(service.import_tile, db, blobs, name, file)
    return TileOut.model_validate(row)


@router.get("/terrain")
def list_terrain(db: Db) -> TerrainOut:
    """List the stored terrain files, and the SRTM tiles that your flights lack."""
    return lookup.describe_terrain(db)


@router.delete("/terrain/{tile_id}", status_code=204)
def remove_terrain(tile_id: PathId, db: Db, blobs: BlobStore) -> None:
    """Remove a terrain file for good. The flights over it are measured again."""
    service.remove_tile(db, blobs, tile_id)
