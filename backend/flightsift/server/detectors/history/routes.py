"""An aircraft's parameters, flight by flight."""

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.core.accounts.rules import READERS, Rule, allow
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.history import service
from flightsift.server.detectors.history.schemas import HistoryOut

router = APIRouter(tags=["monitoring"])
allow(Rule(READERS), "GET", "~/aircraft/{}/history")


@router.get("/aircraft/{aircraft_id}/history")
def get_history(aircraft_id: PathId, db: Db, blobs: BlobStore) -> HistoryOut:
    """Return an aircraft's parameter offsets on its latest flights, with any steps and drifts."""
    return service.describe(db, blobs, get(db, Aircraft, aircraft_id))
