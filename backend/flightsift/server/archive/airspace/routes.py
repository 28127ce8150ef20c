"""Import OpenAir files, draw the office's own areas, and choose the areas that a fleet watches."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request

from flightsift.server.archive.airspace import choices, drawing, files, lookup
from flightsift.server.archive.airspace.schemas import (
    AirspaceFileOut,
    AreaFilter,
    AreaIn,
    AreaOut,
    NewAreaIn,
    WatchedAreas,
)
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.record_imports import FileIn, ImportOut
from flightsift.server.core.schemas import Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId, file_body, import_body

router = APIRouter(tags=["airspace"])


@router.post("/airspace", openapi_extra=file_body("text/plain"))
async def import_airspace(request: Request, file: Annotated[FileIn, Query()], db: Db) -> ImportOut:
    """Import an OpenAir file, in place of any of that name. The flights that it touches are
    measured again.
    """
    return await import_body(request, file, partial(files.import_file, db, file))


@router.get("/airspace")
def list_airspace_files(db: Db) -> list[AirspaceFileOut]:
    """List the imported OpenAir files."""
    return [AirspaceFileOut.model_validate(each) for each in lookup.list_files(db)]


@router.delete("/airspace/{file_id}", status_code=204)
def remove_airspace_file(file_id: PathId, db: Db) -> None:
    """Remove an OpenAir file's areas for good."""
    files.remove_file(db, file_id)


@router.get("/areas")
def list_areas(wanted: Annotated[AreaFilter, Query()], db: Db) -> Page[AreaOut]:
    """List the areas of airspace. With a `fleet_id`, each says whether that fleet watches it."""
    return Page[AreaOut].model_validate(lookup.list_areas(db, wanted))


@router.post("/areas", status_code=201)
def add_area(wanted: NewAreaIn, db: Db) -> AreaOut:
    """Add an area of the office's own, from its corners or from a centre and a radius."""
    return AreaOut.model_validate(drawing.add_area(db, wanted))


@router.put("/areas/{area_id}")
def change_area(area_id: PathId, wanted: AreaIn, db: Db) -> AreaOut:
    """Change an area of the office's own."""
    return AreaOut.model_validate(drawing.change_area(db, area_id, wanted))


@router.get("/fleets/{fleet_id}/areas")
def get_watched_areas(fleet_id: PathId, db: Db) -> WatchedAreas:
    """Return the areas whose entry is an event for a fleet."""
    return choices.watched_areas(db, get(db, Fleet, fleet_id))


@router.put("/fleets/{fleet_id}/areas")
def choose_areas(fleet_id: PathId, wanted: WatchedAreas, db: Db) -> WatchedAreas:
    """Choose the areas whose entry is an event for a fleet. With `was`, only the differences from
    that list are applied.
    """
    return choices.choose_areas(db, get(db, Fleet, fleet_id), wanted)
