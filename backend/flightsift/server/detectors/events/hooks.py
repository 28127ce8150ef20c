"""Put a flight's measurements and events into the tables that reports read."""

from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import Result
from flightsift.detectors.events import NAME
from flightsift.limits.measures import LESSON, MeasurementScope
from flightsift.server.analysis.hooks import HOOKS, Hooks
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.analysis.measurements.service import place_of
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind

_KEPT = ("key", "name", "severity", "summary", "lane", "start_s", "end_s", "parameters")


def save_measurements(db: Session, flight: Flight, result: Result) -> None:
    """Replace a flight's measurements and events with those in the detector's report."""
    db.execute(delete(Measurement).where(Measurement.flight_id == flight.id))
    rows = {}
    for subject in result.report["measurements"]:
        of, number, times = subject["of"], subject["number"], subject["at_s"]
        where = {"flight_id": flight.id, "of": of, "number": number} | place_of(flight, subject)
        for key, value in subject["values"].items():
            taken = {"value": value, "at_s": times[key], "doubt": subject["doubts"].get(key)}
            rows[of, number, key] = where | {"key": key} | taken
    if rows:  # a lesson has thousands, too many to make an object of each
        db.connection().execute(insert(Measurement), list(rows.values()))
    stored = select(Measurement.of, Measurement.number, Measurement.key, Measurement.id)
    found = db.connection().execute(stored.where(Measurement.flight_id == flight.id))
    ids = {(of, number, key): i for of, number, key, i in found}
    worst: dict[tuple[str, int, str], RaisedEvent] = {}
    for event in result.report["events"]:
        row = RaisedEvent(flight_id=flight.id, episode_s=event["at_s"], worst=False)
        row.measurement_id = ids[event["of"], event["number"], event["measurement"]]
        for column in _KEPT:
            setattr(row, column, event[column])
        db.add(row)
        of_one = event["of"], event["number"], event["key"]
        worst[of_one] = max(worst.get(of_one, row), row, key=lambda each: each.severity)
    for row in worst.values():
        row.worst = True
    lesson = rows.get((MeasurementScope.FLIGHT, 1, LESSON))
    if lesson and lesson["value"] and not flight.aircraft.fleet.lessons_common:
        jobs.enqueue(db, JobKind.PLAN, flight.aircraft.fleet_id)
    touch(db, [flight.id])


HOOKS[NAME] = Hooks(on_result=save_measurements, derived=[Measurement])
