"""Record verdicts, and read them back."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import UNUSUAL_APPROACH
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.reviews.schemas import ReviewFilter, ReviewIn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Rows


def add_review(db: Session, flight_id: int, user_id: int, given: ReviewIn) -> Review:
    db.add(review := new_review(db, get(db, Flight, flight_id), user_id, given))
    db.commit()
    return review


def new_review(db: Session, flight: Flight, user_id: int, given: ReviewIn) -> Review:
    approach_id, finding_id = given.approach_id, given.finding_id
    if finding_id:
        finding = get(db, Finding, finding_id)
        if finding.flight_id != flight.id or approach_id not in (None, finding.approach_id):
            raise FlightsiftError(f"Finding {finding_id} belongs to another flight or approach.")
        approach_id = finding.approach_id
        if finding.detector == UNUSUAL_APPROACH.name:
            finding_id = None  # it is the verdict on the approach
    elif approach_id and get(db, Approach, approach_id).flight_id != flight.id:
        raise FlightsiftError(f"Approach {approach_id} belongs to another flight.")
    return Review(
        flight_id=flight.id,
        approach_id=approach_id,
        finding_id=finding_id,
        verdict=given.verdict,
        note=given.note.strip(),
        user_id=user_id,
    )


def list_reviews(db: Session, wanted: ReviewFilter) -> Rows[Review]:
    query = select(Review).order_by(Review.id.desc())
    if wanted.flight_id:
        query = query.where(Review.flight_id == wanted.flight_id)
    return wanted.fetch(db, query)


def approach_verdicts(db: Session, flight_ids: Collection[int]) -> dict[int | None, str]:
    """The latest verdict on each of these flights' approaches, by approach id."""
    query = select(Review.approach_id, Review.verdict).where(
        Review.flight_id.in_(flight_ids), Review.finding_id.is_(None)
    )
    return {row.approach_id: row.verdict for row in db.execute(query.order_by(Review.id))}
