"""Describe the landing at the end of a stretch in the air: its kind, time and runway."""

from dataclasses import replace

import numpy as np

from flightsift.segmentation.airports import Airports
from flightsift.segmentation.ground import TAXI_KT, Ground
from flightsift.segmentation.loose_ends import landing_ahead
from flightsift.segmentation.model import Approach, ApproachKind
from flightsift.segmentation.touchdown import refine_touchdown
from flightsift.segmentation.track import Track, last_sample_s

STOPPED_KT = 5.0
_LONGEST_TAXI_IN_TOUCH_S = 30
_SEEN_ROLLING_S = 20


def find_landing(
    track: Track, ground: Ground, down: int, up: int | None, airports: Airports
) -> Approach | None:
    """Describe the landing that ends an airborne stretch: its kind, time, airport and runway.

    `down` is the first second on the ground, and `up` the flight's next airborne second, if any. A
    stretch that ends in a gap has no landing, unless the aircraft was on short final.
    """
    if track.beside_gap(down):
        return landing_ahead(track, ground, down - 1, airports)
    kind, until = _kind(track, down, up), up or len(track)
    contact = refine_touchdown(track.recording, float(down), ground.by_switch)
    last_seen = None if contact else _last_altitude_before(track, down)
    if last_seen is not None and (ahead := landing_ahead(track, ground, last_seen, airports)):
        return replace(ahead, kind=kind, touchdown_s=min(ahead.touchdown_s, (up or np.inf) - 1))
    by_height = track.altitude is not None and last_seen is None
    rough = float(down), "height and speed" if by_height else "an estimate from the speed"
    touchdown_s, method = contact or rough
    place = track.place(airports, down)
    airport, runway = airport_at(track, airports, down), place.runway if place else None
    # With no position at touchdown, the final approach shows the runway.
    if not track.placed[down] and (ahead := landing_ahead(track, ground, down, airports)):
        airport, runway = ahead.airport, ahead.runway
    field_ft = float(np.median(track.altitude_ft[down : min(down + 10, until)]))
    return Approach(
        kind, touchdown_s, airport, runway, field_ft, method, not (contact or by_height)
    )


def _kind(track: Track, down: int, up: int | None) -> ApproachKind:
    speed = track.speed_kt[down:up]
    rolled_on = speed.min() >= STOPPED_KT and (speed < TAXI_KT).sum() <= _LONGEST_TAXI_IN_TOUCH_S
    return ApproachKind.TOUCH_AND_GO if up is not None and rolled_on else ApproachKind.LANDING


def _last_altitude_before(track: Track, down: int) -> int | None:
    """Return the second of the last airborne altitude, if the touchdown fell in a dropout."""
    if track.altitude is None:
        return None
    times = track.altitude.times[track.altitude.valid]
    rolling = np.count_nonzero((times >= down) & (times < down + _SEEN_ROLLING_S)) >= 2
    if rolling and track.recorded[max(down - 5, 0) : down + 1].all():
        return None
    return last_sample_s(track.altitude, down - 1 if rolling else down + 1)


def airport_at(track: Track, airports: Airports, at: int) -> str | None:
    """Return the code of the airport where the aircraft is at second `at`, or None."""
    if place := track.place(airports, at):
        return place.airport.code
    airport = track.airport_near(airports, at)
    return airport.code if airport else None
