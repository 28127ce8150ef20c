"""Act on cases and mark stretches of flights. Changes are committed, unless a function says not."""

from typing import Any

from sqlalchemy import delete, func, select, union
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED, Level, Nature
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework import saved
from flightsift.server.casework.cases.models import Case, CaseNote, SavedFilter, Status, Tag
from flightsift.server.casework.cases.notes import add_change, add_comment
from flightsift.server.casework.cases.schemas import ActionIn, CaseDetail, MarkIn, tags_in
from flightsift.server.casework.cases.verdicts import answer_findings
from flightsift.server.core.accounts.models import User
from flightsift.server.core.accounts.service import find_user
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get, insert, now

_MOST_TAGS = 20


def _tags(db: Session, flight_id: int) -> list[str]:
    return list(db.scalars(select(Tag.name).where(Tag.flight_id == flight_id).order_by(Tag.name)))


def describe(db: Session, flight: Flight) -> CaseDetail:
    """Return the status, owner, tags and notes of a flight's case."""
    row = db.scalar(select(Case).where(Case.flight_id == flight.id))
    notes = select(CaseNote).where(CaseNote.flight_id == flight.id).order_by(CaseNote.id.desc())
    fields = {
        "status": row.status if row else Status.OPEN,
        "assignee": row.owner_in(flight.aircraft.fleet_id) if row else None,
        "tags": _tags(db, flight.id),
        "notes": db.scalars(notes).all(),
    }
    return CaseDetail.model_validate(fields)


def act(db: Session, user: User, action: ActionIn) -> None:
    """Apply a verdict, status, owner, tags or comment to the action's flights, and commit.

    If any flight refuses the change, no flight is changed.
    """
    flight_ids = sorted(set(action.flight_ids))
    action = merged(db, action, lambda: _stored(db, flight_ids))
    flights = [get(db, Flight, flight_id) for flight_id in flight_ids]
    noted = answer_findings(db, user.id, flight_ids, action) if action.verdict else set()
    for flight in flights:
        for text in (*_change_case(db, flight, action), *_change_tags(db, flight, action)):
            add_change(db, user.id, flight.id, text)
        add_comment(db, user.id, flight.id, action.comment)
        if flight.id not in noted:  # a note that has no verdict to go with is kept as a comment
            add_comment(db, user.id, flight.id, action.note)
    db.commit()


def _stored(db: Session, flight_ids: list[int]) -> dict[str, Any]:
    """Return the stored status, owner and tags of a single flight, or nothing for several."""
    if len(flight_ids) > 1:
        return {}
    case = describe(db, get(db, Flight, flight_ids[0]))
    return {"status": case.status, "assignee": case.assignee or "", "tags": case.tags}


def reviewer_named(db: Session, fleet: Fleet, name: str) -> User:
    """Return the user of this name. Raise an error unless that user reviews the fleet's flights."""
    if (user := find_user(db, name)) is None or user not in reviewers(db, fleet.id):
        raise FlightsiftError(f"{name} does not review the flights of {fleet.name}.")
    return user


def _case_of(db: Session, flight_id: int) -> Case:
    db.execute(insert(db, Case).values(flight_id=flight_id).on_conflict_do_nothing())
    return db.scalars(select(Case).where(Case.flight_id == flight_id)).one()


def investigate(db: Session, flight_id: int) -> None:
    """Put a flight's case under investigation, which holds it in the queue. The caller commits."""
    row = _case_of(db, flight_id)
    row.status, row.closed_at = Status.INVESTIGATING, None


def _change_case(db: Session, flight: Flight, action: ActionIn) -> list[str]:
    if action.status is None and action.assignee is None:
        return []
    row, changes = _case_of(db, flight.id), []
    if action.status:
        if action.status != row.status:
            changes.append(f"Status set to {action.status}.")
        row.status, row.closed_at = action.status, now() if action.status is Status.CLOSED else None
    if (name := action.assignee) is not None:
        user = reviewer_named(db, flight.aircraft.fleet, name) if name else None
        if user != row.assignee:
            changes.append(f"Assigned to {user.username if user else 'nobody'}.")
            row.assignee = user
    return changes


def _change_tags(db: Session, flight: Flight, action: ActionIn) -> list[str]:
    old = set(_tags(db, flight.id))
    new = {*(old if action.tags is None else action.tags), *tags_in(action.add_tag)}
    if len(new) > _MOST_TAGS:
        raise FlightsiftError(f"A flight can have {_MOST_TAGS} tags at most.")
    if old - new:
        db.execute(delete(Tag).where(Tag.flight_id == flight.id, Tag.name.in_(old - new)))
    for name in new - old:
        db.execute(insert(db, Tag).values(flight_id=flight.id, name=name).on_conflict_do_nothing())
    return [f"Tags set to {', '.join(sorted(new)) or 'none'}."] if new != old else []


def mark(db: Session, user: User, flight: Flight, wanted: MarkIn) -> Finding:
    """Store a stretch of a flight that an officer marked as a finding, and return the finding.

    If the same stretch already has the same note, the existing finding is returned.
    """
    start_s, end_s = max(wanted.start_s, flight.start_s), min(wanted.end_s, flight.end_s)
    if start_s >= end_s:
        raise FlightsiftError("Choose a stretch that lies in the flight and ends after it starts.")
    take_turn(db)
    stretch = {"flight_id": flight.id, "detector": MARKED, "start_s": start_s, "end_s": end_s}
    if known := db.scalar(select(Finding).filter_by(**stretch, summary=wanted.note).limit(1)):
        return known
    note = add_change(db, user.id, flight.id, f"Marked a stretch: {wanted.note}")
    db.flush()
    row = Finding(
        **stretch,
        key=f"mark {note.id}",
        active=True,
        level=Level.POSSIBLE,
        nature=Nature.MARK,
        score=0.0,
        parameters=[],
        summary=wanted.note,
    )
    db.add(row)
    db.commit()
    return row


def tags_in_use(db: Session) -> list[str]:
    """List the 100 most used tags, the commonest first."""
    query = select(Tag.name).group_by(Tag.name).order_by(func.count().desc(), Tag.name)
    return list(db.scalars(query.limit(100)))


def saved_filters(db: Session, user: User) -> list[SavedFilter]:
    """List a user's saved filters of the queue, by name."""
    return saved.list_own(db, SavedFilter, user.id)


def worked_on(db: Session, flight_ids: list[int]) -> tuple[set[int], set[int]]:
    """Return the ids of the given flights, and of their approaches, that an officer worked on.

    Work means a review, a note, a corrected airport, or a decision on who flew.
    """
    reviews = db.scalars(select(Review).where(Review.flight_id.in_(flight_ids))).all()
    decided = Flight.metadata.tables["crew_decisions"].c.flight_id
    others = union(
        select(CaseNote.flight_id).where(CaseNote.flight_id.in_(flight_ids)),
        select(decided).where(decided.in_(flight_ids)),
        select(Flight.id).where(Flight.id.in_(flight_ids), Flight.given_airport.is_not(None)),
    )
    approaches = {review.approach_id for review in reviews if review.approach_id}
    return {*db.scalars(others), *(review.flight_id for review in reviews)}, approaches
