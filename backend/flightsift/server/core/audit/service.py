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
    """An entry that waits for its commit. Its sentence is `opening`, and then the facts: what the
    request's `fields` changed, and any that a service adds."""

    entry: AuditEntry
    opening: str
    fields: Mapping[str, Any] = field(default_factory=dict)
    facts: list[str] = field(default_factory=list)


def expect(db: Session, username: str, action: str, opening: str, address: str = "") -> None:
    """Add an entry to the session's next commit, so it is stored with the change or not at all.

    `opening` is its sentence, without the full stop.
    """
    entry = AuditEntry(username=username, action=action, detail=opening, address=address)
    expect_all(db, [Expected(entry, opening)])


def expect_request(
    db: Session, username: str, action: str, route: str, fields: Mapping[str, Any], address: str
) -> None:
    """Expect the entry of a request, given its method and path and the fields of its body."""
    kept = {key: value for key, value in fields.items() if key not in LEFT_OUT}
    detail = f"{route} {json.dumps(kept, ensure_ascii=False)[:_LONGEST]}" if kept else route
    entry = AuditEntry(username=username, action=action, detail=detail, address=address)
    expect_all(db, [Expected(entry, sentences.opening(db, action, route, fields), fields)])


def add_facts(db: Session, detail: str, facts: Iterable[str]) -> None:
    """Say more in the entries that are expected: in their detail, and in their sentence."""
    for each in db.info.get(_WAITING, ()):
        each.entry.detail += f" {detail}"
        each.facts += facts


def take_expected(db: Session) -> list[Expected]:
    """Take back the expected entries, to give them to `expect_all` for a later commit."""
    return db.info.pop(_WAITING, [])


def expect_all(db: Session, held: Iterable[Expected]) -> None:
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
    """Commit the entries of a request that changed nothing else."""
    if db.info.get(_WAITING):
        db.commit()


def reveal(db: Session, username: str, route: str, address: str) -> None:
    """Record that withheld details were shown. A page that updates itself counts once."""
    same = select(AuditEntry.id).filter_by(username=username, detail=route, action="reveal")
    if not db.scalar(same.where(AuditEntry.at > now() - _ONE_REVEAL).limit(1)):
        expect_request(db, username, "reveal", route, {}, address)


def summarise_query(pairs: Iterable[tuple[str, str]]) -> str:
    return urlencode([(key, "" if key in _LEFT_OUT_OF_QUERIES else value) for key, value in pairs])


def list_entries(db: Session, wanted: AuditFilter) -> Rows[AuditEntry]:
    """List the log. Entries belong to no fleet, so a member of some sees only their own."""
    query, access = select(AuditEntry).order_by(AuditEntry.id.desc()), access_of(db)
    if access.member_of is not None:
        query = query.where(AuditEntry.username == access.username)
    if wanted.username:
        query = query.where(AuditEntry.username == wanted.username.lower())
    return wanted.fetch(db, query.where(*wanted.matching(AuditEntry.action)))
