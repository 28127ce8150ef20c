"""A flight's path and attitude, as KML and the X-Plane simulator both need them."""

import numpy as np
from numpy.typing import NDArray

from flightsift.recording import Recording
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.poses import Poses, clock_of, poses_of
from flightsift.server.core.errors import FlightsiftError


def placed_poses(flight: Flight, recording: Recording) -> tuple[Poses, NDArray[np.intp]]:
    """Return a flight's poses, and the indices of the poses with a position and an altitude."""
    found = flight.as_found()
    poses = poses_of(recording, found, clock_of(recording, found))
    known = np.flatnonzero(np.isfinite(poses.latitude + poses.longitude + poses.altitude_ft))
    if "position" in poses.estimated or len(known) < 2:
        raise FlightsiftError(f"{flight.file} has no position. Take it as CSV or Parquet instead.")
    return poses, known


def title_of(flight: Flight) -> str:
    """Return a flight's title, with no more of its date than the reader may know."""
    start = flight.started_at
    when = f"{start:%Y-%m-%d %H:%M} UTC" if start else flight.month or "date unknown"
    route = f"{flight.departure or '?'} to {flight.arrival or '?'}"
    simulated = "Simulated: " * flight.aircraft.fleet.simulated
    return f"{simulated}{flight.aircraft.name}, {route}, {when}"


def caveat_of(poses: Poses) -> str:
    """Return a sentence that names what was estimated from the track, or "" if nothing was."""
    names = " and ".join(poses.estimated)
    return f"Not recorded, and worked out from the track: {names}." if names else ""
