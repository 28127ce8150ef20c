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
    return service.list_events(db, wanted)


@router.get("/measurements", response_model=Page[MeasurementOut])
def list_measurements(wanted: Annotated[MeasurementFilter, Query()], db: Db) -> Any:
    return service.list_measurements(db, wanted)


@router.get("/fleets/{fleet_id}/profile")
def get_profile(fleet_id: PathId, db: Db, start_from: Name | None = None) -> ProfileOut:
    """The limits in force or, with `start_from`, the starting ones of that aircraft type."""
    return limits.describe_profile(db, get(db, Fleet, fleet_id), start_from)


@router.get("/fleets/{fleet_id}/profile/proposals")
def propose_limits(fleet_id: PathId, db: Db) -> list[Proposal]:
    """Limits from the fleet's own spread. To accept one, put it into the profile."""
    return limits.proposals(db, get(db, Fleet, fleet_id))


@router.put("/fleets/{fleet_id}/profile")
def set_profile(fleet_id: PathId, profile: ProfileIn, db: Db) -> ProfileOut:
    """Past flights are measured again, and their verdicts are kept."""
    return limits.set_profile(db, get(db, Fleet, fleet_id), profile)
