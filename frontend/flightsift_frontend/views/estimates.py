"""The estimated flight path as traces, to chart beside the recorded ones."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy.orm import Session

from flightsift.recording import Parameter
from flightsift.segmentation.path import WITNESSES, State, flight_path
from flightsift.segmentation.path.heights import heights_of
from flightsift.segmentation.path.motion import SURE
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.archive.terrain.beneath import terrain_under
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures.timeline import Uncertain

# A trace is asked for by its title.
TITLES = (
    "Estimated altitude above the sea",
    "Estimated height above the ground",
    "Estimated ground speed",
    "Estimated climb",
    "Estimated state",
)


def estimates(db: Session, blobs: Blobs, flight: Flight, keys: Sequence[str]) -> list[Parameter]:
    """Return the estimated traces that are among `keys`, if the flight's recording allows them."""
    if (
        set(keys).isdisjoint(TITLES)
        or (recording := readable_recording(blobs, flight, WITNESSES)).unmapped
    ):
        return []
    path = flight_path(recording)
    heights, times = heights_of(path, terrain_under(db, blobs, flight)), path.times
    traces = [
        ("ft", path.altitude_ft, path.altitude_error_ft),
        ("ft", heights.height_ft, heights.error_ft),
        ("kt", path.ground_speed_kt, path.speed_error_kt),
        ("ft/min", 60 * path.climb_ft_per_s, 60 * path.climb_error_ft_per_s),
    ]
    found: list[Parameter] = [
        Uncertain(title, None, unit, 1, times, np.round(values), doubts=SURE * errors)
        for title, (unit, values, errors) in zip(TITLES, traces, strict=False)
    ]
    states = tuple(state.name.capitalize().replace("_", " ") for state in State)
    found.append(Parameter(TITLES[-1], None, None, 1, times, path.state.astype(float), states))
    return [each for each in found if each.source in keys and each.has_samples]
