"""What a flight's events depend on besides its recording: close passes, winds and the world."""

from dataclasses import replace

from sqlalchemy.orm import Session

from flightsift.detectors.contract import FlightData
from flightsift.server.analysis.passes import service as passes
from flightsift.server.archive.airspace.lookup import airspace_of
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.archive.squares.service import box_around
from flightsift.server.archive.terrain.lookup import terrain_in
from flightsift.server.archive.weather.reports import reported_winds
from flightsift.server.archive.weather.service import measure_all_again
from flightsift.server.core.storage import Blobs
from flightsift.world import World


def world_of(db: Session, blobs: Blobs, flight: Flight) -> World:
    """Return the terrain and airspace around a stored flight, with its fleet's choice of areas."""
    if flight.outline == []:
        return World()
    box = box_around(flight.outline)
    return World(terrain_in(db, blobs, box), airspace_of(db, flight.aircraft.fleet_id, box))


def with_surroundings(db: Session, blobs: Blobs, flight: Flight) -> FlightData:
    """Return a stored flight as the detectors take it, with its passes, winds and world."""
    told, winds = passes.told_passes(db, flight), reported_winds(db, flight)
    world = world_of(db, blobs, flight)
    return replace(flight_data(blobs, flight), passes=told, winds=winds, world=world)


def after_protection_changed(db: Session, _blobs: Blobs, fleet_id: int) -> None:
    """Have a fleet's flights measured again, since it gained or lost its de-identification.

    Close passes and reported winds could give away a flight's day, so their use depends on that.
    """
    passes.reexamine(db, fleet_id)
    measure_all_again(db, fleet_id)
