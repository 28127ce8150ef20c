"""Find when a small drone was on the ground. A drone may fly no faster than an aeroplane taxis."""

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs
from flightsift.segmentation.track import ALTITUDES, Track

_FASTEST_KT = 50
_CLEAR_FT = 8
_LEAST_HEIGHT_FT = 30
_LEAST_FLIGHT_S = 5
_LEAST_TRAVEL_M = 30
# No taxiway or road is this steep for long.
_STEEP = 0.15
_SPAN_S = 10


def is_slow(track: Track) -> bool:
    """Whether the speed stays under 50 kt, as in a drone's flight or an aeroplane's ground run."""
    return bool(np.sort(np.fmax(track.speed_kt, track.airspeed_kt))[-3:][0] < _FASTEST_KT)


def find_ground(track: Track) -> tuple[Mask, bool]:
    """Return a drone's seconds on the ground, and whether its own land detector decided them."""
    known = np.flatnonzero(np.isfinite(track.switch))
    if len(known) > 0.9 * len(track) and track.switch[known].any():
        down = np.interp(track.times, known, track.switch[known]) > 0.5
        for start, end in runs(~down):
            risen = np.ptp(track.altitude_ft[max(start - 1, 0) : end + 1]) >= _CLEAR_FT / 2
            down[start:end] = end - start < _LEAST_FLIGHT_S or not risen
        return down, True
    down, height = np.ones(len(track), dtype=bool), track.altitude_ft - _field_ft(track)
    for start, end in runs(height > _CLEAR_FT):
        around = slice(max(start - _SPAN_S, 0), end + _SPAN_S)
        if height[start:end].max() >= _LEAST_HEIGHT_FT and _was_flown(track, around):
            down[start:end] = False
    return down, False


def _field_ft(track: Track) -> Array:
    """Return the ground's altitude in each second, as a line from the first stop to the last.

    The line follows any drift of the altimeter.
    """
    lowest = np.percentile(track.altitude_ft, 2)
    ends = [
        np.median(track.altitude_ft[part]) if track.speed_kt[part].min() < 2 else np.inf
        for part in (slice(5), slice(-5, None))
    ]
    first, last = (end if end < lowest + 2 * _LEAST_HEIGHT_FT else lowest for end in ends)
    return np.linspace(first, last, len(track))


def _was_flown(track: Track, part: slice) -> bool:
    """Whether a rise and fall in altitude was real flight.

    The altitude also changes when a receiver settles or an altimeter is set. But then the aircraft
    does not travel, the change goes only one way, or the other altitudes disagree.
    """
    altitude, metres = track.altitude_ft[part], track.speed_kt[part] * 0.5144
    change = altitude[_SPAN_S:] - altitude[:-_SPAN_S]
    travelled_ft = np.convolve(metres / 0.3048, np.ones(_SPAN_S), "valid")[: len(change)]
    steep = (np.abs(change) > np.maximum(20, _STEEP * travelled_ft)) * np.sign(change)
    moving = metres[(altitude > altitude.min() + _LEAST_HEIGHT_FT) & (metres > 1)]
    others = (track.sample(name)[part] for name in ALTITUDES)
    spans = [np.nanmax(each) - np.nanmin(each) for each in others if np.isfinite(each).mean() > 0.5]
    agreed = min(spans, default=np.inf) > np.ptp(altitude) / 2
    return bool({-1, 1} <= set(steep) and moving.sum() >= _LEAST_TRAVEL_M and agreed)
