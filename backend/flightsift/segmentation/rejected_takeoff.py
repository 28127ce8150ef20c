"""Rejected take-offs: a run at take-off power that slows down again without leaving the ground."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array
from flightsift.recording.catalogue import ENGINES
from flightsift.recording.cleaning import runs
from flightsift.recording.tracks import is_track
from flightsift.segmentation.path import FlightPath

_ROLLING_KT = 20.0
_LEAST_KT = 35.0
# With no engine recorded, speed alone must tell a rejected take-off from a fast taxi.
_LEAST_BLIND_KT = 55.0
_LEAST_KT_PER_S = 1.2
_TAKEOFF_POWER = {"n1": 70.0, "rpm": 1900.0}
_OF_FULL_RPM = 0.93
# The aircraft is fastest this soon after the power is cut.
_CUT_S = 10


@dataclass(frozen=True)
class RejectedTakeoff:
    """A rejected take-off: when the aircraft passed 20 kt, was fastest, and fell below 20 kt.

    `speed_kt` is the top airspeed if `by_airspeed`, and else the top ground speed.
    """

    start_s: int
    fastest_s: int
    end_s: int
    speed_kt: float
    by_airspeed: bool


def _at_takeoff_power(path: FlightPath) -> Array | None:
    for stem, least in _TAKEOFF_POWER.items():
        speeds = np.fmax.reduce([path.sample(f"{stem}_{engine}") for engine in ENGINES])
        rolling = path.on_ground & (path.speed_kt >= _LEAST_KT) & (speeds >= least)
        if stem == "rpm" and rolling.any():
            # Real take-offs all reach much the same rpm, and a burst of power to reach an exit
            # falls short.
            least = max(least, _OF_FULL_RPM * float(np.median(speeds[rolling])))
        if np.isfinite(speeds).any():
            return np.where(np.isfinite(speeds), speeds >= least, np.nan)
    return None


def find_rejected_takeoffs(path: FlightPath) -> list[RejectedTakeoff]:
    """Find the runs at take-off power that slowed again without leaving the ground.

    None are reported for a hand-held receiver's track, since a car looks the same.
    """
    speed, found = path.speed_kt, []
    rolls = [
        (start, end)
        for start, end in ([] if is_track(path.recording) else runs(speed >= _ROLLING_KT))
        if not (path.beside_gap(start) or path.beside_gap(end))
        and path.on_ground[start - 1 : end + 1].all()
    ]
    powered = _at_takeoff_power(path) if rolls else None
    for start, end in rolls:
        top = start + int(speed[start:end].argmax())
        airspeed = np.fmax.reduce(path.airspeed_kt[start:end], initial=0)
        gained = (speed[top] - speed[start]) / max(top - start, 1)
        # A jump in the position or a gust on the pitot tube is over sooner.
        if top - start < 3 or end - top < 2 or gained > 12:
            continue
        if powered is None:
            rejected = speed[top] >= _LEAST_BLIND_KT and gained >= _LEAST_KT_PER_S
        else:
            pushed = np.nansum(powered[max(top - _CUT_S, 0) : top]) >= 3
            rejected = pushed and max(speed[top], airspeed) >= _LEAST_KT
        if rejected:
            by_airspeed = bool(airspeed >= 0.7 * speed[top])
            knots = float(airspeed if by_airspeed else speed[top])
            found.append(RejectedTakeoff(start, top, end, knots, by_airspeed))
    return found
