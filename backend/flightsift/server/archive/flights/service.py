"""Look up flights, and read their samples."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import FlightData
from flightsift.pipeline.registry import measuring
from flightsift.recording import Recording
from flightsift.recording.packing import unpack_recording
from flightsift.segmentation.airports import Airports, bundled_airports
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.models import PURGED, Copy, Flight
from flightsift.server.archive.flights.schemas import AirportIn, SamplesOut
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import visible
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.outages import marking_outages


def flights_by_id(db: Session, ids: Collection[int]) -> dict[int, Flight]:
    """Return these flights by their ids."""
    return {flight.id: flight for flight in db.scalars(select(Flight).where(Flight.id.in_(ids)))}


def checked_airport(airports: Airports, code: str | None) -> str | None:
    """Return an airport code in upper case, or None for a blank. An unknown code is an error."""
    if (given := (code or "").upper()) and not airports.knows(given):
        raise FlightsiftError(f"There is no airport {given}. Give its ICAO code, such as KGFK.")
    return given or None


def measure_again(db: Session, flight_id: int, behind: JobKind | None = None) -> None:
    """Ask for a flight to be measured again, since something that its events rest on changed."""
    for name in measuring():
        jobs.enqueue(db, JobKind.EXAMINE, flight_id, part=name, behind=behind)


def set_airport(db: Session, flight: Flight, wanted: AirportIn) -> Flight:
    """Record where a flight with no position landed, have it analysed again, and commit."""
    wanted = merged(db, wanted, lambda: {"airport": flight.given_airport or ""})
    given = checked_airport(bundled_airports(), wanted.airport)
    unplaced = [
        a for a in flight.approaches if a.airport in (None, flight.given_airport) and not a.given
    ]
    if not unplaced:
        raise FlightsiftError("This flight has no approach whose airport is unknown.")
    for approach in unplaced:
        approach.airport = given
    if flight.arrival in (None, flight.given_airport):
        flight.arrival = given
    flight.given_airport = given
    if not flight.purged:
        # Each measurement is stored with its airport.
        measure_again(db, flight.id)
    request_analysis(db, flight.aircraft.fleet_id)
    db.commit()
    return flight


def load_recording(blobs: Blobs, key: str, only: Collection[str] | None = None) -> Recording:
    """Read a stored recording or window: with `only`, just the parameters of those names."""
    with marking_outages(), blobs.open(key) as content:
        return unpack_recording(content, only)


def flight_data(blobs: Blobs, flight: Flight) -> FlightData:
    """Return a stored flight as the detectors take it."""
    landings = [approach.as_found() for approach in flight.approaches if approach.comparable]
    key, start = flight.recording.blob_key, flight.moment(0)
    redated = "started_at" in flight.corrected

    def load(only: Collection[str] | None = None) -> Recording:
        recording = load_recording(blobs, key, only)
        return replace(recording, start=start) if redated else recording

    return FlightData(flight.id, flight.as_found(), landings, load)


def readable_recording(
    blobs: Blobs, flight: Flight, only: Collection[str] | None = None
) -> Recording:
    """Return a flight's recording without the parameters that are withheld from the reader."""
    if flight.purged:
        raise NotFoundError(PURGED)
    recording = load_recording(blobs, flight.recording.blob_key, only)
    shown = [each for each in recording.parameters if each.name or not flight.withheld]
    return replace(recording, parameters=shown, start=flight.moment(0), notes=[])


def samples(blobs: Blobs, flight: Flight, parameter: str) -> SamplesOut:
    """Return one parameter's samples over a flight, by its name in the file or in the catalogue."""
    found = readable_recording(blobs, flight, [parameter]).parameters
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


def count_unchecked(db: Session, fleet_id: int | None) -> int:
    """Count the flights of which too little is understood to check them."""
    query = select(func.count(Flight.id)).where(Flight.unchecked.is_not(None))
    of_fleet = [Flight.aircraft.has(fleet_id=fleet_id)] if fleet_id else []
    return db.scalar(query.where(*of_fleet)) or 0


def other_files(db: Session, flight: Flight) -> list[Upload]:
    """Return the other files that hold a flight or a part of it, of those that the user may see."""
    if flight.withheld:
        return []
    query = select(Upload).join(Copy).where(Copy.flight_id == flight.id, visible(db))
    others = query.where(Upload.id != flight.recording.upload_id).order_by(Upload.id)
    return [each for each in db.scalars(others) if not each.withheld]
