"""List and edit fleets."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.fleets import service
from flightsift.server.archive.fleets.schemas import (
    FleetChange,
    FleetOut,
)
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import Db, PagingQuery, PathId

router = APIRouter(tags=["fleets"])


@router.get("/fleets", response_model=Page[FleetOut])
def list_fleets(paging: PagingQuery, db: Db) -> Any:
    """List fleets, the real ones first."""
    return service.list_fleets(db, paging)


@router.patch("/fleets/{fleet_id}", response_model=FleetOut)
def rename_fleet(fleet_id: PathId, change: FleetChange, db: Db) -> Any:
    """Rename a fleet. Files of its aircraft type still go to it."""
    return service.rename_fleet(db, fleet_id, change)
