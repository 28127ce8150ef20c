"""Fleets and aircraft, with their registrations, and the runway list."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.airports.service import has_own_runways
from flightsift.fleets import service
from flightsift.fleets.schemas import AircraftFilter
from flightsift.web import Db, Paging
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/fleets")
def fleets(request: Request, wanted: Annotated[AircraftFilter, Query()], db: Db) -> Response:
    return render(
        request,
        "fleets.html",
        fleets=service.list_fleets(db, Paging(limit=500)).items,
        aircraft=service.list_aircraft(db, wanted),
        own_runways=has_own_runways(db),
    )
