"""Describe the landing at the end of a stretch in the air: its kind, time and runway."""

from dataclasses import replace

import numpy as np

from flightsift.segmentation.airports import Airports
from flightsift.segmentation.ground import TAXI_KT, Ground
from flightsift.segmentation.loose_ends import landing_ahead
from flightsift.segmentation.model import ESTIMATED_BY_SPEED, Approach, ApproachKind
from flightsift.segmentation.touchdown import BY_HEIGHT, refine_touchdown
from flightsift.segmentation.track import Track, last_sample_s

STOPPED_KT = 5.0
_LONGEST_TAXI_IN_TOUCH_S = 30
_SEEN_ROLLING_S = 20


def find_landing(
    track: Track, ground: Ground, down: int, up: int | None, airports: Airports
) -> Approach | None:
    """`down` is the first second on the ground, and `up` the next in the air, if it is one flight.

    A gap is no landing, unless the aircraft went into it on short final.
    """
    if track.beside_gap(down):
        return landing_ahead(track, ground, down - 1, airports)
    kind, until = _kind(track, down, up), up or len(track)
    touchdown_s, method = refine_touchdown(track.recording, float(down), ground.by_switch)
    last_seen = _last_altitude_before(track, down) if method == BY_HEIGHT else None
    if last_seen is not None and (ahead := landing_ahead(track, ground, last_seen, airports)):
        return replace(ahead, kind=kind, touchdown_s=min(ahead.touchdown_s, (up or np.inf) - 1))
    if method == BY_HEIGHT and (track.altitude is None or last_seen is not None):
        method = ESTIMATED_BY_SPEED
    place = track.place(airports, down)
    airport, runway = airport_at(track, airports, down), place.runway if place else None
    # With no position at touchdown, the final approach shows the runway.
    if not track.placed[down] and (ahead := landing_ahead(track, ground, down, airports)):
        airport, runway = ahead.airport, ahead.runway
    field_ft = float(np.median(track.altitude_ft[down : min(down + 10, until)]))
    return Approach(kind, touchdown_s, airport, runway, field_ft, method)


def _kind(track: Track, down: int, up: int | None) -> ApproachKind:
    speed = track.speed_kt[down:up]
    rolled_on = speed.min() >= STOPPED_KT and (speed < TAXI_KT).sum() <= _LONGEST_TAXI_IN_TOUCH_S
    return ApproachKind.TOUCH_AND_GO if up is not None and rolled_on else ApproachKind.LANDING


def _last_altitude_before(track: Track, down: int) -> int | None:
    """The second of the last altitude in the air, if the touchdown lies in a dropout after it."""
    if track.altitude is None:
        return None
    times = track.altitude.times[track.altitude.valid]
    rolling = np.count_nonzero((times >= down) & (times < down + _SEEN_ROLLING_S)) >= 2
    if rolling and track.recorded[max(down - 5, 0) : down + 1].all():
        return None
    return last_sample_s(track.altitude, down - 1 if rolling else down + 1)


def airport_at(track: Track, airports: Airports, at: int) -> str | None:
    if place := track.place(airports, at):
        return place.airport.code
    airport = track.airport_near(airports, at)
    return airport.code if airport else None
