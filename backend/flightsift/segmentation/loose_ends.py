"""Infer the airports of a track that begins after lift-off or ends before touchdown.

ADS-B tracks often do both.
"""

import numpy as np

from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation import ils
from flightsift.segmentation.airports import Airports, Place
from flightsift.segmentation.ground import Ground
from flightsift.segmentation.model import Approach, ApproachKind
from flightsift.segmentation.track import Track, last_sample_s

# Measured from the threshold. On a 3° path, the aircraft is then about 480 ft up.
SHORT_FINAL_M = 2500.0
_AIMING_POINT_M = 300.0
_CLIMB_OUT_M = 4000.0
_COURSE_S = 15
# How far the aircraft may be from the glide path: by true altitude, and by pressure altitude.
_OFF_PATH_FT, _OFF_PATH_BY_PRESSURE_FT = 250, 800
_HIGHEST_CLIMB_OUT_FT = 2000


def _lined_up(
    track: Track, at: int, other: int, airports: Airports, reach_m: float
) -> Place | None:
    """Find the runway ahead, on a course from the position at second `other` to that at `at`."""
    course = track.course_deg(*sorted((other, at))) + 180 * (other > at)
    if np.isnan(course):
        return None
    position = float(track.latitude[at]), float(track.longitude[at])
    place = airports.locate(*position, course % 360, track.variation_deg(at), reach_m)
    return place if place and place.elevation_ft is not None else None


def landing_ahead(track: Track, ground: Ground, at: int, airports: Airports) -> Approach | None:
    """Estimate the landing of an aircraft that was last seen on short final, at second `at`.

    The aircraft is assumed to keep its speed down a 3° path to the aiming point. The result is None
    if the aircraft was not on short final.
    """
    placed = np.flatnonzero(track.placed[: at + 1])
    if track.altitude is None or not len(placed) or at - placed[-1] > 60:
        return None
    # The last second that has a position can lie up to a period after the last sample.
    latitude = track.recording.get("latitude")
    assert latitude
    here = min(int(placed[-1]), last_sample_s(latitude, at + 1))
    at = last_sample_s(track.altitude, at + 1)
    knots = float(np.median(track.speed_kt[max(here - 10, 0) : here + 1]))
    metres_per_s = knots / KNOTS_PER_METRE_PER_S
    flown_m = (at - here) * metres_per_s
    place = _lined_up(track, here, here - _COURSE_S, airports, SHORT_FINAL_M + max(flown_m, 0))
    recent = track.altitude_ft[max(at - 40, 0) : at + 1]
    descending = recent.max() - recent[-1] > 100 and recent[-1] < recent.min() + 30
    if not (place and place.runway.surveyed and descending and metres_per_s > 10):
        return None
    runway = place.runway
    along_m = float(runway.frame(track.latitude[here], track.longitude[here])[0]) + flown_m
    to_go_m = max(runway.displaced_m + _AIMING_POINT_M - along_m, 0)
    on_path_ft = max(float(ils.glide_path_ft(runway, along_m)), 0)
    field_ft = (place.elevation_ft or 0) + float(ground.altitude_error_ft[at])
    allowed = _OFF_PATH_FT if track.above_sea_level else _OFF_PATH_BY_PRESSURE_FT
    if abs(recent[-1] - field_ft - on_path_ft) > allowed:
        return None
    return Approach(
        kind=ApproachKind.LANDING,
        touchdown_s=round(at + to_go_m / metres_per_s, 1),
        airport=place.airport.code,
        runway=runway,
        field_altitude_ft=field_ft if track.above_sea_level else float(recent[-1] - on_path_ft),
        method="an estimate from the final approach",
        estimated=True,
    )


def airport_behind(track: Track, at: int, airports: Airports) -> str | None:
    """Return the code of the airport that an aircraft is leaving at second `at`, or None.

    This is for a track that begins in the climb after take-off.
    """
    here = track.nearest_placed(at, 30)
    if here is None or track.altitude is None:
        return None
    place = _lined_up(track, here, here + _COURSE_S, airports, _CLIMB_OUT_M)
    early = track.altitude_ft[here : here + 40]
    if not (place and place.runway.surveyed and early[-1] - early[0] > 150):
        return None
    height_ft = early[0] - (place.elevation_ft or 0)
    return place.airport.code if height_ft < _HIGHEST_CLIMB_OUT_FT else None
