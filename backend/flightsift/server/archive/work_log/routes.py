"""Keep the work log."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.work_log import service
from flightsift.server.archive.work_log.schemas import RepairIn, WorkFileIn, WorkIn, WorkOut
from flightsift.server.core.record_imports import ImportOut
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId, csv_body, import_body

router = APIRouter(tags=["maintenance"])


@router.post("/aircraft/{aircraft_id}/work-log", status_code=201, response_model=WorkOut)
def add_entry(aircraft_id: PathId, wanted: WorkIn, db: Db) -> Any:
    """Add an entry to an aircraft's work log. A repair takes its system's earlier faults out of the
    queue.
    """
    return service.add_entry(db, get(db, Aircraft, aircraft_id), wanted)


@router.post("/work-log", openapi_extra=csv_body())
async def import_log(request: Request, file: Annotated[WorkFileIn, Query()], db: Db) -> ImportOut:
    """Import a work log from a CSV file or a workbook, for any number of aircraft."""
    return await import_body(request, file, partial(service.import_log, db, file))


@router.patch("/work-log/{entry_id}", response_model=WorkOut)
def set_repair(entry_id: PathId, wanted: RepairIn, db: Db) -> Any:
    """Say which system a work log entry repaired, or that it was no repair."""
    return service.set_repair(db, entry_id, wanted)
