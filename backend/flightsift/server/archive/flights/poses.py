"""Where an aircraft was and how it pointed, on an even clock, for replays and exports."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from flightsift.recording import Array, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.north import from_true_north
from flightsift.recording.units import FEET_PER_MIN_PER_KT, KNOTS_PER_METRE_PER_S, KNOTS_PER_S_PER_G
from flightsift.segmentation import Flight
from flightsift.segmentation.path import WITNESSES, flight_path
from flightsift.segmentation.runway_frame import GEOD

POSE_PARAMETERS = (*WITNESSES, "pitch", "roll", "track", "track_true")
_METRES_PER_DEGREE = 111_195
_MOVING_KT, _FLYING_KT = 5, 40
_MOST_STEPS = 16_000
_SHORTEST_STEP_S = 0.25


@dataclass(frozen=True)
class Poses:
    """Arrays at `times`. Position and altitude are NaN in gaps; the others never are.

    `ground_ft` is what the altitude reads on the nearest runway in time, and `sea_level_ft` what it
    would read at sea level. `heading_deg` is true. `estimated` names what was not recorded and so
    was worked out: any of position, heading and attitude. Such a position starts at 0° N, 0° E.
    """

    times: Array
    latitude: Array
    longitude: Array
    altitude_ft: Array
    ground_ft: Array
    sea_level_ft: Array
    heading_deg: Array
    pitch_deg: Array
    roll_deg: Array
    estimated: list[str]


def sampled(recording: Recording, times: Array, *names: str) -> Array:
    """Return the values at `times` of the first named parameter that has any there, or else NaN."""
    for parameter in filter(None, map(recording.get, names)):
        if np.isfinite(values := parameter.at(times)).any():
            return values
    return np.full(len(times), np.nan)


def clock_of(recording: Recording, flight: Flight) -> Array:
    """Return evenly spaced times over a flight: as fine as its attitude is recorded, or coarser if
    the flight is long.
    """
    fastest_hz = max((p.rate_hz for p in map(recording.get, ("pitch", "roll")) if p), default=1)
    steps = (
        np.clip(1 / fastest_hz, _SHORTEST_STEP_S, 1),
        (flight.end_s - flight.start_s) / _MOST_STEPS,
    )
    step_s = np.ceil(max(steps) / _SHORTEST_STEP_S) * _SHORTEST_STEP_S
    return flight.start_s + step_s * np.arange(
        max((flight.end_s - flight.start_s) // step_s + 1, 2)
    )


def poses_of(recording: Recording, flight: Flight, times: Array) -> Poses:
    """Return an aircraft's position and attitude at each of the times. What was not recorded is
    estimated.
    """
    path = flight_path(recording)
    north, east = path.place_at(times)
    placed = np.isfinite(north + east)
    estimated = [] if placed.any() else ["position"]
    knots, course = _travel(times, north, east) if placed.any() else (times * np.nan,) * 2
    heading = _true_heading(recording, times)
    if np.isnan(heading).all():
        estimated.append("heading")
        tracked = sampled(recording, times, "track_true", "track")
        heading = np.where(knots > _MOVING_KT, course, np.nan) if placed.any() else tracked
    heading = _bridged(heading, period=360)
    if not placed.any():
        knots = _bridged(sampled(recording, times, "ground_speed", "true_airspeed", "airspeed"))
        north, east = _dead_reckoning(times, knots, heading)
    if path.source:
        altitude = path.at(times, path.reading_ft)
    else:
        altitude = np.nan_to_num(recording.at(times, "radio_height"))
    pitch, roll = (sampled(recording, times, name) for name in ("pitch", "roll"))
    if np.isnan(pitch).all() or np.isnan(roll).all():
        estimated.append("attitude")
        guesses = _attitude(times, knots, altitude, heading)
        pitch, roll = (
            guess if np.isnan(own).all() else own
            for own, guess in zip((pitch, roll), guesses, strict=True)
        )
    return Poses(
        *(times, north, east, altitude),
        _ground(flight, times, altitude),
        np.interp(times, path.times, path.offset_ft),
        heading % 360,
        _bridged(pitch),
        wrap_180(_bridged(roll, period=360)),
        estimated,
    )


def _bridged(values: Array, period: float | None = None) -> Array:
    """Fill gaps in a line, or with zeros if nothing is known. An angle is unwrapped."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros(len(values))
    kept = np.unwrap(values[known], period=period) if period else values[known]
    return np.interp(np.arange(len(values)), known, kept)


