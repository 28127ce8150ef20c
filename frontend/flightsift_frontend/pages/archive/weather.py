"""Import weather reports, and see which airports and days they cover."""

from fastapi import APIRouter, Request, Response

from flightsift.server.archive.weather.service import list_stations
from flightsift.server.core.web import Db
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/weather")
def weather(request: Request, db: Db) -> Response:
    """Show the form that imports weather reports, and the stations that have reports."""
    fleets = {fleet.id: fleet for fleet in all_fleets(db)}
    return render(request, "archive/weather.html", fleets=fleets, stations=list_stations(db))
