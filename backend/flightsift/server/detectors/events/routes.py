"""A flight's events, and trials of limits on past flights."""

from fastapi import APIRouter

from flightsift.limits.profile import Profile
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.rules import READERS, STAFF, Rule, allow
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.events import preview, service
from flightsift.server.detectors.events.schemas import (
    FlightMeasurementsOut,
    PreviewOut,
    SearchIn,
    SearchOut,
)

router = APIRouter(tags=["events"])
allow(Rule(READERS), "GET", "~/flights/{}/measurements")
allow(Rule(STAFF), "POST", "~/fleets/{}/profile/preview ~/fleets/{}/search")


@router.get("/flights/{flight_id}/measurements")
def get_measurements(flight_id: PathId, db: Db) -> FlightMeasurementsOut:
    """Return a flight's measurements, events and close passes."""
    return service.describe_flight(db, get(db, Flight, flight_id))


@router.post("/fleets/{fleet_id}/search")
def search_flights(fleet_id: PathId, wanted: SearchIn, db: Db, blobs: BlobStore) -> SearchOut:
    """Find where an event would be raised in a fleet's flights, 30 at a time. Nothing is saved."""
    return preview.search(db, blobs, get(db, Fleet, fleet_id), wanted)


@router.post("/fleets/{fleet_id}/profile/preview")
def preview_profile(fleet_id: PathId, profile: Profile, db: Db, blobs: BlobStore) -> PreviewOut:
    """Show what these limits would change on a fleet's past flights. Nothing is saved."""
    return preview.preview(db, blobs, get(db, Fleet, fleet_id), profile)
