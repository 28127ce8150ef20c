"""The stored measurements and events."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.limits.measures import MeasurementScope
from flightsift.server.analysis.measurements.limits import flights_of
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.analysis.measurements.schemas import MeasurementFilter
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.privacy import access_of


def place_measurements(db: Session, flight: Flight) -> None:
    """Copy a flight's corrected airports and runways to its stored measurements. A purged flight
    cannot be measured again, so nothing else would do that.
    """
    for row in db.scalars(select(Measurement).where(Measurement.flight_id == flight.id)):
        subject = {
            "of": MeasurementScope(row.of),
            "number": row.number,
            "at_s": {row.key: row.at_s},
        }
        for column, value in place_of(flight, subject).items():
            setattr(row, column, value)


def place_of(flight: Flight, subject: Mapping[str, Any]) -> dict[str, str | None]:
    """Return the airport and runway of a measured take-off, approach or flight. A later take-off is
    from the airport of the landing before it.
    """
    if subject["of"] is MeasurementScope.APPROACH:
        approach = flight.found_approaches[subject["number"] - 1]
        return {"airport": approach.airport, "runway": approach.runway}
    if subject["of"] is MeasurementScope.FLIGHT:
        return {"airport": flight.arrival, "runway": None}
    at_s = min(subject["at_s"].values(), default=0)
    before = [each.airport for each in flight.found_approaches if each.touchdown_s < at_s]
    return {"airport": before[-1] if before else flight.departure, "runway": None}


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
    """Return a page of measurements, the newest first."""
    return _list(db, Measurement, wanted)


def list_events(db: Session, wanted: MeasurementFilter) -> Rows[RaisedEvent]:
    """Return a page of events, the newest first."""
    return _list(db, RaisedEvent, wanted)
