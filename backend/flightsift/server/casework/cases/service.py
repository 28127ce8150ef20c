"""Act on cases, mark stretches, and keep saved filters. Changes commit."""

from typing import Any

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED, Level
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.models import Case, CaseNote, SavedFilter, Status, Tag
from flightsift.server.casework.cases.schemas import ActionIn, CaseDetail, FilterIn, MarkIn
from flightsift.server.casework.reviews.schemas import ReviewIn
from flightsift.server.casework.reviews.service import new_review, repeated_by
from flightsift.server.core.accounts.models import User
from flightsift.server.core.accounts.service import find_user
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.changes.asking import ask_a_person
from flightsift.server.core.changes.merging import is_just_now, merged, seen_by_sender, take_turn
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.storage.database import get, insert, now
from flightsift.server.core.storage.privacy import access_of

_MOST_TAGS = 20


def _tags(db: Session, flight_id: int) -> list[str]:
    return list(db.scalars(select(Tag.name).where(Tag.flight_id == flight_id).order_by(Tag.name)))


def describe(db: Session, flight: Flight) -> CaseDetail:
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
    """Apply an action to all of its flights, or to none."""
    flight_ids = sorted(set(action.flight_ids))
    action = merged(db, action, lambda: _stored(db, flight_ids, action), pressed="verdict")
    flights = [get(db, Flight, flight_id) for flight_id in flight_ids]
    judged = _judge(db, user, flight_ids, action) if action.verdict else False
    for flight in flights:
        for text in (*_change_case(db, flight, action), *_change_tags(db, flight, action)):
            db.add(CaseNote(flight_id=flight.id, user_id=user.id, text=text, is_change=True))
        # A note that found no verdict to go with is kept as a comment.
        for text in filter(None, (action.comment, "" if judged else action.note)):
            _comment(db, user, flight.id, text)
    db.commit()


def _verdicts(db: Session, flight_ids: list[int], action: ActionIn) -> list[tuple[Finding, Any]]:
    """Return the findings that an action is about, each with its verdict or None."""
    query = with_latest_review(Finding, Review.verdict).where(Finding.active)
    rows = db.execute(query.where(Finding.flight_id.in_(flight_ids)).order_by(Finding.id))
    chosen = None if action.finding_ids is None else set(action.finding_ids)
    return [(finding, said) for finding, said in rows if chosen is None or finding.id in chosen]


def _stored(db: Session, flight_ids: list[int], action: ActionIn) -> dict[str, Any]:
    """Return what an action would replace. Its findings have a verdict once none is open."""
    stored: dict[str, Any] = {}
    given = [said for _, said in _verdicts(db, flight_ids, action)] if action.verdict else []
    if given and all(given):
        stored["verdict"] = next((said for said in given if said != action.verdict), action.verdict)
    if len(flight_ids) == 1:
        case = describe(db, get(db, Flight, flight_ids[0]))
        stored |= {"status": case.status, "assignee": case.assignee or ""}
        stored["tags"] = ", ".join(case.tags)
    return stored


def _comment(db: Session, user: User, flight_id: int, text: str) -> None:
    comment = {"flight_id": flight_id, "user_id": user.id, "text": text, "is_change": False}
    if not any(map(is_just_now, db.scalars(select(CaseNote.created_at).filter_by(**comment)))):
        db.add(CaseNote(**comment))


def _judge(db: Session, user: User, flight_ids: list[int], action: ActionIn) -> bool:
    """Answer the open findings, and say whether the action's note now stands with a verdict.

    If none is open, a sender who has seen the present verdict replaces it.
    """
    assert action.verdict
    found, noted = _verdicts(db, flight_ids, action), False
    replaces = seen_by_sender(db).get("verdict") and all(said for _, said in found)
    for finding, said in found:
        if said and not (replaces or action.note):
            continue
        given = ReviewIn(verdict=action.verdict, finding_id=finding.id, note=action.note)
        review = new_review(db, finding.flight, user.id, given)
        if said is None or (replaces and said != action.verdict):
            db.add(review)
        elif not repeated_by(db, review):
            continue
        noted = True
    return noted


def reviewer_named(db: Session, fleet: Fleet, name: str) -> User:
    if (user := find_user(db, name)) is None or user not in reviewers(db, fleet.id):
        raise FlightsiftError(f"{name} does not review the flights of {fleet.name}.")
    return user


def _assignee(db: Session, flight: Flight, name: str) -> User | None:
    return reviewer_named(db, flight.aircraft.fleet, name) if name else None


