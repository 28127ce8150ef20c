"""The stored measurements and events."""

from collections.abc import Mapping
from typing import Any, cast

from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import CORRECTED
from flightsift.detectors.events.detector import LESSON, Of, not_monitored
from flightsift.pipeline.registry import EVENT
from flightsift.server.analysis.measurements.limits import flights_of, profile_of
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.analysis.measurements.schemas import (
    FlightMeasurementsOut,
    MeasurementFilter,
    PassOut,
)
from flightsift.server.analysis.passes import service as passes
from flightsift.server.analysis.results import service as results
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.privacy import access_of

_KEPT = ("key", "name", "severity", "summary", "lane", "start_s", "end_s", "parameters")


def save_measurements(db: Session, flight: Flight, report: Mapping[str, Any]) -> None:
    """Replace a flight's measurements and events with those in the detector's report."""
    db.execute(delete(Measurement).where(Measurement.flight_id == flight.id))
    rows = {}
    for subject in report["measurements"]:
        of, number, times = subject["of"], subject["number"], subject["at_s"]
        where = {"flight_id": flight.id, "of": of, "number": number} | _place(flight, subject)
        for key, value in subject["values"].items():
            rows[of, number, key] = where | {"key": key, "value": value, "at_s": times[key]}
    if rows:  # a lesson has thousands, too many to make an object of each
        db.connection().execute(insert(Measurement), list(rows.values()))
    stored = select(Measurement.of, Measurement.number, Measurement.key, Measurement.id)
    found = db.connection().execute(stored.where(Measurement.flight_id == flight.id))
    ids = {(of, number, key): i for of, number, key, i in found}
    worst: dict[tuple[str, int, str], RaisedEvent] = {}
    for event in report["events"]:
        row = RaisedEvent(flight_id=flight.id, episode_s=event["at_s"], worst=False)
        row.measurement_id = ids[event["of"], event["number"], event["measurement"]]
        for column in _KEPT:
            setattr(row, column, event[column])
        db.add(row)
        of_one = event["of"], event["number"], event["key"]
        worst[of_one] = max(worst.get(of_one, row), row, key=lambda each: each.severity)
    for row in worst.values():
        row.worst = True
    lesson = rows.get((Of.FLIGHT, 1, LESSON))
    if lesson and lesson["value"] and not flight.aircraft.fleet.lessons_common:
        jobs.enqueue(db, JobKind.PLAN, flight.aircraft.fleet_id)
    touch(db, [flight.id])


def place_measurements(db: Session, flight: Flight) -> None:
    """Give stored measurements the flight's corrected places. Past retention nothing else would."""
    for row in db.scalars(select(Measurement).where(Measurement.flight_id == flight.id)):
        subject = {"of": Of(row.of), "number": row.number, "at_s": {row.key: row.at_s}}
        for column, value in _place(flight, subject).items():
            setattr(row, column, value)


def _place(flight: Flight, subject: Mapping[str, Any]) -> dict[str, str | None]:
    """Return where something was measured. A later take-off is from the last landing's airport."""
    if subject["of"] is Of.APPROACH:
        approach = flight.found_approaches[subject["number"] - 1]
        return {"airport": approach.airport, "runway": approach.runway}
    if subject["of"] is Of.FLIGHT:
        return {"airport": flight.arrival, "runway": None}
    at_s = min(subject["at_s"].values(), default=0)
    before = [each.airport for each in flight.found_approaches if each.touchdown_s < at_s]
    return {"airport": before[-1] if before else flight.departure, "runway": None}


def describe_flight(db: Session, flight: Flight) -> FlightMeasurementsOut:
    measurements = db.scalars(
        select(Measurement).where(Measurement.flight_id == flight.id).order_by(Measurement.id)
    ).all()
    events = select(RaisedEvent).where(RaisedEvent.flight_id == flight.id)
    missing = not_monitored(
        {each.key for each in measurements}, profile_of(db, flight.aircraft.fleet)
    )
    row = results.find_result(db, flight.id, EVENT)
    message = results.message_of(db, flight, EVENT, row)
    fields = {
        "message": message,
        "corrected": row.details.get(CORRECTED, "") if row else "",
        "measurements": measurements,
        "events": db.scalars(
            events.order_by(
                RaisedEvent.severity.desc(),
                RaisedEvent.measurement_id,
                RaisedEvent.episode_s,
                RaisedEvent.id,
            )
        ).all(),
        "passes": [
            PassOut(
                at_s=each.at_s,
                distance_ft=each.distance_ft,
                other_flight_id=passes.known_other(db, flight, cast(int, each.other)),
            )
            for each in passes.shown_passes(db, flight)
        ],
        "not_monitored": [] if message else [event.name for event in missing],
    }
    return FlightMeasurementsOut.model_validate(fields)


def _list(db: Session, table: Any, wanted: MeasurementFilter) -> Rows[Any]:
    query = select(table).order_by(table.id.desc())
    if access_of(db).withheld:  # measurements are numbered as they come
        query = select(table).join(Flight, Flight.id == table.flight_id)
        query = query.order_by(*ordering.newest_first(db), table.id.desc())
    if wanted.fleet_id:
        query = query.where(table.flight_id.in_(flights_of(wanted.fleet_id)))
    if wanted.month:
        query = query.where(
            table.flight_id.in_(select(Flight.id).where(Flight.month == wanted.month))
        )
    for column, value in ((table.flight_id, wanted.flight_id), (table.key, wanted.key)):
        query = query.where(column == value) if value else query
    return wanted.fetch(db, query)


def list_measurements(db: Session, wanted: MeasurementFilter) -> Rows[Measurement]:
    return _list(db, Measurement, wanted)


def list_events(db: Session, wanted: MeasurementFilter) -> Rows[RaisedEvent]:
    return _list(db, RaisedEvent, wanted)
