"""List flights."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.flights.schemas import (
    FlightFilter,
    FlightOut,
)
from flightsift.server.core.web import Db, Page
from flightsift.server.reporting.search import service

router = APIRouter(tags=["flights"])


@router.get("/flights", response_model=Page[FlightOut])
def list_flights(wanted: Annotated[FlightFilter, Query()], db: Db) -> Any:
    """Flights, newest first."""
    return service.list_flights(db, wanted)
