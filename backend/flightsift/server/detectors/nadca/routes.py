"""A landing's sensor check and corrected traces, and an aircraft's record."""

from fastapi import APIRouter, Response

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach
from flightsift.server.core.accounts.rules import READERS, Rule, allow
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, CsvResponse, Db, PathId, csv_download
from flightsift.server.detectors.nadca import service
from flightsift.server.detectors.nadca.schemas import SensorCheckOut, SensorRecordOut

router = APIRouter(tags=["sensors"])
allow(Rule(READERS), "GET", "~/approaches/{}/sensors ~/aircraft/{}/sensors")
allow(Rule(READERS, "download"), "GET", "~/approaches/{}/sensors.csv")


@router.get("/approaches/{approach_id}/sensors")
def get_check(approach_id: PathId, db: Db, blobs: BlobStore) -> SensorCheckOut:
    """Return which of a landing's sensors were checked, and their faults."""
    return service.describe(db, blobs, get(db, Approach, approach_id))


@router.get("/approaches/{approach_id}/sensors.csv", response_class=CsvResponse)
def download_traces(approach_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download a landing's recorded and corrected traces. The recording never changes."""
    approach = get(db, Approach, approach_id)
    name = f"flight-{approach.flight_id}-approach-{approach.number}-corrected"
    content = service.traces_csv(service.load_check(db, blobs, approach)[1])
    return csv_download(content, name, approach.flight.aircraft.fleet.simulated)


@router.get("/aircraft/{aircraft_id}/sensors")
def get_record(aircraft_id: PathId, db: Db) -> list[SensorRecordOut]:
    """List the unrepaired sensors that failed in an aircraft's latest landings."""
    return service.sensor_record(db, get(db, Aircraft, aircraft_id).id)
