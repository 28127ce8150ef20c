"""The ground beneath a stored flight, for its pages."""

import numpy as np
from sqlalchemy.orm import Session

from flightsift.recording import Array
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.poses import POSE_PARAMETERS, Poses, poses_of
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.archive.squares.service import box_around
from flightsift.server.archive.terrain.lookup import terrain_in
from flightsift.server.core.storage import Blobs
from flightsift.world.terrain import Terrain


def terrain_under(db: Session, blobs: Blobs, flight: Flight) -> Terrain:
    """Return the stored terrain around a flight."""
    return terrain_in(db, blobs, box_around(flight.outline)) if flight.outline else Terrain()


def _reading_ft(terrain: Terrain, poses: Poses) -> Array:
    if "position" in poses.estimated:
        return poses.times * np.nan
    return terrain.elevation_ft(poses.latitude, poses.longitude) + poses.sea_level_ft


def ground_under(db: Session, blobs: Blobs, flight: Flight, poses: Poses) -> Array:
    """Return what a flight's altitude would read on the ground under each pose, or NaN."""
    return _reading_ft(terrain_under(db, blobs, flight), poses)


def ground_beneath(db: Session, blobs: Blobs, flight: Flight, times: Array) -> Array | None:
    """Return what a flight's altitude would read on the ground beneath it at evenly spaced times.

    Return None, without reading the flight's samples, if no terrain is near it.
    """
    if not (terrain := terrain_under(db, blobs, flight)):
        return None
    recording = readable_recording(blobs, flight, POSE_PARAMETERS)
    return _reading_ft(terrain, poses_of(recording, flight.as_found(), times))
