"""The forms that correct a flight."""

from fastapi import APIRouter, Request, Response

from flightsift.server.archive.aircraft.service import others_like
from flightsift.server.archive.fleets.service import types_like
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.search.service import list_flights
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/flights/{flight_id}/correct")
def correct(request: Request, flight_id: PathId, db: Db) -> Response:
    """Show the forms that correct a flight's details."""
    flight = get(db, Flight, flight_id)
    return render(
        request,
        "casework/correct.html",
        flight=flight,
        others=others_like(db, flight.aircraft),
        types=types_like(db, flight.aircraft.fleet),
        flown=list_flights(db, FlightFilter(aircraft_id=flight.aircraft_id, limit=1)).total,
    )
