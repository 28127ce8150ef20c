"""A flight's risk, warnings and encounters; a fleet's record, and its false-alarm rate."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from flightsift.server.detectors.futura.schemas import (
    EncounterFilter,
    EncounterOut,
    RateIn,
    RecordOut,
    WatchOut,
)

from flightsift.server.core.schemas import Page
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.futura import service

router = APIRouter(tags=["turbulence"])


@router.get("/flights/{flight_id}/turbulence")
def get_watch(flight_id: PathId, db: Db, blobs: BlobStore) -> WatchOut:
    return service.describe(db, blobs, flight_id)


@router.get("/encounters", response_model=Page[EncounterOut])
def list_encounters(wanted: Annotated[EncounterFilter, Query()], db: Db) -> Any:
    """The roughest first."""
    return service.list_encounters(db, wanted)


@router.get("/fleets/{fleet_id}/turbulence")
def get_record(fleet_id: PathId, db: Db, blobs: BlobStore) -> RecordOut:
    return service.record(db, blobs, fleet_id)


@router.put("/fleets/{fleet_id}/turbulence")
def set_rate(fleet_id: PathId, wanted: RateIn, db: Db, blobs: BlobStore) -> RecordOut:
    """Choose the false alarms per hour en route that the threshold is set for."""
    service.set_rate(db, fleet_id, wanted)
    return service.record(db, blobs, fleet_id)
