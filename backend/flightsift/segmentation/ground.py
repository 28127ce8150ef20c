"""When the aircraft was on the ground.

A weight-on-wheels switch decides where there is one that agrees with the speed. Otherwise the
aircraft is down when it is slow and level, or when the bottom of a descent lies flat on a runway.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import find_peaks

from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.track import Track

TAXI_KT = 30.0
_LEAST_FLYING_KT = 40.0
LEAST_CLIMB_FT = 100.0
_FLAT_FT = 6.0
_LEAST_ROLL_S = 6
_FEET_PER_S_PER_KT = 1.688


@dataclass(frozen=True)
class Ground:
    """Which seconds were on the ground, and the altitude's error against the runway list."""

    mask: Mask
    altitude_error_ft: Array
    by_switch: bool


def find_ground(track: Track, airports: Airports) -> Ground:
    stopped = _slow_and_level(track, airports)
    error = _altitude_error(track, stopped, airports)
    down = _by_switch(track, stopped)
    by_switch = down is not None
    if down is None:
        down = stopped | _touches(track, stopped, error, airports)
    for start, end in runs(~down):
        if not _is_airborne(track, start, end):
            down[start:end] = True
    if not by_switch:
        for start, end in runs(~down):
            if end < len(track):
                down[end - _roll_length(track, np.arange(start, end + 1)) : end] = True
            if start > 0:
                backwards = np.arange(end - 1, start - 2, -1)
                down[start : start + _roll_length(track, backwards)] = True
    return Ground(down, error, by_switch)


def _slow_and_level(track: Track, airports: Airports) -> Mask:
    altitude = track.altitude_ft
    level = maximum_filter1d(altitude, 9) - minimum_filter1d(altitude, 9) < 40
    slow = (track.speed_kt < TAXI_KT) & ~(track.airspeed_kt >= _LEAST_FLYING_KT) & level
    if np.isnan(track.ground_speed_kt).all():
        slow = (track.speed_kt < _LEAST_FLYING_KT) & level
    # Slow flight into a wind, or a failed airspeed, looks the same until the height is checked.
    for start, end in runs(slow):
        before = altitude[max(start - 120, 0) : start + 1].max() - altitude[start]
        after = altitude[end - 1 : end + 120].max() - altitude[end - 1]
        around = track.speed_kt[max(start - 60, 0) : end + 60]
        brief = end - start < 60 and start > 0 and end < len(track) and around.min() > 8
        if not brief:
            continue
        if np.isnan(track.latitude[start]):
            slow[start:end] = min(before, after) > LEAST_CLIMB_FT
            continue
        airport = airports.nearest(track.latitude[start], track.longitude[start])
        tolerance = 200 if track.above_sea_level else 1000
        elevation = airport.elevation_ft if airport else np.inf
        slow[start:end] = elevation is None or abs(altitude[start] - elevation) < tolerance
    return slow


def _altitude_error(track: Track, stopped: Mask, airports: Airports) -> Array:
    """What the altitude reads too high, measured at each stop and interpolated between."""
    errors = {}
    if not track.above_sea_level:
        for start, end in runs(stopped):
            at = (start + end) // 2
            airport = airports.nearest(track.latitude[at], track.longitude[at])
            if airport and airport.elevation_ft is not None:
                errors[at] = np.median(track.altitude_ft[start:end]) - airport.elevation_ft
    if not errors:
        return np.zeros(len(track))
    return np.interp(track.times, list(errors), list(errors.values()))


