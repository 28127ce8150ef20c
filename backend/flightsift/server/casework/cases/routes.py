"""Routes for the queue of flights, their cases, and the statistics of verdicts."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework import saved
from flightsift.server.casework.cases import feedback, queue, schemas, service, verdicts
from flightsift.server.casework.cases.models import SavedFilter
from flightsift.server.casework.reviews.schemas import FindingOut, ReviewIn, ReviewOut
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.schemas import Id, Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["cases"])


@router.get("/cases", response_model=Page[schemas.CaseOut])
def list_cases(wanted: Annotated[schemas.CaseFilter, Query()], db: Db) -> Any:
    """List the queue, one entry per flight: urgent, review, then routine, each worst first."""
    return queue.list_cases(db, wanted)


@router.post("/cases", status_code=204)
def act(action: schemas.ActionIn, session: SignedIn, db: Db) -> None:
    """Give a verdict on one or more flights, or change their status, owner, tags or comments."""
    service.act(db, session.user, action)


@router.post("/flights/{flight_id}/reviews", status_code=201, response_model=ReviewOut)
def add_review(flight_id: PathId, review: ReviewIn, session: SignedIn, db: Db) -> Any:
    """Record a verdict on a finding, an approach or a whole flight."""
    return verdicts.add_review(db, flight_id, session.user_id, review)


@router.get("/flights/{flight_id}/case")
def get_case(flight_id: PathId, db: Db) -> schemas.CaseDetail:
    """Get a flight's status, owner, tags, comments and history."""
    return service.describe(db, get(db, Flight, flight_id))


@router.post("/flights/{flight_id}/marks", status_code=201, response_model=FindingOut)
def mark(flight_id: PathId, wanted: schemas.MarkIn, session: SignedIn, db: Db) -> Any:
    """Mark a stretch of a flight as a finding, such as one that no detector flagged."""
    return service.mark(db, session.user, get(db, Flight, flight_id), wanted)


@router.get("/approaches/{approach_id}/similar", response_model=list[schemas.SimilarOut])
def list_similar(approach_id: PathId, db: Db) -> Any:
    """List the approaches that most resemble an approach, each with its verdict."""
    return feedback.similar(db, get(db, Approach, approach_id))


@router.get("/detectors")
def list_detectors(db: Db, fleet_id: Id | None = None) -> list[schemas.DetectorOut]:
    """List the detectors, with how many of each one's findings were judged and confirmed."""
    return feedback.confirmed_shares(db, fleet_id)


@router.get("/filters", response_model=list[schemas.FilterOut])
def list_filters(session: SignedIn, db: Db) -> Any:
    """List your saved filters of the queue."""
    return service.saved_filters(db, session.user)


@router.post("/filters", status_code=201, response_model=schemas.FilterOut)
def save_filter(wanted: schemas.FilterIn, session: SignedIn, db: Db) -> Any:
    """Save a filter of the queue under a name, replacing any of yours with that name."""
    return saved.save(db, session.user_id, wanted.name, SavedFilter.query, wanted.query, "view")


@router.delete("/filters/{filter_id}", status_code=204)
def delete_filter(filter_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete one of your saved filters."""
    saved.delete_own(db, SavedFilter, session.user_id, filter_id, "filter")
