"""Measurements, events, and a fleet's limits."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.detectors.events.detector import Profile, Proposal
from flightsift.server.analysis.measurements import limits, service
from flightsift.server.analysis.measurements.schemas import (
    EventOut,
    FlightMeasurementsOut,
    MeasurementFilter,
    MeasurementOut,
    PreviewOut,
    ProfileIn,
    ProfileOut,
    SearchIn,
    SearchOut,
)
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.schemas import Name, Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.events import preview

router = APIRouter(tags=["events"])


@router.get("/events", response_model=Page[EventOut])
def list_events(wanted: Annotated[MeasurementFilter, Query()], db: Db) -> Any:
    return service.list_events(db, wanted)


@router.get("/measurements", response_model=Page[MeasurementOut])
def list_measurements(wanted: Annotated[MeasurementFilter, Query()], db: Db) -> Any:
    return service.list_measurements(db, wanted)


@router.get("/flights/{flight_id}/measurements")
def get_measurements(flight_id: PathId, db: Db) -> FlightMeasurementsOut:
    return service.describe_flight(db, get(db, Flight, flight_id))


@router.get("/fleets/{fleet_id}/profile")
def get_profile(fleet_id: PathId, db: Db, start_from: Name | None = None) -> ProfileOut:
    """The limits in force or, with `start_from`, the starting ones of that aircraft type."""
    return limits.describe_profile(db, get(db, Fleet, fleet_id), start_from)


@router.get("/fleets/{fleet_id}/profile/proposals")
def propose_limits(fleet_id: PathId, db: Db) -> list[Proposal]:
    """Limits from the fleet's own spread. To accept one, put it into the profile."""
    return limits.proposals(db, get(db, Fleet, fleet_id))


@router.post("/fleets/{fleet_id}/search")
def search_flights(fleet_id: PathId, wanted: SearchIn, db: Db, blobs: BlobStore) -> SearchOut:
    """Where this event would be raised, 30 flights at a time. Nothing is saved."""
    return preview.search(db, blobs, get(db, Fleet, fleet_id), wanted)


@router.post("/fleets/{fleet_id}/profile/preview")
def preview_profile(fleet_id: PathId, profile: Profile, db: Db, blobs: BlobStore) -> PreviewOut:
    """What these limits would change on past flights. Nothing is saved."""
    return preview.preview(db, blobs, get(db, Fleet, fleet_id), profile)


@router.put("/fleets/{fleet_id}/profile")
def set_profile(fleet_id: PathId, profile: ProfileIn, db: Db) -> ProfileOut:
    """Past flights are measured again, and their verdicts are kept."""
    return limits.set_profile(db, get(db, Fleet, fleet_id), profile)
