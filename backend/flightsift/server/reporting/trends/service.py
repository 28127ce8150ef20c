"""Rates with their intervals, and distributions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, log10
from typing import Any

from sqlalchemy import Select, and_, false, func, or_, select
from sqlalchemy.orm import Session

from flightsift.limits.measures import MEASURES, MeasurementScope
from flightsift.limits.profile import Event
from flightsift.pipeline.registry import titles
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.measurements.limits import profile_of
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.ordering import is_withheld_flight
from flightsift.server.core import tallies
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.intervals import wilson
from flightsift.server.core.storage.database import get
from flightsift.server.core.tallies import UNKNOWN
from flightsift.server.reporting.search.service import at_place, in_months
from flightsift.server.reporting.trends import periods
from flightsift.server.reporting.trends.schemas import (
    BinOut,
    By,
    DistributionFilter,
    DistributionOut,
    Group,
    RateOut,
    Scope,
    TrendFilter,
    TrendOut,
)

PER = {
    MeasurementScope.TAKEOFF: "take-offs",
    MeasurementScope.APPROACH: "approaches",
    MeasurementScope.FLIGHT: "flights",
}
_BINS = 30
# The number found, the number monitored, and the group's label and filters.
_GroupCounts = Iterator[tuple[int, int, dict[str, Any]]]


def fleets_in(db: Session, scope: Scope) -> list[Fleet]:
    """Return the fleets that a scope covers.

    If it names no fleet or aircraft, they are the real fleets that have flown, or else the
    simulated fleets.
    """
    if scope.fleet_id:
        return [get(db, Fleet, scope.fleet_id)]
    if isinstance(scope, Group) and scope.aircraft_id:
        return [get(db, Aircraft, scope.aircraft_id).fleet]
    has_flown = select(Flight.id).where(Flight.aircraft_id == Aircraft.id).exists()
    flown = select(Aircraft.fleet_id).where(has_flown)
    fleets = db.scalars(select(Fleet).where(Fleet.id.in_(flown)).order_by(Fleet.name)).all()
    return [fleet for fleet in fleets if not fleet.simulated] or list(fleets)


def months_of(db: Session, fleet_id: int) -> list[str]:
    """Return the months in which a fleet flew, the latest first."""
    return sorted(set(tallies.read(db, ["flights"], "month")[fleet_id]) - {UNKNOWN}, reverse=True)


def events_in(db: Session, fleets: list[Fleet]) -> dict[str, dict[int, Event]]:
    """Return each fleet's definition of each enabled event, by event key and then by fleet id."""
    found: dict[str, dict[int, Event]] = {}
    for fleet in fleets:
        for event in profile_of(db, fleet).events:
            if event.enabled:
                found.setdefault(event.key, {})[fleet.id] = event
    return found


def _grouping(by: By, airport: Any, runway: Any) -> dict[str, Any]:
    """Return the columns to group by, each under the filter of GET /flights that it stands for.

    A column under "label" names the group, where the filters' own values would not.
    """
    tail = func.coalesce(Aircraft.registration, Aircraft.system_id, "Unknown aircraft")
    place = {"airport": func.coalesce(airport, UNKNOWN)}
    if by == "runway" and runway is not None:
        return place | {"runway": func.coalesce(runway, UNKNOWN)}
    groupings: dict[str, dict[str, Any]] = {
        "month": {"month": func.coalesce(Flight.month, UNKNOWN)},
        "week": {"week": Flight.started_at},
        "fleet": {"fleet_id": Fleet.id, "label": Fleet.name},
        "tail": {"aircraft_id": Aircraft.id, "label": tail},
    }
    return groupings.get(by, place)


def within(query: Select[Any], fleets: list[Fleet], scope: Scope) -> Select[Any]:
    """Narrow a query of flights to these fleets, and to a scope's months and aircraft."""
    query = query.join(Aircraft, Aircraft.id == Flight.aircraft_id)
    query = query.join(Fleet, Fleet.id == Aircraft.fleet_id)
    query = query.where(Fleet.id.in_([fleet.id for fleet in fleets]))
    if isinstance(scope, Group):
        query = query.where(*in_months(scope.first_month, scope.last_month))
        query = query.where(*[Aircraft.id == scope.aircraft_id] * bool(scope.aircraft_id))
    return query.where(Flight.month == scope.month) if scope.month else query


