"""Put the estimated path in the place of a track's noisy traces, for whatever reads parameters."""

from dataclasses import dataclass, replace

from flightsift.recording import Parameter, Recording
from flightsift.recording.tracks import is_track
from flightsift.segmentation.path.estimation import flight_path
from flightsift.segmentation.path.model import FlightPath


@dataclass(frozen=True, eq=False)
class Estimated(Parameter):
    """A parameter whose samples come from a flight `path`, under the recorded parameter's name.

    It carries the path along, so that no later step estimates a path from the estimate.
    """

    path: FlightPath | None = None


def on_its_path(recording: Recording) -> Recording:
    """Return a track with its position, altitude and speeds as estimated, once a second.

    An aircraft's own sensors are returned as they are, since their faults are findings.
    """
    if not is_track(recording) or any(isinstance(p, Estimated) for p in recording.parameters):
        return recording
    path = flight_path(recording)
    estimates = {
        "latitude": path.latitude,
        "longitude": path.longitude,
        "ground_speed": path.ground_speed_kt,
        "vertical_speed": path.climb_ft_per_s * 60,
    } | ({path.source.key: path.reading_ft} if path.source else {})
    times = path.times
    parameters = [
        Estimated(p.source, p.name, p.unit, 1.0, times, estimates[p.key], path=path)
        if p.name in estimates and p.has_samples
        else p
        for p in recording.parameters
    ]
    return replace(recording, parameters=parameters)
