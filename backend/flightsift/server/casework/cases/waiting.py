"""Count how long the queue's flights have waited since their oldest open episode was found."""

from collections import Counter
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.casework.cases.schemas import Wait
from flightsift.server.casework.triage import rating
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import access_of
from flightsift.triage import rules
from flightsift.triage.rules import Priority

_UNDER_DAYS = {Wait.DAY: 1, Wait.DAYS: 3, Wait.WEEK: 7, Wait.MONTH: 30}


def _waits(db: Session) -> Any:
    """Return a subquery of each queued flight's id, fleet, tier and wait."""
    rows = rating.waiting()
    since = func.min(Finding.created_at)
    wait = case(
        # A de-identified flight's wait would reveal when the flight was uploaded.
        (rows.c.fleet_id.in_(access_of(db).withheld), Wait.WITHHELD.value),
        *((since > now() - timedelta(days), each.value) for each, days in _UNDER_DAYS.items()),
        else_=Wait.LONGER.value,
    )
    tier = func.min(rows.c.tier).label("tier")
    query = select(rows.c.flight_id, rows.c.fleet_id, tier, wait.label("wait"))
    query = query.join_from(rows, Finding, Finding.id == rows.c.finding_id)
    return query.group_by(rows.c.flight_id, rows.c.fleet_id).subquery()


class QueueCounts:
    """The number of flights in the queue, queried once for both tables of the overview page."""

    def __init__(self, db: Session) -> None:
        flights = _waits(db)
        groups = flights.c.fleet_id, flights.c.wait, flights.c.tier
        self._rows = db.execute(select(*groups, func.count()).group_by(*groups)).all()

    def by_fleet(self) -> Counter[tuple[int, Priority]]:
        """Count the queue's flights by fleet id and priority."""
        found = Counter[tuple[int, Priority]]()
        for fleet_id, _, tier, number in self._rows:
            found[fleet_id, rules.PRIORITIES[tier]] += number
        return found

    def by_wait(self, only_fleet: int | None) -> Counter[tuple[Wait, Priority]]:
        """Count the queue's flights by waiting time and priority, in one fleet or in all."""
        found = Counter[tuple[Wait, Priority]]()
        for fleet_id, wait, tier, number in self._rows:
            if only_fleet in (None, fleet_id):
                found[Wait(wait), rules.PRIORITIES[tier]] += number
        return found


def flights_waiting(db: Session, wait: Wait) -> Select[Any]:
    """Select the ids of the queue's flights whose waiting time lies in the given range."""
    flights = _waits(db)
    return select(flights.c.flight_id).where(flights.c.wait == wait.value)
