"""Find when the aircraft was on the ground.

A weight-on-wheels switch decides, if the recording has one that agrees with the speed. Otherwise
the aircraft is on the ground when it is slow and level, or when the bottom of a descent lies flat
on a runway.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from flightsift.recording import Array, Mask, series
from flightsift.recording.cleaning import runs
from flightsift.recording.tracks import is_track
from flightsift.segmentation import by_speed, slow_flight
from flightsift.segmentation.airborne import (
    LEAST_CLIMB_FT,
    LEAST_FLIGHT_S,
    LEAST_FLYING_KT,
    across_gaps,
    drop_unflown,
)
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.track import Track

TAXI_KT = 30.0
_FLAT_FT = 6.0
_HIGHEST_AIRPORT_FT = 16_000
# How far the weather can put a pressure altitude from the true one.
_WEATHER_FT = 1000
_STANDARD_INHG, _FEET_PER_INHG = 29.92, 925
_LEAST_ROLL_S = 6
_FEET_PER_S_PER_KT = 1.688


@dataclass(frozen=True)
class Ground:
    """A mask of the seconds on the ground, and whether a switch decided the mask.

    `altitude_error_ft` is how much too high the altitude reads, against airport elevations.
    """

    mask: Mask
    altitude_error_ft: Array
    by_switch: bool


def find_ground(track: Track, airports: Airports) -> Ground:
    """Find the seconds that the aircraft spent on the ground, from the best evidence recorded."""
    if track.altitude is None or slow_flight.is_slow(track):
        find = slow_flight.find_ground if track.altitude else _without_altitude
        down, by_switch = find(track)
        return Ground(across_gaps(track, down), np.zeros(len(track)), by_switch)
    stopped = _slow_and_level(track, airports)
    reported = is_track(track.recording)
    if reported:  # a transponder reports "on ground" late, and is unreliable once parked
        stopped |= _reported_down(track, airports)
    error = _altitude_error(track, stopped, airports)
    switched = None if reported else _by_switch(track, stopped)
    down = stopped | (_touches(track, stopped, error, airports) if switched is None else switched)
    down[track.altitude_ft > _HIGHEST_AIRPORT_FT] = False
    down = across_gaps(track, down)
    drop_unflown(track, down, switched is not None, airports)
    for start, end in runs(~down) if switched is None else ():
        pieces = track.pieces(start, end) or [(start, end)]
        if not track.beside_gap(end):
            down[end - _roll_length(track, np.arange(pieces[-1][0], end + 1)) : end] = True
        if not track.beside_gap(start):
            backwards = np.arange(pieces[0][1] - 1, start - 2, -1)
            down[start : start + _roll_length(track, backwards)] = True
    return Ground(across_gaps(track, down), error, switched is not None)


def _without_altitude(track: Track) -> tuple[Mask, bool]:
    """Return the ground mask from the gear switch or else the speed, and True for the switch."""
    switched = _by_switch(track, track.speed_kt < TAXI_KT)
    if switched is None or switched.all() or not switched.any():
        return by_speed.find_ground(track), False
    for start, end in runs(~switched):
        switched[start:end] = end - start < LEAST_FLIGHT_S
    return switched, True


def _reported_down(track: Track, airports: Airports) -> Mask:
    """Return the seconds that a transponder reports as on the ground, if plausible.

    The aircraft must be at an airport and near the airport's elevation.
    """
    down = track.switch > 0.5
    for start, end in runs(down):
        airport = track.airport_near(airports, start)
        elevation = airport.elevation_ft if airport else None
        high = elevation is not None and track.altitude_ft[start] > elevation + _WEATHER_FT
        later = track.altitude_ft[end : end + 20]
        sinks_on = len(later) and later.min() < track.altitude_ft[end - 1] - LEAST_CLIMB_FT
        down[start:end] = bool(airport) and not high and not sinks_on
    return down


def _slow_and_level(track: Track, airports: Airports) -> Mask:
    altitude = track.altitude_ft
    level = np.zeros(len(track), dtype=bool)
    for piece in (slice(*each) for each in track.pieces(0, len(track))):
        feet = altitude[piece]
        level[piece] = maximum_filter1d(feet, 9) - minimum_filter1d(feet, 9) < 40
    slow = (track.speed_kt < TAXI_KT) & ~(track.airspeed_kt >= LEAST_FLYING_KT) & level
    if np.isnan(track.ground_speed_kt).all():
        slow = (track.speed_kt < LEAST_FLYING_KT) & level
    # Slow flight into a wind, or a failed airspeed, looks the same until the height is checked.
    for start, end in runs(slow):
        before = altitude[max(start - 120, 0) : start + 1].max() - altitude[start]
        after = altitude[end - 1 : end + 120].max() - altitude[end - 1]
        around = track.speed_kt[max(start - 60, 0) : end + 60]
        cut = track.beside_gap(start) or track.beside_gap(end)
        brief = end - start < 60 and not cut and around.min() > 8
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
    """Return how much too high the altitude reads, measured at each stop and interpolated."""
    errors = {}
    if not track.above_sea_level:
        for start, end in runs(stopped):
            at = (start + end) // 2
            airport = airports.nearest(track.latitude[at], track.longitude[at])
            if airport and airport.elevation_ft is not None:
                errors[at] = np.median(track.altitude_ft[start:end]) - airport.elevation_ft
    if not errors:
        setting = track.sample("altimeter_setting", max_bridge_s=np.inf)
        standard = track.altitude is not None and track.altitude.name == "altitude_pressure"
        return np.nan_to_num((_STANDARD_INHG - setting) * _FEET_PER_INHG * standard)
    return np.interp(track.times, list(errors), list(errors.values()))


def _by_switch(track: Track, stopped: Mask) -> Mask | None:
    switch = track.switch
    if np.isfinite(switch[~track.in_gap]).mean() < 0.9:
        return None
    known = np.flatnonzero(np.isfinite(switch))
    down = np.interp(track.times, known, switch[known]) > 0.5
    if recorded := track.recording.get("on_ground"):  # a contact may be over within a second
        contacts = np.ceil(recorded.times[1:][np.diff(recorded.values) > 0]).astype(int)
        down[contacts[contacts < len(down)]] = True
    altitude = track.altitude_ft
    climbing = (np.abs(np.gradient(altitude)) > 5) & (track.speed_kt > LEAST_FLYING_KT)
    if (~down & stopped).sum() > 20 + 0.1 * stopped.sum() or (down & climbing).sum() > 20:
        return None
    for start, end in runs(down):
        around = slice(max(start - 10, 0), end + 10)
        floor = altitude[max(start - 60, 0) : end + 60].min()
        in_the_air = track.radio_height_ft[max(start - 1, 0)] > 50 or altitude[start] > floor + 50
        no_radio = np.isnan(track.radio_height_ft[around]).all()
        if end - start <= 3 and (in_the_air or no_radio):
            down[start:end] = False
    return down


def _touches(track: Track, stopped: Mask, error: Array, airports: Airports) -> Mask:
    """Mark the touch-and-go rolls, in which the aircraft never slowed to taxi speed."""
    altitude = track.altitude_ft
    touched = np.zeros(len(track), dtype=bool)
    # The padding turns the end of a recording that stops during the roll into a dip.
    dips = series.peaks(-np.append(altitude, altitude.max()), prominence=LEAST_CLIMB_FT)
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
        # Power applied in the flare makes a go-around, which has no ground roll.
        if low and end - start >= _LEAST_ROLL_S + (0 if slowed else 4):
            touched[(start + end) // 2] = True
    return touched


def _radio_on_ground_ft(track: Track, stopped: Mask) -> float:
    readings = track.radio_height_ft[stopped]
    return float(np.nanmedian(readings)) if np.isfinite(readings).any() else 0.0


def _roll_length(track: Track, seconds: np.ndarray) -> int:
    """Count the seconds of ground roll in `seconds`, which run from the air to the ground.

    The descent is over when its slope is no steeper than a runway can be. With the seconds
    reversed, the same rule finds the lift-off.
    """
    altitude = track.altitude_ft[seconds]
    last = len(seconds) - 1
    span = 3
    drop = altitude - altitude[np.minimum(np.arange(last + 1) + span, last)]
    travelled = track.speed_kt[seconds] * _FEET_PER_S_PER_KT * span
    flicker = track.altitude_step_ft
    clearly_flying = (altitude > altitude[-1] + max(80, flicker)) | (
        (drop > np.maximum(6, 0.03 * travelled)) & (altitude > altitude[-1] + max(12, flicker))
    )
    if not clearly_flying.any():
        # If the altitude is flat all the way from a gap, the aircraft was already rolling.
        cut = track.in_gap[max(seconds.min() - 1, 0) : seconds.max() + 2].any()
        return last if cut else 0
    at = int(np.flatnonzero(clearly_flying)[-1])
    while at < last and drop[at] > max(1.5, 0.008 * travelled[at]):
        at += 1
    return last - at
