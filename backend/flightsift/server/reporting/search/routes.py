"""List and search flights."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.flights.schemas import (
    FlightFilter,
    FlightOut,
)
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import BlobStore, Db
from flightsift.server.reporting.search import hits, service
from flightsift.server.reporting.search.schemas import FoundPageOut, SearchFilter

router = APIRouter(tags=["flights"])


@router.get("/flights", response_model=Page[FlightOut])
def list_flights(wanted: Annotated[FlightFilter, Query()], db: Db) -> Any:
    """Flights, newest first."""
    return service.list_flights(db, wanted)


@router.get("/search")
def search(wanted: Annotated[SearchFilter, Query()], db: Db, blobs: BlobStore) -> FoundPageOut:
    """Flights, newest first, each with what was sought in it."""
    return hits.search(db, blobs, wanted)