def _by_switch(track: Track, stopped: Mask) -> Mask | None:
    switch = track.sample("on_ground")
    if np.isfinite(switch).mean() < 0.9:
        return None
    known = np.flatnonzero(np.isfinite(switch))
    down = np.interp(track.times, known, switch[known]) > 0.5
    altitude = track.altitude_ft
    climbing = (np.abs(np.gradient(altitude)) > 5) & (track.speed_kt > _LEAST_FLYING_KT)
    if (~down & stopped).sum() > 20 + 0.1 * stopped.sum() or (down & climbing).sum() > 20:
        return None
    for start, end in runs(down):
        around = slice(max(start - 10, 0), end + 10)
        floor = altitude[max(start - 60, 0) : end + 60].min()
        in_the_air = track.radio_height_ft[start] > 50 or altitude[start] > floor + 50
        no_radio = np.isnan(track.radio_height_ft[around]).all()
        if end - start <= 3 and (in_the_air or no_radio):
            down[start:end] = False
    return down


def _is_airborne(track: Track, start: int, end: int) -> bool:
    """Whether a stretch between two on the ground was flown, not a bounce or a fast taxi."""
    altitude = track.altitude_ft[max(start - 1, 0) : end + 1]
    flown = track.recorded[start:end].sum() >= 20 and np.ptp(altitude) >= LEAST_CLIMB_FT
    fast = np.fmax(track.speed_kt, track.airspeed_kt)[start:end] >= _LEAST_FLYING_KT
    cruising = end - start > 120 and fast.mean() > 0.9
    return bool((flown and fast.sum() >= 10) or cruising)


def _touches(track: Track, stopped: Mask, error: Array, airports: Airports) -> Mask:
    """The rolls on a runway that never slowed to taxi speed."""
    altitude = track.altitude_ft
    touched = np.zeros(len(track), dtype=bool)
    # The padding makes a dip of a recording that ends while still rolling.
    dips = find_peaks(-np.append(altitude, altitude.max()), prominence=LEAST_CLIMB_FT)[0]
    for dip in dips:
        flat = runs(altitude <= altitude[dip] + _FLAT_FT)
        start, end = next(run for run in flat if run[0] <= dip < run[1])
        if not track.recorded[start:end].all() or stopped[start:end].any():
            continue
        radio = track.radio_height_ft[start:end]
        if np.isfinite(radio).all():
            touched[start:end] = radio <= _radio_on_ground_ft(track, stopped) + 2
            continue
        speed = track.speed_kt[max(start - 5, 0) : end]
        slowed = speed.min() < 0.85 * speed[0]
        place = track.place(airports, start)
        if place and place.elevation_ft is not None:
            height = abs(altitude[dip] - error[dip] - place.elevation_ft)
            low = height < 10 or (slowed and height < (40 if place.runway.surveyed else 80))
        elif np.isnan(track.latitude[dip]) and stopped.any():
            low = slowed and np.abs(altitude[stopped] - altitude[dip]).min() < 40
        else:
            low = False
        # Power applied in the flare is a go-around: it leaves no roll.
        if low and end - start >= _LEAST_ROLL_S + (0 if slowed else 4):
            touched[(start + end) // 2] = True
    return touched


def _radio_on_ground_ft(track: Track, stopped: Mask) -> float:
    readings = track.radio_height_ft[stopped]
    return float(np.nanmedian(readings)) if np.isfinite(readings).any() else 0.0


def _roll_length(track: Track, seconds: np.ndarray) -> int:
    """For seconds that run from the air to a moment on the ground, how many were rolled.

    The descent is over when it is no steeper than a runway can be. With the seconds reversed,
    the same rule finds the lift-off.
    """
    altitude = track.altitude_ft[seconds]
    last = len(seconds) - 1
    span = 3
    drop = altitude - altitude[np.minimum(np.arange(last + 1) + span, last)]
    travelled = track.speed_kt[seconds] * _FEET_PER_S_PER_KT * span
    clearly_flying = (altitude > altitude[-1] + 80) | (
        (drop > np.maximum(6, 0.03 * travelled)) & (altitude > altitude[-1] + 12)
    )
    at = int(np.flatnonzero(clearly_flying)[-1]) if clearly_flying.any() else last
    while at < last and drop[at] > max(1.5, 0.008 * travelled[at]):
        at += 1
    return last - at
