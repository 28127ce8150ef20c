"""Read one flight and its samples, and say where it landed."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.flights import service
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.schemas import (
    AirportIn,
    FlightDetail,
    SamplesOut,
)
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId

router = APIRouter(prefix="/flights", tags=["flights"])


@router.get("/{flight_id}", response_model=FlightDetail)
def get_flight(flight_id: PathId, db: Db) -> Any:
    """Return a flight with its phases, approaches, take-offs and data quality."""
    return get(db, Flight, flight_id)


@router.put("/{flight_id}/airport", response_model=FlightDetail)
def set_airport(flight_id: PathId, wanted: AirportIn, db: Db) -> Any:
    """Say where a flight with no position landed. Its approaches join that airport's cohort."""
    return service.set_airport(db, get(db, Flight, flight_id), wanted)


@router.get("/{flight_id}/samples")
def get_samples(flight_id: PathId, parameter: str, db: Db, blobs: BlobStore) -> SamplesOut:
    """Return one parameter's samples at its own rate. Name it as in the file or as in the
    catalogue.
    """
    return service.samples(blobs, get(db, Flight, flight_id), parameter)
