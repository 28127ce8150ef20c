"""Preview and save the mapping or the layout of an upload."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from flightsift.formats.arinc717.layout import MAX_BYTES
from flightsift.formats.mapping import Mapping
from flightsift.server.archive.mappings import service
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.mappings.schemas import FleetName, MappingIn, MappingOut, PreviewOut
from flightsift.server.core.schemas import Name, Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PagingQuery, PathId, csv_body, read_body

router = APIRouter(tags=["mappings"])


@router.get("/uploads/{upload_id}/preview")
def get_preview(upload_id: PathId, db: Db, blobs: BlobStore) -> PreviewOut:
    """Return a file's columns, with its fleet's mapping or else a guess."""
    return service.preview(db, blobs, service.mappable(db, upload_id)).described


@router.post("/uploads/{upload_id}/preview")
def try_mapping(upload_id: PathId, mapping: Mapping, db: Db, blobs: BlobStore) -> PreviewOut:
    """Show what a mapping would make of a file. Nothing is saved."""
    return service.preview(db, blobs, service.mappable(db, upload_id), mapping).described


@router.put("/uploads/{upload_id}/mapping", response_model=MappingOut)
def save_mapping(upload_id: PathId, wanted: MappingIn, db: Db, blobs: BlobStore) -> Any:
    """Save a mapping for a fleet. The files that it fits are read again, and their reviews are
    kept.
    """
    upload = service.mappable(db, upload_id)
    return service.save_mapping(db, blobs, upload, wanted)


@router.put("/uploads/{upload_id}/layout", response_model=MappingOut, openapi_extra=csv_body())
async def save_layout(
    upload_id: PathId,
    aircraft_type: Annotated[FleetName, Query()],
    request: Request,
    db: Db,
    name: Name = "layout.csv",
) -> Any:
    """Save a fleet's layout of raw frames, given as the body. With an empty body, the file is read
    with the layout that the fleet has.
    """
    data = await read_body(request, MAX_BYTES)
    upload = await run_in_threadpool(service.mappable, db, upload_id)
    row = await run_in_threadpool(service.save_layout, db, upload, aircraft_type, name, data)
    return await run_in_threadpool(MappingOut.model_validate, row)


@router.get("/mappings", response_model=Page[MappingOut])
def list_mappings(paging: PagingQuery, db: Db) -> Any:
    """List the saved mappings and layouts."""
    return service.list_mappings(db, paging)


@router.get("/mappings/{mapping_id}", response_model=MappingOut)
def get_mapping(mapping_id: PathId, db: Db) -> Any:
    """Return a mapping. Saved to a file, it serves as `--mapping` on the command line."""
    return get(db, StoredMapping, mapping_id)
