"""What goes into a fleet's monthly safety report."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.limits.measures import ROUTINE
from flightsift.server.analysis.findings.models import Verdict
from flightsift.server.analysis.measurements.limits import describe_profile, flights_of
from flightsift.server.analysis.measurements.models import RaisedEvent
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.cases.feedback import confirmed_shares
from flightsift.server.casework.cases.queue import CaseEntry, list_cases
from flightsift.server.casework.cases.schemas import CaseFilter, DetectorOut
from flightsift.server.casework.triage.service import priorities_among
from flightsift.server.core.intervals import wilson
from flightsift.server.core.schemas import Rows, count_rows
from flightsift.server.reporting.actions.schemas import ActionOut
from flightsift.server.reporting.actions.service import for_report
from flightsift.server.reporting.indicators.schemas import IndicatorOut
from flightsift.server.reporting.indicators.service import list_indicators
from flightsift.server.reporting.programme.schemas import MonthHealthOut
from flightsift.server.reporting.programme.service import health_in
from flightsift.server.reporting.trends.periods import month_number
from flightsift.server.reporting.trends.schemas import RateOut, TrendFilter, TrendOut
from flightsift.server.reporting.trends.service import UNKNOWN, trend
from flightsift.triage.rules import Priority

_EARLIER_MONTHS = 12


@dataclass(frozen=True)
class EventLine:
    """One event's line in the report.

    `risen` says that the month's interval lies above the previous year's, whose rate is `earlier`.
    """

    name: str
    per: str
    by_severity: list[int]
    now: RateOut
    earlier: float | None
    risen: bool


@dataclass(frozen=True)
class Report:
    flights: int
    unchecked: int
    hours: float
    approaches: int
    events: list[EventLine]
    quiet: list[str]
    not_monitored: list[str]
    own_limits: bool
    findings: TrendOut
    confirmed: Rows[CaseEntry]
    awaiting: int
    urgent: Rows[CaseEntry]
    review: int
    detectors: list[DetectorOut]
    indicators: list[IndicatorOut]
    actions: list[ActionOut]
    health: MonthHealthOut


def _line(over_time: TrendOut, month: str, by_severity: list[int]) -> EventLine | None:
    rates = {month_number(rate.group): rate for rate in over_time.rates if rate.group != UNKNOWN}
    if (now := rates.get(month_number(month))) is None:
        return None
    before = [rate for n, rate in rates.items() if 0 < month_number(month) - n <= _EARLIER_MONTHS]
    count, total = sum(rate.count for rate in before), sum(rate.monitored for rate in before)
    risen = bool(total) and now.low > 1000 * wilson(count, total)[1]
    earlier = 1000 * count / total if total else None
    return EventLine(over_time.name, over_time.per, by_severity, now, earlier, risen)


def monthly(db: Session, fleet: Fleet, month: str) -> Report:
    """Gather everything in a fleet's safety report for one month."""
    flown: Any = flights_of(fleet.id).where(Flight.month == month).correlate(None)
    airborne_s = func.coalesce(func.sum(Flight.airborne_s), 0)
    totals = select(func.count(), func.count(Flight.unchecked), airborne_s)
    flights, unchecked, seconds = db.execute(totals.where(Flight.id.in_(flown))).one()
    kind = RaisedEvent.key, RaisedEvent.severity
    raised = select(*kind, func.count()).where(RaisedEvent.flight_id.in_(flown), RaisedEvent.worst)
    counts = {(key, severity): n for key, severity, n in db.execute(raised.group_by(*kind))}
    profile, lines = describe_profile(db, fleet), {}
    for event in profile.profile.events:
        if event.enabled and event.measurement not in ROUTINE:
            over_time = trend(db, TrendFilter(fleet_id=fleet.id, event=event.key))
            by_severity = [counts.get((event.key, severity), 0) for severity in (1, 2, 3)]
            lines[event.name] = _line(over_time, month, by_severity)
    seen = [line for line in lines.values() if line and line.now.count]

    def cases(**wanted: Any) -> Rows[CaseEntry]:
        return list_cases(db, CaseFilter(fleet_id=fleet.id, month=month, **wanted))

    return Report(
        flights=flights,
        unchecked=unchecked,
        hours=seconds / 3600,
        approaches=count_rows(db, select(Approach.id).where(Approach.flight_id.in_(flown))),
        events=sorted(seen, key=lambda line: line.by_severity[::-1], reverse=True),
        quiet=[name for name, line in lines.items() if line and not line.now.count],
        not_monitored=[name for name, line in lines.items() if line is None],
        own_limits=profile.own,
        findings=trend(db, TrendFilter(fleet_id=fleet.id)),
        confirmed=cases(verdict=Verdict.CONFIRMED, limit=100),
        awaiting=cases(priority="queued", limit=1).total,
        urgent=cases(priority=Priority.URGENT, verdict="all", limit=100),
        review=priorities_among(db, flown)[fleet.id, Priority.REVIEW],
        detectors=[each for each in confirmed_shares(db, fleet.id, month) if each.judged],
        indicators=list_indicators(db, fleet.id, month),
        actions=for_report(db, fleet.id, month),
        health=health_in(db, fleet, month),
    )
