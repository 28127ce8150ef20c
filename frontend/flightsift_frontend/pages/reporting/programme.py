"""The programme's health."""

from fastapi import APIRouter, Request, Response

from flightsift.server.core.schemas import Id, KnownMonth
from flightsift.server.core.web import Db
from flightsift.server.reporting.programme.service import health_of
from flightsift.server.reporting.trends.schemas import Scope
from flightsift.server.reporting.trends.service import fleets_in
from flightsift_frontend.pages.choices import flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/programme")
def programme(
    request: Request, db: Db, fleet_id: Id | None = None, month: KnownMonth | None = None
) -> Response:
    """Show the health of a fleet's monitoring programme: missing flights, delays and bad data."""
    fleet = next(iter(fleets_in(db, Scope(fleet_id=fleet_id))), None)
    return render(
        request,
        "reporting/programme.html",
        asked_month=month,
        found=fleet and health_of(db, fleet, month),
        choices=flight_choices(db, fleet.id if fleet else None),
    )
