"""List the flights that match a filter, and the airports that can be filtered by."""

from dataclasses import replace
from datetime import UTC, datetime, time
from typing import Any

from sqlalchemy import Select, and_, func, or_, select
from sqlalchemy.orm import Session, selectinload

from flightsift.detectors import MARKED
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import (
    Approach,
    Flight,
    flights_in,
)
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.casework.cases.models import CaseNote, Tag
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.core import tallies
from flightsift.server.core.schemas import Paging, Rows, count_rows
from flightsift.triage import rules
from flightsift.triage.rules import Priority

_COMMON_FROM = 1000


def at_place(column: Any, place: str | None) -> list[Any]:
    """Return the condition that a column holds an airport or a runway, if a `place` is given."""
    if not place:
        return []
    return [column.is_(None) if place == tallies.UNKNOWN else column == place.upper()]


def measured(wanted: FlightFilter) -> Select[Any]:
    """Select the ids of the flights with the measurement or the event that a filter asks for."""
    places = at_place(Measurement.airport, wanted.airport)
    places += at_place(Measurement.runway, wanted.runway)
    query = select(Measurement.flight_id).where(*places)
    if wanted.event:
        raised = RaisedEvent.key == wanted.event, RaisedEvent.severity >= wanted.severity
        if not (places or wanted.measurement) and wanted.low is None and wanted.high is None:
            return select(RaisedEvent.flight_id).where(*raised)
        query = query.join(RaisedEvent, RaisedEvent.measurement_id == Measurement.id).where(*raised)
    if wanted.measurement:
        query = query.where(Measurement.key == wanted.measurement)
    if wanted.low is not None:
        query = query.where(Measurement.value >= wanted.low)
    return query if wanted.high is None else query.where(Measurement.value < wanted.high)


def _on_days(wanted: FlightFilter) -> list[Any]:
    firsts = (datetime.combine(d, time.min, UTC) for d in (wanted.day, wanted.first_day) if d)
    lasts = (datetime.combine(d, time.max, UTC) for d in (wanted.day, wanted.last_day) if d)
    return [Flight.started_at >= at for at in firsts] + [Flight.started_at <= at for at in lasts]


def _noted(word: str) -> Any:
    """Return the condition that a flight's comments, marks or review notes hold a word.

    SQLite folds the case of ASCII alone, so the usual spellings are each tried.
    """
    spellings = {word} if word.isascii() else {word, word.lower(), word.upper(), word.capitalize()}

    def holds(column: Any) -> Any:
        return or_(*(column.icontains(each, autoescape=True) for each in sorted(spellings)))

    comments = select(CaseNote.flight_id).where(~CaseNote.is_change, holds(CaseNote.text))
    marks = select(Finding.flight_id).where(Finding.detector == MARKED, holds(Finding.summary))
    notes = select(Review.flight_id).where(Review.note != "", holds(Review.note))
    return Flight.id.in_(comments.union(marks, notes))


def simulated_flights(db: Session) -> set[int]:
    """Return the ids of all simulated flights."""
    return set(db.scalars(select(Flight.id).join(Aircraft).join(Fleet).where(Fleet.simulated)))


def in_months(first: str | None, last: str | None) -> list[Any]:
    """Return the conditions that a flight lies between two months. Either month may be None."""
    since = [Flight.month >= first] if first else []
    return since + ([Flight.month <= last] if last else [])


def episode_conditions(wanted: FlightFilter) -> list[Any]:
    """Return a filter's conditions on an episode, for a query from `rating.episodes`."""
    pairs = (StoredEpisode.kind, wanted.episode), (StoredEpisode.lane, wanted.lane)
    found = [column == value for column, value in pairs if value]
    if isinstance(wanted.priority, Priority):
        return [*found, rating.tier() == rules.PRIORITIES.index(wanted.priority)]
    return [*found, rating.tier() < rules.ROUTINE] if wanted.priority else found


def list_flights(db: Session, wanted: FlightFilter) -> Rows[Flight]:
    """Return a page of the flights that match a filter, the newest first."""
    total = count_rows(db, matching(db, wanted, Flight.id))
    return page_of(db, wanted, matching(db, wanted, Flight.id, common=total > _COMMON_FROM), total)


def page_of(
    db: Session, paging: Paging, flight_ids: Select[Any], total: int | None = None
) -> Rows[Flight]:
    """Return a page of flights from a query of their ids.

    Only ids are sorted, and only the page's flights are read.
    """
    ids = paging.fetch(db, flight_ids, total)
    query = select(Flight).where(Flight.id.in_(ids.items)).options(selectinload(Flight.approaches))
    found = {flight.id: flight for flight in db.scalars(query)}
    return replace(ids, items=[found[each] for each in ids.items if each in found])


def matching(db: Session, wanted: FlightFilter, *columns: Any, common: bool = False) -> Select[Any]:
    """Select columns of the flights that match a filter, the newest first.

    Where matches are `common`, trying flight after flight fills a page sooner than listing them.
    """
    query = select(*columns).where(*in_months(wanted.first_month, wanted.last_month))
    if of_episodes := episode_conditions(wanted):
        with_one = rating.episodes(StoredEpisode.flight_id).where(*of_episodes)
        query = query.where(Flight.id.in_(with_one.correlate(None)))
    query = query.where(*map(_noted, (wanted.words or "").split()))
    if wanted.tag:
        tagged = select(Tag.flight_id).where(Tag.name == wanted.tag.lower())
        query = query.where(Flight.id.in_(tagged))
    if wanted.fleet_id:
        query = query.where(Flight.aircraft.has(Aircraft.fleet_id == wanted.fleet_id))
    query = query.where(*wanted.matching(Flight.aircraft_id))
    if wanted.unchecked:
        query = query.where(Flight.unchecked.is_not(None))
    if wanted.upload_id:
        query = query.where(Flight.id.in_(flights_in(wanted.upload_id)))
        query = query.where(~ordering.is_withheld_flight(db))
    if wanted.month:
        query = query.where(func.coalesce(Flight.month, tallies.UNKNOWN) == wanted.month)
    if days := _on_days(wanted):
        query = query.where(*days, ~ordering.is_withheld_flight(db))
    if wanted.simulated is not None:
        others = select(Aircraft.id).join(Fleet).where(Fleet.simulated != wanted.simulated)
        query = query.where(Flight.aircraft_id.not_in(others.correlate(None)))
    pairs: list[tuple[Any, Any]] = [(Approach.level, wanted.level), (Approach.kind, wanted.kind)]
    if wanted.event or wanted.measurement:
        found = measured(wanted)
        # One aircraft has few flights, and SQLite would list every aircraft's matches first.
        own = found.where(found.selected_columns.flight_id == Flight.id).exists()
        query = query.where(own if common or wanted.aircraft_id else Flight.id.in_(found))
    elif wanted.detector:
        flagged = select(Finding.flight_id).where(Finding.active)
        if wanted.detector != "any":
            flagged = flagged.where(Finding.detector == wanted.detector)
        query = query.where(Flight.id.in_(flagged), *at_place(Flight.arrival, wanted.airport))
    else:
        airport = (wanted.airport or "").upper()
        pairs += [(Approach.airport, airport), (Approach.runway, wanted.runway)]
    if conditions := [column == value for column, value in pairs if value]:
        query = query.where(Flight.approaches.any(and_(*conditions)))
    return query.order_by(*ordering.newest_first(db))


def airports(db: Session) -> list[str]:
    """Return the airports that have had an approach, in order of their codes."""
    return sorted({name for its in tallies.read(db, ["airport"]).values() for name in its})
