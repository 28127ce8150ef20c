"""How the aircraft moved by its positions and altitude, as a check on its speeds and its clock."""

import numpy as np

from flightsift.recording.angles import wrap_180
from flightsift.recording.model import Array, Parameter, Recording
from flightsift.recording.units import KNOTS_PER_METRE_PER_S

LEG_S = 10
METRES_PER_DEGREE = 111_200
_LEAST_LEGS = 6
_MOVING_KT = 12


def edges(parameter: Parameter) -> Array:
    """The times that divide its samples' span into legs."""
    return np.arange(parameter.times[0], parameter.times[-1], LEG_S)


def steps_m(latitudes: Array, longitudes: Array) -> tuple[Array, Array]:
    """Metres north and east from each position to the next. Good for some kilometres."""
    east = wrap_180(np.diff(longitudes)) * np.cos(np.radians(latitudes[1:]))
    return np.diff(latitudes) * METRES_PER_DEGREE, east * METRES_PER_DEGREE


def travel(latitude: Parameter, longitude: Parameter, times: Array) -> tuple[Array, Array]:
    """The knots and the true course made good on each leg between these times.

    Where positions move in coarse steps, they are taken from further before and after the leg.
    """
    valid = latitude.valid
    moves = np.diff(latitude.times[valid][1:][np.diff(latitude.values[valid]) != 0])
    margin = max(2 * float(np.median(moves)) - LEG_S, 0) if len(moves) else 0
    ends = np.column_stack([times[:-1] - margin, times[1:] + margin]).ravel()
    north, east = (metres[::2] for metres in steps_m(latitude.at(ends), longitude.at(ends)))
    knots = np.hypot(north, east) / (LEG_S + 2 * margin) * KNOTS_PER_METRE_PER_S
    return knots, np.degrees(np.arctan2(east, north))


def mean_on_legs(parameter: Parameter, times: Array) -> Array:
    return np.mean([parameter.at(times[:-1] + at) for at in np.arange(1, LEG_S, 2)], axis=0)


def usual(values: Array) -> float | None:
    """The median, if enough values are known."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= _LEAST_LEGS else None


def over_travel(speed: Parameter, latitude: Parameter, longitude: Parameter) -> float | None:
    """What a speed reads for each knot that the positions show."""
    knots = travel(latitude, longitude, times := edges(latitude))[0]
    return usual(mean_on_legs(speed, times) / np.where(knots > _MOVING_KT, knots, np.nan))


def climbs(altitude: Parameter, times: Array) -> Array:
    """Its change in a minute on each leg, or NaN where it hardly changes."""
    rates = np.diff(altitude.at(times)) * 60 / LEG_S
    return np.where(np.abs(rates) > 100, rates, np.nan)


def over_climb(vertical_speed: Parameter, altitude: Parameter) -> float | None:
    """What a vertical speed reads for each unit that the altitude gains in a minute."""
    times = edges(altitude)
    return usual(mean_on_legs(vertical_speed, times) / climbs(altitude, times))


def clock_stretch(recording: Recording) -> tuple[float, str]:
    """The true length of one second of its clock, and what shows it. 1 if nothing does."""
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
