"""The magnetic variation behind a logged track, measured from the positions flown earlier.

The logged variation cannot be trusted for this: with a radio aid in use, Garmin units log that
station's declination, which can be several degrees from the one that the track is corrected by.
"""

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.segmentation.runway_frame import GEOD

LOOK_BACK_S = 600
_LEG_S = 10
_LEAST_LEG_M = 200.0
_STRAIGHT_DEG = 4.0
_LEAST_LEGS = 20


def measured_variation(recording: Recording, until_s: float) -> float | None:
    """Return the magnetic variation in degrees east, from the straight legs before `until_s`.

    Returns None if there are too few such legs.
    """
    found = [recording.get(name) for name in ("latitude", "longitude", "track")]
    latitude, longitude, track = (p and p.between(until_s - LOOK_BACK_S, until_s) for p in found)
    if not (latitude and longitude and track):
        return None
    times = latitude.times[:: max(round(latitude.rate_hz), 1)]
    if len(times) <= _LEG_S:
        return None
    north, east = latitude.at(times), longitude.at(times)
    bearing, _, metres = GEOD.inv(east[:-_LEG_S], north[:-_LEG_S], east[_LEG_S:], north[_LEG_S:])
    tracks = np.lib.stride_tricks.sliding_window_view(track.at(times), _LEG_S + 1)
    straight = np.ptp(wrap_180(tracks - tracks[:, :1]), axis=1) < _STRAIGHT_DEG
    usable = straight & (metres > _LEAST_LEG_M)
    if usable.sum() < _LEAST_LEGS:
        return None
    return float(np.median(wrap_180(bearing - mean_direction(tracks, axis=1))[usable]))
