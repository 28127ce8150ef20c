"""Record verdicts, and read them back."""

from collections.abc import Collection
from operator import attrgetter

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import UNUSUAL_APPROACH
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.reviews.schemas import ReviewFilter, ReviewIn
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.changes.merging import is_just_now, merged
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.database import get


def add_review(db: Session, flight_id: int, user_id: int, given: ReviewIn) -> Review:
    """Record a verdict. One that its author has just given in the same words is not added again."""
    review = new_review(db, get(db, Flight, flight_id), user_id, given)
    given = merged(db, given, lambda: {"verdict": _standing_verdict(db, review)}, pressed="verdict")
    review.verdict = given.verdict
    others = _rest_of_episode(db, flight_id, given.finding_id) if given.episode else []
    db.add(review := repeated_by(db, review) or review)
    for finding in others:
        alike = ReviewIn(verdict=given.verdict, finding_id=finding.id)
        db.add(new_review(db, finding.flight, user_id, alike))
    db.commit()
    return review


def _latest_like(db: Session, review: Review) -> Review | None:
    """Return the latest stored review of the same flight, approach or finding."""
    subject = {name: getattr(review, name) for name in ("flight_id", "approach_id", "finding_id")}
    return db.scalar(select(Review).filter_by(**subject).order_by(Review.id.desc()).limit(1))


def _standing_verdict(db: Session, review: Review) -> str | None:
    """Return the verdict that this unsaved review would replace."""
    latest = _latest_like(db, review)
    return latest.verdict if latest else None


def repeated_by(db: Session, review: Review) -> Review | None:
    """Return the stored review that this unsaved one only repeats, if there is one."""
    latest, said = _latest_like(db, review), attrgetter("user_id", "verdict", "note")
    same = latest and said(latest) == said(review) and is_just_now(latest.created_at)
    return latest if same else None


def _rest_of_episode(db: Session, flight_id: int, lead_id: int | None) -> list[Finding]:
    """Return the open findings that are told with this one, here or on other flights."""
    ids = [
        finding_id
        for episode in episodes_by_flight(db, [flight_id])[flight_id]
        if episode.finding_ids[0] == lead_id
        for group in (episode.finding_ids[1:], *episode.recurs.values())
        for finding_id in group
    ]
    query = with_latest_review(Finding).where(Finding.id.in_(ids), Review.id.is_(None))
    return list(db.scalars(query.order_by(Finding.id)))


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
