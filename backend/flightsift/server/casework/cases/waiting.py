"""How long the queue's flights have waited, from when their oldest open episode was found."""

from collections import Counter
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from flightsift.pipeline.triage import Priority
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.casework.cases.schemas import Wait
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import access_of

_UNDER_DAYS = {Wait.DAY: 1, Wait.DAYS: 3, Wait.WEEK: 7, Wait.MONTH: 30}


def _waits(db: Session, fleet_id: int | None) -> Any:
    """Return a subquery of each queued flight's id, tier and wait."""
    rows = rating.waiting(*([StoredEpisode.fleet_id == fleet_id] if fleet_id else []))
    since = func.min(Finding.created_at)
    wait = case(
        # When it was found would tell when it was uploaded.
        (rows.c.fleet_id.in_(access_of(db).withheld), Wait.WITHHELD.value),
        *((since > now() - timedelta(days), each.value) for each, days in _UNDER_DAYS.items()),
        else_=Wait.LONGER.value,
    )
    query = select(rows.c.flight_id, func.min(rows.c.tier).label("tier"), wait.label("wait"))
    query = query.join_from(rows, Finding, Finding.id == rows.c.finding_id)
    return query.group_by(rows.c.flight_id, rows.c.fleet_id).subquery()


def count_by_wait(db: Session, fleet_id: int | None) -> Counter[tuple[Wait, Priority]]:
    flights = _waits(db, fleet_id)
    groups = flights.c.wait, flights.c.tier
    rows = db.execute(select(*groups, func.count()).group_by(*groups))
    return Counter({(Wait(wait), rating.PRIORITIES[tier]): number for wait, tier, number in rows})


def flights_waiting(db: Session, wait: Wait) -> Select[Any]:
    flights = _waits(db, None)
    return select(flights.c.flight_id).where(flights.c.wait == wait.value)
