"""The overview, the queue, and the verdicts that were given."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.casework.reviews import overview, queue, schemas, service
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import Db

router = APIRouter(tags=["reviews"])


@router.get("/overview")
def get_overview(db: Db) -> list[schemas.FleetSummaryOut]:
    """List each fleet with its counts of aircraft, flights, reviews and queued flights."""
    return overview.fleet_summaries(db)


@router.get("/queue", response_model=Page[schemas.QueueEntryOut])
def list_queue(wanted: Annotated[schemas.QueueFilter, Query()], db: Db) -> Any:
    """List findings with their latest reviews, the most severe first."""
    return queue.list_queue(db, wanted)


@router.get("/reviews", response_model=Page[schemas.ReviewOut])
def list_reviews(wanted: Annotated[schemas.ReviewFilter, Query()], db: Db) -> Any:
    """List every review that was ever given, the newest first."""
    return service.list_reviews(db, wanted)
