"""List and edit fleets."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.fleets import service
from flightsift.server.archive.fleets.schemas import (
    FleetChange,
    FleetOut,
    MethodIn,
)
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import Db, PagingQuery, PathId

router = APIRouter(tags=["fleets"])


@router.get("/fleets", response_model=Page[FleetOut])
def list_fleets(paging: PagingQuery, db: Db) -> Any:
    return service.list_fleets(db, paging)


@router.patch("/fleets/{fleet_id}", response_model=FleetOut)
def rename_fleet(fleet_id: PathId, change: FleetChange, db: Db) -> Any:
    return service.rename_fleet(db, fleet_id, change)


@router.put("/fleets/{fleet_id}/method", response_model=FleetOut)
def choose_method(fleet_id: PathId, wanted: MethodIn, db: Db) -> Any:
    """Choose how its approaches are compared, and score them again. Verdicts are kept."""
    return service.choose_method(db, fleet_id, wanted)
