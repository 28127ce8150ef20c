"""A fleet's profile, and the stored measurements and events."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from flightsift.pipeline.adapters.events import Of, Profile, not_monitored
from flightsift.pipeline.choices import starting_limits
from flightsift.pipeline.registry import EVENT
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.analysis.events.models import Measurement, RaisedEvent
from flightsift.server.analysis.events.schemas import (
    FlightMeasurementsOut,
    MeasurementFilter,
    ProfileOut,
)
from flightsift.server.analysis.results import service as results
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.web import Rows


def flights_of(fleet_id: int) -> Select[Any]:
    return select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id)


def profile_of(db: Session, fleet: Fleet) -> Profile:
    """Return a fleet's own limits, or else the starting ones that fit its first flight."""
    if fleet.profile:
        return Profile.model_validate(fleet.profile)
    first = (
        select(StoredRecording.parameters)
        .join(Flight)
        .join(Aircraft)
        .where(Aircraft.fleet_id == fleet.id)
    )
    parameters = db.scalar(first.order_by(Flight.id).limit(1)) or []
    return starting_limits([parameter["name"] for parameter in parameters])


def measured_keys(db: Session, fleet_id: int, keys: set[str]) -> set[str]:
    """Return those of `keys` that were measured on any of the fleet's flights."""
    of_fleet = select(Measurement.id).where(Measurement.flight_id.in_(flights_of(fleet_id)))
    return {key for key in keys if db.scalar(of_fleet.where(Measurement.key == key).limit(1))}


def describe_profile(db: Session, fleet: Fleet) -> ProfileOut:
    profile = profile_of(db, fleet)
    keys = measured_keys(db, fleet.id, {event.measured_by for event in profile.events})
    missing = [event.key for event in not_monitored(keys, profile)]
    return ProfileOut(own=fleet.profile is not None, profile=profile, not_monitored=missing)


def check_probes(fleet: Fleet, profile: Profile) -> None:
    """Refuse a de-identified fleet's event on an unmapped parameter, which could be the date."""
    for event in profile.events if fleet.deidentified else ():
        if event.probe and event.probe.parameter not in CATALOGUE:
            raise FlightsiftError(
                f"{event.name}: a de-identified fleet's events need a mapped parameter."
            )


def set_profile(db: Session, fleet: Fleet, profile: Profile) -> ProfileOut:
    """Save a fleet's limits, and have its flights measured again. Verdicts are kept."""
    check_probes(fleet, profile)
    fleet.profile, fleet.profile_version = (
        profile.model_dump(mode="json"),
        fleet.profile_version + 1,
    )
    jobs.enqueue(db, JobKind.PLAN, fleet.id)
    db.commit()
    return describe_profile(db, fleet)


def save_measurements(db: Session, flight: Flight, report: Mapping[str, Any]) -> None:
    """Replace a flight's measurements and events with those in the detector's report."""
    db.execute(delete(Measurement).where(Measurement.flight_id == flight.id))
    rows = {}
    for subject in report["measurements"]:
        of, number, times = subject["of"], subject["number"], subject["at_s"]
        where = {"flight_id": flight.id, "of": of, "number": number} | _place(flight, subject)
        for key, value in subject["values"].items():
            rows[of, number, key] = Measurement(key=key, value=value, at_s=times[key], **where)
    db.add_all(rows.values())
    for event in report["events"]:
        named = {key: event[key] for key in ("key", "name", "severity", "summary")}
        measurement = rows[event["of"], event["number"], event["measurement"]]
        db.add(RaisedEvent(flight_id=flight.id, measurement=measurement, **named))
    touch(db, [flight.id])


def _place(flight: Flight, subject: Mapping[str, Any]) -> dict[str, str | None]:
    """Return where something was measured. A later take-off is from the last landing's airport."""
    if subject["of"] is Of.APPROACH:
        approach = flight.found_approaches[subject["number"] - 1]
        return {"airport": approach.airport, "runway": approach.runway}
    if subject["of"] is Of.FLIGHT:
        return {"airport": flight.arrival}
    at_s = min(subject["at_s"].values(), default=0)
    before = [each.airport for each in flight.found_approaches if each.touchdown_s < at_s]
    return {"airport": before[-1] if before else flight.departure}


def describe_flight(db: Session, flight: Flight) -> FlightMeasurementsOut:
    measurements = db.scalars(
        select(Measurement).where(Measurement.flight_id == flight.id).order_by(Measurement.id)
    ).all()
    events = select(RaisedEvent).where(RaisedEvent.flight_id == flight.id)
    missing = not_monitored(
        {each.key for each in measurements}, profile_of(db, flight.aircraft.fleet)
    )
    message = results.message_of(db, flight, EVENT, results.find_result(db, flight.id, EVENT))
    fields = {
        "message": message,
        "measurements": measurements,
        "events": db.scalars(events.order_by(RaisedEvent.severity.desc(), RaisedEvent.id)).all(),
        "not_monitored": [] if message else [event.name for event in missing],
    }
    return FlightMeasurementsOut.model_validate(fields)


def _list(db: Session, table: Any, wanted: MeasurementFilter) -> Rows[Any]:
    query = select(table).order_by(table.id.desc())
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
