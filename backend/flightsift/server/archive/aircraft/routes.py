"""List and edit aircraft."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.aircraft import service
from flightsift.server.archive.fleets.schemas import (
    AircraftChange,
    AircraftFilter,
    AircraftOut,
)
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["fleets"])


@router.get("/aircraft", response_model=Page[AircraftOut])
def list_aircraft(wanted: Annotated[AircraftFilter, Query()], db: Db) -> Any:
    """List aircraft, by fleet and name."""
    return service.list_aircraft(db, wanted)


@router.patch("/aircraft/{aircraft_id}", response_model=AircraftOut)
def change_aircraft(aircraft_id: PathId, change: AircraftChange, db: Db) -> Any:
    """Set the registration, or move the aircraft to another fleet, which analyses both again."""
    return service.change_aircraft(db, aircraft_id, change)
