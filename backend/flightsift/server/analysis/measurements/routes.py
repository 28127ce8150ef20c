"""Measurements, events, and a fleet's limits."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.limits.proposal import Proposal
from flightsift.server.analysis.measurements import limits, service
from flightsift.server.analysis.measurements.schemas import (
    EventOut,
    MeasurementFilter,
    MeasurementOut,
    ProfileIn,
    ProfileOut,
)
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.schemas import Name, Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["events"])


@router.get("/events", response_model=Page[EventOut])
def list_events(wanted: Annotated[MeasurementFilter, Query()], db: Db) -> Any:
    """List the events of all flights, the newest first."""
    return service.list_events(db, wanted)


@router.get("/measurements", response_model=Page[MeasurementOut])
def list_measurements(wanted: Annotated[MeasurementFilter, Query()], db: Db) -> Any:
    """List the measurements of all flights, the newest first."""
    return service.list_measurements(db, wanted)


@router.get("/fleets/{fleet_id}/profile")
def get_profile(fleet_id: PathId, db: Db, start_from: Name | None = None) -> ProfileOut:
    """Return a fleet's limits or, with `start_from`, the starting ones of that aircraft type."""
    return limits.describe_profile(db, get(db, Fleet, fleet_id), start_from)


@router.get("/fleets/{fleet_id}/profile/proposals")
def propose_limits(fleet_id: PathId, db: Db) -> list[Proposal]:
    """Propose limits from the spread of a fleet's own flights. To accept one, put it into the
    profile.
    """
    return limits.proposals(db, get(db, Fleet, fleet_id))


@router.put("/fleets/{fleet_id}/profile")
def set_profile(fleet_id: PathId, profile: ProfileIn, db: Db) -> ProfileOut:
    """Save a fleet's limits. Its past flights are measured again, and their verdicts are kept."""
    return limits.set_profile(db, get(db, Fleet, fleet_id), profile)
