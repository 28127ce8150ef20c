"""Put a question to a crew through a gatekeeper, and take the reply. Changes are committed."""

import secrets
from datetime import datetime, timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.models import CaseNote
from flightsift.server.casework.cases.notes import note_change
from flightsift.server.casework.cases.service import investigate
from flightsift.server.casework.crew import matching, roster
from flightsift.server.casework.crew.models import CrewLink, CrewRequest, RequestState
from flightsift.server.casework.crew.schemas import LONGEST_REPLY, OpenRequestOut, RequestOut
from flightsift.server.core.accounts.digests import digest
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.storage.database import get, now
from flightsift.server.core.storage.privacy import access_of

_PENDING = (RequestState.ASKED, RequestState.SENT)
_REFUSED = "This link is wrong, too old, or used already. Ask your gatekeeper for a new one."


def requests_of(db: Session, flight_id: int) -> list[CrewRequest]:
    """List the questions that were put to a flight's crew, the latest first."""
    query = select(CrewRequest).where(CrewRequest.flight_id == flight_id)
    return list(db.scalars(query.order_by(CrewRequest.id.desc())))


def ask(db: Session, flight: Flight, question: str) -> CrewRequest:
    """Store a question for a flight's crew, and put the flight's case under investigation.

    The case then stays in the queue until someone closes it.
    """
    take_turn(db)
    if any(each.state in _PENDING for each in requests_of(db, flight.id)):
        raise FlightsiftError("This crew has been asked already. Withdraw that question first.")
    request = CrewRequest(flight_id=flight.id, question=question, user_id=access_of(db).user_id)
    db.add(request)
    note_change(db, flight.id, f"Asked the crew: {question}")
    investigate(db, flight.id)
    db.commit()
    return request


def close(db: Session, request_id: int) -> None:
    """Close a question to a crew, and delete its unused reply links."""
    take_turn(db)
    request = get(db, CrewRequest, request_id, "request")
    if request.state in _PENDING:
        request.state = RequestState.CLOSED
        note_change(db, request.flight_id, "The question to the crew was closed with no reply.")
    db.execute(delete(CrewLink).where(CrewLink.request_id == request.id))
    db.commit()


def count_unsent(db: Session) -> int:
    """Count the questions to crews for which no gatekeeper has made a reply link yet."""
    query = select(func.count(CrewRequest.id)).where(CrewRequest.state == RequestState.ASKED)
    return db.scalar(query) or 0


def list_open(db: Session) -> list[OpenRequestOut]:
    """List the questions to crews that await a link or a reply, oldest first, with who flew."""
    live = select(CrewLink.request_id).where(CrewLink.expires_at > now())
    out = list(db.scalars(live))
    query = select(CrewRequest).where(CrewRequest.state.in_(_PENDING) | CrewRequest.id.in_(live))
    return [
        OpenRequestOut(
            **dict(RequestOut.model_validate(each)),
            match=roster.described(each.flight, matching.match_of(db, each.flight_id)),
            links=out.count(each.id),
        )
        for each in db.scalars(query.order_by(CrewRequest.id)).all()
    ]


def new_link(db: Session, request_id: int, days: int) -> tuple[str, datetime]:
    """Make a link for one crew member's reply to a question, and return its token and expiry."""
    request = get(db, CrewRequest, request_id, "request")
    if request.state == RequestState.CLOSED:
        raise FlightsiftError("This request is closed.")
    token, expires_at = secrets.token_urlsafe(24), now() + timedelta(days)
    db.execute(delete(CrewLink).where(CrewLink.expires_at < now()))
    db.add(CrewLink(token_digest=digest(token), request_id=request.id, expires_at=expires_at))
    if request.state == RequestState.ASKED:
        request.state = RequestState.SENT
    db.commit()
    return token, expires_at


def find_link(db: Session, token: str) -> CrewLink:
    """Return the reply link that has this token. Refuse a token that is wrong, used or expired."""
    link = db.get(CrewLink, digest(token))
    if link is None or link.expires_at <= now():
        raise ForbiddenError(_REFUSED)
    return link


def reply(db: Session, token: str, text: str) -> None:
    """Add a crew member's reply to the flight's case, and use up the reply link.

    Neither the note nor the audit log records a name or a network address.
    """
    request = find_link(db, token).request
    if not 1 <= len(text := text.replace("\r\n", "\n").strip()) <= LONGEST_REPLY:
        raise FlightsiftError(f"Write a reply of up to {LONGEST_REPLY:,} characters.")
    used = delete(CrewLink).where(CrewLink.token_digest == digest(token))
    if db.scalar(used.returning(CrewLink.request_id)) is None:
        raise ForbiddenError(_REFUSED)
    request.state = RequestState.ANSWERED
    db.add(CaseNote(flight_id=request.flight_id, text=text, is_change=False))
    investigate(db, request.flight_id)
    audit.expect(db, "", "crew", f"A crew replied to question {request.id}")
    db.commit()
