"""A fleet's notification targets."""

from typing import Any

from fastapi import APIRouter, Request

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications import service
from flightsift.server.casework.notifications.models import Target
from flightsift.server.casework.notifications.schemas import NewTargetOut, TargetIn, TargetOut
from flightsift.server.core.site import remember_site
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["notifications"])


@router.get("/fleets/{fleet_id}/targets", response_model=list[TargetOut])
def list_targets(fleet_id: PathId, db: Db) -> Any:
    return service.list_targets(db, get(db, Fleet, fleet_id))


@router.post("/fleets/{fleet_id}/targets", status_code=201, response_model=NewTargetOut)
def add_target(fleet_id: PathId, wanted: TargetIn, request: Request, db: Db) -> Any:
    """It is told of each finding that becomes probable from now on."""
    settings = request.app.state.store.settings
    remember_site(db, str(request.base_url))
    return service.add_target(db, settings, get(db, Fleet, fleet_id), wanted.address)


@router.delete("/targets/{target_id}", status_code=204)
def remove_target(target_id: PathId, db: Db) -> None:
    service.remove_target(db, get(db, Target, target_id))