def smoothed(times: Array, values: Array, seconds: float, period: float | None = None) -> Array:
    """Return values without their jitter. Gaps stay gaps, and an angle is unwrapped."""
    width = seconds / (times[1] - times[0])
    reach = int(4 * width) + 1
    padded = np.pad(_bridged(values, period), reach, "reflect", reflect_type="odd")
    return np.where(np.isnan(values), np.nan, gaussian_filter1d(padded, width)[reach:-reach])


def _travel(times: Array, north: Array, east: Array) -> tuple[Array, Array]:
    """Return the speed in knots and the true course that the positions show."""
    north, east = smoothed(times, north, 2), smoothed(times, east, 2, period=360)
    course, _, metres = GEOD.inv(east[:-1], north[:-1], east[1:], north[1:])
    knots = metres / np.diff(times) * KNOTS_PER_METRE_PER_S
    return np.append(knots, knots[-1]), np.append(course, course[-1])


def _true_heading(recording: Recording, times: Array) -> Array:
    """Return the true heading, or the magnetic one if neither a position nor a variation is known
    to convert it.
    """
    true = from_true_north(recording, times, "heading_true", "heading")
    return true if np.isfinite(true).any() else sampled(recording, times, "heading")


def _dead_reckoning(times: Array, knots: Array, heading: Array) -> tuple[Array, Array]:
    degrees = knots / KNOTS_PER_METRE_PER_S * np.gradient(times) / _METRES_PER_DEGREE
    north = np.cumsum(degrees * np.cos(np.radians(heading))).clip(-85, 85)
    east = np.cumsum(degrees * np.sin(np.radians(heading)) / np.cos(np.radians(north)))
    return north, wrap_180(east)


def _attitude(times: Array, knots: Array, altitude: Array, heading: Array) -> tuple[Array, Array]:
    """Take the flight path's slope for the pitch, and the bank of a balanced turn."""
    knots = np.where(knots > _FLYING_KT, knots, np.nan)
    climb_kt = np.gradient(smoothed(times, altitude, 4), times) * 60 / FEET_PER_MIN_PER_KT
    turn = np.radians(np.gradient(smoothed(times, heading, 3), times))
    slopes = climb_kt / knots, turn * knots / KNOTS_PER_S_PER_G
    pitch, roll = (np.nan_to_num(np.degrees(np.arctan(each))) for each in slopes)
    return pitch, roll


def _between(times: Array, anchors: dict[float, float]) -> Array:
    """Interpolate between values that are anchored at times. Each holds near its time, and changes
    to the next over the middle third of the way.
    """
    at, values = np.array(sorted(anchors.items()) or [(0.0, 0.0)]).T
    thirds = np.column_stack([2 * at[:-1] + at[1:], at[:-1] + 2 * at[1:]]).ravel() / 3
    return np.interp(times, [at[0], *thirds, at[-1]], np.repeat(values, 2))


def _ground(flight: Flight, times: Array, altitude: Array) -> Array:
    anchors = {each.touchdown_s: each.field_altitude_ft for each in flight.approaches}
    for phase in flight.phases:
        if phase.name in ("taxi", "takeoff", "landing"):
            end_s = phase.start_s + 1 if phase.name == "takeoff" else phase.end_s
            down = (times >= phase.start_s) & (times < end_s) & np.isfinite(altitude)
            anchors |= dict(zip(times[down], altitude[down], strict=True))
    return _between(times, anchors)
