"""Record verdicts, without overwriting a colleague's verdict that the sender has not seen."""

from collections.abc import Iterable
from operator import attrgetter
from textwrap import shorten
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import cohort_detectors
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.cases.notes import add_comment
from flightsift.server.casework.cases.schemas import ActionIn
from flightsift.server.casework.reviews.schemas import ReviewIn
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.merging import is_just_now, refusal, seen_by_sender, take_turn
from flightsift.server.core.errors import ConflictError, FlightsiftError
from flightsift.server.core.field_words import in_words
from flightsift.server.core.storage.database import get


def add_review(db: Session, flight_id: int, user_id: int, given: ReviewIn) -> Review:
    """Record a user's verdict on a finding, an approach or a flight, and return the review.

    A review that the same user has just given in the same words is not added again.
    """
    take_turn(db)
    review = _new_review(db, get(db, Flight, flight_id), user_id, given)
    standing, said = _latest_like(db, review), attrgetter("user_id", "verdict", "note")
    if standing and given.only_if_open:
        add_comment(db, user_id, flight_id, review.note)
        audit.add_facts(db, "left", ["not recorded, as a colleague's verdict stays"])
        db.commit()
        return standing
    if standing and _is_unseen(db, standing, given.verdict, given.finding_id):
        raise _refusal_of(db, given.verdict, [standing], standing.verdict, {"only_if_open": True})
    others = _rest_of_episode(db, flight_id, given.finding_id) if given.episode else []
    if standing and said(standing) == said(review) and is_just_now(standing.created_at):
        review = standing
    db.add(review)
    for finding in others:
        alike = ReviewIn(verdict=given.verdict, finding_id=finding.id)
        db.add(_new_review(db, finding.flight, user_id, alike))
    db.commit()
    return review


def answer_findings(db: Session, user_id: int, flight_ids: list[int], action: ActionIn) -> set[int]:
    """Record an action's verdict on its flights' findings. The caller commits.

    Return the ids of the flights on which a review now holds the action's note. An existing verdict
    is replaced only if the request says that its sender has seen that verdict.
    """
    verdict = action.verdict
    assert verdict
    query = with_latest_review(Finding, Review).where(Finding.active)
    rows = db.execute(query.where(Finding.flight_id.in_(flight_ids)).order_by(Finding.id))
    chosen = None if action.finding_ids is None else set(action.finding_ids)
    found = [(finding, said) for finding, said in rows if chosen is None or finding.id in chosen]
    if unseen := {f.id: said for f, said in found if _is_unseen(db, said, verdict, f.id)}:
        stored = {finding.id: said and said.verdict for finding, said in found}
        others = [finding_id for finding_id in stored if finding_id not in unseen]
        raise _refusal_of(db, verdict, unseen.values(), stored, {"finding_ids": others})
    if not found:
        audit.add_facts(db, "left", ["not recorded, as no finding was left to answer"])
    noted, replaces = set(), "verdict" in seen_by_sender(db)
    for finding, said in found:
        given = ReviewIn(verdict=verdict, finding_id=finding.id, note=action.note)
        if said is None or (replaces and said.verdict != verdict):
            db.add(_new_review(db, finding.flight, user_id, given))
            noted.add(finding.flight_id)
        elif (said.user_id, said.verdict, said.note) == (user_id, verdict, action.note):
            noted.add(finding.flight_id)
    return noted


def _latest_like(db: Session, review: Review) -> Review | None:
    """Return the latest stored review of the same flight, approach or finding."""
    subject = {name: getattr(review, name) for name in ("flight_id", "approach_id", "finding_id")}
    return db.scalar(select(Review).filter_by(**subject).order_by(Review.id.desc()).limit(1))


def _rest_of_episode(db: Session, flight_id: int, lead_id: int | None) -> list[Finding]:
    """Return the unreviewed findings in the episode that the finding `lead_id` leads.

    They include the findings of the same fault on other flights.
    """
    ids = [
        finding_id
        for episode in episodes_by_flight(db, [flight_id])[flight_id]
        if episode.finding_ids[0] == lead_id
        for group in (episode.finding_ids[1:], *episode.recurs.values())
        for finding_id in group
    ]
    query = with_latest_review(Finding).where(Finding.id.in_(ids), Review.id.is_(None))
    return list(db.scalars(query.order_by(Finding.id)))


def _new_review(db: Session, flight: Flight, user_id: int, given: ReviewIn) -> Review:
    approach_id, finding_id = given.approach_id, given.finding_id
    if finding_id:
        finding = get(db, Finding, finding_id)
        if finding.flight_id != flight.id or approach_id not in (None, finding.approach_id):
            raise FlightsiftError(f"Finding {finding_id} belongs to another flight or approach.")
        approach_id = finding.approach_id
        if finding.detector == cohort_detectors()["approach"].name:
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


def _is_unseen(
    db: Session, standing: Review | None, verdict: Verdict, finding_id: int | None
) -> bool:
    """Whether a stored verdict differs from both the new verdict and the one its sender last saw.

    The `verdict` in a request's `was` is one verdict for all, or each finding's by its id.
    """
    if standing is None or standing.verdict == verdict or "verdict" not in seen_by_sender(db):
        return False
    seen = seen_by_sender(db)["verdict"]
    return standing.verdict != (seen.get(str(finding_id)) if isinstance(seen, dict) else seen)


def _refusal_of(
    db: Session, verdict: Verdict, unseen: Iterable[Review], stored: Any, others: dict[str, Any]
) -> ConflictError:
    """Return the conflict error that shows the sender the colleagues' `unseen` reviews.

    `stored` is the `was.verdict` to send with the next request. `others` holds the fields to send
    in order to keep the colleagues' verdicts.
    """
    yours = in_words(db, "verdict", verdict)
    lines = sorted({(review.flight_id, _verdict_in_words(db, review)) for review in unseen})
    conflicts = [
        {"what": f"The verdict on flight {flight_id}", "theirs": theirs, "yours": yours}
        for flight_id, theirs in lines
    ]
    return refusal(db, conflicts, {"verdict": stored}, {}, keep_theirs=others)


def _verdict_in_words(db: Session, review: Review) -> str:
    note = f": “{shorten(review.note, 200, placeholder='…')}”" if review.note else ""
    return f"{in_words(db, 'verdict', review.verdict)}, by {review.author}{note}"
