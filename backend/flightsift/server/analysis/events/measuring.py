"""The worker's side: measure a flight, and raise its events."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.detectors import events
from flightsift.detectors.events.catalogue import Of
from flightsift.detectors.events.detector import Subject, exceedances, measure
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.analysis.events import service
from flightsift.server.analysis.events.models import Measured, Measurement, RaisedEvent
from flightsift.server.analysis.findings import service as findings
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get


def _version(fleet: Fleet) -> str:
    return f"{events.VERSION}/{fleet.id}/{fleet.profile_version}"


def _approach(flight: Flight, subject: Subject) -> Approach | None:
    return flight.found_approaches[subject.number - 1] if subject.of is Of.APPROACH else None


def _place(flight: Flight, subject: Subject) -> dict[str, str | None]:
    """A later take-off is from where the flight last landed."""
    if approach := _approach(flight, subject):
        return {"airport": approach.airport, "runway": approach.runway}
    if subject.of is Of.FLIGHT:
        return {"airport": flight.arrival}
    at_s = min((reading.at_s for reading in subject.readings.values()), default=0)
    before = [each.airport for each in flight.found_approaches if each.touchdown_s < at_s]
    return {"airport": before[-1] if before else flight.departure}


def measure_flight(db: Session, blobs: Blobs, flight_id: int) -> None:
    flight = db.get(Flight, flight_id)
    if flight is None or flight.purged:
        return
    fleet = flight.aircraft.fleet
    profile, version = service.profile_of(db, fleet), _version(fleet)
    probed = {event.probe.parameter.casefold() for event in profile.events if event.probe}
    recording = load_recording(blobs, flight.recording.blob_key, {*CATALOGUE, *probed})
    subjects = measure(recording, flight.as_found(), profile)
    raised = exceedances(subjects, profile)

    db.execute(delete(Measurement).where(Measurement.flight_id == flight.id))
    rows = {
        (subject.of, subject.number, key): Measurement(
            flight_id=flight.id,
            of=subject.of,
            number=subject.number,
            key=key,
            value=reading.value,
            at_s=reading.at_s,
            **place,
        )
        for subject in subjects
        for place in [_place(flight, subject)]
        for key, reading in subject.readings.items()
    }
    db.add_all(rows.values())
    results = {}
    for each in raised:
        event, subject = each.event, each.subject
        named = {"key": event.key, "name": event.name, "summary": each.summary}
        measurement = rows[subject.of, subject.number, event.measured_by]
        db.add(
            RaisedEvent(
                flight_id=flight.id, measurement=measurement, severity=each.severity, **named
            )
        )
        if finding := each.finding(recording):
            results[f"{subject.of} {subject.number}/{event.key}"] = (
                _approach(flight, subject),
                finding,
            )
    findings.replace_keyed(db, events.NAME, flight.id, results)
    _record(db, flight, version, None)
    touch(db, [flight.id])


def give_up(db: Session, flight_id: int, cause: str) -> None:
    if flight := db.get(Flight, flight_id):
        _record(db, flight, _version(flight.aircraft.fleet), f"Measuring it {cause}.")


def _record(db: Session, flight: Flight, version: str, error: str | None) -> None:
    row = db.scalar(select(Measured).where(Measured.flight_id == flight.id))
    row = row or Measured(flight_id=flight.id)
    row.version, row.error = version, error
    db.add(row)


def request_stale_measurements(db: Session, fleet_id: int) -> None:
    done = select(Measured.flight_id).where(Measured.version == _version(get(db, Fleet, fleet_id)))
    stale = service.flights_of(fleet_id).where(
        ~done.where(Measured.flight_id == Flight.id).exists(), ~Flight.purged
    )
    for flight_id in db.scalars(stale.order_by(Flight.id.desc())).all():
        jobs.enqueue(db, JobKind.MEASURE, flight_id)
