"""Read a flight's scan by a whole-flight detector."""

from sqlalchemy.orm import Session

from flightsift.detectors.entry import Detector
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.scan import Scan
from flightsift.pipeline.registry import DETECTORS
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.service import read_model
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.flights.models import PURGED, Flight
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.detectors.shared.schemas import ScanOut


def load_scan(
    db: Session, blobs: Blobs, flight: Flight, detector: Detector
) -> tuple[StoredResult | None, Scan | None, str]:
    """Return a flight's result, its scan, and the scan's notes or the reason that there is none."""
    row = results.find_result(db, flight.id, detector)
    message = PURGED if flight.purged else results.message_of(db, flight, detector, row)
    scan = results.load_evidence(blobs, row, Scan.unpack)
    return row, scan, " ".join(scan.notes) if scan else message


def describe(db: Session, blobs: Blobs, flight_id: int, detector: str) -> ScanOut:
    """Return a flight's scan by one detector for the API, or the reason that there is none."""
    row, scan, message = load_scan(db, blobs, get(db, Flight, flight_id), DETECTORS[detector])
    fields = {"detector": detector, "baseline_id": row and row.baseline_id, "message": message}
    found = {"level": scan.level, "score": scan.score, "episodes": scan.alarms} if scan else {}
    return ScanOut.model_validate(fields | found)


def read_whole_flight(blobs: Blobs, baseline: Baseline) -> WholeFlightBaseline:
    """Return what a ready whole-flight baseline has stored, without loading torch."""
    return WholeFlightBaseline.load(*read_model(blobs, baseline.blob_key or ""))
