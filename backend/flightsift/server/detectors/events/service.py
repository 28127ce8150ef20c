"""Describe one flight's measurements and events."""

from typing import cast

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import CORRECTED
from flightsift.detectors.events import DETECTOR
from flightsift.limits.profile import not_monitored
from flightsift.server.analysis.measurements.limits import profile_of
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.analysis.passes import service as passes
from flightsift.server.analysis.results import service as results
from flightsift.server.archive.flights.models import Flight
from flightsift.server.detectors.events.schemas import FlightMeasurementsOut, PassOut


def describe_flight(db: Session, flight: Flight) -> FlightMeasurementsOut:
    """Return a flight's measurements, events and close passes, and the events that its parameters
    cannot raise.
    """
    measurements = db.scalars(
        select(Measurement).where(Measurement.flight_id == flight.id).order_by(Measurement.id)
    ).all()
    events = select(RaisedEvent).where(RaisedEvent.flight_id == flight.id)
    missing = not_monitored(
        {each.key for each in measurements}, profile_of(db, flight.aircraft.fleet)
    )
    row = results.find_result(db, flight.id, DETECTOR)
    message = results.message_of(db, flight, DETECTOR, row)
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