def behind(scope: Scope, fleets: list[Fleet], **more: Any) -> dict[str, Any]:
    """Return the filters of GET /flights that give the flights in a scope."""
    simulated = None if scope.fleet_id else any(fleet.simulated for fleet in fleets)
    filters = scope.model_dump(include=set(Group.model_fields)) | {"simulated": simulated} | more
    return {key: value for key, value in filters.items() if value is not None}


@dataclass(frozen=True)
class _Counting:
    """What a rate counts.

    `query` has a row for each monitored flight, approach or take-off, whose `hit` is not null if
    the event or a finding occurred.
    """

    name: str
    per: str
    query: Select[Any]
    grouping: dict[str, Any]
    filters: dict[str, Any]
    tallied: dict[int, tuple[str, list[str]]]


def _counting(db: Session, wanted: TrendFilter, fleets: list[Fleet]) -> _Counting:
    if wanted.event:
        defined = events_in(db, fleets).get(wanted.event, {})
        first = next(iter(defined.values()), None)
        name, per = (first.name, PER[first.measure.of]) if first else (wanted.event, "flights")
        hit = and_(RaisedEvent.measurement_id == Measurement.id, RaisedEvent.key == wanted.event)
        hit = and_(hit, RaisedEvent.worst)
        measured = [
            (Fleet.id == f) & (Measurement.key == e.measured_by) for f, e in defined.items()
        ]
        query = select(RaisedEvent.id.label("hit")).select_from(Measurement)
        query = query.join(Flight, Flight.id == Measurement.flight_id)
        query = within(query, fleets, wanted).where(or_(false(), *measured))
        query = query.where(*at_place(Measurement.airport, wanted.airport))
        query = query.outerjoin(RaisedEvent, and_(hit, RaisedEvent.severity >= wanted.severity))
        grouping = _grouping(wanted.by, Measurement.airport, Measurement.runway)
        filters = behind(wanted, fleets, event=wanted.event, severity=int(wanted.severity))
        counted = {}
        for fleet_id, e in defined.items():
            raised = [f"raised {e.measured_by} {e.key} {s}" for s in range(wanted.severity, 4)]
            counted[fleet_id] = f"measured {e.measured_by}", raised
    else:
        name, per = titles().get(wanted.detector or "", "Flights with a finding"), "flights"
        flagged = select(Finding.flight_id).where(Finding.active)
        flagged = flagged.where(Finding.detector == wanted.detector) if wanted.detector else flagged
        hits = flagged.distinct().subquery()
        query = within(select(hits.c.flight_id.label("hit")).select_from(Flight), fleets, wanted)
        query = query.outerjoin(hits, hits.c.flight_id == Flight.id)
        query = query.where(*at_place(Flight.arrival, wanted.airport))
        grouping = _grouping(wanted.by, Flight.arrival, None)
        filters = behind(wanted, fleets, detector=wanted.detector or "any")
        counted = {f.id: ("flights", [f"flagged {wanted.detector or 'any'}"]) for f in fleets}
    return _Counting(name, per, query, grouping, filters, counted)


def counts_by_flight(db: Session, wanted: TrendFilter, most: int) -> list[tuple[int, int]]:
    """Return the number of occurrences and the number monitored, for each of the latest flights."""
    fleets = fleets_in(db, wanted)
    latest = within(select(Flight.id), fleets, wanted).correlate(None)
    latest = latest.order_by(Flight.month.desc().nulls_last(), Flight.id.desc()).limit(most)
    query = _counting(db, wanted, fleets).query.where(Flight.id.in_(db.scalars(latest).all()))
    return [row[:2] for row in _queried(db, query, {"flight_id": Flight.id})]


def trend(db: Session, wanted: TrendFilter) -> TrendOut:
    """Work out each group's rate: from the tallies for whole fleets, else by counting flights."""
    fleets = fleets_in(db, wanted)
    counting = _counting(db, wanted, fleets)
    query, grouping = counting.query, counting.grouping
    by = "airport" if wanted.by == "runway" and not wanted.event else wanted.by
    if by == "week":
        query = query.where(Flight.started_at.is_not(None), ~is_withheld_flight(db))
        groups = _by_week(_queried(db, query, grouping))
    elif wanted.narrowed:
        groups = _queried(db, query, grouping)
    else:
        groups = _tallied(db, fleets, counting.tallied, by)
    rates = sorted((rate_of(*each, counting.filters) for each in groups), key=lambda r: r.group)
    simulated = any(fleet.simulated for fleet in fleets)
    return TrendOut(name=counting.name, per=counting.per, simulated=simulated, rates=rates)


