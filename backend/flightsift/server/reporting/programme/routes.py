"""The programme's health."""

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.schemas import KnownMonth
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.programme import service
from flightsift.server.reporting.programme.schemas import HealthOut

router = APIRouter(tags=["trends"])


@router.get("/fleets/{fleet_id}/programme")
def get_health(fleet_id: PathId, db: Db, month: KnownMonth | None = None) -> HealthOut:
    """Return the health of a fleet's monitoring programme.

    The capture rate and the delays are of one month, by default the latest. Silent aircraft and bad
    parameters are as they stand now.
    """
    return service.health_of(db, get(db, Fleet, fleet_id), month)
