"""Write to the audit log, and read it."""

import json
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import event, select
from sqlalchemy.orm import Session

from flightsift.server.core.audit.models import AuditEntry
from flightsift.server.core.audit.schemas import AuditFilter
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import access_of

_WAITING = "audit"
# Secrets, and free text that may name a crew.
_LEFT_OUT = {"password", "current", "code", "note", "comment", "address", "tags", "add_tag", "text"}
_LEFT_OUT |= {"question", "crew_code", "duty_id", "title"}
# Administrators read the log too, and days are withheld from them.
_LEFT_OUT |= {"started_at", "day", "first_day", "last_day", "upload_id", "batch", "at"}
# In a query these are a file's name, or words that were sought.
_LEFT_OUT_OF_QUERIES = _LEFT_OUT | {"name", "source", "words"}
_LONGEST = 20_000
_ONE_REVEAL = timedelta(minutes=10)


def expect(db: Session, username: str, action: str, detail: str = "", address: str = "") -> None:
    """Add an entry to the session's next commit, so it is stored with the change or not at all."""
    entry = AuditEntry(username=username, action=action, detail=detail, address=address)
    db.info.setdefault(_WAITING, []).append(entry)


def add_detail(db: Session, detail: str) -> None:
    """Say more in the entries that are expected."""
    for entry in db.info.get(_WAITING, ()):
        entry.detail += f" {detail}"


def hold(db: Session) -> list[AuditEntry]:
    """Take back the expected entries, to add them to a later commit."""
    return db.info.pop(_WAITING, [])


@event.listens_for(Session, "before_commit")
def _add_expected(db: Session) -> None:
    db.add_all(hold(db))


def settle(db: Session) -> None:
    """Commit the entries of a request that changed nothing else."""
    if db.info.get(_WAITING):
        db.commit()


def reveal(db: Session, username: str, detail: str, address: str) -> None:
    """Record that withheld details were shown. A page that updates itself counts once."""
    same = (
        AuditEntry.username == username,
        AuditEntry.detail == detail,
        AuditEntry.action == "reveal",
    )
    if not db.scalar(
        select(AuditEntry.id).where(*same, AuditEntry.at > now() - _ONE_REVEAL).limit(1)
    ):
        expect(db, username, "reveal", detail, address)


def summarise_query(pairs: Iterable[tuple[str, str]]) -> str:
    return urlencode([(key, "" if key in _LEFT_OUT_OF_QUERIES else value) for key, value in pairs])


def summarise(fields: Mapping[str, Any]) -> str:
    kept = {key: value for key, value in fields.items() if key not in _LEFT_OUT}
    return json.dumps(kept, ensure_ascii=False)[:_LONGEST] if kept else ""


def list_entries(db: Session, wanted: AuditFilter) -> Rows[AuditEntry]:
    """List the log. Entries belong to no fleet, so a member of some sees only their own."""
    query, access = select(AuditEntry).order_by(AuditEntry.id.desc()), access_of(db)
    if access.member_of is not None:
        query = query.where(AuditEntry.username == access.username)
    if wanted.username:
        query = query.where(AuditEntry.username == wanted.username.lower())
    if wanted.action:
        query = query.where(AuditEntry.action == wanted.action)
    return wanted.fetch(db, query)
