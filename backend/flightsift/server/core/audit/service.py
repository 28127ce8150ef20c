"""Write to the audit log, and read it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import event, select
from sqlalchemy.orm import Session

from flightsift.server.core.audit import sentences
from flightsift.server.core.audit.models import AuditEntry
from flightsift.server.core.audit.schemas import AuditFilter
from flightsift.server.core.audit.sentences import LEFT_OUT
from flightsift.server.core.changes.merging import changes_made
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import access_of

_WAITING = "audit"
# In a query string, the further keys hold a file's name or search terms.
_LEFT_OUT_OF_QUERIES = LEFT_OUT | {"name", "source", "words"}
_LONGEST = 20_000
_ONE_REVEAL = timedelta(minutes=10)


@dataclass
class Expected:
    """An audit entry that waits for the next commit.

    Its sentence is `opening`, followed by what the request's `fields` changed, and then any `facts`
    that a service adds.
    """

    entry: AuditEntry
    opening: str
    fields: Mapping[str, Any] = field(default_factory=dict)
    facts: list[str] = field(default_factory=list)


def expect(db: Session, username: str, action: str, opening: str, address: str = "") -> None:
    """Add an audit entry to the next commit, so that it is stored with the change or not at all.

    `opening` is the entry's sentence, without the full stop.
    """
    entry = AuditEntry(username=username, action=action, detail=opening, address=address)
    expect_all(db, [Expected(entry, opening)])


def expect_request(
    db: Session, username: str, action: str, route: str, fields: Mapping[str, Any], address: str
) -> None:
    """Add a request's audit entry to the next commit.

    `route` is the request's method and path, and `fields` is its body.
    """
    kept = {key: value for key, value in fields.items() if key not in LEFT_OUT}
    detail = f"{route} {json.dumps(kept, ensure_ascii=False)[:_LONGEST]}" if kept else route
    entry = AuditEntry(username=username, action=action, detail=detail, address=address)
    expect_all(db, [Expected(entry, sentences.opening(db, action, route, fields), fields)])


def add_facts(db: Session, detail: str, facts: Iterable[str]) -> None:
    """Append `detail` to each pending audit entry's detail, and `facts` to its sentence."""
    for each in db.info.get(_WAITING, ()):
        each.entry.detail += f" {detail}"
        each.facts += facts


def take_expected(db: Session) -> list[Expected]:
    """Remove and return the pending audit entries.

    `expect_all` puts them back for a later commit.
    """
    return db.info.pop(_WAITING, [])


def expect_all(db: Session, held: Iterable[Expected]) -> None:
    """Add audit entries to those that the database session's next commit will store."""
    db.info.setdefault(_WAITING, []).extend(held)


@event.listens_for(Session, "before_commit")
def _add_expected(db: Session) -> None:
    for each in take_expected(db):
        merged = changes_made(db) if each.fields else {}
        given = {name: value for name, value in each.fields.items() if name not in merged}
        facts = sentences.facts(db, given, chain(*merged.values()))
        facts = [*facts, *each.facts] or (["nothing changed"] if merged and not given else [])
        each.entry._sentence = sentences.joined(each.opening, facts)
        db.add(each.entry)


def settle(db: Session) -> None:
    """Commit any audit entries that are still pending, as after a request that changed nothing."""
    if db.info.get(_WAITING):
        db.commit()


def reveal(db: Session, username: str, route: str, address: str) -> None:
    """Add an audit entry saying that a user was shown de-identified details.

    Repeats within ten minutes count once, since a page may refresh itself.
    """
    same = select(AuditEntry.id).filter_by(username=username, detail=route, action="reveal")
    if not db.scalar(same.where(AuditEntry.at > now() - _ONE_REVEAL).limit(1)):
        expect_request(db, username, "reveal", route, {}, address)


def summarise_query(pairs: Iterable[tuple[str, str]]) -> str:
    """Return a query string for the audit log, with its secret or identifying values blanked."""
    return urlencode([(key, "" if key in _LEFT_OUT_OF_QUERIES else value) for key, value in pairs])


def list_entries(db: Session, wanted: AuditFilter) -> Rows[AuditEntry]:
    """List one page of the audit log, the newest first.

    Entries belong to no fleet, so a user who has only some fleets sees only their own entries.
    """
    query, access = select(AuditEntry).order_by(AuditEntry.id.desc()), access_of(db)
    if access.member_of is not None:
        query = query.where(AuditEntry.username == access.username)
    if wanted.username:
        query = query.where(AuditEntry.username == wanted.username.lower())
    return wanted.fetch(db, query.where(*wanted.matching(AuditEntry.action)))
