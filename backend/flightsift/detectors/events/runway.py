"""The wind, the speedbrake, the turn to final and the roll-out of one approach."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.events.configuration import speedbrake_out
from flightsift.detectors.events.signals import Readings, held, known_at, longest
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import ResampledFlight, highest, known, shifted, typical
from flightsift.flying.wind import ReportedWind
from flightsift.limits.readings import Reading
from flightsift.recording import Mask
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.recording.north import from_true_north
from flightsift.recording.units import KNOTS_PER_S_PER_G
from flightsift.segmentation import Approach
from flightsift.segmentation.runway_frame import GEOD

_FINAL_S = 180
_BANKED_DEG = 20
_SAME_MOMENT_S = 30
_LEAST_RUN_M = 150
_BY_REPORT = "the wind is the airport's reported one"
_WINDS = ("wind_direction", "wind_direction_magnetic")
_COURSES = ("track_true", "track", "heading_true", "heading")


def winds(sampled: ResampledFlight, during: Mask) -> tuple[float, float]:
    """Return the median tailwind and crosswind in knots over the samples `during`.

    With no wind recorded, the tailwind is ground speed less true airspeed.
    """
    wind = from_true_north(sampled.recording, sampled.times[during], *_WINDS)
    course = from_true_north(sampled.recording, sampled.times[during], *_COURSES)
    if not known(wind - course):  # with no variation, two magnetic directions can still be compared
        wind = sampled["wind_direction_magnetic"][during]
        course = sampled.first("track", "heading")[during]
    angle = np.radians(wind - course)
    speed = sampled["wind_speed"][during]
    tail, cross = typical(-speed * np.cos(angle)), typical(speed * np.sin(angle))
    if np.isnan(tail):
        tail = typical((sampled["ground_speed"] - sampled.true_speed)[during])
    return tail, abs(cross)


def wind_readings(
    sampled: ResampledFlight,
    during: Mask,
    at_s: float,
    reported: Sequence[ReportedWind],
    course_deg: float | None = None,
) -> tuple[Reading | None, Reading | None]:
    """Return the tailwind and the crosswind as readings at `at_s`.

    The airport's `reported` wind is used only for a component that the recording cannot give.
    """
    tail, cross = (known_at(value, at_s) for value in winds(sampled, during))
    wind = min(reported, key=lambda each: abs(each.at_s - at_s), default=None)
    if wind and abs(wind.at_s - at_s) <= _SAME_MOMENT_S:
        course = _true_course(sampled, during) if course_deg is None else course_deg
        along, across = wind.components(course)
        if np.isfinite(along):
            tail = tail or Reading(along, at_s, _BY_REPORT)
            cross = cross or Reading(abs(across), at_s, _BY_REPORT)
    return tail, cross


def _true_course(sampled: ResampledFlight, during: Mask) -> float:
    """Return the course from true north, which a reported wind is given from."""
    placed = during & np.isfinite(sampled["latitude"] + sampled["longitude"])
    if placed.any():
        north, east = (sampled[name][placed][[0, -1]] for name in ("latitude", "longitude"))
        course, _, metres = GEOD.inv(east[0], north[0], east[1], north[1])
        if metres >= _LEAST_RUN_M:
            return float(course)
    courses = from_true_north(sampled.recording, sampled.times[during], *_COURSES)
    return float(mean_direction(courses)) if known(courses) else np.nan


def measure_runway(
    sampled: ResampledFlight, approach: Approach, reported: Sequence[ReportedWind] = ()
) -> Readings:
    """Measure an approach's wind, speedbrake use, turn to final and roll-out."""
    at_s, since = approach.touchdown_s, sampled.times - approach.touchdown_s
    height = sampled.altitude - approach.field_altitude_ft
    earlier = [a.touchdown_s + 60 for a in sampled.flight.approaches if a.touchdown_s < at_s]
    final = (sampled.times >= max([at_s - _FINAL_S, *earlier])) & (since <= 0)
    found: Readings = {"overshoot": _overshoot(sampled, approach, final & (height < 800))}
    if (braking := speedbrake_out(sampled)) is not None:
        low = final & (height > 100) & (height < 800)
        found["speedbrake_low"] = longest(sampled, braking & low)
    if not approach.kind.touches:
        return found
    short_final = (since > -25) & (since < -3)
    course = approach.runway.course_deg if approach.runway else None
    components = wind_readings(sampled, short_final, at_s - 5, reported, course)
    found["tailwind"], found["crosswind"] = components
    if approach.estimated:
        return found
    at, speed = sampled.index(at_s), sampled.steady("ground_speed")
    # Some recorders drop to a ground speed of 0 at about 50 kt.
    speed = np.where(speed > 15, speed, np.nan)
    slowing = (shifted(speed, -1.5) - shifted(speed, 1.5)) / 3 / KNOTS_PER_S_PER_G
    sideways = np.abs(sampled["lateral_acceleration"])
    return found | {
        "deceleration": held(sampled, slowing, (since > 0) & (since < 60) & ~sampled.airborne),
        "touchdown_side_load": held(sampled, sideways, (since > -1) & (since < 4), 0.25),
        "landing_flap": known_at(sampled["flap"][at], at_s),
        "speedbrake_unarmed": known_at(1 - sampled["speedbrake_armed"][at - 5 * RATE_HZ], at_s - 5),
    }


def _overshoot(sampled: ResampledFlight, approach: Approach, final: Mask) -> Reading | None:
    """Measure how far the turn to final swung past the centre line, while banked to come back."""
    runway, roll = approach.runway, sampled["roll"][final]
    if runway is None or not runway.surveyed or not known(roll):
        return None
    along, across = runway.frame(sampled["latitude"][final], sampled["longitude"][final])
    if not known(across):
        return None
    course = np.degrees(np.arctan2(shifted(across, 1) - across, shifted(along, 1) - along))
    # At its furthest out it flies parallel to the runway, and is still turning toward it.
    lined_up = (np.abs(wrap_180(course)) < 10) & (along < 0) & (np.abs(roll) >= _BANKED_DEG)
    outside = np.where(lined_up, -np.sign(roll) * across, 0).clip(0)
    return Reading(highest(outside), float(sampled.times[final][np.nan_to_num(outside).argmax()]))
