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
    """List the flights that match the filters, newest first."""
    return service.list_flights(db, wanted)


@router.get("/search")
def search(wanted: Annotated[SearchFilter, Query()], db: Db, blobs: BlobStore) -> FoundPageOut:
    """Search flights by their measurements, events or samples.

    The newest come first, each with what was found in it.
    """
    return hits.search(db, blobs, wanted)
