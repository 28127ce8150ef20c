"""Set and lift a fleet's protection."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.schemas import FleetOut, ProtectionIn
from flightsift.server.archive.protection import service
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["fleets"])


@router.put("/fleets/{fleet_id}/protection", response_model=FleetOut)
def protect_fleet(fleet_id: PathId, wanted: ProtectionIn, db: Db) -> Any:
    """Set a fleet's de-identification and retention period. A new or shorter period removes nothing
    for 30 days.
    """
    return service.protect(db, get(db, Fleet, fleet_id), wanted)


@router.delete("/fleets/{fleet_id}/protection", response_model=FleetOut)
def lift_protection(fleet_id: PathId, db: Db) -> Any:
    """End a fleet's de-identification, as only a gatekeeper may. Its retention period stays."""
    return service.lift(db, get(db, Fleet, fleet_id))
