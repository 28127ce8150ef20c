"""What a fleet chooses to see, and the spot check of routine flights."""

from fastapi import APIRouter, Request, Response

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.triage import spot_checks, tuning
from flightsift.server.casework.triage.schemas import Kind
from flightsift.server.core.schemas import Id
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/fleets/{fleet_id}/triage")
def choices(request: Request, fleet_id: PathId, db: Db, kind: Kind | None = None) -> Response:
    """Show a fleet's triage settings, and what calling a `kind` of episode normal would hide."""
    fleet = get(db, Fleet, fleet_id)
    hidden = tuning.preview_normal(db, fleet, kind) if kind else None
    return render(
        request,
        "casework/triage.html",
        fleet=fleet,
        triage=tuning.describe(db, fleet),
        hidden=hidden,
        flights=flights_by_id(db, [each.flight_id for each in hidden.episodes] if hidden else []),
    )


@router.get("/spot-check")
def spot_check(request: Request, db: Db, fleet_id: Id | None = None) -> Response:
    """Show a fleet's spot check of routine flights."""
    fleets = all_fleets(db)
    fleet = get(db, Fleet, fleet_id) if fleet_id else next(iter(fleets), None)
    return render(
        request,
        "casework/spot_check.html",
        fleet=fleet,
        fleets=[(each.id, each.name) for each in fleets],
        checks=fleet and spot_checks.describe(db, fleet),
    )
