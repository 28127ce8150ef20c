"""An aircraft's maintenance items and work log."""

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.casework.maintenance import service
from flightsift.server.casework.maintenance.schemas import MaintenanceOut
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["maintenance"])


@router.get("/aircraft/{aircraft_id}/maintenance")
def get_maintenance(aircraft_id: PathId, db: Db) -> MaintenanceOut:
    """Get an aircraft's open faults, its work log, and whether each repair worked."""
    return service.describe(db, get(db, Aircraft, aircraft_id))
