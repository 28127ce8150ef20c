"""A flight's scans, recovered traces and diagnoses; an aircraft's trend; a fleet's choices."""

from typing import Any

from fastapi import APIRouter, Response

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, CsvResponse, Db, PathId, csv_download
from flightsift.server.detectors.davac import service
from flightsift.server.detectors.davac.models import Diagnosis
from flightsift.server.detectors.davac.schemas import (
    Detector,
    DiagnosisOut,
    MonitoredIn,
    MonitoredOut,
    ScanOut,
    StretchIn,
    TrendOut,
)
from flightsift.server.detectors.stc import monitored

router = APIRouter(tags=["monitoring"])


@router.get("/flights/{flight_id}/scans/{detector}")
def get_scan(flight_id: PathId, detector: Detector, db: Db, blobs: BlobStore) -> ScanOut:
    return service.describe(db, blobs, flight_id, detector)


@router.get("/flights/{flight_id}/recovered.csv", response_class=CsvResponse)
def download_recovered(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Each faulty parameter as recorded and as recovered. The recording is never changed."""
    flight = get(db, Flight, flight_id)
    content = service.recovered_csv(db, blobs, flight)
    return csv_download(content, f"flight-{flight.id}-recovered", flight.aircraft.fleet.simulated)


@router.post("/flights/{flight_id}/diagnoses", status_code=202, response_model=DiagnosisOut)
def request_diagnosis(flight_id: PathId, stretch: StretchIn, db: Db) -> Any:
    """Ask which relationships changed in a stretch. A worker answers within seconds."""
    return service.request_diagnosis(db, flight_id, stretch)


@router.get("/diagnoses/{diagnosis_id}", response_model=DiagnosisOut)
def get_diagnosis(diagnosis_id: PathId, db: Db) -> Any:
    return get(db, Diagnosis, diagnosis_id)


@router.get("/aircraft/{aircraft_id}/trend")
def get_trend(aircraft_id: PathId, db: Db) -> TrendOut:
    return service.trend(db, get(db, Aircraft, aircraft_id).id)


@router.get("/fleets/{fleet_id}/monitored")
def get_monitored(fleet_id: PathId, db: Db) -> MonitoredOut:
    return monitored.monitored(db, fleet_id)


@router.put("/fleets/{fleet_id}/monitored")
def set_monitored(fleet_id: PathId, wanted: MonitoredIn, db: Db) -> MonitoredOut:
    """Choose parameters by key. The fleet's sensor anomaly baselines are trained again."""
    return monitored.set_monitored(db, fleet_id, wanted)


@router.delete("/fleets/{fleet_id}/monitored")
def reset_monitored(fleet_id: PathId, db: Db) -> MonitoredOut:
    return monitored.reset_monitored(db, fleet_id)
