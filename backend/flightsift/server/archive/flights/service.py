"""Look up flights, and read their samples."""

from collections.abc import Collection
from typing import Any

import numpy as np
from sqlalchemy import Select, and_, delete, func, select
from sqlalchemy.orm import Session, selectinload

from flightsift.recording import Recording
from flightsift.recording.packing import unpack_recording
from flightsift.segmentation.airports import bundled_airports
from flightsift.server.analysis.cohorts.models import Finding
from flightsift.server.analysis.events.models import Measured, Measurement, RaisedEvent
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.models import PURGED, Approach, Flight, StoredRecording
from flightsift.server.archive.flights.schemas import FlightFilter, SamplesOut
from flightsift.server.core import tallies
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import Rows

_UNKNOWN = "unknown"


def _at(column: Any, place: str | None) -> list[Any]:
    return [] if not place else [column.is_(None) if place == _UNKNOWN else column == place.upper()]


def _measured(wanted: FlightFilter) -> Select[Any]:
    places = *_at(Measurement.airport, wanted.airport), *_at(Measurement.runway, wanted.runway)
    query = select(Measurement.flight_id).where(*places)
    if wanted.event:
        raised = RaisedEvent.key == wanted.event, RaisedEvent.severity >= wanted.severity
        query = query.join(RaisedEvent, RaisedEvent.measurement_id == Measurement.id).where(*raised)
    if wanted.measurement:
        query = query.where(Measurement.key == wanted.measurement)
    if wanted.low is not None:
        query = query.where(Measurement.value >= wanted.low)
    return query if wanted.high is None else query.where(Measurement.value < wanted.high)


def simulated_flights(db: Session) -> set[int]:
    return set(db.scalars(select(Flight.id).join(Aircraft).join(Fleet).where(Fleet.simulated)))


def list_flights(db: Session, wanted: FlightFilter) -> Rows[Flight]:
    query = select(Flight).options(selectinload(Flight.approaches))
    if wanted.fleet_id:
        query = query.where(Flight.aircraft.has(Aircraft.fleet_id == wanted.fleet_id))
    if wanted.aircraft_id:
        query = query.where(Flight.aircraft_id == wanted.aircraft_id)
    if wanted.upload_id:
        query = query.where(Flight.recording.has(StoredRecording.upload_id == wanted.upload_id))
        query = query.where(Flight.aircraft.has(Aircraft.fleet_id.not_in(access_of(db).withheld)))
    if wanted.month:
        query = query.where(func.coalesce(Flight.month, _UNKNOWN) == wanted.month)
    if wanted.simulated is not None:
        query = query.where(
            Flight.aircraft.has(Aircraft.fleet.has(Fleet.simulated == wanted.simulated))
        )
    pairs: list[tuple[Any, Any]] = [(Approach.level, wanted.level), (Approach.kind, wanted.kind)]
    if wanted.event or wanted.measurement:
        query = query.where(Flight.id.in_(_measured(wanted)))
    elif wanted.detector:
        flagged = select(Finding.flight_id).where(Finding.active)
        if wanted.detector != "any":
            flagged = flagged.where(Finding.detector == wanted.detector)
        query = query.where(Flight.id.in_(flagged), *_at(Flight.arrival, wanted.airport))
    else:
        pairs += [
            (Approach.airport, (wanted.airport or "").upper()),
            (Approach.runway, wanted.runway),
        ]
    if conditions := [column == value for column, value in pairs if value]:
        query = query.where(Flight.approaches.any(and_(*conditions)))
    return wanted.fetch(db, query.order_by(Flight.started_at.desc().nulls_last(), Flight.id.desc()))


def flights_by_id(db: Session, ids: Collection[int]) -> dict[int, Flight]:
    return {flight.id: flight for flight in db.scalars(select(Flight).where(Flight.id.in_(ids)))}


def airports(db: Session) -> list[str]:
    return sorted({name for its in tallies.read(db, ["airport"]).values() for name in its})


def set_airport(db: Session, flight: Flight, code: str) -> Flight:
    given = code.upper() or None
    unplaced = [a for a in flight.approaches if a.airport in (None, flight.given_airport)]
    if not unplaced:
        raise FlightsiftError("This flight has no approach whose airport is unknown.")
    if given and not bundled_airports().knows(given):
        raise FlightsiftError(f"There is no airport {given}. Give its ICAO code, such as KGFK.")
    for approach in unplaced:
        approach.airport = given
    if flight.arrival in (None, flight.given_airport):
        flight.arrival = given
    flight.given_airport = given
    if not flight.purged:
        db.execute(delete(Measured).where(Measured.flight_id == flight.id))
    request_analysis(db, flight.aircraft.fleet_id)
    db.commit()
    return flight


def airport_positions(db: Session, fleet_id: int) -> dict[str, tuple[float, float]]:
    """The latitude and longitude of a runway at each airport that a fleet has landed at."""
    firsts = (
        select(func.min(Approach.id))
        .join(Flight)
        .join(Aircraft)
        .where(Aircraft.fleet_id == fleet_id, Approach.runway_geometry.is_not(None))
        .group_by(Approach.airport)
    )
    query = select(Approach.airport, Approach.runway_geometry).where(Approach.id.in_(firsts))
    return {
        airport: (runway["latitude"], runway["longitude"])
        for airport, runway in db.execute(query)
        if airport and runway
    }


def load_recording(blobs: Blobs, key: str, only: Collection[str] | None = None) -> Recording:
    """A stored recording or approach window."""
    with blobs.open(key) as content:
        return unpack_recording(content, only)


def samples(blobs: Blobs, flight: Flight, parameter: str) -> SamplesOut:
    """One parameter over a flight, by its name in the file or in the catalogue."""
    if flight.purged:
        raise NotFoundError(PURGED)
    found = load_recording(blobs, flight.recording.blob_key, [parameter]).parameters
    found = [each for each in found if each.name or not flight.withheld]
    if not found:
        raise NotFoundError(f"{flight.file} has no parameter {parameter}.")
    part = found[0].between(flight.start_s, flight.end_s)
    return SamplesOut(
        source=part.source,
        name=part.name,
        unit=part.unit,
        rate_hz=part.rate_hz,
        states=list(part.states),
        times=part.times.tolist(),
        values=[None if np.isnan(value) else value for value in part.values.tolist()],
    )
