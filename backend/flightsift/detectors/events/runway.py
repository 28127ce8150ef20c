"""The wind, the speedbrake, the turn to final and the roll-out of one approach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.events.configuration import speedbrake_out
from flightsift.detectors.events.signals import RATE_HZ, Readings, held, longest
from flightsift.flying.resampled import Scene, highest, known, shifted, typical
from flightsift.limits.measures import Reading
from flightsift.recording import Mask
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.recording.north import from_true_north
from flightsift.recording.units import KNOTS_PER_S_PER_G
from flightsift.segmentation import Approach, ApproachKind
from flightsift.segmentation.runway_frame import GEOD

_FINAL_S = 180
_BANKED_DEG = 20
_SAME_MOMENT_S = 30
_LEAST_RUN_M = 150
_BY_REPORT = "the wind is the airport's reported one"
_WINDS = ("wind_direction", "wind_direction_magnetic")
_COURSES = ("track_true", "track", "heading_true", "heading")


@dataclass(frozen=True)
class ReportedWind:
    """The airport's wind at one lift-off or touchdown. It blows from a true direction."""

    at_s: float
    from_deg: float
    speed_kt: float

    def components(self, course_deg: float) -> tuple[float, float]:
        """Return the tailwind and the crosswind from the right, on a true course."""
        angle = np.radians(self.from_deg - course_deg)
        return float(-self.speed_kt * np.cos(angle)), float(self.speed_kt * np.sin(angle))


def winds(scene: Scene, during: Mask) -> tuple[float, float]:
    """Return the usual tailwind and crosswind. With no wind recorded, the speeds give the first."""
    wind, course = (
        from_true_north(scene.recording, scene.times[during], *names)
        for names in (_WINDS, _COURSES)
    )
    if not known(wind - course):  # with no variation, two magnetic directions can still be compared
        wind, course = (
            scene["wind_direction_magnetic"][during],
            scene.first("track", "heading")[during],
        )
    angle = np.radians(wind - course)
    speed = scene["wind_speed"][during]
    tail, cross = typical(-speed * np.cos(angle)), typical(speed * np.sin(angle))
    if np.isnan(tail):
        tail = typical((scene["ground_speed"] - scene.true_speed)[during])
    return tail, abs(cross)


def wind_readings(
    scene: Scene,
    during: Mask,
    at_s: float,
    reported: Sequence[ReportedWind],
    course_deg: float | None = None,
) -> tuple[Reading | None, Reading | None]:
    """Return the tailwind and the crosswind. A report gives only what the recorder cannot."""
    tail, cross = (known_at(value, at_s) for value in winds(scene, during))
    wind = min(reported, key=lambda each: abs(each.at_s - at_s), default=None)
    if wind and abs(wind.at_s - at_s) <= _SAME_MOMENT_S:
        along, across = wind.components(
            _true_course(scene, during) if course_deg is None else course_deg
        )
        if np.isfinite(along):
            tail = tail or Reading(along, at_s, _BY_REPORT)
            cross = cross or Reading(abs(across), at_s, _BY_REPORT)
    return tail, cross


def _true_course(scene: Scene, during: Mask) -> float:
    """Return the course from true north, which a reported wind is given from."""
    placed = during & np.isfinite(scene["latitude"] + scene["longitude"])
    if placed.any():
        north, east = (scene[name][placed][[0, -1]] for name in ("latitude", "longitude"))
        course, _, metres = GEOD.inv(east[0], north[0], east[1], north[1])
        if metres >= _LEAST_RUN_M:
            return float(course)
    courses = from_true_north(scene.recording, scene.times[during], *_COURSES)
    return float(mean_direction(courses)) if known(courses) else np.nan


def known_at(value: float, at_s: float) -> Reading | None:
    return Reading(float(value), at_s) if np.isfinite(value) else None


def measure_runway(
    scene: Scene, approach: Approach, reported: Sequence[ReportedWind] = ()
) -> Readings:
    at_s, since = approach.touchdown_s, scene.times - approach.touchdown_s
    height = scene.altitude - approach.field_altitude_ft
    earlier = [a.touchdown_s + 60 for a in scene.flight.approaches if a.touchdown_s < at_s]
    final = (scene.times >= max([at_s - _FINAL_S, *earlier])) & (since <= 0)
    found: Readings = {"overshoot": _overshoot(scene, approach, final & (height < 800))}
    if (braking := speedbrake_out(scene)) is not None:
        found["speedbrake_low"] = longest(scene, braking & final & (height > 100) & (height < 800))
    if approach.kind is ApproachKind.GO_AROUND:
        return found
    short_final = (since > -25) & (since < -3)
    course = approach.runway.course_deg if approach.runway else None
    found["tailwind"], found["crosswind"] = wind_readings(
        scene, short_final, at_s - 5, reported, course
    )
    if approach.estimated:
        return found
    at, speed = scene.index(at_s), scene.steady("ground_speed")
    # Some recorders drop to a ground speed of 0 at about 50 kt.
    speed = np.where(speed > 15, speed, np.nan)
    slowing = (shifted(speed, -1.5) - shifted(speed, 1.5)) / 3 / KNOTS_PER_S_PER_G
    sideways = np.abs(scene["lateral_acceleration"])
    return found | {
        "deceleration": held(scene, slowing, (since > 0) & (since < 60) & ~scene.airborne),
        "touchdown_side_load": held(scene, sideways, (since > -1) & (since < 4), 0.25),
        "landing_flap": known_at(scene["flap"][at], at_s),
        "speedbrake_unarmed": known_at(1 - scene["speedbrake_armed"][at - 5 * RATE_HZ], at_s - 5),
    }


def _overshoot(scene: Scene, approach: Approach, final: Mask) -> Reading | None:
    """Return how far it swung to the outside of its last turn, while banked to come back."""
    runway, roll = approach.runway, scene["roll"][final]
    if runway is None or not runway.surveyed or not known(roll):
        return None
    along, across = runway.frame(scene["latitude"][final], scene["longitude"][final])
    if not known(across):
        return None
    course = np.degrees(np.arctan2(shifted(across, 1) - across, shifted(along, 1) - along))
    # At its furthest out it flies parallel to the runway, and is still turning toward it.
    lined_up = (np.abs(wrap_180(course)) < 10) & (along < 0) & (np.abs(roll) >= _BANKED_DEG)
    outside = np.where(lined_up, -np.sign(roll) * across, 0).clip(0)
    return Reading(highest(outside), float(scene.times[final][np.nan_to_num(outside).argmax()]))
