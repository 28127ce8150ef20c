"""A flight's recovered traces, and the parameters that a fleet has monitored."""

from fastapi import APIRouter, Response

from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.rules import READERS, STAFF, Rule, allow
from flightsift.server.core.audit.sentences import SENTENCES
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, CsvResponse, Db, PathId, csv_download
from flightsift.server.detectors.stc import monitored
from flightsift.server.detectors.stc.recovered import recovered_csv
from flightsift.server.detectors.stc.schemas import MonitoredIn, MonitoredOut

router = APIRouter(tags=["monitoring"])
allow(Rule(READERS), "GET", "/fleets/{}/monitored ~/fleets/{}/monitored")
allow(Rule(READERS, "download"), "GET", "~/flights/{}/recovered.csv")
allow(Rule(STAFF, "settings"), "PUT DELETE", "~/fleets/{}/monitored")
SENTENCES["PUT /fleets/{}/monitored"] = "Chose the monitored parameters of {0}"
SENTENCES["DELETE /fleets/{}/monitored"] = "Went back to the default monitored parameters of {0}"


@router.get("/flights/{flight_id}/recovered.csv", response_class=CsvResponse)
def download_recovered(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download each faulty parameter as recorded and as recovered. The recording never changes."""
    flight = get(db, Flight, flight_id)
    content = recovered_csv(db, blobs, flight)
    return csv_download(content, f"flight-{flight.id}-recovered", flight.aircraft.fleet.simulated)


@router.get("/fleets/{fleet_id}/monitored")
def get_monitored(fleet_id: PathId, db: Db) -> MonitoredOut:
    """List the parameters that a fleet could monitor, and which of them it does."""
    return monitored.monitored(db, fleet_id)


@router.put("/fleets/{fleet_id}/monitored")
def set_monitored(fleet_id: PathId, wanted: MonitoredIn, db: Db) -> MonitoredOut:
    """Choose parameters by key. The fleet's sensor anomaly baselines are trained again."""
    return monitored.set_monitored(db, fleet_id, wanted)


@router.delete("/fleets/{fleet_id}/monitored")
def reset_monitored(fleet_id: PathId, db: Db) -> MonitoredOut:
    """Go back to the default parameters. The sensor anomaly baselines are trained again."""
    return monitored.reset_monitored(db, fleet_id)