def _by_week(by_start: _GroupCounts) -> _GroupCounts:
    hits, totals = Counter[str](), Counter[str]()
    for count, total, group in by_start:
        hits[week := periods.week_of(group["week"])] += count
        totals[week] += total
    return ((hits[week], total, periods.group_of(week, week)) for week, total in totals.items())


def per_thousand(count: int, monitored: int, effect: float = 1.0) -> dict[str, Any]:
    """Return a rate per 1,000 and its 95% Wilson interval, widened by any design effect."""
    low, high = wilson(count / effect, monitored / effect)
    return {"rate": 1000 * count / monitored, "low": 1000 * low, "high": 1000 * high}


def rate_of(count: int, total: int, group: dict[str, Any], filters: dict[str, Any]) -> RateOut:
    """Return a group's rate per 1,000, with its 95% interval and the filters for its flights."""
    label = group.pop("label", None) or " ".join(map(str, group.values()))
    per_1000 = per_thousand(count, total)
    return RateOut(group=label, count=count, monitored=total, flights=filters | group, **per_1000)


def _queried(db: Session, query: Select[Any], grouping: dict[str, Any]) -> _GroupCounts:
    rows = query.add_columns(*(column.label(name) for name, column in grouping.items())).subquery()
    keys = [rows.c[name] for name in grouping]
    counts = select(func.count(rows.c.hit), func.count(), *keys).group_by(*keys)
    for count, total, *values in db.execute(counts):
        yield count, total, dict(zip(grouping, values, strict=True))


def _tallied(
    db: Session, fleets: list[Fleet], counted: dict[int, tuple[str, list[str]]], by: str
) -> _GroupCounts:
    """Sum tallies by group.

    `counted` names, for each fleet, the tally of what was monitored and the tallies of what was
    found.
    """
    tails = {str(a.id): a for a in db.scalars(select(Aircraft))} if by == "tail" else {}

    def group(fleet: Fleet, part: str) -> dict[str, Any]:
        if by == "tail":
            return {"aircraft_id": tails[part].id, "label": tails[part].name}
        airport, _, runway = part.partition("|")
        groups: dict[str, dict[str, Any]] = {
            "month": {"month": part},
            "fleet": {"fleet_id": fleet.id, "label": fleet.name},
            "airport": {"airport": airport},
            "runway": {"airport": airport, "runway": runway},
        }
        return groups[by]

    division = {"month": "month", "fleet": "month", "tail": "tail"}.get(by, "place")
    totals, hits = Counter[Any](), Counter[Any]()
    for fleet in (fleet for fleet in fleets if fleet.id in counted):
        monitored, found = counted[fleet.id]
        for sums, what in ((totals, [monitored]), (hits, found)):
            for part, number in tallies.read(db, what, division)[fleet.id].items():
                sums[tuple(group(fleet, part).items())] += number
    return ((min(hits[key], total), total, dict(key)) for key, total in totals.items())


def distribution(db: Session, wanted: DistributionFilter) -> DistributionOut:
    """Return the histogram of a measurement, in about 30 bins of a round width."""
    fleets, key = fleets_in(db, wanted), wanted.measurement
    events = (event for each in events_in(db, fleets).values() for event in each.values())
    probes = (event for event in events if event.measured_by == key)
    measure = MEASURES.get(key) or next((event.measure for event in probes), None)
    if measure is None:
        raise FlightsiftError(f"There is no measurement {key}.")
    query = select(Measurement.value).join(Flight, Flight.id == Measurement.flight_id)
    values = within(query, fleets, wanted).where(Measurement.key == key).subquery()
    least, most = db.execute(select(func.min(values.c.value), func.max(values.c.value))).one()
    bins = []
    if least is not None:
        width = _round_step((most - least) / _BINS or 1)
        counts = db.execute(select(values.c.value, func.count()).group_by(values.c.value))
        totals = Counter[int]()
        for value, count in counts:
            totals[floor(value / width + 1e-9)] += count
        for number, count in sorted(totals.items()):
            low, high = (round((number + end) * width, 9) for end in (0, 1))
            # A value on an edge, give or take rounding, belongs to the bin above.
            edges = {"low": low - 1e-9 * width, "high": high - 1e-9 * width}
            flights = behind(wanted, fleets, measurement=key, **edges)
            bins.append(BinOut(low=low, high=high, count=count, flights=flights))
    simulated = any(fleet.simulated for fleet in fleets)
    return DistributionOut(label=measure.label, unit=measure.unit, simulated=simulated, bins=bins)


def _round_step(least: float) -> float:
    power = 10.0 ** floor(log10(max(least, 1e-6)))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least)
