"""Placard speeds, loads and the use of flap, gear and speedbrake over a whole flight."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.events.signals import Readings, held, longest
from flightsift.flying.parameters import family
from flightsift.flying.resampled import ResampledFlight, highest, known, lowest, shifted
from flightsift.limits.readings import Reading, worst
from flightsift.recording import Array, Mask, series

_BUFFET_FROM_FT = 20_000
_TIGHT_DEG_PER_S = 12
_SPEEDBRAKE_OUT_DEG = 15
# A taxi speed above this comes from a jump in the position.
_NO_TAXI_KT = 70


def flap_travel(sampled: ResampledFlight) -> Array:
    """Return how far the flaps are out, from 0 when up to 1 at this flight's greatest setting."""
    for p in family(sampled.recording, "flap")[:1]:
        flap = sampled.steady(p.key)
        # In degrees, up is 0. In counts, it is taken to be the least that the flight shows.
        up = 0 if p.name == "flap" else lowest(flap)
        if p.quantity and highest(flap) - up > p.quantity.noticeable:
            travel = (flap - up) / (highest(flap) - up)
            return np.where(flap - up < p.quantity.noticeable / 2, 0, travel)
    return sampled.unknown


def speedbrake_out(sampled: ResampledFlight) -> Mask | None:
    """Return which samples have the speedbrake extended, or None if it is not recorded."""
    return sampled["airbrake"] > _SPEEDBRAKE_OUT_DEG if known(sampled["airbrake"]) else None


def measure_configuration(sampled: ResampledFlight, rejected: Reading | None) -> Readings:
    """Measure a flight's speeds and loads with flap or gear out, and its taxi speeds.

    The `rejected` take-offs do not count as taxiing.
    """
    aloft, speed, load = sampled.airborne, sampled["airspeed"], sampled["normal_acceleration"]
    flap, gear = flap_travel(sampled), sampled["gear_down"]
    moved = np.abs(shifted(gear, 1) - shifted(gear, -1)) > 0.5
    # Without a landing, the most flap of the flight is the take-off setting.
    landing_flap = (flap > 0.9) & bool(sampled.flight.approaches)
    found = {
        "highest_altitude": held(sampled, sampled.altitude, aloft, 10),
        "flap_speed": held(sampled, speed, aloft & (flap > 0), 3),
        "landing_flap_speed": held(sampled, speed, aloft & landing_flap, 3),
        "flap_altitude": held(sampled, sampled.altitude, aloft & (flap > 0), 3),
        "flap_load": held(sampled, load, aloft & (flap > 0), 0.25),
        "gear_speed": held(sampled, speed, aloft & (gear > 0.5), 3),
        "gear_selection_speed": held(sampled, speed, aloft & moved),
        "high_altitude_load": held(sampled, load, sampled.altitude > _BUFFET_FROM_FT, 0.5),
        "ground_load": held(sampled, load, sampled.phase("taxi", "takeoff") & ~aloft, 0.25),
    }
    if (braking := speedbrake_out(sampled)) is not None and known(flap):
        # Some types open theirs on short final, which is another event's business.
        found["speedbrake_flap"] = longest(sampled, braking & (flap > 0) & (sampled.height > 800))
    return found | _taxi(sampled, (rejected and rejected.occurrences) or ())


def _taxi(sampled: ResampledFlight, rejected: Sequence[Reading]) -> Readings:
    """Measure the highest taxi speeds, overall and in turns.

    Taxiing borders on take-off and landing rolls, so only a peak of speed counts.
    """
    runs = [(sampled.index(each.at_s), sampled.index(each.end_s or each.at_s)) for each in rejected]
    taxi, speed = sampled.phase("taxi") & ~sampled.mask(runs, 10), sampled.steady("ground_speed")
    if not known(speed[taxi]):
        return {}
    peaks = series.peaks(np.nan_to_num(speed), prominence=3)
    peaks = peaks[taxi[peaks] & (speed[peaks] < _NO_TAXI_KT)]
    still = Reading(0.0, float(sampled.times[taxi.argmax()]))
    fastest = worst(Reading(float(speed[at]), float(sampled.times[at])) for at in peaks)
    found: Readings = {"taxi_speed": fastest or still}
    if known(sampled.turn_rate):
        turning = taxi & (np.abs(sampled.turn_rate) > _TIGHT_DEG_PER_S)
        found["taxi_turn_speed"] = held(sampled, speed, turning, 2) or still
    return found
