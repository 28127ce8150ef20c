"""The aircraft's motion by its positions and altitude, as a check on its speeds and clock.

Motion is measured over legs, which are consecutive intervals of ten seconds.
"""

import numpy as np

from flightsift.recording.angles import wrap_180
from flightsift.recording.model import Array, Parameter, Recording
from flightsift.recording.units import KNOTS_PER_METRE_PER_S

LEG_S = 10
METRES_PER_DEGREE = 111_200
_LEAST_LEGS = 6
_MOVING_KT = 12


def edges(parameter: Parameter) -> Array:
    """Return the times that divide a parameter's span into ten-second legs."""
    return np.arange(parameter.times[0], parameter.times[-1], LEG_S)


def steps_m(latitudes: Array, longitudes: Array) -> tuple[Array, Array]:
    """Return the metres north and east from each position to the next, on a flat earth.

    The approximation is good for some kilometres.
    """
    east = wrap_180(np.diff(longitudes)) * np.cos(np.radians(latitudes[1:]))
    return np.diff(latitudes) * METRES_PER_DEGREE, east * METRES_PER_DEGREE


def travel(latitude: Parameter, longitude: Parameter, times: Array) -> tuple[Array, Array]:
    """Return the ground speed in knots and the true course between `times`, ten seconds apart.

    Positions that move in coarse steps are taken from further before and after each interval.
    """
    valid = latitude.valid
    moves = np.diff(latitude.times[valid][1:][np.diff(latitude.values[valid]) != 0])
    margin = max(2 * float(np.median(moves)) - LEG_S, 0) if len(moves) else 0
    ends = np.column_stack([times[:-1] - margin, times[1:] + margin]).ravel()
    north, east = (metres[::2] for metres in steps_m(latitude.at(ends), longitude.at(ends)))
    knots = np.hypot(north, east) / (LEG_S + 2 * margin) * KNOTS_PER_METRE_PER_S
    return knots, np.degrees(np.arctan2(east, north))


def mean_on_legs(parameter: Parameter, times: Array) -> Array:
    """Return a parameter's mean over each interval between `times`, ten seconds apart."""
    return np.mean([parameter.at(times[:-1] + at) for at in np.arange(1, LEG_S, 2)], axis=0)


def usual(values: Array) -> float | None:
    """Return the median of the finite values, or None if there are fewer than six."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= _LEAST_LEGS else None


def over_travel(speed: Parameter, latitude: Parameter, longitude: Parameter) -> float | None:
    """Return the median ratio of a speed to the knots that the positions show, or None."""
    knots = travel(latitude, longitude, times := edges(latitude))[0]
    return usual(mean_on_legs(speed, times) / np.where(knots > _MOVING_KT, knots, np.nan))


def climbs(altitude: Parameter, times: Array) -> Array:
    """Return an altitude's change per minute between `times`, or NaN where it is nearly level."""
    rates = np.diff(altitude.at(times)) * 60 / LEG_S
    return np.where(np.abs(rates) > 100, rates, np.nan)


def over_climb(vertical_speed: Parameter, altitude: Parameter) -> float | None:
    """Return the median ratio of a vertical speed to the altitude's change per minute."""
    times = edges(altitude)
    return usual(mean_on_legs(vertical_speed, times) / climbs(altitude, times))


def clock_stretch(recording: Recording) -> tuple[float, str]:
    """Estimate how many true seconds one second of a recording's clock lasts.

    Also return the evidence in words. With no evidence, the estimate is 1.
    """
    speed, climb = recording.get("ground_speed"), recording.get("vertical_speed")
    latitude, longitude = recording.get("latitude"), recording.get("longitude")
    altitude = recording.get("altitude_baro", "altitude_msl", "altitude_pressure")
    if speed and latitude and longitude:
        # Row by row, since a leg of ten thinned rows would cut every corner.
        metres = np.hypot(*steps_m(latitude.at(speed.times), longitude.at(speed.times)))
        knots = np.where(speed.values[1:] > 3 * _MOVING_KT, speed.values[1:], np.nan)
        if stretch := usual(metres / np.diff(speed.times) * KNOTS_PER_METRE_PER_S / knots):
            return stretch, "positions and speeds"
    # A vertical speed lags, and an altitude drifts, so only a gross error is plain.
    if climb and altitude and (ratio := over_climb(climb, altitude)) and 0 < ratio < 0.6:
        return 1 / ratio, "altitudes and vertical speeds"
    return 1.0, "nothing"