def note_change(db: Session, flight_id: int, text: str) -> None:
    """Add a line to a case's history, if it is a user who acts. The caller commits."""
    if user_id := access_of(db).user_id:
        db.add(CaseNote(flight_id=flight_id, user_id=user_id, text=text, is_change=True))


def _case_of(db: Session, flight_id: int) -> Case:
    db.execute(insert(db, Case).values(flight_id=flight_id).on_conflict_do_nothing())
    return db.scalars(select(Case).where(Case.flight_id == flight_id)).one()


def investigate(db: Session, flight_id: int) -> None:
    """Keep a flight in the queue, or bring it back. The caller commits."""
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
    if (
        action.assignee is not None
        and (user := _assignee(db, flight, action.assignee)) != row.assignee
    ):
        changes.append(f"Assigned to {user.username if user else 'nobody'}.")
        row.assignee = user
    return changes


def _change_tags(db: Session, flight: Flight, action: ActionIn) -> list[str]:
    old = set(_tags(db, flight.id))
    given = [*(old if action.tags is None else action.tags.split(",")), *action.add_tag.split(",")]
    new = {" ".join(name.lower().split())[:50] for name in given} - {""}
    if len(new) > _MOST_TAGS:
        raise FlightsiftError(f"A flight can have {_MOST_TAGS} tags at most.")
    if old - new:
        db.execute(delete(Tag).where(Tag.flight_id == flight.id, Tag.name.in_(old - new)))
    for name in new - old:
        db.execute(insert(db, Tag).values(flight_id=flight.id, name=name).on_conflict_do_nothing())
    return [f"Tags set to {', '.join(sorted(new)) or 'none'}."] if new != old else []


def mark(db: Session, user: User, flight: Flight, wanted: MarkIn) -> Finding:
    start_s, end_s = max(wanted.start_s, flight.start_s), min(wanted.end_s, flight.end_s)
    if start_s >= end_s:
        raise FlightsiftError("Choose a stretch that lies in the flight and ends after it starts.")
    take_turn(db)
    stretch = {"flight_id": flight.id, "detector": MARKED, "start_s": start_s, "end_s": end_s}
    if known := db.scalar(select(Finding).filter_by(**stretch, summary=wanted.note).limit(1)):
        return known
    note = CaseNote(
        flight_id=flight.id,
        user_id=user.id,
        text=f"Marked a stretch: {wanted.note}",
        is_change=True,
    )
    db.add(note)
    db.flush()
    row = Finding(
        **stretch,
        key=f"mark {note.id}",
        active=True,
        level=Level.POSSIBLE,
        score=0.0,
        parameters=[],
        summary=wanted.note,
    )
    db.add(row)
    db.commit()
    return row


def tags_in_use(db: Session) -> list[str]:
    return list(
        db.scalars(
            select(Tag.name).group_by(Tag.name).order_by(func.count().desc(), Tag.name).limit(100)
        )
    )


def saved_filters(db: Session, user: User) -> list[SavedFilter]:
    return list(
        db.scalars(
            select(SavedFilter).where(SavedFilter.user_id == user.id).order_by(SavedFilter.name)
        )
    )


def save_filter(db: Session, user: User, wanted: FilterIn) -> SavedFilter:
    """Save a user's filter, replacing any of the same name."""
    own = select(SavedFilter.query).filter_by(user_id=user.id, name=wanted.name)
    if db.scalar(own) not in (None, wanted.query):
        ask_a_person(db, f"This replaces your view called {wanted.name}.")
    statement = insert(db, SavedFilter).values(user_id=user.id, **wanted.model_dump())
    statement = statement.on_conflict_do_update(
        index_elements=["user_id", "name"], set_={"query": wanted.query}
    )
    row = db.scalars(statement.returning(SavedFilter)).one()
    db.commit()
    return row


def delete_filter(db: Session, user: User, filter_id: int) -> None:
    row = db.get(SavedFilter, filter_id)
    if row is None or row.user_id != user.id:
        raise NotFoundError("You have no such filter.")
    db.delete(row)
    db.commit()


def worked_on(db: Session, flight_ids: list[int]) -> tuple[set[int], set[int]]:
    """Return the ids of those flights, and of their approaches, that have a review or a note."""
    reviews = db.scalars(select(Review).where(Review.flight_id.in_(flight_ids))).all()
    noted = db.scalars(select(CaseNote.flight_id).where(CaseNote.flight_id.in_(flight_ids)))
    approaches = {review.approach_id for review in reviews if review.approach_id}
    return {*noted, *(review.flight_id for review in reviews)}, approaches
