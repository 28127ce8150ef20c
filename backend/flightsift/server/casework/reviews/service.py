"""Read stored verdicts. `cases.verdicts` records them."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Review
from flightsift.server.casework.reviews.schemas import ReviewFilter
from flightsift.server.core.schemas import Rows


def list_reviews(db: Session, wanted: ReviewFilter) -> Rows[Review]:
    """List one page of the reviews of one flight or of all flights, the newest first."""
    query = select(Review).order_by(Review.id.desc())
    return wanted.fetch(db, query.where(*wanted.matching(Review.flight_id)))


def approach_verdicts(db: Session, flight_ids: Collection[int]) -> dict[int | None, str]:
    """Return the latest verdict on each approach of the given flights, by approach id."""
    query = select(Review.approach_id, Review.verdict).where(Review.flight_id.in_(flight_ids))
    rows = db.execute(query.where(Review.finding_id.is_(None)).order_by(Review.id))
    return {row.approach_id: row.verdict for row in rows}
