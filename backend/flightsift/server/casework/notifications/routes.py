"""The targets of notifications: a fleet's own, and the office's defaults."""

from typing import Any

from fastapi import APIRouter, Request

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications import service
from flightsift.server.casework.notifications.models import Target
from flightsift.server.casework.notifications.schemas import NewTargetOut, TargetIn, TargetOut
from flightsift.server.core.storage.database import get, remove
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["notifications"])


@router.get("/fleets/{fleet_id}/targets", response_model=list[TargetOut])
def list_targets(fleet_id: PathId, db: Db) -> Any:
    """List the addresses that receive a fleet's notifications."""
    return service.list_targets(db, get(db, Fleet, fleet_id))


@router.post("/fleets/{fleet_id}/targets", status_code=201, response_model=NewTargetOut)
def add_target(fleet_id: PathId, wanted: TargetIn, request: Request, db: Db) -> Any:
    """Add an address to be notified of whatever reaches a fleet's queue from now on."""
    return _add(request, db, get(db, Fleet, fleet_id), wanted)


@router.get("/targets", response_model=list[TargetOut])
def list_default_targets(db: Db) -> Any:
    """List the default addresses, which are notified for fleets with no address of their own."""
    return service.list_targets(db, None)


@router.post("/targets", status_code=201, response_model=NewTargetOut)
def add_default_target(wanted: TargetIn, request: Request, db: Db) -> Any:
    """Add a default address, notified for any present or future fleet that has no address."""
    return _add(request, db, None, wanted)


def _add(request: Request, db: Db, fleet: Fleet | None, wanted: TargetIn) -> Target:
    settings, site = request.app.state.store.settings, str(request.base_url)
    return service.add_target(db, settings, site, fleet, wanted.address)


@router.post("/targets/{target_id}/retry", status_code=204)
def retry_target(target_id: PathId, db: Db) -> None:
    """Send again the notifications that did not reach an address."""
    service.retry_target(db, get(db, Target, target_id))


@router.delete("/targets/{target_id}", status_code=204)
def remove_target(target_id: PathId, db: Db) -> None:
    """Stop sending notifications to an address, and remove the address."""
    remove(db, get(db, Target, target_id))
