"""What a flight's events depend on besides its recording: close passes and reported winds."""

from dataclasses import replace

from sqlalchemy.orm import Session

from flightsift.detectors.contract import FlightData
from flightsift.server.analysis.passes import service as passes
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.archive.weather.reports import reported_winds
from flightsift.server.archive.weather.service import measure_all_again
from flightsift.server.core.storage import Blobs


def with_surroundings(db: Session, blobs: Blobs, flight: Flight) -> FlightData:
    """Return a stored flight as the detectors take it, with its close passes and reported winds."""
    told, winds = passes.told_passes(db, flight), reported_winds(db, flight)
    return replace(flight_data(blobs, flight), passes=told, winds=winds)


def after_protection_changed(db: Session, _blobs: Blobs, fleet_id: int) -> None:
    """Have a fleet's flights measured again, since it gained or lost its de-identification.

    Close passes and reported winds could give away a flight's day, so their use depends on that.
    """
    passes.reexamine(db, fleet_id)
    measure_all_again(db, fleet_id)
