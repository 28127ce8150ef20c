"""Actions, and their cases."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.schemas import Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.actions import service
from flightsift.server.reporting.actions.models import Action
from flightsift.server.reporting.actions.schemas import (
    ActionFilter,
    ActionOut,
    CaseLinkIn,
    SafetyActionIn,
)

router = APIRouter(tags=["actions"])


@router.get("/actions", response_model=Page[ActionOut])
def list_actions(wanted: Annotated[ActionFilter, Query()], db: Db) -> Any:
    """List safety actions: the open actions by due date, then the latest that were done."""
    return service.list_actions(db, wanted.fleet_id, wanted)


@router.post("/fleets/{fleet_id}/actions", status_code=201)
def add_action(fleet_id: PathId, wanted: SafetyActionIn, db: Db) -> ActionOut:
    """Add a safety action to a fleet, with the rate that it should lower."""
    return service.save(db, get(db, Fleet, fleet_id), wanted)


@router.get("/actions/{action_id}")
def get_action(action_id: PathId, db: Db) -> ActionOut:
    """Return a safety action, with its monthly rate and whether that rate changed."""
    return service.describe(db, get(db, Action, action_id))


@router.put("/actions/{action_id}")
def change_action(action_id: PathId, wanted: SafetyActionIn, db: Db) -> ActionOut:
    """Change a safety action."""
    action = get(db, Action, action_id)
    return service.save(db, action.fleet, wanted, action)


@router.post("/flights/{flight_id}/actions", status_code=204)
def link_case(flight_id: PathId, wanted: CaseLinkIn, db: Db) -> None:
    """Link a flight's case to a safety action."""
    take_turn(db)
    service.link(db, get(db, Action, wanted.action_id), [flight_id])


@router.delete("/flights/{flight_id}/actions/{action_id}", status_code=204)
def unlink_case(flight_id: PathId, action_id: PathId, db: Db) -> None:
    """Remove the link between a flight's case and a safety action."""
    service.unlink(db, get(db, Action, action_id), get(db, Flight, flight_id))
