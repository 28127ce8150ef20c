"""A flight's scan by a whole-flight detector."""

from fastapi import APIRouter

from flightsift.server.core.accounts.rules import READERS, Rule, allow
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.shared import service
from flightsift.server.detectors.shared.schemas import Detector, ScanOut

router = APIRouter(tags=["monitoring"])
allow(Rule(READERS), "GET", "~/flights/{}/scans/{}")


@router.get("/flights/{flight_id}/scans/{detector}")
def get_scan(flight_id: PathId, detector: Detector, db: Db, blobs: BlobStore) -> ScanOut:
    """Return a whole-flight detector's level, score and alarms for one flight."""
    return service.describe(db, blobs, flight_id, detector)
