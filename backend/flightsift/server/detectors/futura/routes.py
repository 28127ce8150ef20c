"""A flight's risk, warnings and encounters; a fleet's record, and its false-alarm rate."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.core.accounts.rules import READERS, STAFF, Rule, allow
from flightsift.server.core.audit.sentences import SENTENCES
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.futura import service
from flightsift.server.detectors.futura.schemas import (
    EncounterFilter,
    EncounterOut,
    RateIn,
    RecordOut,
    WatchOut,
)

router = APIRouter(tags=["turbulence"])
allow(
    Rule(READERS),
    "GET",
    "/turbulence ~/flights/{}/turbulence ~/fleets/{}/turbulence ~/encounters",
)
allow(Rule(STAFF, "settings"), "PUT", "~/fleets/{}/turbulence")
allow(Rule(READERS, "download"), "GET", "~/exports/encounters.csv")
SENTENCES["PUT /fleets/{}/turbulence"] = "Set the turbulence warning of {0}"
EXPORTS = {"encounters": (EncounterFilter, service.list_encounters, EncounterOut)}


@router.get("/flights/{flight_id}/turbulence")
def get_watch(flight_id: PathId, db: Db, blobs: BlobStore) -> WatchOut:
    """Return a flight's risk of turbulence by the second, with its warnings and encounters."""
    return service.describe(db, blobs, flight_id)


@router.get("/encounters", response_model=Page[EncounterOut])
def list_encounters(wanted: Annotated[EncounterFilter, Query()], db: Db) -> Any:
    """List encounters with turbulence, the roughest first."""
    return service.list_encounters(db, wanted)


@router.get("/fleets/{fleet_id}/turbulence")
def get_record(fleet_id: PathId, db: Db, blobs: BlobStore) -> RecordOut:
    """Return how well the turbulence warning has done on a fleet's flights."""
    return service.record(db, blobs, fleet_id)


@router.put("/fleets/{fleet_id}/turbulence")
def set_rate(fleet_id: PathId, wanted: RateIn, db: Db, blobs: BlobStore) -> RecordOut:
    """Set the rate of false alarms per hour en route that a fleet's threshold should allow."""
    service.set_rate(db, fleet_id, wanted)
    return service.record(db, blobs, fleet_id)
