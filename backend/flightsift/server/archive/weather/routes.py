"""Import weather reports, and read those of a flight."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request

from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.weather import reports, service
from flightsift.server.archive.weather.schemas import InForceOut, StationOut, WeatherFileIn
from flightsift.server.core.record_imports import ImportOut
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId, csv_body, import_body

router = APIRouter(tags=["weather"])


@router.post("/weather", openapi_extra=csv_body())
async def import_weather(
    request: Request, file: Annotated[WeatherFileIn, Query()], db: Db
) -> ImportOut:
    """Import an archive of METARs. The flights that they cover are measured again."""
    return await import_body(request, file, partial(service.import_reports, db, file))


@router.get("/weather")
def list_stations(db: Db) -> list[StationOut]:
    """List each fleet's weather stations, with the number and span of their reports."""
    return service.list_stations(db)


@router.get("/flights/{flight_id}/weather")
def get_weather(flight_id: PathId, db: Db) -> list[InForceOut]:
    """Return the weather in force at each of a flight's take-offs and approaches. A flight whose
    day is withheld from you shows no report.
    """
    return reports.weather_of(db, get(db, Flight, flight_id))
