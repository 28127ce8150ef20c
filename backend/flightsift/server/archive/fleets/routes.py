"""List and edit fleets and aircraft."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.fleets import service
from flightsift.server.archive.fleets.schemas import (
    AircraftChange,
    AircraftFilter,
    AircraftOut,
    FleetChange,
    FleetOut,
    MethodIn,
    ProtectionIn,
)
from flightsift.server.core.web import Db, Page, PagingQuery, PathId

router = APIRouter(tags=["fleets"])


@router.get("/fleets", response_model=Page[FleetOut])
def list_fleets(paging: PagingQuery, db: Db) -> Any:
    return service.list_fleets(db, paging)


@router.patch("/fleets/{fleet_id}", response_model=FleetOut)
def rename_fleet(fleet_id: PathId, change: FleetChange, db: Db) -> Any:
    return service.rename_fleet(db, fleet_id, change.name)


@router.put("/fleets/{fleet_id}/protection", response_model=FleetOut)
def protect_fleet(fleet_id: PathId, wanted: ProtectionIn, db: Db) -> Any:
    return service.protect(db, fleet_id, wanted)


@router.put("/fleets/{fleet_id}/method", response_model=FleetOut)
def choose_method(fleet_id: PathId, wanted: MethodIn, db: Db) -> Any:
    """Choose how its approaches are compared, and score them again. Verdicts are kept."""
    return service.choose_method(db, fleet_id, wanted.lof_method)


@router.get("/aircraft", response_model=Page[AircraftOut])
def list_aircraft(wanted: Annotated[AircraftFilter, Query()], db: Db) -> Any:
    return service.list_aircraft(db, wanted)


@router.patch("/aircraft/{aircraft_id}", response_model=AircraftOut)
def change_aircraft(aircraft_id: PathId, change: AircraftChange, db: Db) -> Any:
    """Set the registration, or move the aircraft to another fleet, which analyses both again."""
    return service.change_aircraft(db, aircraft_id, change)
